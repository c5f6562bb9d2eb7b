//! Projection onto the generalised power cone, and by Moreau's decomposition onto its dual.
//!
//! Let the projection keep r of ‖z‖ and leave w = ‖z‖ − r. Each of its entries x'ᵢ then solves
//! x'ᵢ(x'ᵢ − xᵢ) = αᵢ·r·w, and r is where Π x'ᵢ^αᵢ = r (Hien, 2015). The unknown is ln(r/w), which
//! keeps both r and w to full precision.

use super::GeneralisedPower;
use crate::kind::Side;
use crate::numerics::lanes::binary_scale;
use crate::numerics::roots::{find_root, parts};
use crate::numerics::vectors::{norm, scale};

/// Past this ln(r/w), even √(r·w) is below rounding.
const REACH: f64 = 80.0;
/// A smaller ‖z‖ is zero beside the other entries.
const NEGLIGIBLE: f64 = 1e-30;

/// `start` carries the root from one call to the next.
pub(super) fn project(set: GeneralisedPower, v: &mut [f64], start: &mut f64) {
    let unit = binary_scale(v);
    if unit.is_infinite() {
        return v.fill(f64::NAN);
    }
    let (x, z) = v.split_at_mut(set.len());
    z.iter_mut().for_each(|z| *z /= unit);
    let (height, other) = (norm(z), GeneralisedPower { side: set.side.other(), ..set });
    let is_inside = x.iter().all(|&x| x >= 0.0) && set.mean(|i| x[i] / unit) >= height;
    if is_inside || height < NEGLIGIBLE || other.mean(|i| -x[i] / unit) >= height {
        x.iter_mut().for_each(|x| *x = x.max(0.0));
        return scale(z, if is_inside { unit } else { 0.0 });
    }
    // The dual's part of v is the polar part of −v, negated.
    let sign = if set.side == Side::Primal { 1.0 } else { -1.0 };
    let shares = |logit: f64| {
        let w = height / (1.0 + logit.exp());
        (logit.exp() * w, w)
    };
    *start = find_root((-REACH, REACH), *start, |logit| {
        let ((r, w), mut value, mut bend) = (shares(logit), 0.0, 0.0);
        for (x, alpha) in x.iter().zip(set.exponents) {
            let (kept, left) = parts(sign * x / unit, alpha * r * w);
            value -= alpha * (kept / r).ln();
            bend += alpha * left / (kept + left);
        }
        (value.abs() > 2.0 * f64::EPSILON).then_some((value, (w - bend * (w - r)) / height))
    });
    let (r, w) = shares(*start);
    for (x, alpha) in x.iter_mut().zip(set.exponents) {
        *x = unit * parts(*x / unit, alpha * r * w).0;
    }
    scale(z, if set.side == Side::Primal { r } else { w } / height * unit);
}
