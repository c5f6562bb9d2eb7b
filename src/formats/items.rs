//! A point in a file's own terms: each variable and row with its value, limits and dual.

use std::borrow::Cow;

use super::write::{Contents, Form};
use crate::model::{Entry, Interval, Parts, Set};
use crate::problem::require_size;
use crate::{Error, Point, Problem, Sense};

/// A variable or a row, at a point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Item<'a> {
    /// Its own name, or else one like `x0` or `r0`.
    pub name: Cow<'a, str>,
    /// For a row, the sum of its terms.
    pub value: f64,
    /// Its lower and upper bound or side.
    pub limits: [f64; 2],
    /// The rate at which the objective grows with them. A row that is a cone has none.
    pub dual: Option<f64>,
    /// Its place among the variables or the constraints.
    pub index: usize,
}

/// The variables, and the rows. `contents` is what was solved: a [`crate::Model`] gives its linear and quadratic
/// constraints, and a [`Problem`] the rows of A.
pub fn items<'a>(
    point: &Point,
    contents: impl Into<Contents<'a>>,
) -> Result<[Vec<Item<'a>>; 2], Error> {
    items_at(&point.x, &point.y, contents.into())
}

pub(super) fn items_at<'a>(
    x: &[f64],
    y: &[f64],
    contents: Contents<'a>,
) -> Result<[Vec<Item<'a>>; 2], Error> {
    match contents.0 {
        Form::Model(model) => of_model(model.checked_parts()?, x, y),
        Form::Standard(problem) => of_problem(problem, x, y),
    }
}

fn ends(Interval { lower, upper }: Interval) -> [f64; 2] {
    [lower, upper]
}

pub(super) fn label(name: Option<&str>, prefix: char, index: usize) -> Cow<'_, str> {
    name.map_or_else(|| format!("{prefix}{index}").into(), Cow::Borrowed)
}

/// The rows are the linear and quadratic constraints that have a side.
fn of_model<'a>(parts: &'a Parts, x: &[f64], y: &[f64]) -> Result<[Vec<Item<'a>>; 2], Error> {
    require_size("the length of x", x.len(), parts.bounds.len(), "the number of variables")?;
    let prices = parts.names()?.prices(y)?;
    let column = |(j, &value)| {
        let name = label(parts.variable_names.get(j), 'x', j);
        Item {
            name,
            value,
            limits: ends(parts.bounds[j]),
            dual: Some(prices.of_variable(j)),
            index: j,
        }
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
            rows.push(Item {
                name: name(),
                value: values[first] + form,
                limits: ends(quadratic.sides),
                dual,
                index,
            });
        } else if let Set::Interval(sides) = set
            && sides != Interval::FREE
        {
            rows.push(Item {
                name: name(),
                value: values[first],
                limits: ends(sides),
                dual: prices.of_constraint(index),
                index,
            });
        }
        first += set.rows();
    }
    Ok([x.iter().enumerate().map(column).collect(), rows])
}

/// A row's value is its entry of Ax, and its dual the rate at which the objective grows with b.
fn of_problem(problem: &Problem, x: &[f64], y: &[f64]) -> Result<[Vec<Item<'static>>; 2], Error> {
    require_size("the length of x", x.len(), problem.c.len(), "the number of variables")?;
    require_size("the length of y", y.len(), problem.b.len(), "the number of rows of A")?;
    let mut values = vec![0.0; y.len()];
    problem.a.multiply(x, &mut values);
    let limits = |row: usize| match problem.b[row] {
        b if row < problem.cones.zero => [b; 2],
        b if row < problem.cones.linear_rows() => [f64::NEG_INFINITY, b],
        _ => ends(Interval::FREE),
    };
    let sign = if problem.sense == Sense::Maximise { 1.0 } else { -1.0 };
    let column = |(j, &value)| Item {
        name: label(None, 'x', j),
        value,
        limits: ends(Interval::FREE),
        dual: Some(0.0),
        index: j,
    };
    let row = |(i, value)| Item {
        name: label(None, 'r', i),
        value,
        limits: limits(i),
        dual: Some(sign * y[i]),
        index: i,
    };
    Ok([
        x.iter().enumerate().map(column).collect(),
        values.into_iter().enumerate().map(row).collect(),
    ])
}
