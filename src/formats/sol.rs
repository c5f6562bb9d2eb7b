//! A solution in the layout of HiGHS's `.sol` files.

use std::io::{self, BufWriter, Write};

use super::items::{Item, items};
use super::spelling::Alphabet;
use super::write::{Contents, Decimal, Form, WriteError};
use crate::model::{Names, Standing};
use crate::{Error, Outcome, Reason, Status, Verdict};

pub(super) const ALPHABET: Alphabet = Alphabet {
    allows: |c| !c.is_whitespace() && !c.is_control(),
    misleads: |_| false,
    forbids: |_| "",
};

/// Writes an outcome as HiGHS writes a solution: the values, duals and statuses of the columns and rows.
///
/// `contents` is what was solved. A [`crate::Model`] gives its own constraints, and a [`crate::Problem`]
/// the rows of A. The layout has no place for a certificate.
pub fn write_sol<'a>(
    out: impl Write,
    outcome: &Outcome,
    contents: impl Into<Contents<'a>>,
) -> Result<(), WriteError> {
    let (status, point) = match &outcome.verdict {
        Verdict::Solved(point) => ("Optimal", Some((point, "Feasible"))),
        Verdict::Infeasible(_) => ("Infeasible", None),
        Verdict::Unbounded(_) => ("Unbounded", None),
        Verdict::Undecided { reason, best, .. } => (stop(*reason), Some((best, "Infeasible"))),
    };
    let contents = contents.into().0;
    let statuses = match (&outcome.basis, contents) {
        (None, _) => None,
        (_, Form::Model(model)) => statuses(&model.names()?, outcome)?,
        (_, Form::Standard(problem)) => statuses(&Names::none_for(problem), outcome)?,
    };
    let mut lists =
        point.map(|(point, _)| items(point, Contents(contents))).transpose()?.unwrap_or_default();
    spell(&mut lists);

    let mut out = BufWriter::new(out);
    writeln!(out, "Model status\n{status}\n\n# Primal solution values")?;
    match point {
        Some((point, quality)) => {
            writeln!(out, "{quality}\nObjective {}", Decimal(point.objective))?;
            write_lists(&mut out, &lists, |_, item| item.value)?;
        }
        None => writeln!(out, "None")?,
    }
    writeln!(out, "\n# Dual solution values")?;
    match point.filter(|_| lists.iter().flatten().all(|item| item.dual.is_some())) {
        Some((_, quality)) => {
            writeln!(out, "{quality}")?;
            write_lists(&mut out, &lists, |_, item| item.dual.unwrap_or(0.0))?;
        }
        None => writeln!(out, "None")?,
    }
    writeln!(
        out,
        "\n# Basis\nHiGHS_basis_file v2\n{}",
        if statuses.is_some() { "Valid" } else { "None" }
    )?;
    if let Some(statuses) = statuses {
        write_lists(&mut out, &lists, |list, item| {
            statuses[list].get(item.index).copied().unwrap_or(1.0)
        })?;
    }
    Ok(out.flush()?)
}

pub(super) fn spell(lists: &mut [Vec<Item>; 2]) {
    ALPHABET
        .spell(lists.each_mut().map(|list| list.iter_mut().map(|item| &mut item.name).collect()));
}

/// HiGHS's number for the status of each variable, and of each constraint.
fn statuses(names: &Names, outcome: &Outcome) -> Result<Option<[Vec<f64>; 2]>, Error> {
    let numbers = |list: Vec<Standing>| {
        let mut numbers = vec![1.0; list.last().map_or(0, |last| last.index + 1)];
        for Standing { index, status, .. } in list {
            let order = [Status::Lower, Status::Basic, Status::Upper, Status::Zero];
            numbers[index] = order.iter().take_while(|&&other| other != status).count() as f64;
        }
        numbers
    };
    Ok(names.standings(outcome)?.map(|all| [all.variables, all.constraints].map(numbers)))
}

fn stop(reason: Reason) -> &'static str {
    match reason {
        Reason::TimeLimit => "Time limit reached",
        Reason::IterationLimit => "Iteration limit reached",
        Reason::Interrupted => "Interrupted by user",
        Reason::Stalled => "Unknown",
    }
}

fn write_lists(
    out: &mut impl Write,
    lists: &[Vec<Item>; 2],
    number: impl Fn(usize, &Item) -> f64,
) -> io::Result<()> {
    for (which, (title, list)) in ["Columns", "Rows"].into_iter().zip(lists).enumerate() {
        writeln!(out, "# {title} {}", list.len())?;
        list.iter()
            .try_for_each(|item| writeln!(out, "{} {}", item.name, Decimal(number(which, item))))?;
    }
    Ok(())
}
