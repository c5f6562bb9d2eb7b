//! What a Newton step needs from the cones.
//!
//! At an interior pair (y, s) each cone has a positive definite scaling H with H·y = s, and its
//! complementarity condition is linearised to Δs + H·Δy = −target.

mod barriers;
mod linear;
mod second_order;
mod semidefinite;
mod small_matrices;
mod triples;

use cones::{Cone, Cones};

use crate::base::Iterate;
use crate::base::matrix::Matrix;
use crate::kkt::Coupling;

/// A larger second-order cone is written as a diagonal and two columns, not as a dense block.
const LARGEST_DENSE: usize = 5;

const BAND: f64 = 10.0;
/// The least share of its size by which a point lies inside its cone.
const MARGIN: f64 = 4.0 * f64::EPSILON;

/// y and s, or their changes, over all the rows.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub y: &'a [f64],
    pub s: &'a [f64],
}

pub(super) fn pair(Iterate { v, .. }: &Iterate) -> Pair<'_> {
    Pair { y: &v.y, s: &v.s }
}

/// All the cones of one kind. Every slice covers all the rows, and a family touches only its own.
pub(super) trait Family {
    /// The degree of the barrier.
    fn degree(&self) -> usize;

    /// Moves a complementary pair to a nearby point of the central path. `ratio` is the size of y
    /// over that of s.
    fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64);

    /// Finds H at an interior point, and writes its diagonal and the rest.
    fn scale(&mut self, point: Pair, diagonal: &mut [f64], coupling: &mut Coupling);

    /// out ← H·v
    fn multiply(&mut self, v: &[f64], out: &mut [f64]);

    /// The target that aims at the central path's `mu`, with Mehrotra's correction for the step
    /// `predicted`.
    fn target(&mut self, point: Pair, predicted: Pair, mu: f64, out: &mut [f64]);

    /// Gondzio's correction: adds to `target` what would bring the products of y and s, `length`
    /// along `step`, into a band round `mu`.
    fn recentre(&mut self, _point: Pair, _step: Pair, _length: f64, _mu: f64, _target: &mut [f64]) {
    }

    /// Moves y or s inwards by a few units of rounding, where a step has left it on the boundary.
    fn keep_inside(&mut self, _y: &mut [f64], _s: &mut [f64]) {}

    /// The longest step, up to `limit`, that stays in the cones.
    fn longest_step(&mut self, point: Pair, step: Pair, limit: f64) -> f64;
}

pub(super) fn families(cones: &Cones) -> Vec<Box<dyn Family>> {
    vec![
        Box::new(linear::Linear::new(cones)),
        Box::new(second_order::SecondOrder::new(cones)),
        Box::new(semidefinite::Semidefinite::new(cones)),
        Box::new(triples::Triples::new(cones)),
    ]
}

fn is_dense(cone: Cone, rows: usize) -> bool {
    cone != Cone::SecondOrder || rows <= LARGEST_DENSE
}

/// The work that the cones add to each step. None if one of them has no scaling here.
pub(super) fn work(cones: &Cones) -> Option<f64> {
    let each = cones.nonlinear().map(|(cone, rows)| {
        let size = rows.len() as f64;
        match cone {
            Cone::SecondOrder => Some(80.0 * size),
            Cone::Semidefinite { order } => Some(
                0.03 * size.powi(3) + 10.0 * size * size + 100.0 * (order as f64).powi(3) + 5e3,
            ),
            _ => barriers::Barrier::of(cone).map(|_| 800.0),
        }
    });
    each.sum()
}

/// The pattern of H off its diagonal, with two columns for each large second-order cone.
pub(super) fn coupling(cones: &Cones) -> Coupling {
    let mut edges = Matrix::zero(0, cones.linear_rows());
    for (cone, rows) in cones.nonlinear() {
        for column in rows.clone() {
            if is_dense(cone, rows.len()) {
                (rows.start..column).for_each(|row| edges.push(row, 0.0));
            }
            edges.end_column();
        }
    }
    let mut extra = Vec::new();
    for (_, rows) in cones.nonlinear().filter(|(cone, rows)| !is_dense(*cone, rows.len())) {
        for sign in [1.0, -1.0] {
            rows.clone().for_each(|row| edges.push(row, 0.0));
            edges.end_column();
            extra.push(sign);
        }
    }
    edges.rows = edges.columns();
    Coupling { edges, extra, floor: 0.0 }
}

/// Writes the dense block of H that starts at row `first`, given its entries.
#[inline(always)]
fn write_block(
    (first, size): (usize, usize),
    entry: impl Fn(usize, usize) -> f64,
    diagonal: &mut [f64],
    coupling: &mut Coupling,
) {
    for j in 0..size {
        diagonal[first + j] = entry(j, j);
        for (i, value) in coupling.column_mut(first + j).iter_mut().enumerate() {
            *value = -entry(i, j);
        }
    }
}

/// How far a product of y and s lies outside the band round `mu`. Large ones matter less.
#[inline(always)]
fn outside_band(product: f64, mu: f64) -> f64 {
    (product - product.max(mu / BAND).min(mu * BAND)).min(mu * BAND)
}

/// The y and s with y·s = `mu` and y − `ratio`·s = `z`.
fn smooth(z: f64, mu: f64, ratio: f64) -> (f64, f64) {
    let larger = 0.5 * (z.abs() + (z * z + 4.0 * ratio * mu).sqrt());
    if z >= 0.0 { (larger, mu / larger) } else { (ratio * mu / larger, larger / ratio) }
}
