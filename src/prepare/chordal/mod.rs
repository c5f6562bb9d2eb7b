//! Chordal decomposition: a large sparse semidefinite block becomes many small ones.
//!
//! The block's slack S = b − Ax is zero wherever A and b are. If that pattern lies within a chordal
//! graph, S is semidefinite just when it is a sum of semidefinite matrices, one on each clique
//! (Agler, Helton, McCullough and Rodman). Each entry's row of A and b goes to the first clique that
//! holds the entry. For each entry that a clique shares with its parent, a new free variable moves
//! an amount from one to the other. In the dual it makes the two copies of y's entry equal.

mod cliques;
mod completion;
mod sharing;
#[cfg(test)]
mod tests;

use std::ops::Range;

use cliques::{Clique, cliques, work};
use cones::{Cone, packed_index, packed_size};

use crate::Problem;
use crate::base::Vectors;
use crate::base::limits::{MAX_DIMENSION, MAX_ENTRIES};
use crate::base::matrix::Matrix;

/// A decomposed problem may take more steps, so each must be this many times cheaper.
const LEAST_GAIN: f64 = 1.5;
/// A smaller block costs too little for the extra steps to be won back.
const LEAST_ORDER: usize = 24;

/// A semidefinite block of the original problem that was split.
struct Block {
    order: usize,
    rows: Range<usize>,
    cliques: Vec<Clique>,
}

/// The way back from a decomposed problem.
pub(crate) struct Decomposition {
    blocks: Vec<Block>,
    /// For each row of the decomposed problem, the original row that it is a part of.
    sources: Vec<u32>,
    /// For each new variable, its row in the parent and its row in the child.
    overlaps: Vec<(usize, usize)>,
    /// The shape of the original A.
    shape: (usize, usize),
}

impl Decomposition {
    /// The decomposed problem, unless no block is worth splitting.
    pub fn new(problem: &Problem) -> Option<(Problem, Self)> {
        let blocks = sparse_blocks(problem);
        if blocks.is_empty() {
            return None;
        }
        let (m, n) = (problem.b.len(), problem.c.len());
        let mut layout = Layout::default();
        let mut cones = problem.cones.clone();
        cones.semidefinite.clear();
        let (mut next_row, mut split) = (0, blocks.iter().peekable());
        for (order, rows) in real_blocks(problem) {
            match split.next_if(|block| block.rows == rows) {
                Some(block) => {
                    layout.sources.extend(next_row..rows.start as u32);
                    layout.add(block);
                    next_row = rows.end as u32;
                    cones.semidefinite.extend(block.cliques.iter().map(|c| c.vertices.len()));
                }
                None => cones.semidefinite.push(order),
            }
        }
        let Layout { mut sources, overlaps } = layout;
        sources.extend(next_row..m as u32);
        let (rows, columns) = (sources.len(), n + overlaps.len());
        let entries = problem.a.values.len() + 2 * overlaps.len();
        if rows.max(columns) > MAX_DIMENSION || entries > MAX_ENTRIES {
            return None;
        }

        let mut homes = vec![0u32; m];
        for (row, &source) in sources.iter().enumerate().rev() {
            homes[source as usize] = row as u32;
        }
        let moved = problem.a.entries().map(|(i, j, value)| (homes[i] as usize, j, value));
        let ties = overlaps.iter().zip(n..);
        let ties = ties.flat_map(|(&(parent, child), j)| [(parent, j, -1.0), (child, j, 1.0)]);
        let a = Matrix::from_entries((rows, columns), moved.chain(ties));
        let mut b = vec![0.0; rows];
        for (&value, &home) in problem.b.iter().zip(&homes).filter(|&(&value, _)| value != 0.0) {
            b[home as usize] = value;
        }
        let p = Matrix::bucket((columns, columns), problem.p.entries());
        let mut c = problem.c.clone();
        c.resize(columns, 0.0);
        let decomposition = Self { blocks, sources, overlaps, shape: (m, n) };
        Some((Problem { p, a, b, c, cones, ..*problem }, decomposition))
    }

