//! ‖z‖ ≤ Π (xᵢ/dᵢ)^αᵢ, where d is 1, or in the dual cone α.

use super::{STEEPEST, Set, Weights, above, dense};

/// So many of the smallest entries get a tangent of their own.
const LONE_MOVES: usize = 16;

pub(super) struct GeneralisedPower<'a> {
    pub exponents: &'a [f64],
    pub is_dual: bool,
}

impl GeneralisedPower<'_> {
    fn divisors(&self) -> impl Iterator<Item = f64> {
        self.exponents.iter().map(|&alpha| if self.is_dual { alpha } else { 1.0 })
    }

    fn mean(&self, x: &[f64]) -> f64 {
        let bases = x.iter().zip(self.divisors()).map(|(x, divisor)| x.max(0.0) / divisor);
        bases.zip(self.exponents).map(|(base, &alpha)| base.powf(alpha)).product()
    }

    fn radius(&self, v: &[f64]) -> f64 {
        v[self.exponents.len()..].iter().fold(0.0, |norm, z| z.hypot(norm))
    }

    /// x with its smallest bases raised together, just so far that its mean reaches `radius`.
    fn levelled(&self, x: &[f64], radius: f64) -> Vec<f64> {
        let raised = |log: f64| {
            Vec::from_iter(x.iter().zip(self.divisors()).map(|(x, d)| x.max(d * log.exp())))
        };
        let (mut low, mut high) = (f64::MIN_POSITIVE.ln(), radius.ln());
        for _ in 0..50 {
            let middle = low.midpoint(high);
            if self.mean(&raised(middle)) < radius { low = middle } else { high = middle }
        }
        raised(high)
    }
}

impl Set for GeneralisedPower<'_> {
    fn share_outside(&self, v: &[f64]) -> f64 {
        let is_negative = v[..self.exponents.len()].iter().any(|&x| x < 0.0);
        if is_negative { 1.0 } else { above(self.radius(v), self.mean(v)) }
    }

    /// Where z would have to move to, or the smallest entries together, or one of them alone.
    fn tangents(&self, v: &[f64]) -> Vec<Weights> {
        let ((x, z), radius) = (v.split_at(self.exponents.len()), self.radius(v));
        let mut points = vec![x.to_vec()];
        if radius > self.mean(x) {
            points.push(self.levelled(x, radius));
            let mut smallest = Vec::from_iter(0..x.len());
            smallest.sort_by(|&i, &j| x[i].total_cmp(&x[j]));
            points.extend(smallest.into_iter().take(LONE_MOVES).map(|i| {
                let mut point = x.to_vec();
                point[i] = 1.0;
                point[i] = (radius / self.mean(&point)).powf(1.0 / self.exponents[i]);
                point
            }));
        }
        let curved = points.iter().filter(|point| self.mean(point) > 0.0).map(|point| {
            let mean = self.mean(point);
            let head = point.iter().zip(self.exponents).map(|(x, alpha)| alpha * mean / x);
            dense(head.chain(z.iter().map(|z| -z / radius.max(f64::MIN_POSITIVE))))
        });
        let limits = (0..x.len()).filter(|&i| x[i] == 0.0 && radius > 0.0).map(|i| {
            (x.len()..).zip(z).map(|(row, z)| (row, -z / radius)).chain([(i, STEEPEST)]).collect()
        });
        curved.chain(limits).chain((0..x.len()).map(|i| vec![(i, 1.0)])).collect()
    }

    fn widen(&self, sizes: &mut [f64]) {
        let mean = self.mean(sizes);
        sizes[self.exponents.len()..].fill(mean);
    }
}
