//! The geometry that power cones of three rows and rotated second-order cones share.

use crate::geometry::{Geometry, Offer, Tie, inwards, offer_steepest};
use crate::numerics::hermitian::{Packing, Spectrum};
use crate::numerics::vectors::{norm, scale};

/// ‖(v₂, …)‖ ≤ (v₀/d₀)^α·(v₁/d₁)^(1−α), where d are the divisors.
#[derive(Clone, Copy)]
pub struct Mean {
    alpha: f64,
    divisors: [f64; 2],
}

impl Mean {
    pub fn new(alpha: f64, weighted: bool) -> Self {
        let divisor = |weight: f64| if weighted && weight > 0.0 { weight } else { 1.0 };
        Self { alpha, divisors: [divisor(alpha), divisor(1.0 - alpha)] }
    }

    fn bases(self, v: &[f64]) -> [f64; 2] {
        [v[0] / self.divisors[0], v[1] / self.divisors[1]]
    }

    fn of(self, v: &[f64]) -> f64 {
        let [first, second] = self.bases(v).map(|base| base.max(0.0));
        first.powf(self.alpha) * second.powf(1.0 - self.alpha)
    }
}

impl Geometry for Mean {
    fn widen(&self, v: &[f64], sizes: &mut [f64]) {
        sizes[2..].fill(self.of(v).max(norm(&v[2..])));
    }

    fn is_plainly_inside(&self, v: &[f64]) -> bool {
        v[0].min(v[1]) >= 0.0 && norm(&v[2..]) <= self.of(v)
    }

    /// A tangent touches where the two bases have a given ratio.
    fn tangents(&self, v: &[f64], _: &mut Option<Spectrum>, offer: Offer) {
        let (Mean { alpha, divisors }, [first, second]) = (*self, self.bases(v));
        let (beta, radius, half) = (1.0 - alpha, norm(&v[2..]), 0.5 * (first - second));
        // The Euclidean projection of the cone before its rotation.
        let euclidean = ((half.abs() + half.hypot(radius)) / radius).powf(2.0 * half.signum());
        let by_second = (radius / second).powf(1.0 / alpha);
        for ratio in [first / second, by_second, (first / radius).powf(1.0 / beta), euclidean] {
            if ratio > 0.0 {
                let power = ratio.powf(alpha);
                let head = [alpha * power / ratio / divisors[0], beta * power / divisors[1]];
                offer(&mut head.into_iter().chain(inwards(&v[2..])).enumerate());
            }
        }
        for i in (0..2).filter(|&i| v[i] == 0.0 && [alpha, beta][i] > 0.0) {
            offer_steepest(i, 2, v, offer);
        }
        (0..2).for_each(|i| offer(&mut [(i, 1.0)].into_iter()));
    }

    fn confine(&self, v: &mut [f64]) {
        (v[0], v[1]) = (v[0].max(0.0), v[1].max(0.0));
        let share = (self.of(v) / norm(&v[2..])).min(1.0);
        scale(&mut v[2..], share);
    }

    fn leaders(&self, visit: &mut dyn FnMut(usize)) {
        (0..2).for_each(visit);
    }

    fn ties(&self, rows: usize, visit: Tie) {
        visit(2..rows, &mut [(0, self.alpha), (1, 1.0 - self.alpha)].into_iter());
    }

    fn shear(&self) -> Option<[usize; 2]> {
        None
    }

    fn packing(&self) -> Option<Packing> {
        None
    }
}
