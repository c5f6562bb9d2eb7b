//! How far a change Δ can go from X = LLᵀ: to the reciprocal of the largest eigenvalue of −L⁻¹ΔL⁻ᵀ.
//! Lanczos steps approach that eigenvalue from below (Toh, 2002), so a factor must confirm the step.

use faer::MatRef;

use crate::numerics::dense::column;
use crate::numerics::vectors::{add_multiple, dot, norm, scale, vectorised};

const MOST_STEPS: usize = 40;
/// The share to which the eigenvalue is bracketed.
const NEAR_ENOUGH: f64 = 0.004;
/// It is taken as found once the bracket has stood for so many steps, after the first few.
const QUIET_STEPS: usize = 4;
const LEAST_STEPS: usize = 12;

pub(super) struct Lanczos {
    /// Orthonormal vectors, one after another.
    basis: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

impl Lanczos {
    pub fn new(side: usize) -> Self {
        let basis = vec![0.0; side * (MOST_STEPS.min(side) + 1)];
        Self { basis, scratch: [vec![0.0; side], vec![0.0; side]] }
    }

    /// A little over the eigenvalue, or `least` if that is more. Infinite if an entry is not finite.
    /// Both matrices are read on and below their diagonals.
    pub fn fastest_fall(&mut self, root: MatRef<f64>, change: MatRef<f64>, least: f64) -> f64 {
        let (side, mut rows) = (root.nrows(), [(0.0, 0.0); MOST_STEPS]);
        let (mut bound, mut quiet, mut beside) = (least, 0, 0.0);
        // The golden angle gives a start with no structure that a problem is likely to share.
        let start = &mut self.basis[..side];
        (start.iter_mut().zip(1..))
            .for_each(|(v, i)| *v = (0.618_033_988_75 * f64::from(i * i % 9973)).fract() - 0.4);
        scale(start, 1.0 / norm(start));
        for count in 1..=MOST_STEPS.min(side) {
            let (diagonal, next) = vectorised(
                #[inline(always)]
                || self.extend(root, change, count),
            );
            if !(diagonal + next).is_finite() {
                return f64::INFINITY;
            }
            (rows[count - 1], beside) = ((diagonal, beside), next);
            let raised = above_spectrum(&rows[..count], bound);
            (quiet, bound) = (if raised > bound { 0 } else { quiet + 1 }, raised);
            if quiet >= QUIET_STEPS && count >= LEAST_STEPS || next <= 1e-9 * bound {
                break;
            }
        }
        bound
    }

    /// Adds a vector to the `count` that there are, and returns the new entries of the tridiagonal.
    #[inline(always)]
    fn extend(&mut self, root: MatRef<f64>, change: MatRef<f64>, count: usize) -> (f64, f64) {
        let (side, [u, w]) = (root.nrows(), &mut self.scratch);
        let (known, new) = self.basis[..(count + 1) * side].split_at_mut(count * side);
        let (last, u, w) = (&known[(count - 1) * side..], &mut u[..side], &mut w[..side]);
        for (j, u) in u.iter_mut().enumerate() {
            *u = dot(&column(root, j)[j..], &last[j..]);
        }
        w.fill(0.0);
        new.fill(0.0);
        for j in 0..side {
            let below = &column(change, j)[j..];
            let entry = w[j] + dot(below, &u[j..]);
            add_multiple(&mut w[j..], u[j], below);
            add_multiple(&mut new[j..], -entry, &column(root, j)[j..]);
        }
        let diagonal = dot(new, last);
        for old in known.chunks_exact(side).rev() {
            add_multiple(new, -dot(new, old), old);
        }
        let length = norm(new);
        scale(new, 1.0 / length);
        (diagonal, length)
    }
}

/// `least` if the tridiagonal matrix has no eigenvalue above it, or else just over the largest. Each
/// row is its diagonal entry and the one before it.
fn above_spectrum(rows: &[(f64, f64)], least: f64) -> f64 {
    let is_above = |shift: f64| {
        let pivot = |last: f64, (diagonal, beside): &(f64, f64)| {
            Some(shift - diagonal - beside * beside / last).filter(|&pivot| pivot > 0.0)
        };
        rows.iter().try_fold(1.0, pivot).is_some()
    };
    let (mut low, mut high) = (least, least);
    while !is_above(high) && high.is_finite() {
        (low, high) = (high, 2.0 * high);
    }
    while high - low > NEAR_ENOUGH * low && high.is_finite() {
        let middle = 0.5 * (low + high);
        *if is_above(middle) { &mut high } else { &mut low } = middle;
    }
    high
}