    /// Takes a point of the original problem to the decomposed one.
    pub fn reduce(&self, Vectors { x, y, s }: &mut Vectors) {
        let copies = |v: &[f64]| Vec::from_iter(self.sources.iter().map(|&row| v[row as usize]));
        let mut parts = copies(s);
        for Block { order, rows, cliques } in &self.blocks {
            let first = self.sources.partition_point(|&row| (row as usize) < rows.start);
            let end = self.sources.partition_point(|&row| (row as usize) < rows.end);
            parts[first..end].fill(0.0);
            sharing::share(*order, cliques, &mut s[rows.clone()], &mut parts[first..end]);
        }
        (*y, *s) = (copies(y), parts.clone());
        // Each new variable carries what a clique and those below it hold of a shared entry.
        let n = self.shape.1;
        x.resize(n + self.overlaps.len(), 0.0);
        for (x, &(parent, child)) in x[n..].iter_mut().zip(&self.overlaps).rev() {
            *x = -parts[child];
            parts[parent] += parts[child];
        }
    }

    /// Takes a point or either kind of ray back to the original problem. An empty vector stays so.
    pub fn restore(&self, vectors: &mut Vectors) {
        self.restore_pattern(vectors);
        if !vectors.y.is_empty() {
            for Block { order, rows, cliques } in &self.blocks {
                completion::complete(*order, cliques, &mut vectors.y[rows.clone()]);
            }
        }
    }

    /// All that the residuals depend on, without the cubic cost of filling in y between the cliques.
    ///
    /// s is the sum of the cliques' blocks. y takes each entry from the row that has A's and b's.
    fn restore_pattern(&self, Vectors { x, y, s }: &mut Vectors) {
        let (m, n) = self.shape;
        x.truncate(n);
        if !s.is_empty() {
            let parts = std::mem::replace(s, vec![0.0; m]);
            self.sources.iter().zip(parts).for_each(|(&row, part)| s[row as usize] += part);
        }
        if !y.is_empty() {
            let copies = std::mem::replace(y, vec![0.0; m]);
            self.sources.iter().zip(copies).rev().for_each(|(&row, copy)| y[row as usize] = copy);
            for Block { order, rows, cliques } in &self.blocks {
                completion::raise_diagonal(*order, cliques, &mut y[rows.clone()]);
            }
        }
    }
}

/// The rows of the decomposed problem so far.
#[derive(Default)]
struct Layout {
    sources: Vec<u32>,
    overlaps: Vec<(usize, usize)>,
}

impl Layout {
    fn add(&mut self, Block { order, rows, cliques }: &Block) {
        let mut starts = Vec::with_capacity(cliques.len());
        let mut in_parent = vec![0; *order];
        for Clique { vertices, shared, parent } in cliques {
            starts.push(self.sources.len());
            let above = &cliques[*parent].vertices;
            above.iter().enumerate().for_each(|(place, &vertex)| in_parent[vertex] = place);
            for (i, j) in lower_triangle(vertices.len()) {
                let (u, v) = (vertices[i], vertices[j]);
                if i < *shared {
                    let place = packed_index(above.len(), in_parent[u], in_parent[v]);
                    self.overlaps.push((starts[*parent] + place, self.sources.len()));
                }
                self.sources.push((rows.start + packed_index(*order, u, v)) as u32);
            }
        }
    }
}

/// (row, column) in packed order.
fn lower_triangle(order: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..order).flat_map(move |column| (column..order).map(move |row| (row, column)))
}

fn real_blocks(problem: &Problem) -> impl Iterator<Item = (usize, Range<usize>)> {
    problem.cones.nonlinear().filter_map(|(cone, rows)| match cone {
        Cone::Semidefinite { order } => Some((order, rows)),
        _ => None,
    })
}

/// The blocks whose cliques are predicted to be cheaper than the whole.
fn sparse_blocks(problem: &Problem) -> Vec<Block> {
    if problem.cones.semidefinite.iter().all(|&order| order < LEAST_ORDER) {
        return Vec::new();
    }
    let mut used: Vec<bool> = problem.b.iter().map(|&b| b != 0.0).collect();
    problem.a.indices.iter().for_each(|&row| used[row as usize] = true);
    let split = |(order, rows): (usize, Range<usize>)| {
        let used = &used[rows.clone()];
        // With so many entries, the fill leaves one clique of nearly the whole order.
        if order < LEAST_ORDER || 2 * used.iter().filter(|&&used| used).count() > packed_size(order)
        {
            return None;
        }
        let pattern = lower_triangle(order).zip(used).filter(|&((i, j), &used)| used && i != j);
        let edges: Vec<_> = pattern.map(|((i, j), _)| (i, j, 1.0)).collect();
        let cliques = cliques(&Matrix::bucket((order, order), edges.into_iter()))?;
        let parts: f64 = cliques.iter().map(|c| work(c.vertices.len(), c.shared)).sum();
        (LEAST_GAIN * parts <= work(order, 0)).then_some(Block { order, rows, cliques })
    };
    real_blocks(problem).filter_map(split).collect()
}
