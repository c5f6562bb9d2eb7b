//! Hermitian matrices as real ones.
//!
//! A + iB has the eigenvalues of the real matrix [A, −B; B, A], each of which that has twice, and
//! projection keeps this form. So the real cone of twice the order does the work.

use crate::{packed_index, packed_size};

/// Calls `visit` with each place in the complex vector, its two places in the real one, and the
/// sign that it has in the second.
fn for_each_place(order: usize, mut visit: impl FnMut(usize, [usize; 2], f64)) {
    let real = |row, column| packed_index(2 * order, row, column);
    let mut place = 0;
    for j in 0..order {
        for i in j..order {
            visit(place, [real(i, j), real(order + i, order + j)], 1.0);
            place += 1;
            if i > j {
                visit(place, [real(order + i, j), real(order + j, i)], -1.0);
                place += 1;
            }
        }
    }
}

pub(super) fn embed(order: usize, v: &[f64], real: &mut [f64]) {
    real.fill(0.0);
    for_each_place(order, |place, [first, second], sign| {
        (real[first], real[second]) = (v[place], sign * v[place]);
    });
}

pub(super) fn extract(order: usize, real: &[f64], v: &mut [f64]) {
    for_each_place(order, |place, [first, second], sign| {
        v[place] = 0.5 * real[first] + 0.5 * sign * real[second];
    });
}

pub(super) fn embedded(order: usize, v: &[f64]) -> Vec<f64> {
    let mut real = vec![0.0; packed_size(2 * order)];
    embed(order, v, &mut real);
    real
}
