//! A model as MPS and LP see it: named columns, named rows with two sides, and cones of variables.

use std::borrow::Cow;
use std::iter::once;
use std::ops::Range;

use foldhash::HashSet;

use super::{Lack, description};
use crate::Sense;
use crate::base::matrix::Matrix;
use crate::formats::fields::INFINITE;
use crate::formats::spelling::{Alphabet, unused};
use crate::model::{Entry, Interval, Parts, Set};

/// How MPS and LP differ.
pub(in crate::formats) struct Dialect {
    pub alphabet: Alphabet,
    /// Whether one row can have these two different, finite sides.
    pub holds_range: fn(Interval) -> bool,
}

pub(in crate::formats) struct Table<'a> {
    pub sense: Sense,
    pub offset: f64,
    pub objective: Cow<'a, str>,
    /// The upper triangle.
    pub hessian: Matrix,
    pub columns: Vec<Column<'a>>,
    /// None is free.
    pub rows: Vec<Row<'a>>,
    /// Column i holds the coefficients of row i.
    pub by_rows: Matrix,
    pub cones: Vec<Cone<'a>>,
    /// Whether the names have escapes.
    pub escaped: bool,
}

pub(in crate::formats) struct Column<'a> {
    pub name: Cow<'a, str>,
    pub cost: f64,
    pub bounds: Interval,
}

pub(in crate::formats) struct Row<'a> {
    pub name: Cow<'a, str>,
    pub sides: Interval,
    /// The upper triangle of Q, for a row that adds xᵀQx.
    pub products: &'a [Entry],
}

/// No variable is a member twice.
pub(in crate::formats) struct Cone<'a> {
    pub name: Cow<'a, str>,
    pub rotated: bool,
    pub members: Vec<usize>,
}

impl<'a> Table<'a> {
    pub fn new(parts: &'a Parts, dialect: &Dialect) -> Result<Self, Lack> {
        let mut builder = Builder::new(parts, dialect);
        let mut first = 0;
        for (index, &set) in parts.sets.iter().enumerate() {
            builder.constraint(index, set, first..first + set.rows())?;
            first += set.rows();
        }
        let mut table = builder.table;
        table.by_rows.rows = table.columns.len();

        let bounds = table.columns.iter().map(|column| column.bounds);
        let intervals = bounds.chain(table.rows.iter().map(|row| row.sides));
        let mut ends = intervals.flat_map(|interval| [interval.lower, interval.upper]);
        if ends.any(|end| end.is_finite() && end.abs() >= INFINITE) {
            return Err("a finite bound or right-hand side of 1e20 or more");
        }

        let columns = table.columns.iter_mut().map(|column| &mut column.name);
        let rows = once(&mut table.objective)
            .chain(table.rows.iter_mut().map(|row| &mut row.name))
            .chain(table.cones.iter_mut().map(|cone| &mut cone.name));
        table.escaped = dialect.alphabet.spell([columns.collect(), rows.collect()]);
        Ok(table)
    }
}

struct Builder<'a, 'b> {
    parts: &'a Parts,
    dialect: &'b Dialect,
    /// Column i holds the coefficients of the model's row i.
    source: Matrix,
    given_names: HashSet<&'a str>,
    /// For each of the model's variables.
    in_cone: Vec<bool>,
    table: Table<'a>,
}

impl<'a, 'b> Builder<'a, 'b> {
    fn new(parts: &'a Parts, dialect: &'b Dialect) -> Self {
        let n = parts.bounds.len();
        let variables = (0..n).map(|j| parts.variable_names.get(j));
        let constraints = (0..parts.sets.len()).map(|i| parts.constraint_names.get(i));
        let objective = parts.objective_name.as_deref();
        let given_names =
            variables.clone().chain(constraints).chain([objective]).flatten().collect();
        let column = |(j, name)| Column {
            name: named(name, &given_names, || format!("x{j}")),
            cost: parts.costs[j],
            bounds: parts.bounds[j],
        };
        let table = Table {
            sense: parts.sense,
            offset: parts.offset,
            objective: named(objective, &given_names, || "objective".into()),
            hessian: Matrix::from_entries((n, n), parts.hessian.iter().map(Entry::triplet)),
            columns: variables.enumerate().map(column).collect(),
            rows: Vec::new(),
            by_rows: Matrix::zero(n, 0),
            cones: Vec::new(),
            escaped: false,
        };
        Self {
            parts,
            dialect,
            source: parts.by_rows(),
            given_names,
            in_cone: vec![false; n],
            table,
        }
    }

