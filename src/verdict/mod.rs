//! The stopping rules and the tests of certificates, on the user's own data.
//!
//! A point is judged by r_p = Ax + s − b, r_d = Px + Aᵀy + c and the gap, as in O'Donoghue (2021), and
//! then by each row, column and cone on its own scale. A certificate is judged by Farkas's lemma.
//! `docs/verdicts.md` numbers the rules.

mod certificates;
mod drift;
mod optimality;
mod tangents;

pub(crate) use certificates::is_fragile;
pub(crate) use drift::Drift;
pub(crate) use optimality::{Errors, Merit, Tolerance, error_ratio_over_data, rounding_of_gap};
use tangents::TangentRule;

use crate::Problem;
use crate::base::Vectors;
use crate::base::matrix::Matrix;
use crate::base::vectors::{larger, largest, sum_of};

/// What rounding may leave of a sum, as a share of its terms.
const ROUNDING: f64 = 1e-15;

/// Judges answers to one problem. It keeps nothing from one call to the next but work space.
pub(crate) struct Termination<'a> {
    problem: &'a Problem,
    /// A residual for each row and column, and the largest term that went into it.
    rows: Sums,
    columns: Sums,
    /// Scratch for a vector of either length.
    by_row: Vec<f64>,
    by_column: Vec<f64>,
    /// Set up when a point first needs it.
    tangents: Option<TangentRule>,
}

struct Sums {
    values: Vec<f64>,
    terms: Vec<f64>,
}

impl Sums {
    fn new(len: usize) -> Self {
        Self { values: vec![0.0; len], terms: vec![0.0; len] }
    }

    fn clear(&mut self) {
        self.values.fill(0.0);
        self.terms.fill(0.0);
    }

    #[inline(always)]
    fn add(&mut self, index: usize, term: f64) {
        self.values[index] += term;
        self.terms[index] = larger(self.terms[index], term.abs());
    }

    /// Adds A·x.
    fn add_product(&mut self, a: &Matrix, x: &[f64]) {
        a.entries().for_each(|(row, column, value)| self.add(row, value * x[column]));
    }

    /// Adds Aᵀ·y.
    fn add_transposed_product(&mut self, a: &Matrix, y: &[f64]) {
        a.entries().for_each(|(row, column, value)| self.add(column, value * y[row]));
    }

    /// Adds P·x, given the upper triangle of P.
    fn add_symmetric_product(&mut self, p: &Matrix, x: &[f64]) {
        p.entries().for_each(|(row, column, value)| {
            self.add(row, value * x[column]);
            if row != column {
                self.add(column, value * x[row]);
            }
        });
    }
}

impl<'a> Termination<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (n, m) = (problem.c.len(), problem.b.len());
        let (by_row, by_column) = (vec![0.0; m], vec![0.0; n]);
        Self {
            problem,
            rows: Sums::new(m),
            columns: Sums::new(n),
            by_row,
            by_column,
            tangents: None,
        }
    }
}

/// The most that `eps_abs` may be multiplied by, beside this b or c, in a problem with curved cones.
///
/// A curved cone can turn the last digits of t ≤ 1e-7 into the first of its other variables. So a
/// small number sets the unit of its row or column, down to where it may be rounding.
fn unit_beside(datum: f64) -> f64 {
    if datum == 0.0 { 1.0 } else { (1e3 * datum.abs()).clamp(1e-6, 1.0) }
}

/// Gives all the rows of each nonlinear cone the largest of their sizes.
fn share_within_cones(problem: &Problem, sizes: &mut [f64]) {
    for (_, rows) in problem.cones.nonlinear() {
        let size = largest(&sizes[rows.clone()]);
        sizes[rows].fill(size);
    }
}

/// Σ aᵢ·yᵢ, where a row with an infinite aᵢ is left out if its yᵢ is zero.
fn weighted_sum(a: &[f64], y: &[f64]) -> f64 {
    sum_of(a, y, |a, y| if y == 0.0 { 0.0 } else { a * y })
}
