//! Dense kernels. They inline into [`vectorised`] callers, and sum in a fixed order.

/// The partial sums that a kernel keeps.
pub const LANES: usize = 8;

/// Runs `work` compiled for the widest vector instructions at hand.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Σ term(aᵢ, bᵢ)
#[inline(always)]
pub fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    fold_pairs(a, b, term, |sum, term| sum + term)
}

/// aᵀb
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

/// ‖v‖₂
#[inline(always)]
pub fn norm(v: &[f64]) -> f64 {
    dot(v, v).sqrt()
}

/// max |term(aᵢ, bᵢ)|. It passes over NaN, so callers test for that with a sum.
#[inline(always)]
pub fn largest_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    fold_pairs(a, b, |a, b| term(a, b).abs(), larger)
}

/// ‖v‖∞, passing over NaN.
#[inline(always)]
pub fn largest(v: &[f64]) -> f64 {
    largest_of(v, v, |v, _| v)
}

/// One instruction, where `f64::max` takes three. A NaN in `candidate` is passed over.
#[inline(always)]
pub fn larger(so_far: f64, candidate: f64) -> f64 {
    if candidate > so_far { candidate } else { so_far }
}

#[inline(always)]
fn fold_pairs(
    a: &[f64],
    b: &[f64],
    term: impl Fn(f64, f64) -> f64,
    combine: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (a_lanes, a_rest) = a.as_chunks::<LANES>();
    let (b_lanes, b_rest) = b[..a.len()].as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        for lane in 0..LANES {
            lanes[lane] = combine(lanes[lane], term(a[lane], b[lane]));
        }
    }
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |total, (&a, &b)| combine(total, term(a, b)));
    lanes.into_iter().fold(rest, combine)
}

/// out ← out + factor·v
#[inline(always)]
pub fn add_multiple(out: &mut [f64], factor: f64, v: &[f64]) {
    for (out, v) in out.iter_mut().zip(v) {
        *out += factor * v;
    }
}

/// v ← factor·v
#[inline(always)]
pub fn scale(v: &mut [f64], factor: f64) {
    for v in v {
        *v *= factor;
    }
}

/// outᵢ ← combine(aᵢ, bᵢ)
#[inline(always)]
pub fn assign(out: &mut [f64], a: &[f64], b: &[f64], combine: impl Fn(f64, f64) -> f64) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = combine(a, b);
    }
}

/// outᵢ ← combine(outᵢ, vᵢ)
#[inline(always)]
pub fn update(out: &mut [f64], v: &[f64], combine: impl Fn(f64, f64) -> f64) {
    for (out, &v) in out.iter_mut().zip(v) {
        *out = combine(*out, v);
    }
}
