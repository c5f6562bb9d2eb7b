//! The largest eigenvalue of a symmetric operator, estimated from below (Lanczos, 1950).

use pool::{Pool, parts};

use super::vectors::{dot, scale, shared_sum, vectorised};

pub(crate) const MOST_STEPS: usize = 200;

pub(crate) struct Lanczos {
    /// The last two vectors of the basis, and the operator's image of the last.
    vectors: [Vec<f64>; 3],
}

impl Lanczos {
    pub fn new(len: usize) -> Self {
        Self { vectors: [(); 3].map(|()| vec![0.0; len]) }
    }

    /// After this many steps from a scattered start. `apply` writes the image of a vector.
    pub fn largest(
        &mut self,
        steps: usize,
        pool: &Pool,
        mut apply: impl FnMut(&[f64], &mut [f64]),
    ) -> f64 {
        let [older, old, new] = &mut self.vectors;
        older.fill(0.0);
        old.iter_mut().zip(1..).for_each(|(v, index)| *v = scattered(index) - 0.4);
        let (mut rows, mut count, mut length) = ([(0.0, 0.0); MOST_STEPS], 0, dot(old, old).sqrt());
        while count < steps.min(MOST_STEPS).min(old.len()) {
            scale(old, 1.0 / length);
            apply(old, new);
            let diagonal = shared_sum(pool, old, new, |a, b| a * b);
            let beside = if count > 0 { length } else { 0.0 };
            let [square] = pool.sum(parts(new.len(), [&mut *older]), |(part, [older])| {
                vectorised(
                    #[inline(always)]
                    || {
                        for ((older, old), new) in
                            older.iter_mut().zip(&old[part.clone()]).zip(&new[part])
                        {
                            *older = new - diagonal * old - beside * *older;
                        }
                        [dot(older, older)]
                    },
                )
            });
            std::mem::swap(older, old);
            (rows[count], count, length) = ((diagonal, beside), count + 1, square.sqrt());
            if length <= 1e-10 * (diagonal.abs() + beside) {
                break;
            }
        }
        largest_of_tridiagonal(&rows[..count])
    }
}

/// A number in [0, 1) that looks unrelated to its neighbours'.
pub(crate) fn scattered(index: u64) -> f64 {
    let mixed = index.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) as f64 / u64::MAX as f64
}

/// By bisection. Each row is its diagonal entry and the one before it.
fn largest_of_tridiagonal(rows: &[(f64, f64)]) -> f64 {
    let most = rows
        .iter()
        .fold(0.0, |most: f64, (diagonal, beside)| most.max(diagonal.abs()).max(*beside));
    let (mut low, mut high) = (-3.0 * most, 3.0 * most);
    for _ in 0..50 {
        let middle = 0.5 * (low + high);
        let pivot = |last: f64, (diagonal, beside): &(f64, f64)| {
            Some(middle - diagonal - beside * beside / last).filter(|&pivot| pivot > 0.0)
        };
        *if rows.iter().try_fold(1.0, pivot).is_some() { &mut high } else { &mut low } = middle;
    }
    low
}

#[test]
fn the_estimate_rises_to_the_largest_eigenvalue() {
    for (len, steps, error) in [(0, 5, 1.0), (1, 5, 1e-12), (7, 20, 1e-9), (50_000, 30, 0.01)] {
        let eigenvalue = |i: usize| 1.0 - 3.0 * i as f64 / len as f64;
        let found = Lanczos::new(len).largest(steps, &Pool::new(2), |v, out| {
            (0..len).for_each(|i| out[i] = eigenvalue(i) * v[i]);
        });
        assert!((1.0 - error..=1.0 + 1e-12).contains(&found), "{len}: {found}");
    }
}
