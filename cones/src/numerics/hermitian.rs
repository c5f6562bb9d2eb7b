//! Packed Hermitian matrices as dense real ones. X + iY becomes [X, −Y; Y, X].

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, MatMut, Par};

use crate::numerics::vectors::{largest, scale};

/// Rows of a matrix whose diagonal is below these shares of its largest entry are given up in turn.
const DIAGONAL_FLOORS: [f64; 4] = [0.0, 1e-13, 1e-9, 1e-5];

/// How a Hermitian matrix lies in a vector. An entry off the diagonal takes `parts` numbers.
#[derive(Clone, Copy)]
pub struct Packing {
    pub order: usize,
    pub(crate) parts: usize,
}

impl Packing {
    /// The row, column and part (1 for imaginary) of each number.
    pub fn places(self) -> impl Iterator<Item = (usize, usize, usize)> {
        let Self { order, parts } = self;
        let lower = (0..order).flat_map(move |j| (j..order).map(move |i| (i, j)));
        lower.flat_map(move |(i, j)| (0..if i == j { 1 } else { parts }).map(move |k| (i, j, k)))
    }

    /// Where the diagonal entry of column `j` lies.
    pub fn diagonal(self, j: usize) -> usize {
        j + self.parts * (j * self.order - j * (j + 1) / 2)
    }

    /// The order of the real matrix.
    pub fn side(self) -> usize {
        self.order * self.parts
    }

    /// Writes DVD, where D has `factor` on its diagonal.
    pub fn unpack(self, v: &[f64], factor: impl Fn(usize) -> f64, mut out: MatMut<f64>) {
        out.fill(0.0);
        let mut set = |i, j, value| (out[(i, j)], out[(j, i)]) = (value, value);
        for ((i, j, part), v) in self.places().zip(v) {
            let value = v * factor(i) * factor(j) * if i == j { 1.0 } else { FRAC_1_SQRT_2 };
            if part == 0 {
                (0..self.parts).for_each(|k| set(i + k * self.order, j + k * self.order, value));
            } else {
                set(i + self.order, j, value);
                set(j + self.order, i, -value);
            }
        }
    }

    /// The transpose of [`unpack`](Self::unpack), for a symmetric matrix with these entries.
    pub fn pack(self, entry: impl Fn(usize, usize) -> f64) -> impl Iterator<Item = f64> {
        self.places().map(move |(i, j, part)| {
            let value = match part {
                0 => (0..self.parts).map(|k| entry(i + k * self.order, j + k * self.order)).sum(),
                _ => entry(i + self.order, j) - entry(j + self.order, i),
            };
            value * if i == j { 1.0 } else { SQRT_2 }
        })
    }
}

/// Work space for the eigenvalues of matrices up to one order.
pub struct Spectrum {
    matrix: Mat<f64>,
    vectors: Mat<f64>,
    values: Vec<f64>,
    scratch: MemBuffer,
}

impl Spectrum {
    pub fn new(side: usize) -> Self {
        let need = |side| {
            self_adjoint_evd_scratch::<f64>(
                side,
                ComputeEigenvectors::Yes,
                Par::Seq,
                <_>::default(),
            )
        };
        Self {
            matrix: Mat::zeros(side, side),
            vectors: Mat::zeros(side, side),
            values: vec![0.0; side],
            scratch: MemBuffer::new((1..side).fold(need(side), |most, side| most.or(need(side)))),
        }
    }

    /// Makes `slot` fit a matrix. It grows at first use, as most solves end before they need it.
    pub fn fitted(slot: &mut Option<Self>, packing: Packing) -> &mut Self {
        slot.take_if(|spectrum| spectrum.values.len() < packing.side());
        slot.get_or_insert_with(|| Self::new(packing.side()))
    }

    /// The entries of Σ λ·uuᵀ, over the eigenvalues below `floor` that [`least`](Self::least) found.
    pub fn part_below(&self, packing: Packing, floor: f64) -> impl Fn(usize, usize) -> f64 {
        let values = &self.values[..self.values[..packing.side()].partition_point(|&v| v < floor)];
        move |i, j| {
            values
                .iter()
                .zip(0..)
                .map(|(v, k)| v * self.vectors[(i, k)] * self.vectors[(j, k)])
                .sum()
        }
    }

    /// The least eigenvalue of DVD, and its eigenvector. None if an entry is not finite.
    pub fn least(
        &mut self,
        packing: Packing,
        v: &[f64],
        factor: impl Fn(usize) -> f64,
    ) -> Option<(f64, &[f64])> {
        let side = packing.side();
        let mut matrix = self.matrix.get_mut(..side, ..side);
        packing.unpack(v, factor, matrix.as_mut());
        let size = Some(matrix.norm_max()).filter(|_| matrix.is_all_finite())?;
        matrix /= size.max(f64::MIN_POSITIVE);
        self_adjoint_evd(
            matrix.as_ref(),
            DiagMut::from_slice_mut(&mut self.values[..side]),
            Some(self.vectors.get_mut(..side, ..side)),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            <_>::default(),
        )
        .ok()?;
        scale(&mut self.values[..side], size);
        Some((self.values[0], &self.vectors.col_as_slice(0)[..side]))
    }
}

/// Sets to zero the eigenvalues below `least`, of the matrix scaled to a unit diagonal. Rows are
/// given up while one is below −`reach`.
pub fn clip_spectrum(packing: Packing, v: &mut [f64], least: f64, reach: f64) {
    let mut spectrum = Spectrum::new(packing.side());
    for floor in DIAGONAL_FLOORS.map(|share| share * largest(v)) {
        let factor = |j| Some(v[packing.diagonal(j)]).filter(|&v| v > floor).map_or(0.0, f64::sqrt);
        let roots: Vec<f64> = (0..packing.order).map(factor).collect();
        let root = |j: usize| roots[j % packing.order];
        let lost =
            packing.places().zip(&mut *v).filter(|((i, j, _), _)| root(*i) * root(*j) == 0.0);
        lost.for_each(|(_, value)| *value = 0.0);
        let reciprocal = |j: usize| if root(j) > 0.0 { 1.0 / root(j) } else { 0.0 };
        if spectrum.least(packing, v, reciprocal).is_some_and(|(value, _)| value >= -reach) {
            let part = spectrum.part_below(packing, least);
            let part = packing.pack(|i, j| root(i) * root(j) * part(i, j) / packing.parts as f64);
            return v.iter_mut().zip(part).for_each(|(v, part)| *v -= part);
        }
    }
    v.fill(0.0);
}
