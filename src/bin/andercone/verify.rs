//! `andercone verify`.

use std::path::PathBuf;

use andercone::formats::{self, Fit, ProblemFile, SolutionFile};
use andercone::model::Names;
use andercone::verify::{Check, Claim, Finding, Place, Test};
use andercone::{NoiseRows, Settings, Stopping};
use clap::Args;

use crate::input::Input;
use crate::summary::{cone_kind, counted, field, place, significant};
use crate::{Exit, Failure, terminal};

const MOST_DISAGREEMENTS: usize = 5;
pub const EXIT_CODES: &str =
    "Exit codes: 0 verified, or feasible; 1 not verified; 2 bad input or usage.";

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The answer: a .json or .sol file from `solve --output`, HiGHS's .sol, or `name value` lines
    solution: PathBuf,
    /// The absolute and relative tolerance of residuals [default: as recorded, else 1e-6]
    #[arg(long, value_name = "X", value_parser = tolerance)]
    eps: Option<f64>,
    /// The tolerance of certificates [default: as recorded, else 1e-7]
    #[arg(long, value_name = "X", value_parser = tolerance)]
    eps_infeas: Option<f64>,
    /// The test that the answer must pass [default: as recorded, else strict]
    #[arg(long, value_enum, ignore_case = true)]
    stopping: Option<Stopping>,
    /// What becomes of a linear row that holds only rounding error [default: as recorded, else ignore]
    #[arg(long, value_enum, ignore_case = true)]
    noise_rows: Option<NoiseRows>,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or("it must be a finite number above 0")
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let mut solution =
        formats::read_solution(&arguments.solution).map_err(|error| error.to_string())?;
    let file = arguments.input.read()?;
    terminal::warn(&file.warnings);
    solution.settings = arguments.settings(&solution);
    let misfit = |error| {
        arguments.input.about(format!("{} does not fit it: {error}", arguments.solution.display()))
    };
    let Fit { disagreements, warnings, .. } = solution.fit(&file).map_err(misfit)?;
    terminal::warn(&warnings);
    let (settings, is_bare) =
        (&solution.settings, matches!(solution.claim(), Claim::Feasible { .. }));
    if matches!(solution.claim(), Claim::Solved { .. }) {
        arguments.input.check_convexity(&file.problem)?;
    }
    let report = file.problem.verify(solution.claim(), settings).map_err(misfit)?;

    terminal::warn(&report.warnings);
    let passed = report.passed() && disagreements.is_empty();
    let result = match passed {
        true if is_bare => "feasible; without duals, whether it is optimal is not tested",
        true => "verified",
        false => "NOT verified",
    };
    let mut lines = vec![
        field("Result", result),
        field("Claim", &claim(&solution)),
        field("Rule", &rule(solution.claim(), settings)),
        String::new(),
        format!("{:<19}{:<8}{:>9}{:>9}  {}", "Test", "", "Error", "Allowed", "Worst at"),
    ];
    lines.extend(report.checks.iter().flat_map(|check| rows(check, file.names.as_ref())));
    let words = report.checks.iter().filter_map(|check| in_words(check, &file));
    lines.extend(words.flat_map(|sentence| [String::new(), sentence]));
    lines.extend((!disagreements.is_empty()).then(String::new));
    lines.extend(disagreements.iter().take(MOST_DISAGREEMENTS).cloned());
    let others = disagreements.len().saturating_sub(MOST_DISAGREEMENTS);
    lines.extend((others > 0).then(|| format!("And {}.", counted(others, "other"))));
    terminal::print(&lines)?;
    Ok(if passed { Exit::Proven } else { Exit::NoVerdict })
}

impl Arguments {
    fn settings(&self, solution: &SolutionFile) -> Settings {
        let mut settings = solution.settings.clone();
        if let Some(eps) = self.eps {
            (settings.eps_abs, settings.eps_rel) = (eps, eps);
        }
        settings.eps_infeas = self.eps_infeas.unwrap_or(settings.eps_infeas);
        settings.stopping = self.stopping.unwrap_or(settings.stopping);
        settings.noise_rows = self.noise_rows.unwrap_or(settings.noise_rows);
        settings
    }
}

fn claim(solution: &SolutionFile) -> String {
    match (solution.claim(), solution.status.as_str()) {
        (Claim::Solved { .. }, status) if status != "solved" => {
            format!("none ({status}); its best point is tested as a solution")
        }
        (Claim::Feasible { .. }, _) => "a point".into(),
        (_, status) => status.into(),
    }
}

/// Only the tolerances that bear on this claim.
fn rule(claim: Claim, settings: &Settings) -> String {
    let mut text = String::from(if settings.stopping == Stopping::Scs { "scs" } else { "strict" });
    if !matches!(claim, Claim::Infeasible { .. }) {
        text += &format!(", eps-abs {:e}, eps-rel {:e}", settings.eps_abs, settings.eps_rel);
    }
    if !matches!(claim, Claim::Solved { .. } | Claim::Feasible { .. }) {
        text += &format!(", eps-infeas {:e}", settings.eps_infeas);
    }
    text
}

/// The tests whose errors are shares, and so need a word.
fn in_words(check: &Check, file: &ProblemFile) -> Option<String> {
    let Finding { place: at, error, .. } = check.worst.first().filter(|_| !check.passed())?;
    let (name, share) = (place(at, file.names.as_ref()), significant(100.0 * error, 2));
    let kind = cone_kind(at, &file.problem).map_or(String::new(), |kind| format!(" ({kind})"));
    Some(match check.test {
        Test::Tangents => format!("x breaks {name}{kind} by {share}% of the terms that decide it."),
        Test::DualTangents => {
            format!("y lies outside the dual of {name}{kind} by {share}% of its terms.")
        }
        Test::Exactness => {
            "No exact certificate was found near this one, so a far solution may exist.".into()
        }
        _ => return None,
    })
}

/// The worst place of a check that passed, or the worst few that failed.
fn rows(check: &Check, names: Option<&Names>) -> Vec<String> {
    let shown = &check.worst[..check.failures.max(1).min(check.worst.len())];
    let mut head =
        format!("{:<19}{}", check.test, if check.passed() { "passed" } else { "FAILED" });
    let row = |Finding { place: at, error, allowed, .. }: &Finding| {
        let at =
            if *at == Place::Whole { String::new() } else { format!("  {}", place(at, names)) };
        format!("{:<27}{error:>9.1e}{allowed:>9.1e}{at}", std::mem::take(&mut head))
    };
    let mut rows: Vec<_> = shown.iter().map(row).collect();
    if rows.is_empty() {
        rows.push(head);
    } else if check.failures > shown.len() {
        rows.push(format!("{:<47}and {}", "", counted(check.failures - shown.len(), "other")));
    }
    rows
}
