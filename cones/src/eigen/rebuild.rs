//! The projection from one side of the spectrum: FFᵀ or X + FFᵀ, where F has the columns √|λ|·z.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use pulp::Simd;

use super::packed_index;
use super::side::Side;
use crate::numerics::lanes::Octet;

#[derive(Debug)]
pub(super) struct Rebuild {
    /// F in strips of eight rows, one to a lane, with the rows back in the caller's order.
    strips: Vec<Octet>,
}

impl Rebuild {
    pub fn new(order: usize) -> Self {
        Self { strips: vec![Octet::ZERO; order.div_ceil(8) * (order / 2)] }
    }

    /// Replaces the packed matrix `v`, which is `scale` times the one that `side` belongs to.
    #[inline(always)]
    pub fn write<S: Simd>(
        &mut self,
        simd: S,
        order: usize,
        side: &mut Side,
        scale: f64,
        v: &mut [f64],
    ) {
        if side.positive {
            v.fill(0.0);
        }
        let (values, vectors) = side.parts(order);
        let rank = values.len();
        let strips = &mut self.strips[..order.div_ceil(8) * rank];
        if rank == 0 {
            return;
        }
        // F carries the scale, and the √2 of the entries off the diagonal.
        let root_of_factor = scale.sqrt() * SQRT_2.sqrt();
        for (index, (group, values)) in vectors.chunks(order).zip(values.chunks(8)).enumerate() {
            let values_by_lane = Octet::from_fn(|lane| values[lane.min(values.len() - 1)]);
            let weights = values_by_lane.abs().sqrt() * Octet::splat(root_of_factor);
            for (row, &z) in group.iter().rev().enumerate() {
                let out = &mut strips[row / 8 * rank + 8 * index..][..values.len()];
                for (out, entry) in out.iter_mut().zip((z * weights).0) {
                    out.0[row % 8] = entry;
                }
            }
        }
        for first_column in (0..order).step_by(4) {
            let across = &strips[first_column / 8 * rank..][..rank];
            let half = first_column % 8 / 4;
            // Where each column would start, if it had all its rows.
            let origins = [0, 1, 2, 3].map(|j| {
                let column = (first_column + j).min(order - 1);
                packed_index(order, column, column) - column
            });
            for (strip, down) in strips.chunks_exact(rank).enumerate().skip(first_column / 8) {
                let mut sums = [Octet::ZERO; 4];
                for (&down, across) in down.iter().zip(across) {
                    for (j, sum) in sums.iter_mut().enumerate() {
                        *sum = sum.add_product(simd, down, Octet::splat(across.0[4 * half + j]));
                    }
                }
                let first_row = 8 * strip;
                if first_column + 4 <= first_row && first_row + 8 <= order {
                    for (origin, sum) in origins.into_iter().zip(sums) {
                        let out = &mut v[origin + first_row..][..8];
                        let total = Octet::from_fn(|lane| out[lane]) + sum;
                        out.copy_from_slice(&total.0);
                    }
                    continue;
                }
                for (column, (origin, sum)) in (first_column..).zip(origins.into_iter().zip(sums)) {
                    for row in first_row.max(column)..order.min(first_row + 8) {
                        let weight = if row == column { FRAC_1_SQRT_2 } else { 1.0 };
                        v[origin + row] += weight * sum.0[row % 8];
                    }
                }
            }
        }
    }
}
