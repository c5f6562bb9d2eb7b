//! Rows and columns with one entry, folded into the term of the unknown that they meet.
//!
//! If unknown k meets only j, with the force K_kj·z_j on it, then z_k is a slope of φ_k* there, and
//! j gains the term φ_k*(−K_kj·z_j). So bounds, slacks, and the variables of a least-squares residual
//! all vanish by one rule.

use crate::base::matrix::Matrix;
use crate::primal_dual::term::{Term, nearest};
use crate::primal_dual::tuning::REACHES;

/// Folding rows can leave columns with one entry, and the reverse. Modelling layers nest no deeper.
const ROUNDS: usize = 3;

pub(super) struct Leaves(Vec<Leaf>);

struct Leaf {
    unknown: u32,
    target: u32,
    /// −K_kj.
    factor: f64,
    /// The target's term before, and what was added to it.
    old: Term,
    added: Term,
}

impl Leaves {
    /// Unknowns that are not `linear` take no part, and those that are not `movable` are only
    /// targets. Returns the entries that each unknown has left too, or None if it is folded.
    pub fn fold(
        a: &Matrix,
        terms: &mut [Term],
        is_linear: impl Fn(usize) -> bool,
        is_movable: impl Fn(usize) -> bool,
    ) -> (Self, Vec<Option<u32>>) {
        // The exclusive or of an unknown's neighbours is the last of them, once there is one.
        let (n, mut links, mut leaves) = (a.columns(), vec![(0u32, 0u32); terms.len()], Vec::new());
        a.entries().for_each(|(row, column, _)| {
            for (from, to) in [(n + row, column), (column, n + row)] {
                links[from] = (links[from].0 + 1, links[from].1 ^ to as u32);
            }
        });
        for k in std::iter::repeat_n((n..terms.len()).chain(0..n), ROUNDS).flatten() {
            let (count, j) = (links[k].0, links[k].1 as usize);
            if count != 1 || !(is_linear(k) && is_linear(j) && is_movable(k)) {
                continue;
            }
            let factor = if k < n { -a.get(j - n, k) } else { a.get(k - n, j) };
            let Some(added) = terms[k].conjugate(factor) else { continue };
            let Some(sum) = terms[j].plus(&added) else { continue };
            let old = std::mem::replace(&mut terms[j], sum);
            leaves.push(Leaf { unknown: k as u32, target: j as u32, factor, old, added });
            (links[k], links[j]) = ((0, 0), (links[j].0 - 1, links[j].1 ^ k as u32));
        }
        let mut counts: Vec<_> = links.iter().map(|&(count, _)| Some(count)).collect();
        leaves.iter().for_each(|leaf| counts[leaf.unknown as usize] = None);
        (Self(leaves), counts)
    }

    /// Gives each leaf the value that balances its target's forces best.
    pub fn restore(&self, z: &mut [f64], forces: &mut [f64]) {
        for Leaf { unknown, target, factor, old, added } in self.0.iter().rev() {
            let (k, j) = (*unknown as usize, *target as usize);
            let mut slope = nearest(0.0, added.slopes(z[j], 0.0));
            // The nearest bound or kink may take up what is left, for a small part of the gap.
            for reach in REACHES.iter().map(|share| share * (1.0 + z[j].abs())) {
                let own = nearest(-forces[j] - slope, old.slopes(z[j], reach));
                slope = nearest(-forces[j] - own, added.slopes(z[j], reach));
                if slope == -forces[j] - own {
                    break;
                }
            }
            (z[k], forces[k]) = (slope / factor, -factor * z[j]);
            forces[j] += slope;
        }
    }
}
