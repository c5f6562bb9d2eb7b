//! What the blocks' Schur matrices cost, as far as their plan tells.

use super::forming::Terms;
use super::plan::{Form, Layout, Plan};
use crate::Problem;
use crate::base::matrix::Matrix;
use crate::base::work::Forming;
use crate::kkt::LANES;

/// All as floats, since a plan that is refused may pass any integer's range.
pub(in crate::newton) struct Cost {
    /// The least and the most work of forming them.
    pub forming: [f64; 2],
    /// The entries of their lower triangles, and the order of the largest.
    pub entries: f64,
    pub largest: f64,
    /// The numbers in the blocks' dense matrices.
    pub dense: f64,
    /// The entries that eliminating the owners may add to A.
    pub substituted: f64,
}

impl Plan {
    /// How many unknowns of K may have entries off its diagonal.
    pub fn most_unknowns(&self, Problem { a, .. }: &Problem) -> f64 {
        let gone = |block: &Layout| match block.form {
            Form::Column => block.rows.len(),
            Form::Row => 2 * block.owners.len(),
        };
        (a.rows + a.columns() - self.blocks.iter().map(gone).sum::<usize>()) as f64
    }

    pub fn forming_work(&self) -> f64 {
        self.blocks.iter().map(|block| Terms::new(block).works().sum::<f64>()).sum()
    }

    pub fn cost(&self, a: &Matrix) -> Cost {
        let orders = self.blocks.iter().map(|block| block.members.len() as f64);
        let squares = self.blocks.iter().map(|block| (block.packing.side() as f64).powi(2));
        let mut substituted = 0.0;
        if self.blocks.iter().any(|block| !block.owners.is_empty()) {
            let mut lengths = vec![0.0; a.rows];
            a.indices.iter().for_each(|&row| lengths[row as usize] += 1.0);
            let owners = self.blocks.iter().flat_map(|block| &block.owners);
            let gain =
                |row: usize, column| (lengths[row] - 1.0) * (a.span(column).len() - 1) as f64;
            substituted = owners.map(|owner| gain(owner.row, owner.column)).sum();
        }
        Cost {
            forming: [1.0, f64::INFINITY]
                .map(|most| self.blocks.iter().map(|block| forming(block, most)).sum()),
            entries: orders.clone().map(|order| 0.5 * order * (order + LANES as f64)).sum(),
            largest: orders.fold(0.0, f64::max),
            dense: 7.0 * squares.clone().sum::<f64>() + 9.0 * squares.fold(0.0, f64::max),
            substituted,
        }
    }
}

/// As if no two entries of Z shared a row of the matrix, but with at `most` so many outer products.
fn forming(Layout { packing, z, .. }: &Layout, most: f64) -> f64 {
    let (side, parts) = (packing.side() as f64, packing.parts() as f64);
    let strip = |first: usize| {
        let entries = 2.0 * parts * z.span(first).len() as f64;
        let later = parts * (z.values.len() - z.starts[first] as usize) as f64;
        let (products, needed) = (entries.min(side).min(most), later.min(parts * z.rows as f64));
        Forming { side, products, entries: entries.min(products * side), needed }.of_strip(later)
    };
    (0..z.columns()).step_by(LANES).map(strip).sum()
}
