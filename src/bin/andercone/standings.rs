//! A vertex, for a person to read: each variable and constraint with its status and range.

use andercone::model::{Standing, Standings};

use crate::summary::{significant, table};
use crate::terminal::printable;

/// The variables and then the constraints, each unless there are more than `most`.
pub fn lines(
    Standings { variables, constraints, .. }: &Standings,
    x: &[f64],
    most: usize,
) -> Vec<String> {
    let rest = |Standing { status, range, .. }: &Standing, noun: &str| {
        let ends = range.map(|ends| ends.map(|end| significant(end, 6)));
        let range =
            ends.map_or(String::new(), |[least, most]| format!("{noun} from {least} to {most}"));
        format!("{:<5}  {range}", status.name()).trim_end().to_owned()
    };
    let label = |standing: &Standing, unnamed: String| standing.name.map_or(unnamed, printable);
    let values = Vec::from_iter(x.iter().map(|&value| significant(value, 6)));
    let width = values.iter().map(String::len).max().unwrap_or(0);
    let variable = |(standing, value): (&Standing, &String)| {
        (
            label(standing, format!("x[{}]", standing.index)),
            format!("{value:<width$}  {}", rest(standing, "cost")),
        )
    };
    let constraint = |standing: &Standing| {
        (label(standing, format!("row {}", standing.index)), rest(standing, "side"))
    };
    let tables = [
        Vec::from_iter(variables.iter().zip(&values).map(variable)),
        constraints.iter().map(constraint).collect(),
    ];
    let shown = tables.into_iter().filter(|rows| (1..=most).contains(&rows.len())).map(table);
    Vec::from_iter(shown).join(&String::new())
}
