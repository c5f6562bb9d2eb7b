//! The cones' scaling H, as a part of the linear system.

use cones::Cones;
use cones::internal::{Block, Pair, Side};

use crate::base::Iterate;
use crate::base::matrix::Matrix;
use crate::kkt::Coupling;

pub(super) fn pair(Iterate { v, .. }: &Iterate) -> Pair<'_> {
    Pair { y: &v.y, s: &v.s }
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
pub(super) fn coupling(cones: &Cones) -> Coupling {
    let signs = || blocks(cones).map(|(block, rows)| (block.map_or(&[][..], |b| b.signs), rows));
    let (mut edges, mut extra) = (Matrix::zero(0, cones.linear_rows()), Vec::new());
    for (signs, rows) in signs() {
        for column in rows.clone() {
            if signs.is_empty() {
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
    Coupling { edges, extra, floor: 0.0 }
}
