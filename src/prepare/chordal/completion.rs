//! Fills in a matrix that is known only on its cliques, so that it is positive semidefinite.
//!
//! Such a completion exists just when every clique's block is semidefinite (Grone, Johnson, Sá and
//! Wolkowicz). Blocks from a solver miss that by its tolerance, so the diagonal first rises by what
//! each block lacks, and by a margin above rounding. No other known entry changes.
//!
//! The result is the Gram matrix of one vector for each vertex, so it is semidefinite however
//! singular the blocks are. Down the tree, a clique's shared vectors are already fixed. They are
//! written as R·Q with orthonormal Q, and R is continued to a Cholesky factor of the clique's block.
//! Starting from the actual R keeps every step backward stable.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use cones::{Cone, packed_index};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::cliques::Clique;
use super::lower_triangle;
use crate::base::vectors::{add_multiple, dot, largest, norm, scale, vectorised};

/// Each block's least eigenvalue is raised to this share of its trace.
const MARGIN: f64 = 64.0 * f64::EPSILON;
/// The margin of a block that is zero, as a share of the largest entry of all.
const LEAST_MARGIN: f64 = 1e-30;
/// Columns of the Gram matrix formed at once.
const PANEL: usize = 64;

/// A least pivot for the packed `y`, or zero if `y` is.
fn floor(y: &[f64]) -> f64 {
    LEAST_MARGIN * largest(y)
}

/// Follows [`raise_diagonal`].
pub(super) fn complete(order: usize, cliques: &[Clique], y: &mut [f64]) {
    let floor = floor(y);
    if floor == 0.0 {
        return;
    }
    let mut gram =
        Gram { order, vectors: vec![0.0; order * order], ranks: vec![0; order], done: 0 };
    for clique in cliques {
        vectorised(
            #[inline(always)]
            || gram.extend(clique, y, floor),
        );
    }
    gram.write(cliques, y);
}

/// Makes the block of every clique positive definite.
pub(super) fn raise_diagonal(order: usize, cliques: &[Clique], y: &mut [f64]) {
    let mut shifts = vec![floor(y); order];
    for Clique { vertices, .. } in cliques {
        let entry = |(i, j): (usize, usize)| y[packed_index(order, vertices[i], vertices[j])];
        let block: Vec<f64> = lower_triangle(vertices.len()).map(entry).collect();
        let trace: f64 = (0..vertices.len()).map(|i| entry((i, i)).abs()).sum();
        let lack = Cone::Semidefinite { order: vertices.len() }.violation(&block);
        let shift = lack + MARGIN * (trace + lack * vertices.len() as f64);
        vertices.iter().for_each(|&vertex| shifts[vertex] = shifts[vertex].max(shift));
    }
    for (vertex, shift) in shifts.iter().enumerate() {
        y[packed_index(order, vertex, vertex)] += shift;
    }
}

/// The vectors so far, in the order in which they were made. The k-th has k + 1 entries.
struct Gram {
    order: usize,
    vectors: Vec<f64>,
    ranks: Vec<usize>,
    done: usize,
}

impl Gram {
    /// Adds the vectors of the clique's own vertices.
    #[inline(always)]
    fn extend(&mut self, clique: &Clique, y: &[f64], floor: f64) {
        let (Clique { vertices, shared, .. }, order) = (clique, self.order);
        let size = vertices.len();
        let mut factor = vec![0.0; size * size];
        let (basis, width) = self.orthonormalise(&vertices[..*shared], factor.chunks_mut(size));
        for (i, &vertex) in vertices.iter().enumerate().skip(*shared) {
            let (above, row) = factor.split_at_mut(i * size);
            for (j, above) in above.chunks(size).enumerate() {
                let entry = FRAC_1_SQRT_2 * y[packed_index(order, vertex, vertices[j])];
                row[j] = (entry - dot(&row[..j], &above[..j])) / above[j];
            }
            let rest = y[packed_index(order, vertex, vertex)] - dot(&row[..i], &row[..i]);
            row[i] = rest.max(floor).sqrt();

            let vector = &mut self.vectors[self.done * order..][..=self.done];
            for (direction, &weight) in basis.chunks(width).zip(&*row) {
                add_multiple(&mut vector[..width], weight, direction);
            }
            vector[self.done + shared - i..].copy_from_slice(&row[*shared..=i]);
            self.ranks[vertex] = self.done;
            self.done += 1;
        }
    }

    /// Gram-Schmidt, twice over. Fills the rows of R, and returns those of Q with their length.
    #[inline(always)]
    fn orthonormalise<'a>(
        &self,
        vertices: &[usize],
        rows: impl Iterator<Item = &'a mut [f64]>,
    ) -> (Vec<f64>, usize) {
        let width = vertices.iter().map(|&vertex| self.ranks[vertex]).max().unwrap_or(0) + 1;
        let mut basis = Vec::with_capacity(vertices.len() * width);
        for (i, (&vertex, row)) in vertices.iter().zip(rows).enumerate() {
            basis.extend_from_slice(&self.vectors[self.ranks[vertex] * self.order..][..width]);
            let (earlier, vector) = basis.split_at_mut(i * width);
            for _ in 0..2 {
                for (direction, weight) in earlier.chunks(width).zip(&mut *row) {
                    let overlap = dot(direction, vector);
                    add_multiple(vector, -overlap, direction);
                    *weight += overlap;
                }
            }
            row[i] = norm(vector).max(f64::MIN_POSITIVE);
            scale(vector, row[i].recip());
        }
        (basis, width)
    }

    fn write(&self, cliques: &[Clique], y: &mut [f64]) {
        let order = self.order;
        let own = cliques.iter().flat_map(|clique| &clique.vertices[clique.shared..]);
        let vertices: Vec<usize> = own.copied().collect();
        let vectors = MatRef::from_column_major_slice(&self.vectors, order, order);
        let mut products = vec![0.0; order * PANEL];
        for first in (0..order).step_by(PANEL) {
            let (end, height) = (order.min(first + PANEL), order - first);
            let products = &mut products[..height * (end - first)];
            let out = MatMut::from_column_major_slice_mut(products, height, end - first);
            let (later, panel) = (vectors.get(..end, first..), vectors.get(..end, first..end));
            matmul(out, Accum::Replace, later.transpose(), panel, 1.0, Par::Seq);
            for (j, column) in (first..).zip(products.chunks(height)) {
                for (i, product) in (j..).zip(&column[j - first..]) {
                    let weight = if i == j { 1.0 } else { SQRT_2 };
                    y[packed_index(order, vertices[i], vertices[j])] = weight * product;
                }
            }
        }
    }
}
