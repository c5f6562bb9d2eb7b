//! Closed forms for orders up to three.
//!
//! In a plane, a matrix is m·I + C with C of trace zero, and has the eigenvalues m ± ‖C‖/√2. Its
//! projection is another combination of I and C. At order three, the eigenvalue farthest from the
//! other two is a well-conditioned root of a cubic, and what is left lies in a plane.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::numerics::lanes::binary_scale;

pub(super) const MAX_ORDER: usize = 3;

#[inline]
pub(super) fn project(v: &mut [f64]) {
    match v.len() {
        3 => scaled(v, second_order),
        6 => scaled(v, third_order),
        _ => v.iter_mut().filter(|v| **v < 0.0).for_each(|v| *v = 0.0),
    }
}

#[inline(always)]
fn scaled<const N: usize>(v: &mut [f64], project: impl Fn([f64; N]) -> [f64; N]) {
    let scale = binary_scale(&v[..N]);
    let inverse = scale.recip();
    let projected = project(std::array::from_fn(|i| v[i] * inverse));
    v.copy_from_slice(&projected.map(|v| v * scale));
}

/// The weights of I and C in the projection, where the eigenvalues are `mean` ± `radius`.
#[inline(always)]
fn plane_weights(mean: f64, radius: f64) -> (f64, f64) {
    let (high, low) = ((mean + radius).max(0.0), (mean - radius).max(0.0));
    let share = if low > 0.0 { 1.0 } else { 0.5 * high / radius.max(f64::MIN_POSITIVE) };
    (0.5 * (high + low), share)
}

#[inline(always)]
fn second_order([a, b, c]: [f64; 3]) -> [f64; 3] {
    let half_gap = 0.5 * (a - c);
    let (level, share) = plane_weights(0.5 * (a + c), (half_gap * half_gap + 0.5 * b * b).sqrt());
    [level + share * half_gap, share * b, level - share * half_gap]
}

#[inline(always)]
fn third_order(v: [f64; 6]) -> [f64; 6] {
    const IDENTITY: [f64; 6] = [1.0, 0.0, 0.0, 1.0, 0.0, 1.0];
    let norm_squared = |v: [f64; 6]| v.iter().map(|v| v * v).sum::<f64>();
    let mean = (v[0] + v[3] + v[5]) * (1.0 / 3.0);
    let (first, second) = (v[0] - mean, v[3] - mean);
    let deviation = [first, v[1], v[2], second, v[4], -first - second];
    let spread = (norm_squared(deviation) * (1.0 / 6.0)).sqrt().max(1e-100);
    let inverse = spread.recip();
    let unit = deviation.map(|v| v * inverse);

    let (xx, yy, zz) = (unit[0], unit[3], unit[5]);
    let [xy, xz, yz] = [unit[1], unit[2], unit[4]].map(|v| FRAC_1_SQRT_2 * v);
    let determinant =
        xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
    let lone = outer_root(determinant.abs()).copysign(determinant);

    // The adjugate of a matrix of rank two is a multiple of the projector onto its null space.
    let (xx, yy, zz) = (xx - lone, yy - lone, zz - lone);
    let adjugate = [
        yy * zz - yz * yz,
        SQRT_2 * (xz * yz - xy * zz),
        SQRT_2 * (xy * yz - xz * yy),
        xx * zz - xz * xz,
        SQRT_2 * (xy * xz - xx * yz),
        xx * yy - xy * xy,
    ];
    let inverse_trace = (adjugate[0] + adjugate[3] + adjugate[5]).recip();
    let axis = adjugate.map(|v| v * inverse_trace);

    let lone = lone * spread;
    let rest = std::array::from_fn(|i| deviation[i] + lone * (0.5 * IDENTITY[i] - 1.5 * axis[i]));
    let (level, share) = plane_weights(mean - 0.5 * lone, (0.5 * norm_squared(rest)).sqrt());
    let along_axis = (mean + lone).max(0.0) - level;
    std::array::from_fn(|i| level * IDENTITY[i] + along_axis * axis[i] + share * rest[i])
}

/// The largest root of t³ − 3t = d, for d in [0, 2].
#[inline(always)]
fn outer_root(d: f64) -> f64 {
    // The cubic that matches the root and its slope at both ends is within 1e-3 of it.
    let mut t = 1.732_050_8 + d * (0.166_666_7 + d * (-0.021_260_3 + d * 0.002_457_1));
    for _ in 0..2 {
        let (value, slope) = (t * (t * t - 3.0) - d, 3.0 * (t * t - 1.0));
        t -= value * slope / (slope * slope - 3.0 * t * value);
    }
    t
}
