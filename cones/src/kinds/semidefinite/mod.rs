//! The cones of real and of complex positive semidefinite matrices, each its own dual.
//!
//! A matrix is stored as its lower triangle by columns, with the entries off the diagonal times √2,
//! so that the dot product of vectors is that of matrices. Projection sets the negative eigenvalues
//! to zero. The automorphisms in use are X ↦ DXD, with D diagonal.

mod boundary;
mod complex;
pub(crate) mod scaling;

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::DMatrix;

use crate::eigen::{self, Run, packed_index, packed_size, semidefinite_work};
use crate::geometry::{Geometry, NUDGE, Offer, Tie};
use crate::kind::{Kind, Mixing, Names, if_finite};
use crate::newton::{Block, Family};
use crate::numerics::hermitian::{Packing, Spectrum, clip_spectrum};
use crate::numerics::lanes::binary_scale;
use crate::shard::{Piece, runs};
use crate::{Cones, InvalidCone};

#[derive(Clone, Copy)]
pub struct Semidefinite(Packing);

impl Semidefinite {
    pub fn new(order: usize, is_complex: bool) -> Self {
        Self(Packing { order, parts: 1 + usize::from(is_complex) })
    }

    fn is_real(self) -> bool {
        self.0.parts == 1
    }
}

impl Cones {
    /// Adds real semidefinite cones of the given orders.
    #[must_use]
    pub fn semidefinite(mut self, orders: impl IntoIterator<Item = usize>) -> Self {
        self.semidefinite.extend(orders);
        self
    }

    /// Adds complex semidefinite cones of the given orders.
    #[must_use]
    pub fn complex_semidefinite(mut self, orders: impl IntoIterator<Item = usize>) -> Self {
        self.complex_semidefinite.extend(orders);
        self
    }
}

impl Kind for Semidefinite {
    fn names(&self) -> Names {
        match self.is_real() {
            true => Names { words: "semidefinite", key: "s", cbf: Some("PSDCON") },
            false => Names { words: "complex semidefinite", key: "cs", cbf: None },
        }
    }

    fn add_to(&self, cones: Cones, _: usize) -> Cones {
        let orders = [self.0.order];
        if self.is_real() { cones.semidefinite(orders) } else { cones.complex_semidefinite(orders) }
    }

    fn project(&self, v: &mut [f64]) {
        let order = self.0.order;
        if self.is_real() {
            return eigen::project(order, v);
        }
        let mut real = complex::embedded(order, v);
        eigen::project(2 * order, &mut real);
        complex::extract(order, &real, v);
    }

    fn violation(&self, v: &[f64]) -> f64 {
        let order = self.0.order;
        if_finite(v, || match self.is_real() {
            true => least_shift(order, v),
            false => least_shift(2 * order, &complex::embedded(order, v)),
        })
    }

    fn geometry(&self) -> Option<&dyn Geometry> {
        Some(self)
    }

    fn mixing(&self, _: usize) -> Option<&'static Mixing> {
        None
    }

    fn block(&self, _: usize) -> Option<Block> {
        Some(Block { work: self.0.newton_work(), signs: &[] })
    }

    fn validate(_: &Cones) -> Result<(), InvalidCone> {
        Ok(())
    }

    fn pieces(cones: &Cones) -> Vec<Piece> {
        let real = runs(&cones.semidefinite, semidefinite_work).map(|(orders, work)| {
            let (mut run, rows) = (Run::new(orders), orders.iter().copied().map(packed_size).sum());
            let order = run.order();
            Piece::new(rows, work, move |v, workspace| run.project(workspace, v)).with_order(order)
        });
        let complex = cones.complex_semidefinite.iter().map(|&order| {
            let (mut real, mut guesses) =
                (vec![0.0; packed_size(2 * order)], vec![f64::NAN; order]);
            let piece =
                Piece::new(order * order, semidefinite_work(2 * order), move |v, workspace| {
                    complex::embed(order, v, &mut real);
                    workspace.project(2 * order, &mut real, &mut guesses);
                    complex::extract(order, &real, v);
                });
            piece.with_order(2 * order)
        });
        real.chain(complex).collect()
    }

    /// Each cone has a [`scaling::MatrixScaling`] instead, as its rows leave the linear system.
    fn family(_: &Cones) -> Option<Box<dyn Family>> {
        None
    }
}

impl Geometry for Semidefinite {
    fn widen(&self, v: &[f64], sizes: &mut [f64]) {
        let root = |j: usize| v[self.0.diagonal(j)].abs().sqrt();
        for (size, (i, j, _)) in sizes.iter_mut().zip(self.0.places()) {
            *size = root(i) * root(j);
        }
    }

    fn is_plainly_inside(&self, _: &[f64]) -> bool {
        false
    }

    /// uuᵀ for the lowest eigenvector u, of the matrix as it is and scaled to a unit diagonal.
    fn tangents(&self, v: &[f64], spectrum: &mut Option<Spectrum>, offer: Offer) {
        let (packing, spectrum) = (self.0, Spectrum::fitted(spectrum, self.0));
        let diagonal = |j: usize| v[packing.diagonal(j % packing.order)].abs();
        let floor = 1e-12 * (0..packing.order).map(diagonal).fold(1e-88, f64::max);
        for balanced in [true, false] {
            let factor = |j: usize| if balanced { 1.0 / (diagonal(j) + floor).sqrt() } else { 1.0 };
            let Some((least, u)) = spectrum.least(packing, v, factor) else { continue };
            // Scaling keeps the signs of the eigenvalues.
            if least > 0.0 {
                return;
            }
            offer(&mut packing.pack(|i, j| factor(i) * u[i] * factor(j) * u[j]).enumerate());
        }
        (0..packing.order).for_each(|j| offer(&mut [(packing.diagonal(j), 1.0)].into_iter()));
    }

    fn confine(&self, v: &mut [f64]) {
        clip_spectrum(self.0, v, 0.0, NUDGE);
    }

    fn leaders(&self, visit: &mut dyn FnMut(usize)) {
        (0..self.0.order).for_each(|j| visit(self.0.diagonal(j)));
    }

    fn ties(&self, _: usize, visit: Tie) {
        for (row, (i, j, _)) in self.0.places().enumerate().filter(|(_, (i, j, _))| i != j) {
            visit(row..row + 1, &mut [i, j].into_iter().map(|k| (self.0.diagonal(k), 0.5)));
        }
    }

    fn shear(&self) -> Option<[usize; 2]> {
        None
    }

    fn packing(&self) -> Option<Packing> {
        Some(self.0)
    }
}

/// The shift of the diagonal that makes the matrix semidefinite. It shares no code with the
/// projection, so that it can check it.
fn least_shift(order: usize, v: &[f64]) -> f64 {
    let scale = binary_scale(v);
    let matrix = DMatrix::from_fn(order, order, |row, column| {
        let entry = v[packed_index(order, row, column)] / scale;
        if row == column { entry } else { FRAC_1_SQRT_2 * entry }
    });
    if order == 0 { 0.0 } else { scale * (-matrix.symmetric_eigenvalues().min()).max(0.0) }
}
