//! Membership of K and K*, by distance and on each entry's own scale.
//!
//! A certificate needs the second. (−1, 40, 0) is within 1e-17 of the dual exponential cone, and
//! would "prove" that nothing is above e³⁰, but no small share of its entries takes it inside.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use cones::{Cone, INFINITE_BOUND};
use nalgebra::{Complex, DMatrix};

use super::sum::{Sum, max_norm};
use super::{Finding, Place};
use crate::Problem;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Primal,
    Dual,
}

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
    let outside = |holds: bool| f64::from(!holds);
    let share = match (cone, side) {
        _ if v.iter().any(|v| !v.is_finite()) => f64::INFINITY,
        (Cone::Zero, Side::Primal) => outside(v[0] == 0.0),
        (Cone::Zero, Side::Dual) => 0.0,
        (Cone::Nonnegative, _) => outside(v[0] >= 0.0),
        (Cone::SecondOrder, _) => above(v[1..].iter().fold(0.0, |norm, v| v.hypot(norm)), v[0]),
        (Cone::Box { lower, upper }, Side::Primal) => outside_box(lower, upper, v),
        (Cone::Box { lower, upper }, Side::Dual) => outside_dual_box(lower, upper, v),
        (Cone::Semidefinite { order }, _) => outside_semidefinite(order, false, v),
        (Cone::ComplexSemidefinite { order }, _) => outside_semidefinite(order, true, v),
        (Cone::Exponential, Side::Primal) | (Cone::DualExponential, Side::Dual) => {
            outside_exponential(v[0], v[1], v[2])
        }
        (Cone::Exponential | Cone::DualExponential, _) => {
            outside_exponential(v[0] - v[1], -v[0], v[2])
        }
        (Cone::Power { exponent }, Side::Primal) | (Cone::DualPower { exponent }, Side::Dual) => {
            outside_power(exponent, v[0], v[1], v[2])
        }
        (Cone::Power { exponent } | Cone::DualPower { exponent }, _) => {
            let over = |v: f64, weight: f64| if weight > 0.0 { v / weight } else { v };
            outside_power(exponent, over(v[0], exponent), over(v[1], 1.0 - exponent), v[2])
        }
        _ => f64::INFINITY,
    };
    share.max(0.0)
}

/// By what share of the larger `value` is above `limit`.
fn above(value: f64, limit: f64) -> f64 {
    if value <= limit { 0.0 } else { (value - limit) / value.abs().max(limit.abs()) }
}

fn outside_box(lower: &[f64], upper: &[f64], v: &[f64]) -> f64 {
    let t = v[0];
    let sides = v[1..].iter().zip(lower.iter().zip(upper));
    let sides = sides.flat_map(|(&x, (&lower, &upper))| [(x, upper), (-x, -lower)]);
    let present = sides.filter(|&(_, bound)| bound < INFINITE_BOUND);
    present.map(|(x, bound)| above(x, t * bound)).fold(above(0.0, t), f64::max)
}

fn outside_dual_box(lower: &[f64], upper: &[f64], v: &[f64]) -> f64 {
    let mut least = Sum::default().plus(v[0]);
    for (&y, (&lower, &upper)) in v[1..].iter().zip(lower.iter().zip(upper)) {
        let bound = if y < 0.0 { upper } else { lower };
        if bound.abs() < INFINITE_BOUND {
            least = least.plus(y * bound);
        } else if y != 0.0 {
            return 1.0;
        }
    }
    -least.value / least.largest_term.max(f64::MIN_POSITIVE)
}

fn outside_exponential(x: f64, y: f64, z: f64) -> f64 {
    if y < 0.0 || z < 0.0 || y > 0.0 && z == 0.0 {
        return 1.0;
    }
    let limit = if y > 0.0 { y * (z.ln() - y.ln()) } else { 0.0 };
    (x - limit) / (x.abs() + y).max(f64::MIN_POSITIVE)
}

fn outside_power(alpha: f64, x: f64, y: f64, z: f64) -> f64 {
    if x < 0.0 || y < 0.0 { 1.0 } else { above(z.abs(), x.powf(alpha) * y.powf(1.0 - alpha)) }
}

/// The lower triangle of a packed matrix.
pub(super) fn hermitian(order: usize, complex: bool, v: &[f64]) -> DMatrix<Complex<f64>> {
    let mut packed = v.iter().copied();
    let mut next = || packed.next().unwrap_or(0.0);
    let mut matrix = DMatrix::<Complex<f64>>::zeros(order, order);
    for j in 0..order {
        matrix[(j, j)].re = next();
        for i in j + 1..order {
            let entry = Complex::new(next(), if complex { next() } else { 0.0 });
            matrix[(i, j)] = entry * FRAC_1_SQRT_2;
        }
    }
    matrix
}

/// Minus the least eigenvalue of the matrix scaled to a unit diagonal.
fn outside_semidefinite(order: usize, complex: bool, v: &[f64]) -> f64 {
    let mut matrix = hermitian(order, complex, v);
    let roots: Vec<f64> = (0..order).map(|i| matrix[(i, i)].re.abs().sqrt()).collect();
    for (j, i) in (0..order).flat_map(|j| (j..order).map(move |i| (j, i))) {
        let entry = &mut matrix[(i, j)];
        if entry.re.hypot(entry.im) > 2.0 * roots[i] * roots[j] {
            return 1.0;
        }
        *entry /= (roots[i] * roots[j]).max(f64::MIN_POSITIVE);
    }
    // Only the lower triangle is read.
    match complex {
        true => -matrix.symmetric_eigenvalues().min(),
        false => -matrix.map(|entry| entry.re).symmetric_eigenvalues().min(),
    }
}
