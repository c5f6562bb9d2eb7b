//! The exponential and the logarithm with no branches or calls, so that loops over them vectorise.
//! Both are good to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Adding this leaves a small number's nearest integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 to 32 bits, so that its multiples are exact, and the remainder.
const LN_2_PARTS: (f64, f64) = (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10);

/// Like `f64::clamp`, but in two instructions, and NaN becomes `lower`.
#[inline(always)]
pub(crate) fn confine(x: f64, lower: f64, upper: f64) -> f64 {
    let x = if x > lower { x } else { lower };
    if x < upper { x } else { upper }
}

/// Zero below −708, and infinite above 709.4.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut k) = ([1.0; 14], 1);
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    let x = confine(x, -709.0, 710.0);
    let rounded = x * LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = x - k * LN_2_PARTS.0 - k * LN_2_PARTS.1;
    let (r2, r4) = (r * r, (r * r) * (r * r));
    let four = |k: usize| TAYLOR[k] + TAYLOR[k + 1] * r + (TAYLOR[k + 2] + TAYLOR[k + 3] * r) * r2;
    let tail = four(2) + r4 * four(6) + r4 * r4 * four(10);
    (1.0 + (r + r2 * tail)) * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

/// For a positive number that is neither subnormal nor infinite.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    // x = 2ᵏ·m with m between √½ and √2, and ln m = 2·artanh s.
    let biased = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let k = f64::from_bits(ROUNDER.to_bits() + biased) - (ROUNDER + 1023.0);
    let m = f64::from_bits(x.to_bits().wrapping_sub(biased.wrapping_sub(1023) << 52));
    let s = (m - 1.0) / (m + 1.0);
    let (s2, s4) = (s * s, (s * s) * (s * s));
    let two = |k: f64| 2.0 / k + 2.0 / (k + 2.0) * s2;
    k * LN_2
        + s * (two(1.0) + s4 * (two(5.0) + s4 * (two(9.0) + s4 * (two(13.0) + s4 * two(17.0)))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_the_standard_library() {
        for x in (-70_000..70_000).map(|i| f64::from(i) * 0.010_01) {
            assert!((exp(x) / x.exp() - 1.0).abs() <= 2.0 * f64::EPSILON, "exp {x}");
            assert!((ln(x.exp()) - x.exp().ln()).abs() <= 3.0 * f64::EPSILON * x.abs(), "ln {x}");
        }
        assert_eq!((exp(-1e300), exp(1e300)), (0.0, f64::INFINITY));
    }
}
