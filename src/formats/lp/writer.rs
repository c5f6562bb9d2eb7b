//! Writes the part of the LP format that other readers share: one side to a row.

use std::fmt::Arguments;
use std::io::{self, Write};

use super::comments::CONSTANT;
use super::keywords::is_reserved;
use super::variables::punctuation_advice;
use crate::Sense;
use crate::formats::spelling::{Alphabet, NOTICE};
use crate::formats::write::{Decimal, Dialect, Row, Sink, Table};
use crate::model::{Entry, Interval};

/// A line is broken before the term that would take it past this width.
const WIDTH: usize = 100;

pub(in crate::formats) const DIALECT: Dialect = Dialect {
    alphabet: Alphabet {
        allows: |c| c.is_ascii_alphanumeric() || "!\"#$%&(),.;?@_`'{}|~".contains(c),
        misleads,
        forbids: |name| if punctuation_advice(name).is_some() { "();" } else { "" },
    },
    holds_range: |_| false,
};

fn misleads(name: &str) -> bool {
    // After a coefficient, the second kind would pass for an exponent.
    matches!(name.as_bytes(), [b'0'..=b'9' | b'.' | b';', ..] | [b'e' | b'E', b'0'..=b'9', ..])
        || is_reserved(name)
}

pub(in crate::formats) fn write(out: &mut Sink, table: &Table) -> io::Result<()> {
    if table.escaped {
        writeln!(out, "\\ {NOTICE}")?;
    }
    let constant = (table.offset != 0.0).then(|| unused_name(table));
    if let Some(name) = &constant {
        writeln!(out, "\\ {name}{CONSTANT}")?;
    }
    let mut writer = Writer { out, table, line: Vec::new() };
    writer.objective(constant.as_deref())?;
    writeln!(writer.out, "Subject To")?;
    table.rows.iter().enumerate().try_for_each(|(index, row)| writer.row(index, row))?;
    let bounds = writer.cones()?;
    writer.bounds(&bounds)?;
    if let Some(name) = &constant {
        writeln!(out, " {name} = 1")?;
    }
    writeln!(out, "End")
}

fn unused_name(table: &Table) -> String {
    let endings = table.columns.iter().filter_map(|column| column.name.strip_prefix("Constant"));
    let longest =
        endings.filter(|ending| ending.bytes().all(|byte| byte == b'_')).map(str::len).max();
    format!("Constant{}", "_".repeat(longest.map_or(0, |length| length + 1)))
}

struct Writer<'a, 'b> {
    out: &'a mut Sink<'b>,
    table: &'a Table<'a>,
    line: Vec<u8>,
}

impl Writer<'_, '_> {
    fn objective(&mut self, constant: Option<&str>) -> io::Result<()> {
        let table = self.table;
        writeln!(
            self.out,
            "{}",
            if table.sense == Sense::Maximise { "Maximize" } else { "Minimize" }
        )?;
        self.piece(format_args!("{}:", table.objective))?;
        // Variables are numbered as they appear, so all of them appear here.
        table.columns.iter().enumerate().try_for_each(|(j, column)| self.term(j, column.cost))?;
        if let Some(name) = constant {
            self.piece(format_args!("{:+} {name}", Decimal(table.offset)))?;
        }
        if !table.hessian.values.is_empty() {
            self.bracket(table.hessian.entries(), "] / 2")?;
        }
        self.end_line()
    }

    fn row(&mut self, index: usize, row: &Row) -> io::Result<()> {
        let table = self.table;
        self.piece(format_args!("{}:", row.name))?;
        table.by_rows.column(index).try_for_each(|(j, value)| self.term(j, value))?;
        if !row.products.is_empty() {
            self.bracket(row.products.iter().map(Entry::triplet), "]")?;
        } else if table.by_rows.span(index).is_empty() && !table.columns.is_empty() {
            self.term(0, 0.0)?;
        }
        let (relation, side) = match row.sides {
            sides if sides.is_point() => ("=", sides.upper),
            Interval { lower: f64::NEG_INFINITY, upper } => ("<=", upper),
            Interval { lower, .. } => (">=", lower),
        };
        self.piece(format_args!("{relation} {}", Decimal(side)))?;
        self.end_line()
    }

    /// Writes each cone as a quadratic row. Returns the bounds, with the signs that those need.
    fn cones(&mut self) -> io::Result<Vec<Interval>> {
        let table = self.table;
        let mut bounds: Vec<_> = table.columns.iter().map(|column| column.bounds).collect();
        for cone in &table.cones {
            let (heads, rest) = cone.members.split_at(1 + usize::from(cone.rotated));
            heads.iter().for_each(|&j| bounds[j].lower = bounds[j].lower.max(0.0));
            let head = (heads[0], heads[heads.len() - 1], -1.0);
            self.piece(format_args!("{}:", cone.name))?;
            self.bracket(rest.iter().map(|&j| (j, j, 1.0)).chain([head]), "] <= 0")?;
            self.end_line()?;
        }
        Ok(bounds)
    }

    fn bounds(&mut self, bounds: &[Interval]) -> io::Result<()> {
        writeln!(self.out, "Bounds")?;
        for (column, &bounds) in self.table.columns.iter().zip(bounds) {
            let (name, lower, upper) = (&column.name, Decimal(bounds.lower), Decimal(bounds.upper));
            match bounds {
                Interval::NONNEGATIVE => {}
                Interval::FREE => writeln!(self.out, " {name} free")?,
                _ if bounds.is_point() => writeln!(self.out, " {name} = {upper}")?,
                Interval { upper: f64::INFINITY, .. } => writeln!(self.out, " {name} >= {lower}")?,
                _ => writeln!(self.out, " {lower} <= {name} <= {upper}")?,
            }
        }
        Ok(())
    }

    fn term(&mut self, column: usize, value: f64) -> io::Result<()> {
        self.piece(format_args!("{:+} {}", Decimal(value), self.table.columns[column].name))
    }

    /// xᵀQx, from one triangle of Q.
    fn bracket(
        &mut self,
        triangle: impl Iterator<Item = (usize, usize, f64)>,
        closing: &str,
    ) -> io::Result<()> {
        let columns = &self.table.columns;
        self.piece(format_args!("+ ["))?;
        for (i, j, value) in triangle {
            let (first, second) = (&columns[i].name, &columns[j].name);
            match i == j {
                true => self.piece(format_args!("{:+} {first}^2", Decimal(value)))?,
                false => {
                    self.piece(format_args!("{:+} {first} * {second}", Decimal(2.0 * value)))?
                }
            }
        }
        self.piece(format_args!("{closing}"))
    }

    /// Adds text that must stay on one line.
    fn piece(&mut self, text: Arguments) -> io::Result<()> {
        let start = self.line.len();
        write!(self.line, " {text}")?;
        if start > 0 && self.line.len() > WIDTH {
            self.out.write_all(&self.line[..start])?;
            writeln!(self.out)?;
            self.line.splice(..start, *b"  ");
        }
        Ok(())
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.line.push(b'\n');
        self.out.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }
}
