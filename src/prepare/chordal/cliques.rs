//! The cliques of a chordal graph that holds a given pattern, merged where that saves work.
//!
//! Eliminating a vertex joins it and its later neighbours in a clique, whose parent is that of the
//! first of those neighbours. What a clique shares with all the cliques above it lies in its parent.
//! Merging a child into its parent keeps this property.

use std::collections::BinaryHeap;

use cones::{packed_size, semidefinite_work};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::base::groups::Groups;
use crate::base::matrix::Matrix;

/// The work of a step outside the projection, in the projection's units: for each row, and for each
/// variable that ties two cliques together.
const ROW_WORK: f64 = 80.0;
const OVERLAP_WORK: f64 = 200.0;

pub(super) struct Clique {
    /// First those shared with the parent, then those that no earlier clique has.
    pub vertices: Vec<usize>,
    pub shared: usize,
    /// An earlier clique, unless nothing is shared.
    pub parent: usize,
}

/// The work that a block adds to a step, if `shared` of its vertices are tied to another block.
pub(super) fn work(order: usize, shared: usize) -> f64 {
    semidefinite_work(order)
        + ROW_WORK * packed_size(order) as f64
        + OVERLAP_WORK * packed_size(shared) as f64
}

/// `edges` holds each edge once. Parents come before their children.
pub(super) fn cliques(edges: &Matrix) -> Option<Vec<Clique>> {
    let (vertices, steps) = minimum_degree(edges)?;
    let later = eliminate(edges, &steps);
    let heads = merge(&later);
    let members = Groups::new(later.len(), heads.iter().copied().zip(0..later.len()));
    let mut numbers = vec![0; later.len()];
    let mut cliques = Vec::new();
    for head in (0..later.len()).rev().filter(|&step| heads[step] == step) {
        numbers[head] = cliques.len();
        let steps = later[head].iter().chain(&members[head]);
        cliques.push(Clique {
            vertices: steps.map(|&step| vertices[step] as usize).collect(),
            shared: later[head].len(),
            parent: later[head].first().map_or(0, |&step| numbers[heads[step]]),
        });
    }
    Some(cliques)
}

/// The vertex of each step of the elimination, and the step of each vertex.
fn minimum_degree(edges: &Matrix) -> Option<(Vec<u32>, Vec<u32>)> {
    let Matrix { rows: order, starts, indices, .. } = edges;
    let mut vertices: Vec<u32> = (0..*order as u32).collect();
    let mut steps = vertices.clone();
    if !indices.is_empty() {
        let pattern = SymbolicSparseColMatRef::new_checked(*order, *order, starts, None, indices);
        let mut scratch =
            MemBuffer::try_new(amd::order_scratch::<u32>(*order, indices.len())).ok()?;
        let stack = MemStack::new(&mut scratch);
        amd::order(&mut vertices, &mut steps, pattern, amd::Control::default(), stack).ok()?;
    }
    Some((vertices, steps))
}

/// For each step, the later steps that it is joined to when its turn comes, in order.
fn eliminate(edges: &Matrix, steps: &[u32]) -> Vec<Vec<usize>> {
    let ends = edges.entries().map(|(i, j, _)| (steps[i] as usize, steps[j] as usize));
    let earlier = Groups::new(steps.len(), ends.map(|(i, j)| (i.max(j), i.min(j))));
    let mut later = vec![Vec::new(); steps.len()];
    for step in 0..steps.len() {
        for mut below in earlier[step].iter().copied() {
            while below != step && later[below].last() != Some(&step) {
                later[below].push(step);
                below = later[below][0];
            }
        }
    }
    later
}

/// Starts from one clique for each step, and makes the best merge while one saves work. Returns for
/// each step the last step of its clique.
fn merge(later: &[Vec<usize>]) -> Vec<usize> {
    let mut heads: Vec<usize> = (0..later.len()).collect();
    let mut own = vec![1; later.len()];
    // Savings only fall as cliques grow, so a stale one is a bound.
    let children = (0..later.len()).filter(|&step| !later[step].is_empty());
    let mut candidates: BinaryHeap<_> = children.map(|child| (i64::MAX, child)).collect();
    while let Some((bound, child)) = candidates.pop() {
        let parent = find_head(&mut heads, later[child][0]);
        let (shared, order) = (later[child].len(), later[parent].len() + own[parent]);
        let apart = work(shared + own[child], shared) + work(order, 0);
        let saving = (apart - work(order + own[child], 0)) as i64;
        if saving >= bound {
            heads[child] = parent;
            own[parent] += own[child];
        } else if saving > 0 {
            candidates.push((saving, child));
        }
    }
    (0..later.len()).map(|step| find_head(&mut heads, step)).collect()
}

fn find_head(heads: &mut [usize], mut step: usize) -> usize {
    while heads[step] != step {
        heads[step] = heads[heads[step]];
        step = heads[step];
    }
    step
}
