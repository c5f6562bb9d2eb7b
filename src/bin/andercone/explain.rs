//! `andercone explain`.

use std::ops::Range;
use std::path::PathBuf;

use andercone::explain::{Conflict, Explanation};
use andercone::formats::{self, ProblemFile};
use andercone::model::{Names, Origin};
use andercone::verify::Place;
use andercone::{Problem, Reason, Settings};
use clap::Args;

use crate::input::Input;
use crate::output::ProblemOutput;
use crate::summary::{counted, field, place, significant, table};
use crate::{Exit, Failure, solve, terminal};

pub const EXIT_CODES: &str = "Exit codes: 0 a verdict, even with a set not proved irreducible; \
                              1 no verdict; 2 bad input or usage; 130 interrupted.";

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Write the conflicting constraints alone to this problem file, in the format of its extension
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Stop after this long, with the smallest set so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<f64>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| *seconds >= 0.0)
        .ok_or("it must be a number, and not negative")
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let output = arguments
        .output
        .as_deref()
        .map(|path| ProblemOutput::check(path, None, &arguments.input.file))
        .transpose()?;
    let file = arguments.input.read()?;
    solve::catch_interrupts();
    terminal::warn(&file.warnings);
    let mut settings = Settings::default();
    settings.time_limit = arguments.time_limit;
    let explanation = file.problem.explain_with(&settings, solve::unless_interrupted);
    let explanation = explanation.map_err(|error| arguments.input.about(error))?;
    if explanation == Explanation::Solvable {
        arguments.input.check_convexity(&file.problem)?;
    }

    // If either the file or the list cannot be written, the other still carries the result.
    let printed = terminal::print(&lines(&explanation, &file));
    match (output, &explanation) {
        (Some(output), Explanation::Conflict(conflict)) => {
            let in_file = |error| arguments.input.about(error);
            match &file.model {
                Some(model) => {
                    output.write(&model.restricted_to(conflict.rows()).map_err(in_file)?)
                }
                None => output.write(&conflict.to_problem(&file.problem).map_err(in_file)?),
            }?;
        }
        (Some(_), _) => terminal::warn(&["no conflict was found, so nothing is written".into()]),
        (None, _) => {}
    }
    printed?;
    Ok(match explanation {
        Explanation::Undecided(Reason::Interrupted)
        | Explanation::Conflict(Conflict { doubt: Some(Reason::Interrupted), .. }) => {
            Exit::Interrupted
        }
        Explanation::Undecided(_) => Exit::NoVerdict,
        _ => Exit::Proven,
    })
}

fn lines(explanation: &Explanation, file: &ProblemFile) -> Vec<String> {
    let names = file.names.as_ref();
    match explanation {
        Explanation::Conflict(conflict) => conflict_lines(conflict, file),
        Explanation::Runaway(variables) => {
            let row = |&(column, rate): &(usize, f64)| {
                let way = if rate > 0.0 { "rises" } else { "falls" };
                let rate = significant(rate.abs(), 4);
                (place(&Place::Column(column), names), format!("{way} by {rate}"))
            };
            let count = counted(variables.len(), "variable");
            let mut lines = vec![
                field("Status", "unbounded"),
                field("Runaway", &format!("{count}; for each 1 that the objective gains:")),
                String::new(),
            ];
            lines.extend(table(variables.iter().map(row).collect()));
            lines
        }
        Explanation::Undecided(reason) => {
            vec![field("Status", &format!("no verdict: {}", cause(*reason)))]
        }
        _ => vec![field("Status", "solvable: nothing conflicts, and nothing runs away")],
    }
}

fn conflict_lines(conflict: &Conflict, file: &ProblemFile) -> Vec<String> {
    let (problem, names) = (&file.problem, file.names.as_ref());
    let (mut constraints, mut bounds) = (Vec::new(), Vec::new());
    let first_row = |member: &Place| match member {
        Place::Row(row) | Place::Cone(Range { start: row, .. }) => *row,
        _ => usize::MAX,
    };
    let texts = formats::row_texts(file, &Vec::from_iter(conflict.members.iter().map(first_row)));
    for (member, text) in conflict.members.iter().zip(texts) {
        match bound(member, problem, names) {
            Some(row) => bounds.push(row),
            None => constraints.push(
                place(member, names) + &text.map_or(String::new(), |text| format!(": {text}")),
            ),
        }
    }
    let size = format!(
        "{} and {}",
        counted(constraints.len(), "constraint"),
        counted(bounds.len(), "bound")
    );
    let minimal = match conflict.doubt {
        None => "yes: without any one of them, the others can all hold".into(),
        Some(reason) => {
            format!("NOT proved, as {}; this is the smallest set so far", cause(reason))
        }
    };
    let mut lines = vec![
        field("Status", "infeasible"),
        field("Conflict", &size),
        field("Irreducible", &minimal),
    ];
    for (title, items) in [("Constraints:", constraints), ("Bounds:", bounds)] {
        if !items.is_empty() {
            lines.extend([String::new(), title.into()]);
            lines.extend(items.iter().map(|item| format!("  {item}")));
        }
    }
    lines
}

/// A bound as the file has it, such as `x <= 4`.
fn bound(member: &Place, problem: &Problem, names: Option<&Names>) -> Option<String> {
    let Place::Row(row) = *member else { return None };
    let (name, relation, sign) = match names?.row(row)? {
        Origin::FixedValue(name) => (name, "=", 1.0),
        Origin::UpperBound(name) => (name, "<=", 1.0),
        Origin::LowerBound(name) => (name, ">=", -1.0),
        _ => return None,
    };
    Some(format!("{name} {relation} {}", significant(sign * problem.b()[row], 15)))
}

fn cause(reason: Reason) -> &'static str {
    match reason {
        Reason::TimeLimit => "the time ran out (see --time-limit)",
        Reason::Interrupted => "the search was interrupted",
        _ => "a solve ended without a verdict",
    }
}
