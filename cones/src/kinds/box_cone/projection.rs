//! Projection onto the box cone, and the distance to it.
//!
//! Once t is known, projection clips x. Half the squared distance from (t₀, x) has the derivative
//! t − t₀ + Σ bᵢ(t·bᵢ − xᵢ), summed over the bounds bᵢ that clip. That is piecewise linear and
//! increasing in t, so Newton's method ends at the root of the right piece.

use super::INFINITE_BOUND;

/// Probes go this share past a piece's root, so that the bracket closes on both sides. A small step
/// alone proves nothing: the root of a steep piece rounds onto its kink.
const NUDGE: f64 = 8.0 * f64::EPSILON;
const MAX_PASSES: usize = 200;

pub(super) fn project(lower: &[f64], upper: &[f64], v: &mut [f64]) {
    v[0] = height(lower, upper, v, 1.0);
    let (t, x) = (v[0], &mut v[1..]);
    for (x, (&lower, &upper)) in x.iter_mut().zip(lower.iter().zip(upper)) {
        *x = clip(*x, t, lower, upper);
    }
}

/// By Moreau's decomposition. `start` carries t from one call to the next.
pub(super) fn project_dual(lower: &[f64], upper: &[f64], v: &mut [f64], start: &mut f64) {
    v.iter_mut().for_each(|v| *v = -*v);
    let t = height(lower, upper, v, *start);
    *start = if t.is_finite() { t } else { 1.0 };
    v[0] = t - v[0];
    for (x, (&lower, &upper)) in v[1..].iter_mut().zip(lower.iter().zip(upper)) {
        *x = clip(*x, t, lower, upper) - *x;
    }
}

#[inline(always)]
fn clip(x: f64, t: f64, lower: f64, upper: f64) -> f64 {
    let x = if lower > -INFINITE_BOUND && x < t * lower { t * lower } else { x };
    if upper < INFINITE_BOUND && x > t * upper { t * upper } else { x }
}

/// The t of the projection of `v`.
fn height(lower: &[f64], upper: &[f64], v: &[f64], start: f64) -> f64 {
    assert_eq!(v.len(), lower.len() + 1, "a box cone has one row more than it has bounds");
    let (mut below, mut above) = (f64::NEG_INFINITY, f64::INFINITY);
    let mut t = start;
    for _ in 0..MAX_PASSES {
        let (value, slope) = derivative(lower, upper, v, t);
        let root = (t - value / slope).max(0.0);
        if !value.is_finite() {
            return f64::NAN;
        } else if value == 0.0 || t == 0.0 && value > 0.0 {
            return t;
        }
        *(if value < 0.0 { &mut below } else { &mut above }) = t;
        if below >= above * (1.0 - 4.0 * NUDGE) {
            return root.max(below).min(above);
        }
        t = root * (1.0 - NUDGE.copysign(value));
        if t <= below || t >= above {
            // Halving the bit patterns closes a bracket of any width in 64 steps.
            t = f64::from_bits(below.max(0.0).abs().to_bits().midpoint(above.to_bits()));
        }
    }
    t
}

/// The derivative at `t`, and its slope.
fn derivative(lower: &[f64], upper: &[f64], v: &[f64], t: f64) -> (f64, f64) {
    let (mut value, mut slope) = (t - v[0], 1.0);
    for (&x, (&lower, &upper)) in v[1..].iter().zip(lower.iter().zip(upper)) {
        let bound = if (lower > -INFINITE_BOUND) & (x < t * lower) { lower } else { 0.0 };
        let bound = if (upper < INFINITE_BOUND) & (x > t * upper) { upper } else { bound };
        value += bound * (t * bound - x);
        slope += bound * bound;
    }
    (value, slope)
}

pub(super) fn violation(lower: &[f64], upper: &[f64], v: &[f64]) -> f64 {
    let t = v[0].max(0.0);
    let bounds = lower.iter().zip(upper);
    let moves = v[1..].iter().zip(bounds).map(|(&x, (&l, &u))| (clip(x, t, l, u) - x).abs());
    moves.fold(t - v[0], f64::max)
}

/// Entries that need an absent bound go to zero. Then every entry moves by up to δ, in whichever
/// direction raises τ + Σ min(lᵢyᵢ, uᵢyᵢ). That gain is concave and piecewise linear in δ.
pub(super) fn dual_violation(lower: &[f64], upper: &[f64], v: &[f64]) -> f64 {
    let (mut stray, mut delta) = (0.0, 0.0);
    loop {
        let (mut deficit, mut rate) = (-v[0], 1.0);
        for (&y, (&lower, &upper)) in v[1..].iter().zip(lower.iter().zip(upper)) {
            let bound = if y < 0.0 { upper } else { lower };
            let absent = bound.abs() >= INFINITE_BOUND;
            stray = if absent { y.abs().max(stray) } else { stray };
            let term = if absent { 0.0 } else { y * bound };
            let rate_past_zero = lower.max(-upper).max(0.0);
            if term >= 0.0 {
                (deficit, rate) = (deficit - term, rate + rate_past_zero);
            } else if delta < y.abs() {
                (deficit, rate) = (deficit - term, rate + bound.abs());
            } else {
                (deficit, rate) = (deficit + rate_past_zero * y.abs(), rate + rate_past_zero);
            }
        }
        if deficit / rate > delta {
            delta = deficit / rate;
        } else {
            return if deficit.is_nan() { f64::INFINITY } else { stray + delta };
        }
    }
}
