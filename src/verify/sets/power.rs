//! |z| ≤ (x/p)^α·(y/q)^(1−α), where p and q are 1, or in the dual cone the exponents.

use super::{STEEPEST, Set, Weights, above, dense};

pub(super) struct Power {
    alpha: f64,
    divisors: [f64; 2],
}

impl Power {
    pub fn new(alpha: f64, is_dual: bool) -> Self {
        let divisor = |weight: f64| if is_dual && weight > 0.0 { weight } else { 1.0 };
        Self { alpha, divisors: [alpha, 1.0 - alpha].map(divisor) }
    }

    fn mean(&self, v: &[f64]) -> f64 {
        (v[0] / self.divisors[0]).powf(self.alpha)
            * (v[1] / self.divisors[1]).powf(1.0 - self.alpha)
    }
}

impl Set for Power {
    fn share_outside(&self, v: &[f64]) -> f64 {
        if v[0] < 0.0 || v[1] < 0.0 { 1.0 } else { above(v[2].abs(), self.mean(v)) }
    }

    /// Where z, x or y would have to move to.
    fn tangents(&self, v: &[f64]) -> Vec<Weights> {
        let Self { alpha, divisors: [p, q] } = *self;
        let (x, y, z) = (v[0] / p, v[1] / q, v[2]);
        let at = |ratio: f64| match ratio > 0.0 {
            true => {
                [alpha * ratio.powf(alpha - 1.0), (1.0 - alpha) * ratio.powf(alpha), -z.signum()]
            }
            false => [f64::NAN; 3],
        };
        let (by_x, by_y) =
            ((z.abs() / y).powf(1.0 / alpha), (x / z.abs()).powf(1.0 / (1.0 - alpha)));
        let all = [at(x / y), at(by_x), at(by_y), [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
        let zeros = (0..2).filter(|&i| v[i] == 0.0 && [alpha, 1.0 - alpha][i] > 0.0);
        let limits = zeros.map(|i| vec![(i, STEEPEST), (2, -z.signum())]);
        all.into_iter().map(|[x, y, z]| dense([x / p, y / q, z])).chain(limits).collect()
    }

    fn widen(&self, sizes: &mut [f64]) {
        sizes[2] = self.mean(sizes);
    }
}
