//! A solution in the layout of HiGHS's `.sol` files.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use super::spelling::Alphabet;
use super::write::{Contents, Decimal, Form, WriteError};
use crate::model::{Entry, Interval, Names, Parts, Set, Standing};
use crate::problem::require_size;
use crate::{Error, Outcome, Point, Problem, Reason, Sense, Status, Verdict};

pub(super) const ALPHABET: Alphabet = Alphabet {
    allows: |c| !c.is_whitespace() && !c.is_control(),
    misleads: |_| false,
    forbids: |_| "",
};

/// A column or a row.
struct Item<'a> {
    name: Cow<'a, str>,
    value: f64,
    dual: Option<f64>,
    /// Its place among the variables or the constraints.
    index: usize,
}

/// Writes an outcome as HiGHS writes a solution: the values, duals and statuses of the columns and rows.
///
/// `contents` is what was solved. A [`crate::Model`] gives its own constraints, and a [`Problem`]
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
    let mut lists = match (point, contents) {
        (Some((point, _)), Form::Model(model)) => of_model(model.checked_parts()?, point)?,
        (Some((point, _)), Form::Standard(problem)) => of_problem(problem, point)?,
        (None, _) => Default::default(),
    };
    ALPHABET
        .spell(lists.each_mut().map(|list| list.iter_mut().map(|item| &mut item.name).collect()));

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

pub(super) fn label(name: Option<&str>, prefix: char, index: usize) -> Cow<'_, str> {
    name.map_or_else(|| format!("{prefix}{index}").into(), Cow::Borrowed)
}

/// The rows are the linear and quadratic constraints that have a side.
fn of_model<'a>(parts: &'a Parts, Point { x, y, .. }: &Point) -> Result<[Vec<Item<'a>>; 2], Error> {
    require_size("the length of x", x.len(), parts.bounds.len(), "the number of variables")?;
    let prices = parts.names()?.prices(y)?;
    let column = |(j, &value)| {
        let name = label(parts.variable_names.get(j), 'x', j);
        Item { name, value, dual: Some(prices.of_variable(j)), index: j }
    };
    let mut values = parts.constants.clone();
    for (row, column, value) in parts.entries.iter().map(Entry::triplet) {
        values[row] += value * x[column];
    }
    let (mut rows, mut first) = (Vec::new(), 0);
    for (index, &set) in parts.sets.iter().enumerate() {
        let name = || label(parts.constraint_names.get(index), 'r', first);
        if let Some(quadratic) = parts.quadratic_row_at(index) {
            let product =
                |(i, j, q): (usize, usize, f64)| q * x[i] * x[j] * if i == j { 1.0 } else { 2.0 };
            let form: f64 = quadratic.products.iter().map(Entry::triplet).map(product).sum();
            let dual = prices.of_constraint(quadratic.cone);
            rows.push(Item { name: name(), value: values[first] + form, dual, index });
        } else if matches!(set, Set::Interval(sides) if sides != Interval::FREE) {
            rows.push(Item {
                name: name(),
                value: values[first],
                dual: prices.of_constraint(index),
                index,
            });
        }
        first += set.rows();
    }
    Ok([x.iter().enumerate().map(column).collect(), rows])
}

/// A row's value is its entry of Ax, and its dual the rate at which the objective grows with b.
fn of_problem(
    problem: &Problem,
    Point { x, y, .. }: &Point,
) -> Result<[Vec<Item<'static>>; 2], Error> {
    require_size("the length of x", x.len(), problem.c.len(), "the number of variables")?;
    require_size("the length of y", y.len(), problem.b.len(), "the number of rows of A")?;
    let mut values = vec![0.0; y.len()];
    problem.a.multiply(x, &mut values);
    let sign = if problem.sense == Sense::Maximise { 1.0 } else { -1.0 };
    let column = |(j, &value)| Item { name: label(None, 'x', j), value, dual: Some(0.0), index: j };
    let row =
        |(i, value)| Item { name: label(None, 'r', i), value, dual: Some(sign * y[i]), index: i };
    Ok([
        x.iter().enumerate().map(column).collect(),
        values.into_iter().enumerate().map(row).collect(),
    ])
}
