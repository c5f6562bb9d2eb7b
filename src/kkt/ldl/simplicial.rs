//! LDLᵀ one row at a time, by the sprs-ldl crate.

use sprs::{CsMatViewI, PermOwnedI, SymmetryCheck};
use sprs_ldl::{LdlNumeric, LdlSymbolic};

use super::analysis::Tree;
use super::layout::Layout;
use super::{Pivots, mended};

#[derive(Clone)]
pub(super) struct Simplicial {
    /// The upper triangle in elimination order, and where the panels hold each of its entries.
    starts: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<f64>,
    sources: Vec<u32>,
    numeric: Option<LdlNumeric<f64, u32>>,
}

impl Simplicial {
    /// `layout` must have no padding.
    pub fn new(tree: &Tree, layout: &Layout) -> Self {
        let (mut starts, mut indices, mut sources) = (vec![0], Vec::new(), Vec::new());
        for column in 0..tree.slots.len() {
            let start = indices.len();
            indices.extend(&tree.earlier[column]);
            indices[start..].sort_unstable();
            let positions = indices[start..].iter().map(|&row| layout.position(row, column as u32));
            sources.extend(positions.chain([layout.column(column).0]).map(|place| place as u32));
            indices.push(column as u32);
            starts.push(indices.len() as u32);
        }
        Self { values: vec![0.0; indices.len()], starts, indices, sources, numeric: None }
    }

    /// Overwrites the matrix in `factor` with L. If a pivot needs repair, which this method cannot
    /// do, it leaves the matrix and returns false.
    pub fn factor(&mut self, layout: &Layout, factor: &mut [f64], pivots: &mut Pivots) -> bool {
        for (value, &source) in self.values.iter_mut().zip(&self.sources) {
            *value = factor[source as usize];
        }
        let size = pivots.values.len();
        let upper = CsMatViewI::new_csc(
            (size, size),
            &self.starts[..],
            &self.indices[..],
            &self.values[..],
        );
        let regular = match &mut self.numeric {
            Some(numeric) => numeric.update(upper).is_ok(),
            None => {
                let order = PermOwnedI::identity(size);
                let symbolic =
                    LdlSymbolic::new_perm(upper, order, SymmetryCheck::DontCheckSymmetry);
                self.numeric = symbolic.factor(upper).ok();
                true
            }
        };
        let Some(numeric) = self.numeric.as_ref().filter(|_| regular) else {
            self.numeric = None;
            return false;
        };
        if numeric
            .d()
            .iter()
            .zip(&pivots.bounds)
            .any(|(&pivot, &bound)| mended(pivot, bound).is_some())
        {
            return false;
        }
        for (slot, column) in numeric.l().outer_iterator().enumerate() {
            let diagonal = layout.column(slot).0;
            factor[diagonal + 1..][..column.nnz()].copy_from_slice(column.data());
            (pivots.values[slot], pivots.reciprocals[slot]) =
                (numeric.d()[slot], 1.0 / numeric.d()[slot]);
        }
        true
    }
}
