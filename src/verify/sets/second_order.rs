//! ‖(v₁, …)‖ ≤ v₀.

use super::{Set, Weights, above};

pub(super) struct SecondOrder;

impl Set for SecondOrder {
    fn share_outside(&self, v: &[f64]) -> f64 {
        above(v[1..].iter().fold(0.0, |norm, v| v.hypot(norm)), v[0])
    }

    /// For a cone of one row. Larger ones are rotated by the caller, who has the rows of A.
    fn tangents(&self, _: &[f64]) -> Vec<Weights> {
        vec![vec![(0, 1.0)]]
    }

    fn widen(&self, sizes: &mut [f64]) {
        sizes.fill(sizes[0]);
    }
}
