//! The problem while it is being reduced. Rows and columns keep their numbers to the end.

use cones::Cone;
use cones::internal::Side;

use super::links::{Entry, Links};
use super::trail::{Step, Trail};
use crate::Problem;
use crate::base::matrix::Matrix;

/// Numbers that differ by this share of the terms that went into them are taken as equal.
pub(super) const ROUNDING: f64 = 1e-12;
/// A term has cancelled only if less than this share of it is left.
const CANCELLED: f64 = 1e-6;
/// A pivot can be cheap only if its row or its column has at most this many entries.
pub(super) const SHORT: usize = 4;
/// Presolve stops once it has visited this many entries for each entry, row and column.
const MOST_PASSES: usize = 20;

/// An entry of b or c, with the largest term that went into it.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub value: f64,
    pub size: f64,
}

impl Sum {
    pub fn new(value: f64) -> Self {
        Self { value, size: value.abs() }
    }

    /// What rounding leaves of a zero is made zero, since its sign would decide reductions.
    pub fn add(&mut self, term: f64) {
        self.size = self.size.max(term.abs());
        self.value += term;
        if self.value.abs() < (ROUNDING * self.size).min(CANCELLED * term.abs()) {
            self.value = 0.0;
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Equality,
    Inequality,
    /// Rows of nonlinear cones change by substitution, but all stay.
    Conic,
    Removed,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub kind: Kind,
    pub b: Sum,
    pub meets_short_column: bool,
}

/// Indices into the bounds of a column.
pub(super) const LOWER: usize = 0;
pub(super) const UPPER: usize = 1;
pub(super) const NO_BOUNDS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub removed: bool,
    pub c: Sum,
    /// The diagonal entry of P, and the number of other entries.
    pub curvature: f64,
    pub couplings: u32,
    /// Its entries in semidefinite blocks, as it was given.
    pub matrix_rows: u32,
    /// The tightest bounds, and the singleton inequalities that state the finite ones.
    pub bounds: [f64; 2],
    pub bound_rows: [u32; 2],
    pub bounds_changed: bool,
    /// The largest rate at which this variable moves itself or one that was substituted out.
    pub leverage: f64,
}

impl Column {
    pub fn is_linear(&self) -> bool {
        self.curvature == 0.0 && self.couplings == 0
    }

    pub fn bound_row(&self, side: usize) -> Option<usize> {
        self.bounds[side].is_finite().then_some(self.bound_rows[side] as usize)
    }
}

/// The rows or columns that have changed since they were last examined.
pub(super) struct Agenda {
    listed: Vec<bool>,
    list: Vec<u32>,
}

impl Agenda {
    fn all(count: usize) -> Self {
        Self { listed: vec![true; count], list: (0..count as u32).collect() }
    }

    pub fn add(&mut self, index: usize) {
        if !std::mem::replace(&mut self.listed[index], true) {
            self.list.push(index as u32);
        }
    }

    /// Each of these counts as listed until it is ticked off.
    pub fn take(&mut self) -> impl Iterator<Item = usize> + use<> {
        std::mem::take(&mut self.list).into_iter().map(|index| index as usize)
    }

    pub fn tick_off(&mut self, index: usize) {
        self.listed[index] = false;
    }