    fn constraint(&mut self, index: usize, set: Set, rows: Range<usize>) -> Result<(), Lack> {
        if self.parts.quadratic_row_with_cone(index).is_some() {
            return Ok(());
        }
        let name = self.parts.constraint_names.get(index);
        let name = named(name, &self.given_names, || format!("r{}", rows.start));
        if let Some(quadratic) = self.parts.quadratic_row_at(index) {
            self.row(
                Row { name, sides: quadratic.sides, products: &quadratic.products },
                rows.start,
            );
        } else if let Some(sides) = set.sides() {
            for row in rows.clone() {
                let name = if rows.len() > 1 {
                    self.member_name(&name, row - rows.start)
                } else {
                    name.clone()
                };
                self.row(Row { name, sides, products: &[] }, row);
            }
        } else if let Set::SecondOrder(_) | Set::Rotated(_) = set {
            let members = rows.enumerate().map(|(k, row)| self.member(&name, k, row)).collect();
            self.table.cones.push(Cone { name, rotated: matches!(set, Set::Rotated(_)), members });
        } else {
            return Err(description(set));
        }
        Ok(())
    }

    fn row(&mut self, Row { name, sides, products }: Row<'a>, source: usize) {
        let constant = self.parts.constants[source];
        let sides = Interval { lower: sides.lower - constant, upper: sides.upper - constant };
        let [below, above] = sides.halves();
        let one_row = below == Interval::FREE
            || above == Interval::FREE
            || sides.is_point()
            || (self.dialect.holds_range)(sides);
        for sides in if one_row { [sides, Interval::FREE] } else { [below, above] } {
            if sides != Interval::FREE {
                self.copy_coefficients(source);
                self.end_row(Row { name: name.clone(), sides, products });
            }
        }
    }

    /// The variable that the row is, or else a new one, with an equation that ties it to the row.
    fn member(&mut self, cone: &str, place: usize, row: usize) -> usize {
        let (span, constant) = (self.source.span(row), self.parts.constants[row]);
        if let ([column], [1.0]) = (&self.source.indices[span.clone()], &self.source.values[span])
            && constant == 0.0
            && !std::mem::replace(&mut self.in_cone[*column as usize], true)
        {
            return *column as usize;
        }
        let (name, column) = (self.member_name(cone, place), self.table.columns.len());
        self.table.columns.push(Column { name: name.clone(), cost: 0.0, bounds: Interval::FREE });
        self.copy_coefficients(row);
        self.table.by_rows.push(column, -1.0);
        self.end_row(Row { name, sides: Interval::point(-constant), products: &[] });
        column
    }

    fn member_name(&self, constraint: &str, place: usize) -> Cow<'a, str> {
        named(None, &self.given_names, || format!("{constraint}.{place}"))
    }

    fn copy_coefficients(&mut self, row: usize) {
        self.source.column(row).for_each(|(column, value)| self.table.by_rows.push(column, value));
    }

    fn end_row(&mut self, row: Row<'a>) {
        self.table.by_rows.end_column();
        self.table.rows.push(row);
    }
}

/// The name that was given, or else one that nothing was given.
fn named<'a>(
    name: Option<&'a str>,
    given: &HashSet<&str>,
    invent: impl FnOnce() -> String,
) -> Cow<'a, str> {
    name.map_or_else(|| unused(invent(), given).into(), Cow::Borrowed)
}
