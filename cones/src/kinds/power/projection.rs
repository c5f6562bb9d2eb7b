//! Projection onto the power cone x^α·y^β ≥ |z|, where β = 1 − α, and the distance to it.
//!
//! Let the projection keep r of |z| and leave w = |z| − r. Its first entry x' then solves
//! x'(x' − x) = α·r·w, its second y'(y' − y) = β·r·w, and r is where x'^α·y'^β = r (Hien,
//! *Differential properties of Euclidean projection onto power cone*). The unknown here is
//! ln(r/w), in which ln(r / (x'^α·y'^β)) increases, and which keeps both r and w to full precision.
//!
//! That search is safe from any start. From a good one the rays are cheaper: with A = e^βρ and
//! B = e^−αρ they are P = (A, B, ±1) and D = (−αB, −βA, ±AB).

use crate::numerics::elementary::{confine, exp, ln};
use crate::numerics::lanes::binary_scale;
use crate::numerics::roots::{find_root, parts};
use crate::triples::projection::{Rays, Split, Triple};

/// Past this ln(r/w), even √(r·w) is below rounding.
const REACH: f64 = 80.0;
/// A smaller |z| is zero beside the other entries.
const NEGLIGIBLE: f64 = 1e-30;
/// Past this ρ the search by rays is given up.
const LAST_RAY: f64 = 100.0;

/// Holds α.
#[derive(Clone, Copy, Debug)]
pub(super) struct PowerRays(pub f64);

impl Triple for PowerRays {
    #[inline(always)]
    fn rays_at(self, [x, y, z]: [f64; 3], rho: f64) -> Rays {
        let (alpha, beta) = (self.0, 1.0 - self.0);
        let rho = confine(rho, -LAST_RAY, LAST_RAY);
        let (a, b) = (exp(beta * rho), exp(-alpha * rho));
        // Each term is a constant times an exponential of ρ, and comes with its rate.
        let terms = [
            (x * a * (b * b), beta - 2.0 * alpha),
            (x * a * beta, beta),
            (-y * b * (a * a), 2.0 * beta - alpha),
            (-y * b * alpha, -alpha),
            (z.abs() * alpha * (b * b), -2.0 * alpha),
            (-z.abs() * beta * (a * a), 2.0 * beta),
        ];
        let (mut value, mut slope, mut curvature) = (-0.0, -0.0, -0.0);
        for (term, rate) in terms {
            value += term;
            slope += term * rate;
            curvature += term * rate * rate;
        }
        let (cone, polar) =
            ([a, b, 1f64.copysign(z)], [-alpha * b, -beta * a, (a * b).copysign(z)]);
        Rays { cone, polar, value, slope, curvature }
    }

    #[inline(always)]
    fn shortcut(self, [x, y, z]: [f64; 3], rho: f64) -> (bool, [f64; 3], f64) {
        let (alpha, beta) = (self.0, 1.0 - self.0);
        // The sign of x rules out either the cone or the polar.
        let (top, bottom, height) = match x > 0.0 {
            true => (x, y, z.abs()),
            false => (-x * beta, -y * alpha, alpha * beta * z.abs()),
        };
        let ratio = top / bottom;
        let logarithm = ln(ratio);
        let known = (bottom > 1e-100) & (ratio > 1e-40) & (ratio < 1e40);
        let within = known & (bottom * exp(alpha * logarithm) >= height);
        let flat = z.abs() <= NEGLIGIBLE * (x.abs() + y.abs());
        let keep = |kept: bool, entry: f64| if kept { entry } else { 0.0 };
        let part = [keep(x > 0.0, x), keep(y > 0.0, y), keep(within & (x > 0.0), z)];
        let nearest_ray = if x > 0.0 { logarithm } else { -logarithm };
        (within | flat, part, confine(if within { nearest_ray } else { rho }, -LAST_RAY, LAST_RAY))
    }

    fn split_scaled(self, v: [f64; 3]) -> Split {
        let (alpha, beta) = (self.0, 1.0 - self.0);
        let ([x, y, z], height) = (v, v[2].abs());
        if x >= 0.0 && y >= 0.0 && self.mean(x, y) >= height {
            return Split::without_ray(v, v);
        } else if x <= 0.0 && y <= 0.0 && self.mean(-x, -y) >= self.dual_factor() * height {
            return Split::without_ray([0.0; 3], v);
        } else if height < NEGLIGIBLE {
            return Split::without_ray([x.max(0.0), y.max(0.0), 0.0], v);
        }
        let candidate = |logit: f64| {
            let odds = logit.exp();
            let w = height / (1.0 + odds);
            let r = odds * w;
            (parts(x, alpha * r * w), parts(y, beta * r * w), (r, w))
        };
        let logit = find_root((-REACH, REACH), 0.0, |logit| {
            let ((x, dx), (y, dy), (r, w)) = candidate(logit);
            let value = -alpha * (x / r).ln() - beta * (y / r).ln();
            let bend = alpha * dx / (x + dx) + beta * dy / (y + dy);
            (value.abs() > 2.0 * f64::EPSILON).then_some((value, (w - bend * (w - r)) / height))
        });
        let ((x, dx), (y, dy), (r, w)) = candidate(logit);
        let ray = Some(x.ln() - y.ln());
        Split { cone: [x, y, r.copysign(z)], polar: [-dx, -dy, w.copysign(z)], ray }
    }
}

impl PowerRays {
    fn mean(self, x: f64, y: f64) -> f64 {
        x.powf(self.0) * y.powf(1.0 - self.0)
    }

    /// α^α·β^β: the dual cone is u^α·v^β ≥ this·|w|.
    fn dual_factor(self) -> f64 {
        self.mean(self.0, 1.0 - self.0)
    }

    pub fn violation(self, v: &[f64]) -> f64 {
        self.shortest_move(v, 1.0)
    }

    pub fn dual_violation(self, v: &[f64]) -> f64 {
        self.shortest_move(v, self.dual_factor())
    }

    /// Into x^α·y^β ≥ `factor`·|z|: x and y become nonnegative, and then one entry moves.
    fn shortest_move(self, v: &[f64], factor: f64) -> f64 {
        let (alpha, beta, scale) = (self.0, 1.0 - self.0, binary_scale(v));
        let (x, y, z) = (v[0] / scale, v[1] / scale, v[2].abs() / scale);
        let shrink_z = |floor: f64| z - self.mean(x.max(floor), y.max(floor)) / factor;
        let raise = |x: f64, alpha: f64, y: f64, beta: f64| match alpha > 0.0 {
            true => (factor * z / y.max(0.0).powf(beta)).powf(alpha.recip()) - x,
            false => f64::INFINITY,
        };
        // With an exponent near zero, the step from 0 to a rounding error is most of the mean.
        let from_floor = shrink_z(f64::EPSILON).max(f64::EPSILON - x.min(y).min(0.0));
        let moves = [from_floor, raise(x, alpha, y, beta), raise(y, beta, x, alpha)];
        scale * moves.into_iter().fold(shrink_z(0.0), f64::min).max(-x).max(-y).max(0.0)
    }
}
