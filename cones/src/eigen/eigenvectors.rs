//! Eigenvectors of a tridiagonal matrix by inverse iteration, eight at a time.
//!
//! Two vectors overlap by about ε‖T‖ over the gap between their eigenvalues, which spoils the
//! projection by |λ| times that. So only vectors whose gap is small beside λ itself are
//! orthogonalised. Every residual is checked, and failure is reported.

use pulp::Simd;

use super::side::{Side, Tridiagonal};
use crate::numerics::lanes::Octet;

const MAX_ROUNDS: usize = 5;
/// Vectors are orthogonalised if their eigenvalues differ by less than this share.
const CLOSE: f64 = 1.0 / 256.0;
/// In the first round, only if the gap is also within this many rounding errors.
const INDISTINCT: f64 = 1e6;
/// Shifts stay this many rounding errors apart, lest one vector of a cluster swamp the others.
const SHIFT_SPACING: f64 = 3.0;
/// A vector that keeps less of its square through orthogonalisation has lost too many digits.
const LEAST_KEPT: f64 = 1e-2;

#[derive(Debug)]
pub(super) struct InverseIteration {
    /// The rows of U, divided by their pivots: right-hand side and two superdiagonals.
    factor: Vec<[Octet; 3]>,
    column: Vec<f64>,
    /// Fixed pseudo-random numbers. Each group starts from a different stretch.
    noise: Vec<Octet>,
}

impl InverseIteration {
    pub fn new(order: usize) -> Self {
        let mut state = 0u64;
        let mut draw = |_| {
            state = (state ^ state >> 29).wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state as i64 as f64) / i64::MAX as f64
        };
        let noise = (0..2 * order).map(|_| Octet::from_fn(&mut draw)).collect();
        Self { factor: vec![[Octet::ZERO; 3]; order], column: vec![0.0; order], noise }
    }

    /// Finds the vectors for `side.values`, and says whether they are accurate to rounding.
    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, matrix: &Tridiagonal, side: &mut Side) -> bool {
        let (order, rounding) = (matrix.order(), matrix.rounding());
        let inward = if side.positive { -1.0 } else { 1.0 };
        let (values, vectors) = side.parts(order);
        for (index, group) in vectors.chunks_exact_mut(order).enumerate() {
            group.copy_from_slice(&self.noise[index..][..order]);
        }
        for round in 0..MAX_ROUNDS {
            let mut last_shift = f64::NEG_INFINITY;
            for (group, values) in vectors.chunks_exact_mut(order).zip(values.chunks(8)) {
                let mut shifts = Octet::splat(2.0 * matrix.norm);
                for (shift, value) in shifts.0.iter_mut().zip(values) {
                    last_shift = (inward * value).max(last_shift + SHIFT_SPACING * rounding);
                    *shift = inward * last_shift;
                }
                self.solve(simd, matrix, shifts, group);
            }
            let reach = if round == 0 { INDISTINCT * rounding } else { f64::INFINITY };
            let mut accurate = self.orthogonalise(simd, order, values, reach, vectors) && round > 0;
            for (group, values) in vectors.chunks_exact_mut(order).zip(values.chunks(8)) {
                accurate = accurate && residuals_are_small(simd, matrix, values, group);
            }
            if accurate {
                return true;
            }
        }
        false
    }

    /// z ← (T − shift·I)⁻¹z, normalised, by elimination with partial pivoting.
    #[inline(always)]
    fn solve<S: Simd>(&mut self, simd: S, matrix: &Tridiagonal, shifts: Octet, z: &mut [Octet]) {
        let order = z.len();
        let (d, e) = (&matrix.diagonal[..order], &matrix.coupling[..order]);
        let factor = &mut self.factor[..order];
        let (zero, one) = (Octet::ZERO, Octet::splat(1.0));
        let mut row = [Octet::splat(d[0]) - shifts, Octet::splat(e[1]), zero, z[0]];
        for i in 1..order {
            let beyond = Octet::splat(e.get(i + 1).copied().unwrap_or(0.0));
            let next = [Octet::splat(e[i]), Octet::splat(d[i]) - shifts, beyond, z[i]];
            let (size, rival) = (row[0].abs(), next[0].abs());
            let (mut top, mut bottom) = (row, next);
            for k in 0..4 {
                top[k] = size.if_below(rival, next[k], row[k]);
                bottom[k] = size.if_below(rival, row[k], next[k]);
            }
            let inverse = one / top[0];
            factor[i - 1] = [top[3] * inverse, top[1] * inverse, top[2] * inverse];
            let multiplier = bottom[0] * inverse;
            row = [
                bottom[1].sub_product(simd, multiplier, top[1]),
                bottom[2].sub_product(simd, multiplier, top[2]),
                zero,
                bottom[3].sub_product(simd, multiplier, top[3]),
            ];
        }
        let floor = Octet::splat(0.125 * matrix.rounding());
        factor[order - 1] = [row[3] / row[0].abs().if_below(floor, floor, row[0]), zero, zero];
        let (mut near, mut far, mut square) = (zero, zero, zero);
        for (z, &[right, first, second]) in z.iter_mut().zip(&*factor).rev() {
            *z = right.sub_product(simd, second, far).sub_product(simd, first, near);
            (near, far, square) = (*z, near, square.add_product(simd, *z, *z));
        }
        let inverse_norm = one / square.sqrt();
        for z in z {
            *z = *z * inverse_norm;
        }
    }

    /// Modified Gram-Schmidt among close eigenvalues. False if it cancelled too much.
    #[inline(always)]
    fn orthogonalise<S: Simd>(
        &mut self,
        simd: S,
        order: usize,
        values: &[f64],
        reach: f64,
        vectors: &mut [Octet],
    ) -> bool {
        let column = &mut self.column[..order];
        let (mut sound, mut end) = (true, 0);
        for (rank, value) in values.iter().enumerate() {
            let was_changed = rank < end;
            let reach = reach.min(CLOSE * value.abs());
            end = end.max(rank + 1);
            end += values[end..].iter().take_while(|next| (*next - value).abs() < reach).count();
            if !was_changed && end == rank + 1 {
                continue;
            }
            let (own, lane) = (&mut vectors[rank / 8 * order..][..order], rank % 8);
            let square = dot(simd, own, |i| own[i]).0[lane];
            sound &= square > LEAST_KEPT;
            let inverse_norm = square.sqrt().recip();
            for (z, entry) in own.iter_mut().zip(&mut *column) {
                z.0[lane] *= inverse_norm;
                *entry = z.0[lane];
            }
            if end == rank + 1 {
                continue;
            }
            for index in (rank + 1) / 8..end.div_ceil(8) {
                let group = &mut vectors[index * order..][..order];
                let mut overlaps = dot(simd, group, |i| Octet::splat(column[i]));
                for (other, overlap) in (8 * index..).zip(&mut overlaps.0) {
                    *overlap = if rank < other && other < end { *overlap } else { 0.0 };
                }
                for (z, &entry) in group.iter_mut().zip(&*column) {
                    *z = z.sub_product(simd, overlaps, Octet::splat(entry));
                }
            }
        }
        sound
    }
}

