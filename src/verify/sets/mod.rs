//! The checker's own statement of each cone. A cone that is missing from [`set_of`] fails every test.

mod exponential;
mod generalised_power;
mod polyhedral;
mod power;
mod second_order;
mod semidefinite;

use cones::Cone;
use generalised_power::GeneralisedPower;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Primal,
    Dual,
}

/// Places within a cone, and their weights.
pub(super) type Weights = Vec<(usize, f64)>;

/// A cone, or the dual of one.
pub(super) trait Set {
    /// About the share of their own size by which the entries of `v` must change to be in it.
    fn share_outside(&self, v: &[f64]) -> f64;

    /// Points of its dual that come nearest to being orthogonal to `v`.
    fn tangents(&self, v: &[f64]) -> Vec<Weights>;

    /// From the absolute values of a point's entries to their scales.
    fn widen(&self, sizes: &mut [f64]);
}

pub(super) fn set_of(cone: Cone<'_>, side: Side) -> Box<dyn Set + '_> {
    let is_dual = side == Side::Dual;
    match cone {
        Cone::Zero => Box::new(polyhedral::Row { is_above: !is_dual, is_below: !is_dual }),
        Cone::Nonnegative => Box::new(polyhedral::Row { is_above: true, is_below: false }),
        Cone::Box { lower, upper } => Box::new(polyhedral::BoxCone { lower, upper, is_dual }),
        Cone::SecondOrder => Box::new(second_order::SecondOrder),
        Cone::Semidefinite { order } => Box::new(semidefinite::Matrices { order, parts: 1 }),
        Cone::ComplexSemidefinite { order } => Box::new(semidefinite::Matrices { order, parts: 2 }),
        Cone::Exponential => Box::new(exponential::Exponential { is_dual }),
        Cone::DualExponential => Box::new(exponential::Exponential { is_dual: !is_dual }),
        Cone::Power { exponent } => Box::new(power::Power::new(exponent, is_dual)),
        Cone::DualPower { exponent } => Box::new(power::Power::new(exponent, !is_dual)),
        Cone::GeneralisedPower { exponents } => Box::new(GeneralisedPower { exponents, is_dual }),
        Cone::DualGeneralisedPower { exponents } => {
            Box::new(GeneralisedPower { exponents, is_dual: !is_dual })
        }
        _ => Box::new(Unknown),
    }
}

struct Unknown;

impl Set for Unknown {
    fn share_outside(&self, _: &[f64]) -> f64 {
        f64::INFINITY
    }

    /// No point but zero passes them all.
    fn tangents(&self, v: &[f64]) -> Vec<Weights> {
        (0..v.len()).flat_map(|i| [vec![(i, 1.0)], vec![(i, -1.0)]]).collect()
    }

    fn widen(&self, _: &mut [f64]) {}
}

/// By what share of the larger `value` is above `limit`.
fn above(value: f64, limit: f64) -> f64 {
    if value <= limit { 0.0 } else { (value - limit) / value.abs().max(limit.abs()) }
}

/// The weight on an entry of a mean that is exactly zero, in the limit of the tangents towards it. Only
/// a row that can move at all is then excused for a z that is not zero.
const STEEPEST: f64 = 1e150;

fn dense(weights: impl IntoIterator<Item = f64>) -> Weights {
    weights.into_iter().enumerate().collect()
}
