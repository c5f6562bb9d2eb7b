//! Packed Hermitian matrices as dense real ones. X + iY becomes [X, −Y; Y, X].

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, MatMut, Par};

use super::Packing;
use crate::base::vectors::scale;

impl Packing {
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
pub(super) struct Spectrum {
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
