//! Projection onto a cone of three rows.
//!
//! Moreau's decomposition writes any v as p + d, with p in the cone, d in its polar −K*, and p ⊥ d.
//! Both parts are found at once, so that each lies in its own cone to rounding.
//!
//! The curved boundaries of the cone and its polar are made of pairs of orthogonal rays P(ρ) and
//! D(ρ). Where v is in neither cone, ρ is a root of vᵀ(P × D), and p and d are v's components
//! along the two rays.

use crate::numerics::lanes::binary_scale;
use crate::shard::Shareable;

/// The two parts of a vector.
pub(crate) struct Split {
    pub cone: [f64; 3],
    pub polar: [f64; 3],
    /// The parameter ρ of the boundary ray that holds the first part, if there is one.
    pub ray: Option<f64>,
}

impl Split {
    pub fn without_ray(cone: [f64; 3], v: [f64; 3]) -> Self {
        Self { cone, polar: [0, 1, 2].map(|i| v[i] - cone[i]), ray: None }
    }
}

/// P(ρ) and D(ρ), and ±vᵀ(P × D) with two derivatives in ρ.
pub(crate) struct Rays {
    pub cone: [f64; 3],
    pub polar: [f64; 3],
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Rays {
    /// At most twice Newton's step, and in the same direction.
    #[inline(always)]
    pub fn halley_step(&self) -> f64 {
        let square = self.slope * self.slope;
        let bent = square - 0.5 * self.value * self.curvature;
        -self.value * self.slope / if bent > 0.5 * square { bent } else { 0.5 * square }
    }
}

pub(crate) trait Triple: Copy + Shareable {
    /// Has no branches.
    fn rays_at(self, v: [f64; 3], rho: f64) -> Rays;

    /// Whether the projection needs no root, what it then is, and a better start than `rho` for
    /// the root. Has no branches, and may miss a case.
    fn shortcut(self, v: [f64; 3], rho: f64) -> (bool, [f64; 3], f64);

    /// Splits a vector whose largest entry is near 1 in size.
    fn split_scaled(self, v: [f64; 3]) -> Split;

    fn split(self, v: [f64; 3]) -> Split {
        let scale = binary_scale(&v);
        if scale.is_infinite() {
            return Split::without_ray([f64::NAN; 3], v);
        }
        let Split { cone, polar, ray } = self.split_scaled(v.map(|v| v / scale));
        Split { cone: cone.map(|v| v * scale), polar: polar.map(|v| v * scale), ray }
    }

    fn project(self, v: &mut [f64]) {
        v.copy_from_slice(&self.split([v[0], v[1], v[2]]).cone);
    }

    fn project_dual(self, v: &mut [f64]) {
        v.copy_from_slice(&self.split([-v[0], -v[1], -v[2]]).polar.map(|v| -v));
    }
}

#[inline(always)]
pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
