//! The whole spectrum of a tridiagonal matrix, by QR steps with Wilkinson's shift.
//!
//! This is the fastest way at small orders. It cannot fail, so it also stands behind inverse
//! iteration at large ones.

use pulp::Simd;

use super::side::{Side, Tridiagonal};
use crate::numerics::lanes::{Octet, Quad, flat, flat_mut};

/// An eigenvalue takes two steps or so.
const MAX_STEPS: usize = 60;

#[derive(Debug)]
pub(super) struct Rotations {
    /// The product of the rotations so far, by columns.
    basis: Vec<Quad>,
}

impl Rotations {
    pub fn new(order: usize) -> Self {
        // Memory that is reserved but never written costs nothing.
        Self { basis: Vec::with_capacity(order * order.div_ceil(4)) }
    }

    /// Overwrites the matrix.
    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, matrix: &mut Tridiagonal, side: &mut Side) {
        let (order, rounding) = (matrix.order(), matrix.rounding());
        let height = order.div_ceil(4);
        self.basis.clear();
        self.basis.resize(order * height, Quad::ZERO);
        for column in 0..order {
            flat_mut(&mut self.basis)[column * (4 * height + 1)] = 1.0;
        }
        for last in (1..order).rev() {
            for _ in 0..MAX_STEPS {
                let splits = |coupling: &f64| coupling.abs() <= rounding;
                let first = matrix.coupling[..=last].iter().rposition(splits).unwrap_or(0);
                if first == last {
                    break;
                }
                let (d, e) = (&mut matrix.diagonal, &mut matrix.coupling);
                let columns = &mut self.basis[first * height..(last + 1) * height];
                step(simd, &mut d[first..=last], &mut e[first..=last], columns, height);
            }
        }
        self.keep_smaller_side(&matrix.diagonal, side);
    }

    #[inline(always)]
    fn keep_smaller_side(&self, values: &[f64], side: &mut Side) {
        let order = values.len();
        side.positive = 2 * values.iter().filter(|&&value| value > 0.0).count() < order;
        let positive = side.positive;
        let kept = values.iter().enumerate().filter(|&(_, &value)| (value > 0.0) == positive);
        side.values.clear();
        side.values.extend(kept.clone().map(|(_, &value)| value));
        let vectors = side.vectors_mut(order);
        vectors.fill(Octet::ZERO);
        for (place, (column, _)) in kept.enumerate() {
            let column = flat(&self.basis[column * order.div_ceil(4)..]);
            for (row, &entry) in vectors[place / 8 * order..][..order].iter_mut().zip(column) {
                row.0[place % 8] = entry;
            }
        }
    }
}

/// T ← RQ + shift·I, where QR = T − shift·I, on a block with no negligible coupling.
#[inline(always)]
fn step<S: Simd>(simd: S, d: &mut [f64], e: &mut [f64], mut columns: &mut [Quad], height: usize) {
    let last = d.len() - 1;
    let (half_gap, square) = (0.5 * (d[last - 1] - d[last]), e[last] * e[last]);
    let shift =
        d[last] - square / (half_gap + (half_gap * half_gap + square).sqrt().copysign(half_gap));
    let mut pivot = d[0] - shift;
    let (mut cosine, mut sine, mut gamma) = (1.0, 0.0, pivot);
    for i in 0..last {
        let (coupling, next) = (e[i + 1], d[i + 1] - shift);
        let square = pivot * pivot + coupling * coupling;
        let length = square.sqrt();
        let inverse = length * square.recip();
        if i > 0 {
            e[i] = sine * length;
        }
        let next_pivot = (pivot * next - cosine * coupling * coupling) * inverse;
        (cosine, sine, pivot) = (pivot * inverse, coupling * inverse, next_pivot);
        let next_gamma = cosine * pivot;
        d[i] = gamma + (d[i + 1] - next_gamma);
        gamma = next_gamma;

        let (left, rest) = columns.split_at_mut(height);
        let (c, s) = (Quad::splat(cosine), Quad::splat(sine));
        for (a, b) in left.iter_mut().zip(&mut *rest) {
            (*a, *b) = ((c * *a).add_product(simd, s, *b), (c * *b).sub_product(simd, s, *a));
        }
        columns = rest;
    }
    (d[last], e[last]) = (gamma + shift, sine * pivot);
}
