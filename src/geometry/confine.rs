//! Puts a certificate back in its cone, once some of its entries have been set to zero.
//!
//! Distance is no guide here: (−1, 40, 0) is within 1e-17 of the dual exponential cone, but no
//! small relative change of its entries takes it inside. So an entry grows only by a small share,
//! and where that is not enough, the entries that leaned on the lost ones go too.

use cones::INFINITE_BOUND;

use super::matrices::Spectrum;
use super::stiffness::Face;
use super::{Packing, Shape, Side};
use crate::base::vectors::{largest, norm, scale};

/// The share by which an entry may grow.
const NUDGE: f64 = 1e-3;
/// Rows of a matrix whose diagonal is below these shares of its largest entry are given up in turn.
const DIAGONAL_FLOORS: [f64; 4] = [0.0, 1e-13, 1e-9, 1e-5];

impl Shape<'_> {
    /// Moves a point of the set onto its boundary, if it is within the share `depth` of that.
    pub fn snap(self, v: &mut [f64], sizes: &[f64], depth: f64) {
        if let Self::Matrix(packing) = self {
            return confine_matrix(packing, v, depth);
        }
        let face = Face::nearest(self, v, sizes);
        if face.depth < depth {
            let moves =
                face.normal.iter().zip(sizes).map(|(normal, size)| face.depth * normal * size);
            v.iter_mut().zip(moves).for_each(|(v, outwards)| *v -= outwards);
        }
    }

    /// Moves `v` into the set.
    pub fn confine(self, v: &mut [f64]) {
        match self {
            Self::Lorentz => {
                let needed = norm(&v[1..]);
                support_tail(v, needed, needed);
            }
            Self::Box { lower, upper, side: Side::Primal } => confine_box(lower, upper, v),
            Self::Box { lower, upper, side: Side::Dual } => confine_dual_box(lower, upper, v),
            Self::Matrix(packing) => confine_matrix(packing, v, 0.0),
            Self::Exponential(Side::Primal) => {
                v[2] = v[2].max(0.0);
                (v[0], v[1]) = match exponential_excess(v[0], v[1], v[2]) {
                    Some(excess) => (v[0] - excess, v[1]),
                    None => (v[0].min(0.0), 0.0),
                };
            }
            Self::Exponential(Side::Dual) => {
                v[2] = v[2].max(0.0);
                (v[0], v[1]) = match exponential_excess(v[0] - v[1], -v[0], v[2]) {
                    Some(excess) => (v[0], v[1] + excess),
                    None => (0.0, v[1].max(0.0)),
                };
            }
            Self::Mean(mean) => {
                (v[0], v[1]) = (v[0].max(0.0), v[1].max(0.0));
                let share = (mean.of(v) / norm(&v[2..])).min(1.0);
                scale(&mut v[2..], share);
            }
        }
    }
}

/// Raises the first entry to what the others need, if that is little against `size`.
fn support_tail(v: &mut [f64], needed: f64, size: f64) {
    if needed - v[0] <= NUDGE * size {
        v[0] = v[0].max(needed);
    } else {
        v[0] = v[0].max(0.0);
        v[1..].fill(0.0);
    }
}

fn confine_box(lower: &[f64], upper: &[f64], v: &mut [f64]) {
    let t = v[0].max(0.0);
    v[0] = t;
    for (x, (&lower, &upper)) in v[1..].iter_mut().zip(lower.iter().zip(upper)) {
        *x = if lower > -INFINITE_BOUND { x.max(t * lower) } else { *x };
        *x = if upper < INFINITE_BOUND { x.min(t * upper) } else { *x };
    }
}

fn confine_dual_box(lower: &[f64], upper: &[f64], v: &mut [f64]) {
    let (mut needed, mut size) = (0.0, 0.0);
    for (y, (&lower, &upper)) in v[1..].iter_mut().zip(lower.iter().zip(upper)) {
        match if *y < 0.0 { upper } else { lower } {
            bound if bound.abs() >= INFINITE_BOUND => *y = 0.0,
            bound => (needed, size) = (needed - *y * bound, size + (*y * bound).abs()),
        }
    }
    support_tail(v, needed, size);
}

/// How far x must fall for y·exp(x/y) ≤ z. None if that is far, or if y is not positive.
fn exponential_excess(x: f64, y: f64, z: f64) -> Option<f64> {
    let excess = x - y * (z.ln() - y.ln());
    (y > 0.0 && excess <= NUDGE * (x.abs() + y)).then_some(excess.max(0.0))
}

/// Sets to zero the eigenvalues below `least`, of the matrix scaled to a unit diagonal.
fn confine_matrix(packing: Packing, v: &mut [f64], least: f64) {
    let mut spectrum = Spectrum::new(packing.side());
    for floor in DIAGONAL_FLOORS.map(|share| share * largest(v)) {
        let factor = |j| Some(v[packing.diagonal(j)]).filter(|&v| v > floor).map_or(0.0, f64::sqrt);
        let roots: Vec<f64> = (0..packing.order).map(factor).collect();
        let root = |j: usize| roots[j % packing.order];
        let lost =
            packing.places().zip(&mut *v).filter(|((i, j, _), _)| root(*i) * root(*j) == 0.0);
        lost.for_each(|(_, value)| *value = 0.0);
        let reciprocal = |j: usize| if root(j) > 0.0 { 1.0 / root(j) } else { 0.0 };
        if spectrum.least(packing, v, reciprocal).is_some_and(|(value, _)| value >= -NUDGE) {
            let part = spectrum.part_below(packing, least);
            let part = packing.pack(|i, j| root(i) * root(j) * part(i, j) / packing.parts as f64);
            return v.iter_mut().zip(part).for_each(|(v, part)| *v -= part);
        }
    }
    v.fill(0.0);
}
