//! Projection onto the exponential cone, and the distance to it.
//!
//! The curved boundary is made of the rays P(ρ) = (ρ, 1, e^ρ), and the polar's of the rays
//! D(ρ) = (1, 1 − ρ, −e^−ρ), with P(ρ) ⊥ D(ρ). A point v that needs the curved boundary lies
//! between P(ρ) and D(ρ) for the one ρ at which its component along P × D vanishes:
//!
//! ((ρ − 1)x + y)·e^ρ − (x − ρy)·e^−ρ − (ρ² − ρ + 1)z = 0,
//!
//! with both brackets positive (Friberg, *Projection onto the exponential cone: a univariate
//! root-finding problem*). That component is also the error of the answer, so it is the stopping
//! test. Both rays are scaled to keep every exponential at most 1.

use std::f64::consts::E;

use crate::numerics::elementary::{confine, exp};
use crate::numerics::roots::find_root;
use crate::triples::projection::{Rays, Split, Triple, dot};

/// Past this ρ the rays no longer move in floating point.
const LAST_RAY: f64 = 1e18;
/// This far past zero and past the near end of its range, ρ changes nothing above rounding.
const REACH: f64 = 64.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct ExponentialRays;

/// The range of ρ in which both brackets of the equation are positive.
#[inline(always)]
fn range(x: f64, y: f64) -> (f64, f64) {
    let below = if x > 0.0 { 1.0 - y / x } else { -LAST_RAY };
    let above = if y > 0.0 { x / y } else { LAST_RAY };
    (confine(below, -LAST_RAY, LAST_RAY), confine(above, -LAST_RAY, LAST_RAY))
}

impl Triple for ExponentialRays {
    #[inline(always)]
    fn rays_at(self, [x, y, z]: [f64; 3], rho: f64) -> Rays {
        let small = exp(-rho.abs());
        let (m, n) = if rho > 0.0 { (small, 1.0) } else { (1.0, small) };
        // The logarithmic derivatives of m² and n², and of `small`.
        let (dm, dn, ds) = if rho > 0.0 { (-2.0, 0.0, -1.0) } else { (0.0, 2.0, 1.0) };
        let (a, b) = ((rho - 1.0) * x + y, x - rho * y);
        let (q, dq) = (rho * (rho - 1.0) + 1.0, 2.0 * rho - 1.0);
        let (mm, nn, zs) = (m * m, n * n, z * small);
        let (da, db) = (x + dn * a, y - dm * b);
        Rays {
            cone: [rho * m, m, n],
            polar: [n, (1.0 - rho) * n, -m],
            value: a * nn - b * mm - q * zs,
            slope: da * nn + db * mm - (dq + ds * q) * zs,
            curvature: dn * (x + da) * nn + dm * (y + db) * mm - (2.0 + 2.0 * ds * dq + q) * zs,
        }
    }

    #[inline(always)]
    fn shortcut(self, [x, y, z]: [f64; 3], rho: f64) -> (bool, [f64; 3], f64) {
        let (below, above) = range(x, y);
        // The sign of z rules out either the cone or the polar.
        let (factor, power) = if z > 0.0 { (y, above) } else { (x, -below) };
        let within = (factor > 0.0) & (factor * exp(power) <= z.abs());
        let (inside, face) = (within & (z > 0.0), (x <= 0.0) & (y <= 0.0));
        let keep = |kept: bool, entry: f64| if kept { entry } else { 0.0 };
        let part = [keep(inside | face, x), keep(inside, y), keep(z > 0.0, z)];
        (within | face, part, if face { rho } else { confine(rho, below, above) })
    }

    fn split_scaled(self, v: [f64; 3]) -> Split {
        if let (true, part, _) = self.shortcut(v, 0.0) {
            return Split::without_ray(part, v);
        }
        let (below, above) = range(v[0], v[1]);
        let bracket = (below.max(above.min(0.0) - REACH), above.min(below.max(0.0) + REACH));
        let rho = find_root(bracket, 0f64.max(bracket.0).min(bracket.1), |rho| {
            let Rays { cone, polar, value, slope, .. } = self.rays_at(v, rho);
            let rounding = f64::EPSILON.powi(2) * dot(cone, cone) * dot(polar, polar);
            (value * value > rounding).then_some((value, slope))
        });
        let Rays { cone, polar, .. } = self.rays_at(v, rho);
        let along = |ray: [f64; 3]| {
            let length = dot(v, ray).max(0.0) / dot(ray, ray);
            ray.map(|ray| length * ray)
        };
        Split { cone: along(cone), polar: along(polar), ray: Some(rho) }
    }
}

impl ExponentialRays {
    /// The shortest of three moves: onto the face y = 0, up in z, or down in x.
    pub fn violation(v: &[f64]) -> f64 {
        let (x, y, z) = (v[0], v[1], v[2]);
        let mut shortest = x.max(y.abs()).max(-z);
        if y > 0.0 {
            shortest = shortest.min(y * (x / y).exp() - z);
            if z > 0.0 {
                shortest = shortest.min(x - y * (z.ln() - y.ln()));
            }
        }
        shortest.max(0.0)
    }

    /// (u, v, w) is in the dual cone just when (−v, −u, e·w) is in the cone.
    pub fn dual_violation(v: &[f64]) -> f64 {
        Self::violation(&[-v[1], -v[0], E * v[2]])
    }
}
