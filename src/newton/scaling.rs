//! The cones' scaling H, as a part of the linear system.

use cones::internal::{Block, Packing, Pair, Side};
use cones::{Cone, Cones};

use crate::base::Iterate;
use crate::base::matrix::Matrix;
use crate::kkt::{Cliques, Coupling};

pub(super) fn pair(Iterate { v, .. }: &Iterate) -> Pair<'_> {
    Pair { y: &v.y, s: &v.s }
}

/// None unless a nonlinear cone is one of matrices.
pub(super) fn packing(cone: Cone) -> Option<Packing> {
    cone.shape(Side::Primal).geometry().packing()
}

/// Each nonlinear cone's block and rows. The block is None if the cone has no barrier.
fn blocks(cones: &Cones) -> impl Iterator<Item = (Option<Block>, std::ops::Range<usize>)> {
    cones.nonlinear().map(|(cone, rows)| (cone.shape(Side::Primal).kind().block(rows.len()), rows))
}

/// The work that the cones add to each step. None if one of them has no barrier.
pub(super) fn work(cones: &Cones) -> Option<f64> {
    blocks(cones).map(|(block, _)| Some(block?.work)).sum()
}

/// The pattern of H off its diagonal. Each column of a low-rank block is an unknown of its own.
/// Semidefinite blocks have no part in it.
pub(super) fn coupling(cones: &Cones) -> Coupling {
    let signs = || blocks(cones).map(|(block, rows)| (block.map_or(&[][..], |b| b.signs), rows));
    let (mut edges, mut extra) = (Matrix::zero(0, cones.linear_rows()), Vec::new());
    for ((signs, rows), (cone, _)) in signs().zip(cones.nonlinear()) {
        let is_dense = signs.is_empty() && packing(cone).is_none();
        for column in rows.clone() {
            if is_dense {
                (rows.start..column).for_each(|row| edges.push(row, 0.0));
            }
            edges.end_column();
        }
    }
    for (signs, rows) in signs() {
        for &sign in signs {
            rows.clone().for_each(|row| edges.push(row, 0.0));
            edges.end_column();
            extra.push(sign);
        }
    }
    edges.rows = edges.columns();
    Coupling { edges, extra, floor: 0.0, cliques: Cliques::default() }
}
