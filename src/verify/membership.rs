//! Membership of K and K*, by distance and on each entry's own scale.
//!
//! A certificate needs the second. (−1, 40, 0) is within 1e-17 of the dual exponential cone, and
//! would "prove" that nothing is above e³⁰, but no small share of its entries takes it inside.

use std::ops::Range;

use cones::Cone;

use super::sets::{Side, set_of};
use super::sum::max_norm;
use super::{Finding, Place};
use crate::Problem;

/// Each linear row, and each nonlinear cone that has rows.
pub(super) fn each_cone(
    problem: &Problem,
) -> impl Iterator<Item = (Cone<'_>, Range<usize>, Place)> {
    let cones = &problem.cones;
    let linear = (0..cones.linear_rows()).map(|row| {
        let cone = if row < cones.zero { Cone::Zero } else { Cone::Nonnegative };
        (cone, row..row + 1, Place::Row(row))
    });
    let nonlinear = cones.nonlinear().filter(|(_, rows)| !rows.is_empty());
    linear.chain(nonlinear.map(|(cone, rows)| (cone, rows.clone(), Place::Cone(rows))))
}

/// The distance to each cone. `allowed` takes the largest of that cone's entries.
pub(super) fn distances(
    problem: &Problem,
    side: Side,
    v: &[f64],
    allowed: impl Fn(f64) -> f64,
) -> Vec<Finding> {
    let finding = |(cone, rows, place): (Cone, Range<usize>, Place)| {
        let v = &v[rows];
        let distance = if side == Side::Dual { cone.dual_violation(v) } else { cone.violation(v) };
        Finding::new(place, distance, allowed(max_norm(v)))
    };
    each_cone(problem).map(finding).collect()
}

/// About the share of their own size by which the entries of `v` must change to be in the cone.
pub(super) fn share_outside(cone: Cone, side: Side, v: &[f64]) -> f64 {
    if v.iter().all(|v| v.is_finite()) {
        set_of(cone, side).share_outside(v).max(0.0)
    } else {
        f64::INFINITY
    }
}
