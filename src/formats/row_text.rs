//! A constraint in one line, as an LP file has it.

use super::ProblemFile;
use super::items::label;
use super::write::Decimal;
use crate::model::{Entry, Interval, Names, Parts};

const MOST_TERMS: usize = 10;

/// For each of these rows of the standard form, the linear or quadratic constraint behind it, such as
/// `2 x - y <= 4`, cut after ten terms. Of a range it is that row's side. Other cones have no text.
pub fn row_texts(file: &ProblemFile, rows: &[usize]) -> Vec<Option<String>> {
    let (problem, by_rows) = (&file.problem, file.problem.a.transpose());
    let unnamed = Names::none_for(problem);
    let names = file.names.as_ref().unwrap_or(&unnamed);
    let parts = file.names.as_ref().and(file.model.as_ref()).and_then(|it| it.checked_parts().ok());
    let text = |&row: &usize| {
        if row >= problem.cones.linear_rows() {
            return quadratic(parts?, names, names.constraint_of(row)?);
        }
        let (sign, relation) = match row < problem.cones.zero {
            true => (1.0, "="),
            false if names.is_lower_side(row) => (-1.0, ">="),
            false => (1.0, "<="),
        };
        let terms = by_rows.column(row).map(|(j, value)| (sign * value, variable(names, j)));
        Some(format!("{} {relation} {}", sum(terms), Decimal(sign * problem.b[row])))
    };
    rows.iter().map(text).collect()
}

fn quadratic(parts: &Parts, names: &Names, cone: usize) -> Option<String> {
    let quadratic = parts.quadratic_row_with_cone(cone)?;
    let row: usize = parts.sets[..quadratic.row].iter().map(|set| set.rows()).sum();
    let linear = parts.entries.iter().map(Entry::triplet).filter(|entry| entry.0 == row);
    let linear = linear.map(|(_, j, value)| (value, variable(names, j)));
    let products =
        quadratic.products.iter().map(Entry::triplet).map(|(i, j, value)| match i == j {
            true => (value, format!("{}^2", variable(names, i))),
            false => (2.0 * value, format!("{} * {}", variable(names, i), variable(names, j))),
        });
    let (relation, side) = match quadratic.sides {
        Interval { lower, upper: f64::INFINITY } => (">=", lower),
        Interval { upper, .. } => ("<=", upper),
    };
    let squares =
        format!("[ {} ] {relation} {}", sum(products), Decimal(side - parts.constants[row]));
    Some(if linear.clone().next().is_some() {
        format!("{} + {squares}", sum(linear))
    } else {
        squares
    })
}

fn variable(names: &Names, index: usize) -> String {
    label(names.variable(index), 'x', index).into()
}

fn sum(mut terms: impl Iterator<Item = (f64, String)>) -> String {
    let mut text = String::new();
    for (value, name) in terms.by_ref().take(MOST_TERMS) {
        text += [[" + ", " - "], ["", "-"]][usize::from(text.is_empty())][usize::from(value < 0.0)];
        text += &if value.abs() == 1.0 { name } else { format!("{} {name}", Decimal(value.abs())) };
    }
    match terms.count() {
        0 if text.is_empty() => "0".into(),
        0 => text,
        more => format!("{text} + ... ({more} more)"),
    }
}