/// Σ z[i]·other(i), in two chains to hide the latency.
#[inline(always)]
fn dot<S: Simd>(simd: S, z: &[Octet], other: impl Fn(usize) -> Octet) -> Octet {
    let (pairs, rest) = z.as_chunks::<2>();
    let mut even = rest.first().map_or(Octet::ZERO, |&last| last * other(z.len() - 1));
    let mut odd = Octet::ZERO;
    for (i, pair) in pairs.iter().enumerate() {
        even = even.add_product(simd, pair[0], other(2 * i));
        odd = odd.add_product(simd, pair[1], other(2 * i + 1));
    }
    even + odd
}

#[inline(always)]
fn residuals_are_small<S: Simd>(
    simd: S,
    matrix: &Tridiagonal,
    values: &[f64],
    z: &[Octet],
) -> bool {
    let shifts = Octet::from_fn(|lane| values[lane.min(values.len() - 1)]);
    let (mut square, mut residual, mut previous) = (Octet::ZERO, Octet::ZERO, Octet::ZERO);
    for ((&z, &diagonal), &coupling) in z.iter().zip(&matrix.diagonal).zip(&matrix.coupling) {
        let coupling = Octet::splat(coupling);
        let finished = residual.add_product(simd, coupling, z);
        square = square.add_product(simd, finished, finished);
        residual = (coupling * previous).add_product(simd, Octet::splat(diagonal) - shifts, z);
        previous = z;
    }
    let square = square.add_product(simd, residual, residual);
    let tolerance = (16.0 + z.len() as f64) * matrix.rounding();
    square.0[..values.len()].iter().all(|&square| square <= tolerance * tolerance)
}