    fn is_full(&self) -> bool {
        self.list.len() == self.listed.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}

pub(super) struct Reducer {
    pub a: Links,
    /// P without its diagonal, both triangles. Its entries never change.
    pub couplings: Matrix,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// What has moved out of the objective.
    pub constant: f64,
    pub trail: Trail,
    /// Whether a row has gone that may have said just what another says.
    pub has_dropped_tight_row: bool,
    pub changed_rows: Agenda,
    pub changed_columns: Agenda,
    /// Linear rows of at most one entry. They are cheap and often come in chains, so they go first.
    pub short_rows: Vec<u32>,
    /// The entries visited so far, and how many may be.
    pub work: usize,
    most_work: usize,
    /// Work space of a substitution: the rest of the pivot's row, and what each entry meets.
    pub pivot_row: Vec<(Entry, Option<Entry>)>,
}

impl Reducer {
    pub fn new(problem: &Problem) -> Self {
        let (n, cones) = (problem.c.len(), &problem.cones);
        let off_diagonal = problem.p.entries().filter(|(i, j, _)| i != j);
        let couplings =
            Matrix::bucket((n, n), off_diagonal.flat_map(|(i, j, v)| [(i, j, v), (j, i, v)]));
        let row = |(row, &b)| {
            let kind = match row {
                _ if row < cones.zero => Kind::Equality,
                _ if row < cones.linear_rows() => Kind::Inequality,
                _ => Kind::Conic,
            };
            Row { kind, b: Sum::new(b), meets_short_column: false }
        };
        let is_matrix = |cone: Cone| cone.shape(Side::Primal).geometry().packing().is_some();
        let matrices = cones.nonlinear().filter(|&(cone, _)| is_matrix(cone)).map(|(_, rows)| rows);
        let matrices = matrices.reduce(|all, rows| all.start..rows.end).unwrap_or(0..0);
        let column = |(column, &c)| Column {
            removed: false,
            c: Sum::new(c),
            curvature: problem.p.get(column, column),
            couplings: couplings.span(column).len() as u32,
            matrix_rows: problem.a.column(column).filter(|(row, _)| matrices.contains(row)).count()
                as u32,
            bounds: NO_BOUNDS,
            bound_rows: [0; 2],
            bounds_changed: false,
            leverage: 1.0,
        };
        let a = Links::new(&problem.a);
        let short_rows = (0..cones.linear_rows()).rev().filter(|&row| a.row_len(row) <= 1);
        Self {
            short_rows: short_rows.map(|row| row as u32).collect(),
            a,
            rows: problem.b.iter().enumerate().map(row).collect(),
            columns: problem.c.iter().enumerate().map(column).collect(),
            couplings,
            constant: 0.0,
            trail: Trail::new(),
            has_dropped_tight_row: false,
            changed_rows: Agenda::all(cones.linear_rows()),
            changed_columns: Agenda::all(n),
            work: 0,
            most_work: MOST_PASSES * (problem.a.values.len() + problem.b.len() + n),
            pivot_row: Vec::new(),
        }
    }

    pub fn has_work_left(&self) -> bool {
        self.work < self.most_work
    }

    pub fn is_linear(&self, row: usize) -> bool {
        matches!(self.rows[row].kind, Kind::Equality | Kind::Inequality)
    }

    pub fn note_row(&mut self, row: usize) {
        match self.a.row_len(row) {
            _ if !self.is_linear(row) => {}
            0 | 1 => self.short_rows.push(row as u32),
            _ => self.changed_rows.add(row),
        }
    }

    /// Has the longer rows of a column examined again, if its length or its bounds may matter.
    pub fn note_rows_of(&mut self, column: usize) {
        let bounds_changed = std::mem::take(&mut self.columns[column].bounds_changed);
        let is_short = self.a.column_len(column) <= SHORT;
        if is_short || bounds_changed && !self.changed_rows.is_full() {
            self.work += self.a.column_len(column);
            for Entry { row, .. } in self.a.column(column) {
                self.rows[row].meets_short_column |= is_short;
                match self.rows[row].kind {
                    Kind::Equality => self.changed_rows.add(row),
                    Kind::Inequality if bounds_changed => self.changed_rows.add(row),
                    _ => {}
                }
            }
        }
    }

    /// Drops a row that the others imply.
    pub fn drop_row(&mut self, row: usize) {
        let Row { kind, b, .. } = self.rows[row];
        self.has_dropped_tight_row |=
            kind == Kind::Equality || self.a.row_len(row) == 0 && b.value == 0.0;
        if self.rows[row].kind == Kind::Inequality {
            self.trail.list(self.a.row(row).map(|entry| (entry.column, entry.value)));
            self.trail.push(Step::Dropped { row: row as u32, b: self.rows[row].b.value });
        }
        self.remove_row(row);
    }

    /// Removes a row without a record.
    pub fn remove_row(&mut self, row: usize) {
        self.forget_bound(row);
        self.rows[row].kind = Kind::Removed;
        while let Some(entry) = self.a.first_in_row(row) {
            self.a.remove(entry);
            self.changed_columns.add(entry.column);
        }
    }

    pub fn make_equality(&mut self, row: usize) {
        self.forget_bound(row);
        self.rows[row].kind = Kind::Equality;
        self.note_row(row);
    }

    fn forget_bound(&mut self, row: usize) {
        if let Some(entry) = self.a.first_in_row(row) {
            let (column, side) = (&mut self.columns[entry.column], side_bounded_by(entry.value));
            if column.bound_row(side) == Some(row) {
                column.bounds[side] = NO_BOUNDS[side];
            }
        }
    }
}

/// The side on which an inequality with this coefficient limits the variable.
pub(super) fn side_bounded_by(coefficient: f64) -> usize {
    if coefficient > 0.0 { UPPER } else { LOWER }
}
