//! The record of the reductions, and the way back through it.
//!
//! Steps are undone last first. Each restores its own rows and columns so that their residuals are
//! zero, and leaves every other residual as it was. Rays take the same way with b = 0 and c = 0.

use crate::base::Vectors;
use crate::base::matrix::Matrix;
use crate::prepare::Answer;

/// Each step owns some lists of (index, value), with the data as they were when it was taken.
pub(super) enum Step {
    /// An inequality was dropped: y = 0, and s follows from x. Its list is the row.
    Dropped { row: u32, b: f64 },
    /// `sign`·row + Σ weight·partner has no entries and b = 0, so all those rows are tight. The row
    /// was dropped and its partners, which are the list, became equalities.
    Tight { row: u32, sign: f64 },
    /// Moving the column towards `sign` costs nothing and loosens each of its rows, which were then
    /// dropped. The list has the rate for each.
    Loose { column: u32, sign: f64 },
    /// The row was solved for the column. The lists are the rest of the row, the rest of the column
    /// of A, and the column of P.
    Pivot { row: u32, column: u32, value: f64, b: f64, c: f64 },
    /// It has no list.
    Merged(Box<Merger>),
}

/// The variable `kept` stands for itself plus `ratio` times `other`.
pub(super) struct Merger {
    pub kept: usize,
    pub other: usize,
    pub ratio: f64,
    /// For each side of that sum, the two variables' bounds. If both are there, the first row stayed.
    pub sides: [[Option<Limit>; 2]; 2],
}

/// coefficient·x ≤ b
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub row: usize,
    pub coefficient: f64,
    pub b: f64,
}

impl Merger {
    /// `other` goes to one of its bounds, or to zero, unless `kept` meets a bound of its own first.
    fn undo(&self, data: f64, Vectors { x, y, s }: &mut Vectors) {
        let Self { kept, other, ratio, sides } = *self;
        let value = |limit: Limit| data * limit.b / limit.coefficient;
        let ends = [(0, f64::NEG_INFINITY), (1, f64::INFINITY)];
        let [lower, upper] = ends.map(|(side, none)| sides[side][0].map_or(none, value));
        let [least, most] =
            ends.map(|(side, none)| sides[side][1].map_or(none, |limit| ratio * value(limit)));
        let (sum, nearer) = (x[kept], if least.abs() <= most.abs() { least } else { most });
        let part = if nearer.is_finite() { nearer } else { 0.0 };
        let part = part.max(sum - upper).min(sum - lower).max(least).min(most);
        (x[kept], x[other]) = (sum - part, part / ratio);
        for [own, partner] in sides {
            let was_tight = own.zip(partner).is_some_and(|(own, _)| s[own.row] == 0.0);
            if let Some((own, partner)) = own.zip(partner) {
                y[partner.row] = ratio * own.coefficient / partner.coefficient * y[own.row];
            }
            for (limit, column) in [(own, kept), (partner, other)] {
                let Some(Limit { row, coefficient, b }) = limit else { continue };
                s[row] = if was_tight { 0.0 } else { data * b - coefficient * x[column] };
            }
        }
    }
}

pub(super) struct Trail {
    steps: Vec<Step>,
    /// One list a column, in any order within it.
    lists: Matrix,
}

impl Trail {
    pub fn new() -> Self {
        Self { steps: Vec::new(), lists: Matrix::zero(0, 0) }
    }

    pub fn list(&mut self, terms: impl IntoIterator<Item = (usize, f64)>) {
        terms.into_iter().for_each(|(index, value)| self.lists.push(index, value));
        self.lists.end_column();
    }

    /// The step's lists come first.
    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    /// Fills in the entries that were removed, which must be zero. In the inequalities, s and y may
    /// be left negative by the residuals and by rounding.
    pub fn undo(&self, answer: Answer, vectors: &mut Vectors) {
        let data = answer.constant_factor();
        let mut lists = (0..self.lists.columns()).map(|list| self.lists.column(list));
        let mut last_list = || lists.next_back().expect("each step has its lists");
        for step in self.steps.iter().rev() {
            let Vectors { x, y, s } = vectors;
            match *step {
                Step::Merged(ref merger) => merger.undo(data, vectors),
                Step::Dropped { row, b } => s[row as usize] = data * b - product(last_list(), x),
                Step::Tight { row, sign } => y[row as usize] = sign * lift(last_list(), y),
                Step::Loose { column, sign } => x[column as usize] = sign * lift(last_list(), s),
                Step::Pivot { row, column, value, b, c } => {
                    let (in_p, in_column, in_row) = (last_list(), last_list(), last_list());
                    x[column as usize] = (data * b - product(in_row, x)) / value;
                    let gradient = data * (c + product(in_p, x));
                    y[row as usize] = -(gradient + product(in_column, y)) / value;
                }
            }
        }
    }
}

fn product(terms: impl Iterator<Item = (usize, f64)>, v: &[f64]) -> f64 {
    terms.map(|(index, value)| value * v[index]).sum()
}

/// Adds the least multiple of the positive `rates` that leaves those entries of `v` nonnegative,
/// and returns that multiple.
fn lift(rates: impl Iterator<Item = (usize, f64)> + Clone, v: &mut [f64]) -> f64 {
    let multiple = rates.clone().map(|(index, rate)| -v[index] / rate).fold(0.0, f64::max);
    rates.for_each(|(index, rate)| v[index] += multiple * rate);
    multiple
}
