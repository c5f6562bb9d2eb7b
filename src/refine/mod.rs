//! Refines a certificate until it is exact to rounding.
//!
//! A feasible problem can have a near-certificate of any accuracy, above all on curved cones: terms
//! cancel, and only the remainder tells. But a true certificate has an exact one beside it, and a
//! false one does not. Either kind is a v in a cone with Mv = 0 and a negative cost. Everything here
//! is in the rotated coordinates of [`Rotation`].

mod gauss_newton;
mod normal_equations;

use cones::internal::Side;
use gauss_newton::System;

use crate::Problem;
use crate::base::matrix::Matrix;
use crate::base::vectors::largest;
use crate::problem::{Rotation, first_curved_row};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Refined {
    Exact,
    Inexact,
    /// It is not exact, but it rests on linear rows alone, and was too large to factor.
    Excused,
}

/// A refined certificate, for a checker. In each pair of rows, v holds the rotated cone's u and v.
pub(crate) struct Proposal {
    pub pairs: Vec<[usize; 2]>,
    /// A ray's x, or nothing.
    pub x: Vec<f64>,
    /// A proof's y, or a ray's s.
    pub v: Vec<f64>,
}

impl Proposal {
    fn new(problem: &Problem, side: Side, x: &[f64], v: &[f64]) -> Self {
        let (rotation, mut x, mut v) = (Rotation::find(problem), x.to_vec(), v.to_vec());
        let rotated = rotation.rotated(problem);
        rotation.rotate(side, &mut v);
        match side {
            Side::Dual => proof(&rotated, &rotation, &mut v, f64::INFINITY),
            Side::Primal => ray(&rotated, &rotation, &mut x, &mut v, f64::INFINITY),
        };
        rotation.pairs().iter().for_each(|&[head, partner]| v.swap(head + 1, partner));
        Self { pairs: rotation.pairs().to_vec(), x, v }
    }
}

pub(crate) fn propose_proof(problem: &Problem, y: &[f64]) -> Proposal {
    Proposal::new(problem, Side::Dual, &[], y)
}

pub(crate) fn propose_ray(problem: &Problem, x: &[f64], s: &[f64]) -> Proposal {
    Proposal::new(problem, Side::Primal, x, s)
}

/// Refines a proof of infeasibility. It aims at residuals below `eps` too.
pub(crate) fn proof(rotated: &Problem, rotation: &Rotation, y: &mut [f64], eps: f64) -> Refined {
    let Problem { a, b, cones, .. } = rotated;
    let cost =
        b.iter().enumerate().filter(|(_, b)| b.is_finite()).map(|(i, &b)| (a.columns(), i, b));
    let entries = a.entries().map(|(i, j, value)| (j, i, value)).chain(cost);
    let entries = entries.filter(|&(_, row, _)| row >= cones.linear_rows() || y[row] != 0.0);
    let system = System {
        equations: Matrix::bucket((a.columns() + 1, a.rows), entries),
        is_linear: largest(&y[first_curved_row(cones)..]) == 0.0,
        nonnegative: cones.zero..cones.linear_rows(),
        cones: rotation.shapes(cones, Side::Dual).collect(),
    };
    system.refine(y, eps)
}

/// Likewise for a ray and its slacks.
pub(crate) fn ray(
    rotated: &Problem,
    rotation: &Rotation,
    x: &mut [f64],
    s: &mut [f64],
    eps: f64,
) -> Refined {
    let (Problem { p, a, b, c, cones, .. }, m, n) = (rotated, s.len(), x.len());
    let curved = first_curved_row(cones);
    let is_bounded = |row: usize| b[row].is_finite();
    let slacks = (0..m).map(|i| (i, i, 1.0));
    let rows = slacks.chain(a.entries().map(|(i, j, value)| (i, m + j, value)));
    let lower = p.entries().filter(|(i, j, _)| i != j).map(|(i, j, value)| (j, i, value));
    let cost = c.iter().enumerate().map(|(j, &c)| (n, j, c));
    let others = p.entries().chain(lower).chain(cost).map(|(i, j, value)| (m + i, m + j, value));
    let entries = rows.filter(|&(i, _, _)| is_bounded(i)).chain(others);
    let system = System {
        equations: Matrix::from_entries((m + n + 1, m + n), entries),
        is_linear: largest(&s[curved..]) == 0.0
            && a.entries().all(|(i, j, _)| i < curved || x[j] == 0.0),
        nonnegative: cones.zero..cones.linear_rows(),
        cones: rotation.shapes(cones, Side::Primal).collect(),
    };
    let is_free = |row: usize| row >= cones.zero && is_bounded(row);
    let slacks = (0..m).map(|row| if is_free(row) { s[row] } else { 0.0 });
    let mut v: Vec<f64> = slacks.chain(x.iter().copied()).collect();
    let refined = system.refine(&mut v, eps);
    (0..m).filter(|&row| is_bounded(row)).for_each(|row| s[row] = v[row]);
    x.copy_from_slice(&v[m..]);
    refined
}
