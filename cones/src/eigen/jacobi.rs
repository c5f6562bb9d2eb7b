//! Four small matrices at once, one to a vector lane, by Jacobi's method.
//!
//! Each rotation zeroes one entry, and sweeps over all the entries converge quadratically. That is
//! more arithmetic than a reduction takes, but it has no branches that depend on the matrix.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use pulp::{Simd, WithSimd};

use super::packed_size;
use crate::numerics::lanes::{Quad, binary_scale};

pub(super) const MAX_ORDER: usize = 8;
pub(super) const LANES: usize = 4;
/// Five or six are usual.
const MAX_SWEEPS: usize = 30;
/// A smaller entry is zero, in a matrix whose largest entry is near 1.
const NEGLIGIBLE: f64 = 1e-20;

type Square = [[Quad; MAX_ORDER]; MAX_ORDER];

/// For all four matrices, in the units of [`super::semidefinite_work`].
pub(super) fn work(order: usize) -> f64 {
    let n = order as f64;
    (60.0 * n + 600.0) * n * n
}

/// Up to four matrices. The smaller ones are padded with zeros.
#[derive(Debug)]
pub(super) struct Bundle {
    /// The order of each, and where it starts.
    members: Vec<(usize, usize)>,
    order: usize,
    /// Neighbours share no index, so that the processor can overlap their rotations.
    pairs: Vec<(usize, usize)>,
}

impl Bundle {
    pub fn new(members: &[(usize, usize)]) -> Self {
        let order = members.iter().map(|&(order, _)| order).max().unwrap_or(0);
        let mut pairs: Vec<_> = (0..order).flat_map(|q| (0..q).map(move |p| (p, q))).collect();
        pairs.sort_by_key(|(p, q)| (p + q) % order);
        Self { members: members.to_vec(), order, pairs }
    }
}

/// Projects each bundle's matrices within the vector.
pub(super) struct Projection<'a>(pub &'a [Bundle], pub &'a mut [f64]);

impl WithSimd for Projection<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let [mut a, mut basis] = [[[Quad::ZERO; MAX_ORDER]; MAX_ORDER]; 2];
        for bundle in self.0 {
            let order = bundle.order.min(MAX_ORDER);
            for i in 0..order {
                (a[i], basis[i]) = ([Quad::ZERO; MAX_ORDER], [Quad::ZERO; MAX_ORDER]);
                basis[i][i] = Quad::splat(1.0);
            }
            let scales = bundle.unpack(self.1, &mut a);
            for _ in 0..MAX_SWEEPS {
                let mut square = Quad::ZERO;
                for &(p, q) in &bundle.pairs {
                    square = square.add_product(simd, a[p][q], a[p][q]);
                }
                if square.sum() <= f64::EPSILON * f64::EPSILON {
                    break;
                }
                for &pair in &bundle.pairs {
                    rotate(simd, &mut a[..order], &mut basis[..order], pair);
                }
            }
            recompose(simd, &mut a[..order], &basis[..order]);
            bundle.pack(&a, scales, self.1);
        }
    }
}

impl Bundle {
    /// Returns what each matrix was divided by. One that is not finite is left as zero.
    #[inline(always)]
    fn unpack(&self, v: &[f64], a: &mut Square) -> [f64; LANES] {
        let mut scales = [1.0; LANES];
        for (lane, &(order, start)) in (0..LANES).zip(&self.members) {
            let mut entries = &v[start..start + packed_size(order)];
            scales[lane] = binary_scale(entries);
            let inverse = scales[lane].recip();
            for j in (0..order).filter(|_| inverse > 0.0) {
                let column;
                (column, entries) = entries.split_at(order - j);
                for (i, entry) in (j..order).zip(column) {
                    let entry = entry * inverse * if i == j { 1.0 } else { FRAC_1_SQRT_2 };
                    (a[i][j].0[lane], a[j][i].0[lane]) = (entry, entry);
                }
            }
        }
        scales
    }

    #[inline(always)]
    fn pack(&self, a: &Square, scales: [f64; LANES], v: &mut [f64]) {
        for (lane, &(order, start)) in (0..LANES).zip(&self.members) {
            let mut entries = v[start..].iter_mut();
            for (j, column) in a[..order].iter().enumerate() {
                for (value, entry) in column[j..order].iter().zip(&mut entries) {
                    *entry = value.0[lane] * scales[lane];
                }
            }
        }
    }
}

/// Zeroes the entry (p, q) of `a`, and turns rows p and q of `basis` with it.
#[inline(always)]
fn rotate<S: Simd>(
    simd: S,
    a: &mut [[Quad; MAX_ORDER]],
    basis: &mut [[Quad; MAX_ORDER]],
    (p, q): (usize, usize),
) {
    let (first, second, tiny) = (a[p][p], a[q][q], Quad::splat(NEGLIGIBLE));
    let entry = a[p][q].abs().if_below(tiny, Quad::ZERO, a[p][q]);
    let half_gap = Quad::splat(0.5) * (second - first);
    let radius = (tiny * tiny * tiny).add_product(simd, half_gap, half_gap);
    let radius = radius.add_product(simd, entry, entry).sqrt();
    let run = half_gap + half_gap.if_below(Quad::ZERO, -radius, radius);
    // The root and the division do not wait for each other.
    let square = (entry * entry).add_product(simd, run, run);
    let (length, inverse) = (square.sqrt(), Quad::splat(1.0) / square);
    let (cosine, sine, tangent) = (run * inverse * length, entry * inverse * length, entry / run);
    for k in 0..a.len() {
        let (x, y) = (a[p][k], a[q][k]);
        let (x, y) =
            ((cosine * x).sub_product(simd, sine, y), (cosine * y).add_product(simd, sine, x));
        (a[p][k], a[k][p], a[q][k], a[k][q]) = (x, x, y, y);
        let (x, y) = (basis[p][k], basis[q][k]);
        basis[p][k] = (cosine * x).sub_product(simd, sine, y);
        basis[q][k] = (cosine * y).add_product(simd, sine, x);
    }
    (a[p][q], a[q][p]) = (Quad::ZERO, Quad::ZERO);
    a[p][p] = first.sub_product(simd, tangent, entry);
    a[q][q] = second.add_product(simd, tangent, entry);
}

/// From the eigenvalues on the diagonal of `a` to the projection in its upper triangle, scaled for
/// packing.
#[inline(always)]
fn recompose<S: Simd>(simd: S, a: &mut [[Quad; MAX_ORDER]], basis: &[[Quad; MAX_ORDER]]) {
    let mut values = [Quad::ZERO; MAX_ORDER];
    for (k, (value, row)) in values.iter_mut().zip(&*a).enumerate() {
        *value = row[k].if_below(Quad::ZERO, Quad::ZERO, row[k]);
    }
    for (j, row) in a.iter_mut().enumerate() {
        for (i, entry) in row[..basis.len()].iter_mut().enumerate().skip(j) {
            let mut sum = Quad::ZERO;
            for (&value, vector) in values.iter().zip(basis) {
                sum = sum.add_product(simd, value * vector[j], vector[i]);
            }
            *entry = if i == j { sum } else { sum * Quad::splat(SQRT_2) };
        }
    }
}
