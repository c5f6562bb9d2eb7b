//! The variables, and the BOUNDS section.

use foldhash::HashMap;

use super::Warnings;
use crate::formats::Cause;
use crate::formats::error::{malformed, quoted};
use crate::formats::fields::{number, widened};
use crate::model::Interval;

pub(super) struct Column<'a> {
    pub name: &'a str,
    pub cost: f64,
    /// It lies between the markers of integers.
    marked: bool,
    lower: Option<f64>,
    upper: Option<f64>,
    upper_line: usize,
}

impl Column<'_> {
    /// Defaults are filled in last, so that the order of the bounds does not matter.
    pub fn bounds(&self, warnings: &mut Warnings) -> Interval {
        let (lower, upper) = match (self.lower, self.upper) {
            (None, None) if self.marked => (0.0, 1.0),
            (None, Some(upper)) if upper < 0.0 => {
                let text = "a negative upper bound with no lower bound makes the lower bound -inf";
                warnings.add(self.upper_line, text);
                (f64::NEG_INFINITY, upper)
            }
            (lower, upper) => (lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)),
        };
        Interval { lower, upper }
    }
}

/// One line of BOUNDS.
pub(super) struct Bound<'a> {
    pub set: Option<&'a str>,
    pub makes_integer: bool,
    pub name: &'a str,
    lower: Option<f64>,
    upper: Option<f64>,
}

#[derive(Default)]
pub(super) struct Columns<'a> {
    pub list: Vec<Column<'a>>,
    indices: HashMap<&'a str, u32>,
}

impl<'a> Columns<'a> {
    /// The index of the column that a line of COLUMNS belongs to: the latest, or a new one.
    #[inline]
    pub fn enter(&mut self, name: &'a str, marked: bool) -> Result<u32, Cause> {
        if self.list.last().is_none_or(|latest| latest.name != name) {
            if self.indices.insert(name, self.list.len() as u32).is_some() {
                let name = quoted(name);
                return Err(malformed!("column {name} appears again: its lines must be together"));
            }
            self.list.push(Column {
                name,
                cost: 0.0,
                marked,
                lower: None,
                upper: None,
                upper_line: 0,
            });
        }
        Ok(self.list.len() as u32 - 1)
    }

    pub fn contains(&self, name: &str) -> bool {
        self.indices.contains_key(name)
    }

    pub fn find(&self, name: &str) -> Result<u32, Cause> {
        let found = self.indices.get(name).copied();
        found.ok_or_else(|| malformed!("column {} is not in COLUMNS", quoted(name)))
    }

    /// Some writers leave a variable out of COLUMNS if it has no linear term.
    pub fn find_or_add(
        &mut self,
        name: &'a str,
        line: usize,
        warnings: &mut Warnings,
    ) -> Result<u32, Cause> {
        self.indices.get(name).copied().map_or_else(
            || {
                warnings.add(line, "a column that is not in COLUMNS is added last, with no cost");
                self.enter(name, false)
            },
            Ok,
        )
    }

    pub fn parse_bound(&self, kind: &str, fields: &[&'a str]) -> Result<Bound<'a>, Cause> {
        let code = <[u8; 2]>::try_from(kind.as_bytes()).unwrap_or_default();
        let code = code.map(|letter| letter.to_ascii_uppercase());
        let (set, name, value) = match (&code, fields) {
            (b"UP" | b"LO" | b"FX" | b"LI" | b"UI", fields) => match *fields {
                [set, name, value] => (Some(set), name, widened(number(value)?)),
                [name, value] => (None, name, widened(number(value)?)),
                _ => return Err(malformed!("expected a bound's type, set, column and value")),
            },
            // These need no value, but some writers give one.
            (b"MI" | b"PL" | b"FR" | b"BV", fields) => match *fields {
                [name] => (None, name, 0.0),
                [name, last]
                    if self.contains(name) && !self.contains(last) && number(last).is_ok() =>
                {
                    (None, name, 0.0)
                }
                [set, name] => (Some(set), name, 0.0),
                [set, name, value] => (Some(set), name, number(value)?),
                _ => return Err(malformed!("expected a bound's type, set and column")),
            },
            (b"SC" | b"SI", _) => {
                return Err(Cause::Unsupported(format!("a semi-continuous bound ({kind})")));
            }
            _ => return Err(malformed!("{} is not a type of bound", quoted(kind))),
        };
        let (lower, upper) = match &code {
            b"UP" | b"UI" => (None, Some(value)),
            b"LO" | b"LI" => (Some(value), None),
            b"FX" => (Some(value), Some(value)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"BV" => (Some(0.0), Some(1.0)),
            _ => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
        };
        let makes_integer = matches!(&code, b"LI" | b"UI" | b"BV");
        Ok(Bound { set, makes_integer, name, lower, upper })
    }

    pub fn apply(
        &mut self,
        bound: &Bound<'a>,
        line: usize,
        warnings: &mut Warnings,
    ) -> Result<(), Cause> {
        let column = self.find_or_add(bound.name, line, warnings)?;
        let column = &mut self.list[column as usize];
        let changes =
            |old: Option<f64>, new: Option<f64>| old.zip(new).is_some_and(|(a, b)| a != b);
        if changes(column.lower, bound.lower) || changes(column.upper, bound.upper) {
            warnings.add(line, "a bound is given again, and the later value is used");
        }
        column.lower = bound.lower.or(column.lower);
        if bound.upper.is_some() {
            (column.upper, column.upper_line) = (bound.upper, line);
        }
        Ok(())
    }
}
