//! Writes free MPS, in the columns of fixed MPS where the names and numbers are short enough.

use std::io::{self, Write};

use super::section::is_keyword;
use crate::Sense;
use crate::formats::fields::INFINITE;
use crate::formats::spelling::{Alphabet, NOTICE};
use crate::formats::write::{Decimal, Dialect, Sink, Table};
use crate::model::{Entry, Interval};

/// Some readers tell a set from a row or a column by its name, so nothing else may have these.
const SIDES: &str = "RHS";
const RANGES: &str = "RNG";
const BOUNDS: &str = "BND";

pub(in crate::formats) const DIALECT: Dialect = Dialect {
    alphabet: Alphabet {
        allows: |c| !c.is_whitespace() && !c.is_control(),
        misleads,
        forbids: |_| "",
    },
    holds_range: |Interval { lower, upper }| lower < upper && upper - lower < INFINITE,
};

fn misleads(name: &str) -> bool {
    name.starts_with(['$', '*'])
        || [SIDES, RANGES, BOUNDS, "'MARKER'"].contains(&name)
        || is_keyword(name)
}

pub(in crate::formats) fn write(out: &mut Sink, table: &Table) -> io::Result<()> {
    if table.escaped {
        writeln!(out, "* {NOTICE}")?;
    }
    writeln!(out, "NAME")?;
    if table.sense == Sense::Maximise {
        writeln!(out, "OBJSENSE\n    MAX")?;
    }
    writeln!(out, "ROWS\n N  {}", table.objective)?;
    for row in &table.rows {
        writeln!(out, " {}  {}", Statement::of(row.sides).kind, row.name)?;
    }
    columns(out, table)?;
    sides(out, table)?;
    bounds(out, table)?;
    products(out, table)?;
    for cone in &table.cones {
        let kind = if cone.rotated { "RQUAD" } else { "QUAD" };
        writeln!(out, "CSECTION      {:8}  0.0            {kind}", cone.name)?;
        cone.members.iter().try_for_each(|&j| writeln!(out, "    {}", table.columns[j].name))?;
    }
    writeln!(out, "ENDATA")
}

/// A row's sides, in the terms of ROWS, RHS and RANGES.
struct Statement {
    kind: char,
    side: f64,
    range: Option<f64>,
}

impl Statement {
    fn of(sides @ Interval { lower, upper }: Interval) -> Self {
        let width = upper - lower;
        // The other side is rounded when it is read. That harms the larger side less.
        let from_lower = match (lower + width == upper, upper - width == lower) {
            (true, false) => true,
            (false, true) => false,
            _ => lower.abs() <= upper.abs(),
        };
        let (kind, side, range) = match (lower, upper) {
            _ if sides.is_point() => ('E', upper, None),
            (f64::NEG_INFINITY, _) => ('L', upper, None),
            (_, f64::INFINITY) => ('G', lower, None),
            _ if from_lower => ('G', lower, Some(width)),
            _ => ('L', upper, Some(width)),
        };
        Self { kind, side, range }
    }
}

fn card(out: &mut Sink, kind: &str, names: [&str; 2], value: f64) -> io::Result<()> {
    let value = if value.is_infinite() { 1e30_f64.copysign(value) } else { value };
    writeln!(out, " {kind:2} {:8}  {:8}  {}", names[0], names[1], Decimal(value))
}

fn columns(out: &mut Sink, table: &Table) -> io::Result<()> {
    writeln!(out, "COLUMNS")?;
    let by_columns = table.by_rows.transpose();
    for (j, column) in table.columns.iter().enumerate() {
        // A column exists only through its lines.
        if column.cost != 0.0 || by_columns.span(j).is_empty() {
            card(out, "", [&column.name, &table.objective], column.cost)?;
        }
        for (i, value) in by_columns.column(j) {
            card(out, "", [&column.name, &table.rows[i].name], value)?;
        }
    }
    Ok(())
}

fn sides(out: &mut Sink, table: &Table) -> io::Result<()> {
    let statements = table.rows.iter().map(|row| (&row.name, Statement::of(row.sides)));
    let sides = statements.clone().map(|(name, statement)| (name, statement.side));
    writeln!(out, "RHS")?;
    for (name, side) in sides.chain([(&table.objective, -table.offset)]) {
        if side != 0.0 {
            card(out, "", [SIDES, name], side)?;
        }
    }
    let mut ranges = statements.filter_map(|(name, row)| Some((name, row.range?))).peekable();
    if ranges.peek().is_some() {
        writeln!(out, "RANGES")?;
    }
    ranges.try_for_each(|(name, range)| card(out, "", [RANGES, name], range))
}

fn bounds(out: &mut Sink, table: &Table) -> io::Result<()> {
    let mut bounded =
        table.columns.iter().filter(|column| column.bounds != Interval::NONNEGATIVE).peekable();
    if bounded.peek().is_some() {
        writeln!(out, "BOUNDS")?;
    }
    for column in bounded {
        let (Interval { lower, upper }, names) = (column.bounds, [BOUNDS, &*column.name]);
        if column.bounds.is_point() {
            card(out, "FX", names, upper)?;
            continue;
        }
        if lower == f64::NEG_INFINITY {
            let kind = if upper == f64::INFINITY { "FR" } else { "MI" };
            writeln!(out, " {kind} {BOUNDS:8}  {}", column.name)?;
        } else if lower != 0.0 || upper < 0.0 {
            // Beside a negative upper bound, readers disagree on the default lower one.
            card(out, "LO", names, lower)?;
        }
        if upper < f64::INFINITY {
            card(out, "UP", names, upper)?;
        }
    }
    Ok(())
}

fn products(out: &mut Sink, table: &Table) -> io::Result<()> {
    let product = |out: &mut Sink, (i, j, value): (usize, usize, f64)| {
        card(out, "", [&table.columns[i].name, &table.columns[j].name], value)
    };
    if !table.hessian.values.is_empty() {
        writeln!(out, "QUADOBJ")?;
        // Readers that gather Q by columns want each first name's lines together.
        table.hessian.transpose().entries().try_for_each(|(j, i, v)| product(out, (i, j, v)))?;
    }
    for row in table.rows.iter().filter(|row| !row.products.is_empty()) {
        writeln!(out, "QCMATRIX      {}", row.name)?;
        for (i, j, value) in row.products.iter().map(Entry::triplet) {
            product(out, (i, j, value))?;
            if i != j {
                product(out, (j, i, value))?;
            }
        }
    }
    Ok(())
}
