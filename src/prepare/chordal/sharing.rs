//! Shares a semidefinite matrix out among the cliques of its pattern, for a warm start.
//!
//! Cholesky's elimination, from the leaves up, makes no fill outside the cliques. Each vertex's
//! rank-one term goes to the clique that owns it.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use cones::{packed_index, packed_size};

use super::cliques::Clique;
use super::lower_triangle;
use crate::base::vectors::largest;

/// Diagonal entries below this share of the largest entry are lost in rounding.
const NOISE: f64 = 1e-12;

/// Uses up the packed `whole`, and adds the cliques' blocks to the start of `parts`, in order.
pub(super) fn share(order: usize, cliques: &[Clique], whole: &mut [f64], parts: &mut [f64]) {
    let floor = (NOISE * largest(whole)).max(f64::MIN_POSITIVE);
    let mut end: usize = cliques.iter().map(|clique| packed_size(clique.vertices.len())).sum();
    for Clique { vertices, shared, .. } in cliques.iter().rev() {
        let (size, place) =
            (vertices.len(), |i: usize, j: usize| packed_index(order, vertices[i], vertices[j]));
        end -= packed_size(size);
        for last in (*shared..size).rev() {
            let mut column: Vec<f64> =
                (0..last).map(|i| FRAC_1_SQRT_2 * whole[place(i, last)]).collect();
            // A start need not be semidefinite. This pivot takes no more than each diagonal has.
            let needed =
                column.iter().enumerate().map(|(i, v)| v * v / whole[place(i, i)].max(floor));
            let pivot = needed.fold(whole[place(last, last)].max(floor), f64::max);
            column.push(pivot);
            for (i, j) in lower_triangle(last + 1) {
                let term = column[i] / pivot * column[j] * if i == j { 1.0 } else { SQRT_2 };
                whole[place(i, j)] -= term;
                parts[end + packed_index(size, i, j)] += term;
            }
        }
    }
}
