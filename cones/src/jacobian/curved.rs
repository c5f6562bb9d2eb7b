//! Exponential and power cones.
//!
//! On the curved boundary g(s) = 0, H⁻¹ is the Hessian of g times its multiplier, within the tangent plane.
//! As g is homogeneous, that form is Σ (dsᵢ − ζ·sᵢ)²/hᵢ at the best ζ, and each hᵢ is a ratio of s to y.

use super::{Boundary, Jacobian, Splitter, ratio};
use crate::Cone;
use crate::numerics::vectors::norm;

/// `exponents` are those of a power cone. An exponential cone has none.
pub(super) fn linearise(
    cone: Cone,
    exponents: &[f64],
    v: &[f64],
    splitter: &mut Splitter,
    [y, s, h]: [&mut [f64]; 3],
) -> Jacobian {
    // It lies inside the cone and inside its dual.
    let inward = |i: usize| {
        if exponents.is_empty() && i == 0 {
            -1.0
        } else {
            f64::from(exponents.is_empty() || i < exponents.len())
        }
    };
    let split = |shift: f64| {
        let mut y = Vec::from_iter(v.iter().enumerate().map(|(i, v)| v + shift * inward(i)));
        let mut s = Vec::from_iter(y.iter().map(|v| -v));
        cone.project_dual(&mut y);
        cone.project(&mut s);
        [y, s]
    };
    let [exact, slacker, tighter] =
        [0.0, -1.0, 1.0].map(|side| split(side * splitter.sharpness.tolerance));
    y.copy_from_slice(&exact[0]);
    s.copy_from_slice(&exact[1]);
    let is_kink = slacker
        .iter()
        .flatten()
        .zip(tighter.iter().flatten())
        .any(|(a, b)| (*a == 0.0) != (*b == 0.0));
    splitter.kinks += usize::from(is_kink);
    let [y, s] = if is_kink { slacker } else { exact };

    let lengths = [norm(&y), norm(&s)];
    if lengths.contains(&0.0) {
        h.fill(ratio(0.0, lengths[0]));
        return Jacobian::Diagonal;
    }
    let is_curved = if exponents.is_empty() {
        exponential(cone, &y, &s, h)
    } else {
        power(cone, exponents, &y, &s, h)
    };
    if !is_curved {
        return Jacobian::Diagonal;
    }
    let unit = |v: Vec<f64>, length: f64| v.into_iter().map(|v| v / length).collect();
    Boundary {
        normal: unit(y, lengths[0]),
        softness: 0.0,
        ray: unit(s, lengths[1]),
        stiffness: 0.0,
    }
    .simplified(h)
}

/// Writes h, and returns false on the flat face.
fn exponential(cone: Cone, y: &[f64], s: &[f64], h: &mut [f64]) -> bool {
    // The dual cone is the cone with its first two rows exchanged and negated.
    let (linear, scale) = if cone == Cone::Exponential { (0, 1) } else { (1, 0) };
    let is_curved = s[scale] != 0.0 && y[linear] != 0.0;
    if is_curved {
        (h[linear], h[scale], h[2]) =
            (f64::INFINITY, ratio(s[scale].abs(), 2.0 * y[linear].abs()), ratio(s[2], 2.0 * y[2]));
    } else {
        (0..3).for_each(|i| h[i] = if y[i].abs() > s[i].abs() { 0.0 } else { f64::INFINITY });
    }
    is_curved
}

/// Writes h, and returns false on an edge, where the rows under the norm are zero.
fn power(cone: Cone, exponents: &[f64], y: &[f64], s: &[f64], h: &mut [f64]) -> bool {
    let bases = exponents.len();
    (0..bases).for_each(|i| h[i] = ratio(s[i], y[i]));
    let (kept, left) = (norm(&s[bases..]), norm(&y[bases..]));
    if kept > 0.0 && left > 0.0 {
        h[bases..].fill(kept / left);
        return true;
    }
    // Near the edge r = C·(r·w)^a, where a sums the exponents of the bases that vanish, and h = r/w.
    let is_dual = matches!(cone, Cone::DualPower { .. } | Cone::DualGeneralisedPower { .. });
    let (mut vanishing, mut constant) = (0.0, 1.0);
    for (i, &alpha) in exponents.iter().enumerate() {
        let base = if y[i] > s[i] { alpha / y[i] } else { s[i] };
        vanishing += if y[i] > s[i] { alpha } else { 0.0 };
        constant *= if is_dual { base / alpha } else { base }.powf(alpha);
    }
    h[bases..].fill(match vanishing - 0.5 {
        excess if excess.abs() < 1e-12 => constant * constant,
        excess if excess > 0.0 => 0.0,
        _ => f64::INFINITY,
    });
    false
}
