//! Every variable and row of a solution, as a table or as CSV.

use std::io::{self, BufWriter, Write};

use andercone::Error;
use andercone::formats::{self, Item};
use andercone::model::Standing;
use clap::ValueEnum;

use crate::answer::{Answer, labels};
use crate::summary::significant;
use crate::terminal::printable;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Show {
    Variables,
    Rows,
    All,
    None,
}

/// An item, with its status and range if there are any.
type Line<'a> = (Item<'a>, Option<&'static str>, Option<[f64; 2]>);

/// Empty unless the problem was solved.
fn lists<'a>(answer: &Answer<'a>) -> Result<[Vec<Line<'a>>; 2], Error> {
    let Some(point) = answer.outcome.solution() else { return Ok(<_>::default()) };
    let names = answer.outcome.basis.as_ref().map(|_| labels(answer.names, answer.problem));
    let standings =
        names.as_ref().map(|names| names.standings(answer.outcome)).transpose()?.flatten();
    let standings = standings.map(|all| [all.variables, all.constraints]).unwrap_or_default();
    let join = |items: Vec<Item<'a>>, standings: &[Standing]| {
        Vec::from_iter(items.into_iter().map(|item| {
            let standing = standings
                .binary_search_by_key(&item.index, |it| it.index)
                .ok()
                .map(|at| &standings[at]);
            (item, standing.map(|it| it.status.name()), standing.and_then(|it| it.range))
        }))
    };
    let [variables, rows] = formats::items(point, answer.contents)?;
    Ok([join(variables, &standings[0]), join(rows, &standings[1])])
}

/// The headings after the dual.
fn extras(answer: &Answer) -> &'static [&'static str] {
    let count = usize::from(answer.outcome.basis.is_some())
        + 2 * usize::from(answer.outcome.ranging.is_some());
    &["status", "range_from", "range_to"][..count]
}

/// From the dual on.
fn last_cells(
    (item, status, range): &Line,
    count: usize,
    number: impl Fn(f64) -> String,
) -> impl Iterator<Item = String> {
    let [from, to] = range.map(|ends| ends.map(&number)).unwrap_or_default();
    [item.dual.map(&number).unwrap_or_default(), status.unwrap_or("").into(), from, to]
        .into_iter()
        .take(1 + count)
}

pub fn tables(answer: &Answer, show: Show) -> Vec<String> {
    let number = |value: f64| significant(value, 6);
    let mut text = Vec::new();
    for (lines, (title, part)) in lists(answer)
        .unwrap_or_default()
        .iter()
        .zip([("variable", Show::Variables), ("row", Show::Rows)])
    {
        if lines.is_empty() || ![part, Show::All].contains(&show) {
            continue;
        }
        let headings = [title, "value", "lower", "upper", "slack", "dual"]
            .into_iter()
            .chain(extras(answer).iter().copied());
        let mut cells = vec![Vec::from_iter(headings.map(String::from))];
        cells.extend(lines.iter().map(
            |line @ (Item { name, value, limits: [lower, upper], .. }, ..)| {
                let numbers =
                    [*value, *lower, *upper, (value - lower).min(upper - value)].map(number);
                [printable(name)]
                    .into_iter()
                    .chain(numbers)
                    .chain(last_cells(line, extras(answer).len(), number))
                    .collect()
            },
        ));
        text.extend((!text.is_empty()).then(String::new));
        text.extend(aligned(&cells));
    }
    text
}

/// Names go to the left, and all else to the right.
fn aligned(cells: &[Vec<String>]) -> impl Iterator<Item = String> {
    const WIDEST: usize = 40;
    let width = |column: usize| {
        cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST)
    };
    let widths = Vec::from_iter((0..cells[0].len()).map(width));
    cells.iter().map(move |row| {
        let rest = row.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}"));
        format!("{:<1$}{2}", row[0], widths[0], String::from_iter(rest).trim_end())
    })
}

/// What is infinite is left empty.
pub fn write_csv(out: impl Write, answer: &Answer) -> io::Result<()> {
    let number =
        |value: f64| if value.is_finite() { format!("{:?}", value + 0.0) } else { String::new() };
    let mut out = BufWriter::new(out);
    writeln!(
        out,
        "{}",
        [&["kind,name,value,lower,upper,dual"], extras(answer)].concat().join(",")
    )?;
    for (lines, kind) in lists(answer).map_err(io::Error::other)?.iter().zip(["variable", "row"]) {
        for line @ (Item { name, value, limits: [lower, upper], .. }, ..) in lines {
            let cells = [*value, *lower, *upper].map(number).into_iter().chain(last_cells(
                line,
                extras(answer).len(),
                number,
            ));
            writeln!(out, "{kind},{},{}", as_text(name), Vec::from_iter(cells).join(","))?;
        }
    }
    out.flush()
}

/// A spreadsheet takes a cell for a formula by its first character, unless an apostrophe comes before it.
fn as_text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@', '\'']) { "'" } else { "" };
    match name.contains([',', ';', '"', '\t', '\n', '\r']) {
        true => format!("\"{guard}{}\"", name.replace('"', "\"\"")),
        false => format!("{guard}{name}"),
    }
}
