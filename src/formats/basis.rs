//! MPS's basis files.
//!
//! Rows are basic and columns at their lower bounds, but for these records. `XU` and `XL` make a column
//! basic, and hold a row at its upper or lower side. `UL` and `LL` hold a column at that bound.

use std::borrow::Cow;
use std::io::{BufWriter, Write};
use std::path::Path;

use foldhash::HashMap;

use super::error::{Fault, malformed, quoted};
use super::fields::numbered_lines;
use super::items::label;
use super::mps::Layout;
use super::sol::ALPHABET;
use super::{Cause, ReadError, WriteError, source, text};
use crate::model::{Names, Sides, Standing};
use crate::{Basis, Outcome, Problem, Status};

/// The names in the file: of the columns, and of the constraints up to the last that has a side.
fn labels<'a>(names: &'a Names, sides: &[Vec<Sides>; 2]) -> [Vec<Cow<'a, str>>; 2] {
    let columns = (0..sides[0].len()).map(|j| label(names.variable(j), 'x', j));
    [columns.collect(), (0..sides[1].len()).map(|i| label(names.constraint(i), 'r', i)).collect()]
}

fn spelt<'a>(mut labels: [Vec<Cow<'a, str>>; 2]) -> [Vec<Cow<'a, str>>; 2] {
    ALPHABET.spell(labels.each_mut().map(|list| list.iter_mut().collect()));
    labels
}

/// Writes an outcome's basis as an MPS `.bas` file. It is an error if there is none.
pub fn write_basis(out: impl Write, outcome: &Outcome, names: &Names) -> Result<(), WriteError> {
    let missing = || std::io::Error::other("the outcome has no basis");
    let standings = names.standings(outcome)?.ok_or_else(missing)?;
    let [columns, rows] = spelt(labels(names, &names.sides(standings.variables.len())));
    let mut held = standings.constraints.iter().filter(|row| row.status != Status::Basic);
    let mut out = BufWriter::new(out);
    writeln!(out, "NAME")?;
    for (Standing { status, .. }, name) in standings.variables.iter().zip(&columns) {
        if *status == Status::Upper {
            writeln!(out, " UL {name}")?;
        } else if *status == Status::Basic {
            let row = held.next().ok_or_else(missing)?;
            let side = if row.status == Status::Upper { 'U' } else { 'L' };
            writeln!(out, " X{side} {name:<8}  {}", rows[row.index])?;
        }
    }
    writeln!(out, "ENDATA")?;
    Ok(out.flush()?)
}

/// Reads an MPS `.bas` file, gzipped or not, for a problem with these names.
pub fn read_basis(
    path: impl AsRef<Path>,
    problem: &Problem,
    names: &Names,
) -> Result<Basis, ReadError> {
    let path = path.as_ref();
    let read = || {
        parse(
            source::from_file(source::open(path)?, &mut |_| Ok(text::Lines::Short))?,
            problem,
            names,
        )
    };
    read().map_err(|fault| fault.in_file(path))
}

/// The columns or the rows, while a file is read.
struct List<'a> {
    noun: &'static str,
    indices: HashMap<&'a str, usize>,
    statuses: Vec<Option<Status>>,
}

impl List<'_> {
    fn set(&mut self, name: &str, status: Status) -> Result<(), Cause> {
        let noun = self.noun;
        let &index = self
            .indices
            .get(name)
            .ok_or_else(|| malformed!("the problem has no {noun} {}", quoted(name)))?;
        match self.statuses[index].replace(status) {
            Some(_) => Err(malformed!("the {noun} {} has a status already", quoted(name))),
            None => Ok(()),
        }
    }
}

fn parse(bytes: Vec<u8>, problem: &Problem, names: &Names) -> Result<Basis, Fault> {
    let (text, (m, n)) = (text::decode(bytes)?, problem.shape());
    let sides = names.sides(n);
    if sides[0].len() > n || sides.iter().flatten().flatten().flatten().any(|&row| row >= m) {
        return Err(malformed!("the names are those of another problem").into());
    }
    let (plain, spelt) = (labels(names, &sides), spelt(labels(names, &sides)));
    let mut lists = [(0, "column"), (1, "row")].map(|(i, noun)| {
        let indices =
            plain[i].iter().zip(0..).chain(spelt[i].iter().zip(0..)).map(|(name, i)| (&**name, i));
        List { noun, indices: indices.collect(), statuses: vec![None; plain[i].len()] }
    });
    let mut lines = numbered_lines(&text)
        .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('*'));
    loop {
        let (number, line) = lines
            .next()
            .ok_or_else(|| malformed!("there is no ENDATA: the file may be cut short"))?;
        match line.split_whitespace().next().unwrap_or("").to_ascii_uppercase().as_str() {
            "NAME" => {}
            "ENDATA" => break,
            kind => take(kind, line, &mut lists).map_err(|cause| cause.at(number))?,
        }
    }
    if let Some((number, _)) = lines.find(|(_, line)| line.trim() != "\u{1a}") {
        return Err(malformed!("there is more after ENDATA").at(number));
    }

    let mut basis = Basis::new(vec![false; m], vec![false; n]);
    for (is_row, (list, sides)) in [false, true].into_iter().zip(lists.iter().zip(&sides)) {
        for (index, (status, &[lower, upper])) in list.statuses.iter().zip(sides).enumerate() {
            let row = match status.unwrap_or(if is_row { Status::Basic } else { Status::Lower }) {
                Status::Basic => continue,
                Status::Upper => upper.or(lower),
                Status::Lower | Status::Zero => lower.or(upper),
            };
            match row {
                Some(row) => basis.tight_rows[row] = true,
                None if is_row => {}
                None => basis.zero_variables[index] = true,
            }
        }
    }
    Ok(basis)
}

/// Some programs add a value to each record, which is passed over.
fn take(kind: &str, line: &str, [columns, rows]: &mut [List; 2]) -> Result<(), Cause> {
    let (statuses, count) = match kind {
        "XU" => ([Status::Basic, Status::Upper], 2),
        "XL" => ([Status::Basic, Status::Lower], 2),
        "UL" => ([Status::Upper; 2], 1),
        "LL" => ([Status::Lower; 2], 1),
        "BS" => ([Status::Basic; 2], 1),
        _ => return Err(malformed!("{} is none of XU, XL, UL, LL and BS", quoted(kind))),
    };
    let mut fields = Vec::new();
    Layout::Free.split(line, &mut fields)?;
    // Only in fixed columns can a name hold a blank.
    let is_known = |list: &List, name: &str| list.indices.contains_key(name);
    let fits = |fields: &[&str]| {
        fields.len() > count
            && is_known(columns, fields[1])
            && (count < 2 || is_known(rows, fields[2]))
    };
    let mut fixed = Vec::new();
    if Layout::Fixed.split(line, &mut fixed).is_ok() && fits(&fixed) {
        fields = fixed;
    }
    if fields.len() <= count {
        return Err(malformed!(
            "{kind} needs a column{}",
            if count > 1 { " and a row" } else { "" }
        ));
    }
    [columns, rows]
        .into_iter()
        .zip(&fields[1..=count])
        .zip(statuses)
        .try_for_each(|((list, name), status)| list.set(name, status))
}
