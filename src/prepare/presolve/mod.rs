//! Presolve: removes rows and columns whose part in any answer follows from the rest.
//!
//! Every reduction keeps the optimal value, and keeps a problem infeasible or unbounded if it was.
//! None gives a verdict, and none compares a number with an absolute tolerance.
//! See Andersen and Andersen, *Presolving in linear programming*, 1995.

mod columns;
mod links;
mod parallels;
mod pivots;
mod reducer;
mod repeats;
mod rows;
mod trail;
mod twins;

use std::ops::Range;

use links::BATCH;
use reducer::{Kind, Reducer};
use trail::Trail;
use twins::Twins;

use super::Answer;
use crate::Problem;
use crate::base::Kept;
use crate::base::Vectors;
use crate::base::matrix::Matrix;

/// Rows of this many entries are examined after the others.
const LONG_ROW: usize = 16;

pub(crate) struct Presolve {
    /// What has moved out of ½xᵀPx + cᵀx.
    pub constant: f64,
    rows: Kept,
    columns: Kept,
    inequalities: Range<usize>,
    trail: Trail,
    twins: Twins,
}

impl Presolve {
    /// The smaller problem and the way back, unless nothing can be removed. b must be finite.
    pub fn reduce(problem: &Problem) -> Option<(Problem, Self)> {
        let mut reducer = Reducer::new(problem);
        reducer.settle();
        reducer.remove_repeats();
        reducer.merge_parallels();
        reducer.settle();
        reducer.finish(problem)
    }

    pub fn restore(&self, answer: Answer, vectors: &mut Vectors) {
        self.columns.spread(&mut vectors.x, 0.0);
        self.rows.spread(&mut vectors.y, 0.0);
        self.rows.spread(&mut vectors.s, 0.0);
        self.trail.undo(answer, vectors);
        for v in [&mut vectors.y, &mut vectors.s] {
            v[self.inequalities.clone()].iter_mut().for_each(|v| *v = v.max(0.0));
        }
        if let Answer::Point { .. } = answer {
            self.twins.share(&mut vectors.y);
        }
    }
}

impl Reducer {
    /// Examines whatever has changed, until nothing has or the work is spent.
    fn settle(&mut self) {
        self.examine_short_rows();
        while !(self.changed_rows.is_empty() && self.changed_columns.is_empty()) {
            for column in self.changed_columns.take() {
                self.changed_columns.tick_off(column);
                if self.has_work_left() {
                    self.examine_column(column);
                    self.examine_short_rows();
                }
            }
            // A long row that went first would be copied into each short row of a chain in turn.
            let (short, long): (Vec<_>, Vec<_>) =
                self.changed_rows.take().partition(|&row| self.a.row_len(row) < LONG_ROW);
            for batch in short.chunks(BATCH).chain(long.chunks(BATCH)) {
                self.a.preload(batch);
                for &row in batch {
                    self.changed_rows.tick_off(row);
                    if self.has_work_left() {
                        self.examine_row(row);
                        self.examine_short_rows();
                    }
                }
            }
        }
    }

    fn examine_short_rows(&mut self) {
        while self.has_work_left()
            && let Some(row) = self.short_rows.pop()
        {
            self.examine_short_row(row as usize);
        }
    }

    fn finish(self, original: &Problem) -> Option<(Problem, Presolve)> {
        let (n, m) = (self.columns.len(), self.rows.len());
        let of_kind = |kind| {
            self.rows.iter().enumerate().filter_map(move |(i, row)| (row.kind == kind).then_some(i))
        };
        let kinds = [Kind::Equality, Kind::Inequality, Kind::Conic];
        let rows = Kept::new(m, kinds.into_iter().flat_map(of_kind));
        let columns = Kept::new(n, (0..n).filter(|&column| !self.columns[column].removed));
        if (rows.len(), columns.len()) == (m, n) {
            return None;
        }
        let mut cones = original.cones.clone();
        cones.zero = of_kind(Kind::Equality).count();
        cones.nonnegative = of_kind(Kind::Inequality).count();
        let problem = Problem {
            p: self.remaining_p(&columns),
            a: self.remaining_a(&rows, &columns),
            b: rows.iter().map(|row| self.rows[row].b.value).collect(),
            c: columns.iter().map(|column| self.columns[column].c.value).collect(),
            cones,
            ..*original
        };
        let inequalities = original.cones.zero..original.cones.linear_rows();
        let twins = if self.has_dropped_tight_row { Twins::of(original) } else { Twins::default() };
        let Self { constant, trail, .. } = self;
        // Data near the largest number can overflow. They are then solved as they were given.
        let numbers = [&problem.p.values, &problem.a.values, &problem.b, &problem.c];
        let finite = constant.is_finite() && numbers.into_iter().flatten().all(|v| v.is_finite());
        finite
            .then_some((problem, Presolve { constant, rows, columns, inequalities, trail, twins }))
    }

    fn remaining_a(&self, rows: &Kept, columns: &Kept) -> Matrix {
        let (places, mut entries) = (rows.places(), Vec::new());
        let mut a = Matrix::zero(rows.len(), 0);
        let count = columns.iter().map(|column| self.a.column_len(column)).sum();
        a.indices.reserve_exact(count);
        a.values.reserve_exact(count);
        for column in columns.iter() {
            entries.extend(self.a.column(column).map(|entry| (places[entry.row], entry.value)));
            entries.sort_unstable_by_key(|&(row, _)| row);
            entries.drain(..).for_each(|(row, value)| a.push(row as usize, value));
            a.end_column();
        }
        a
    }

    fn remaining_p(&self, columns: &Kept) -> Matrix {
        let places = columns.places();
        let mut p = Matrix::zero(columns.len(), 0);
        for column in columns.iter() {
            let above = self.couplings.column(column).filter(|&(row, _)| row < column);
            for (row, value) in above.chain([(column, self.columns[column].curvature)]) {
                if value != 0.0 && !self.columns[row].removed {
                    p.push(places[row] as usize, value);
                }
            }
            p.end_column();
        }
        p
    }
}
