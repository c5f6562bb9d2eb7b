//! The elimination order, and the shape of the factor that it gives.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::memory::Analysis;
use crate::Error;
use crate::base::Kept;
use crate::base::groups::Groups;
use crate::base::matrix::Matrix;

pub(super) const NONE: u32 = u32::MAX;

/// Positions in the factor are 32-bit, and padding takes some of the range.
const MAX_FACTOR_ENTRIES: f64 = 3e9;

/// An unknown with more neighbours is a hub. Putting hubs last may cost so many multiplications for each
/// entry of the matrix.
const HUB_DEGREE: usize = 150;
const HUB_WORK: f64 = 60.0;
/// They matter if the squares of their degrees come to this much for each entry.
const SLOW_SCANS: f64 = 100.0;

/// An approximate minimum degree order, with its own bounds on the cost.
pub(crate) struct Ordering {
    slots: Vec<u32>,
    /// From each clique's first unknown to its others. These edges fill the clique in.
    stars: Vec<(u32, u32)>,
    /// Entries of L.
    pub entries: f64,
    /// Multiplications in one factorisation.
    pub multiplications: f64,
    pub(super) source: Source,
}

pub(super) enum Source {
    Edges,
    Cliques,
    /// The slots are then in the analysis.
    Memory(Arc<Analysis>),
}

impl Ordering {
    pub(super) fn recalled(analysis: Arc<Analysis>) -> Self {
        let ([entries, multiplications], source) = (analysis.cost, Source::Memory(analysis));
        Self { slots: Vec::new(), stars: Vec::new(), entries, multiplications, source }
    }

    /// `edges` holds each off-diagonal entry once, on either side of the diagonal.
    pub fn new(edges: &Matrix) -> Result<Self, Error> {
        Self::with_hubs_last(edges)?.map_or_else(|| Self::by_amd(edges, 0), Ok)
    }

    /// AMD scans an unknown's neighbours each time that one goes, which is slow for the few long rows of
    /// a wide LP. They can wait until the end, if even a dense factor of them is cheap.
    fn with_hubs_last(edges: &Matrix) -> Result<Option<Self>, Error> {
        let (size, count) = (edges.rows, edges.indices.len());
        let mut degrees = vec![0usize; size];
        edges.entries().for_each(|(i, j, _)| [i, j].into_iter().for_each(|end| degrees[end] += 1));
        let mut hubs = Vec::from_iter((0..size).filter(|&unknown| degrees[unknown] > HUB_DEGREE));
        let scans: f64 = hubs.iter().map(|&hub| (degrees[hub] as f64).powi(2)).sum();
        if scans <= SLOW_SCANS * (count + size) as f64 + 1e6
            || (hubs.len() as f64).powi(3) > 6.0 * HUB_WORK * count as f64
        {
            return Ok(None);
        }
        let rest = Kept::new(size, (0..size).filter(|&unknown| degrees[unknown] <= HUB_DEGREE));
        let first = Self::by_amd(&edges.select(&rest, &rest), 0)?;
        if first.entries > HUB_WORK * count as f64 {
            return Ok(None);
        }
        let mut slots = vec![0; size];
        rest.iter().zip(first.slots).for_each(|(unknown, slot)| slots[unknown] = slot);
        hubs.sort_by_key(|&hub| degrees[hub]);
        hubs.iter().zip(rest.len() as u32..).for_each(|(&hub, slot)| slots[hub] = slot);
        let (_, counts) = grow(&earlier_neighbours(edges, &[], &slots), size);
        let counts = counts.iter().map(|&count| f64::from(count));
        let (entries, multiplications) =
            (counts.clone().sum(), counts.map(|count| 0.5 * count * (count + 1.0)).sum());
        let added: f64 = multiplications - first.multiplications;
        Ok((added <= 2.0 * HUB_WORK * count as f64).then_some(Self {
            slots,
            stars: Vec::new(),
            entries,
            multiplications,
            source: Source::Edges,
        }))
    }

    /// For a matrix that is also dense on each of these sets of unknowns.
    pub fn with_cliques(edges: &Matrix, cliques: &[Vec<u32>]) -> Result<Self, Error> {
        let memberships = cliques.iter().zip(0u32..).flat_map(|(members, clique)| {
            members.iter().map(move |&member| (member as usize, clique))
        });
        let (homes, mut seen) = (Groups::new(edges.rows, memberships), vec![NONE; edges.rows]);
        let mut pattern = Matrix::zero(edges.rows, 0);
        for column in 0..edges.rows as u32 {
            let (first, j) = (pattern.indices.len(), column as usize);
            let shared = homes[j].iter().flat_map(|&clique| &cliques[clique as usize]);
            let rows = shared.filter(|&&row| row < column).chain(&edges.indices[edges.span(j)]);
            let is_new = |&row: &u32| std::mem::replace(&mut seen[row as usize], column) != column;
            pattern.indices.extend(rows.copied().filter(is_new));
            pattern.indices[first..].sort();
            pattern.end_column();
        }
        let mut ordering = Self::by_amd(&pattern, cliques.iter().map(Vec::len).max().unwrap_or(0))?;
        for members in cliques {
            let first = members.iter().min_by_key(|&&member| ordering.slots[member as usize]);
            let Some(&first) = first else { continue };
            ordering.stars.extend(members.iter().filter(|&&m| m != first).map(|&m| (first, m)));
        }
        Ok(Self { source: Source::Cliques, ..ordering })
    }

    pub(super) fn has_cliques(&self) -> bool {
        !self.stars.is_empty()
    }

    /// It reads the pattern alone.
    fn by_amd(edges: &Matrix, largest_clique: usize) -> Result<Self, Error> {
        let (size, count) = (edges.rows, edges.indices.len());
        if count == 0 {
            return Ok(Self {
                slots: (0..size as u32).collect(),
                stars: Vec::new(),
                entries: 0.0,
                multiplications: 0.0,
                source: Source::Edges,
            });
        }
        let pattern =
            SymbolicSparseColMatRef::new_checked(size, size, &edges.starts, None, &edges.indices);
        let scratch = amd::order_scratch::<u32>(size, count);
        let too_large = Error::OutOfMemory { bytes: scratch.size_bytes() };
        let mut buffer = MemBuffer::try_new(scratch).map_err(|_| too_large.clone())?;
        let (mut order, mut slots) = (vec![0; size], vec![0; size]);
        // AMD leaves dense rows to the end, where separate cliques would fill into one.
        let mut control = amd::Control::default();
        control.dense = control.dense.max(2.0 * largest_clique as f64 / (size as f64).sqrt());
        let cost = amd::order(&mut order, &mut slots, pattern, control, MemStack::new(&mut buffer))
            .map_err(|_| too_large)?;
        Ok(Self {
            slots,
            stars: Vec::new(),
            entries: cost.n_div,
            multiplications: cost.n_mult_subs_ldl,
            source: Source::Edges,
        })
    }
}

/// The elimination tree, numbered in postorder.
pub(super) struct Tree {
    /// The place of each unknown in the elimination order.
    pub slots: Vec<u32>,
    /// For each slot, the earlier slots that it shares an entry with.
    pub earlier: Groups<u32>,
    pub parents: Vec<u32>,
    /// The entries of each column of L below the diagonal.
    pub counts: Vec<u32>,
}

impl Tree {
    pub fn new(edges: &Matrix, ordering: Ordering) -> Result<Self, Error> {
        if ordering.entries > MAX_FACTOR_ENTRIES {
            return Err(Error::OutOfMemory { bytes: (8.0 * ordering.entries) as usize });
        }
        let Ordering { mut slots, stars, .. } = ordering;
        let (parents, counts) = grow(&earlier_neighbours(edges, &stars, &slots), slots.len());
        let labels = postorder(&parents, &counts);
        let (mut new_parents, mut new_counts) = (vec![NONE; slots.len()], vec![0; slots.len()]);
        for (old, &new) in labels.iter().enumerate() {
            new_counts[new as usize] = counts[old];
            if parents[old] != NONE {
                new_parents[new as usize] = labels[parents[old] as usize];
            }
        }
        slots.iter_mut().for_each(|slot| *slot = labels[*slot as usize]);
        let earlier = earlier_neighbours(edges, &stars, &slots);
        Ok(Self { slots, earlier, parents: new_parents, counts: new_counts })
    }
}

fn earlier_neighbours(edges: &Matrix, stars: &[(u32, u32)], slots: &[u32]) -> Groups<u32> {
    let stars = stars.iter().map(|&(i, j)| (slots[i as usize], slots[j as usize]));
    let pairs = edges.entries().map(|(i, j, _)| (slots[i], slots[j])).chain(stars);
    Groups::new(slots.len(), pairs.map(|(i, j)| (i.max(j) as usize, i.min(j))))
}

/// Row k of L is the union of the paths from k's earlier neighbours up to k.
fn grow(earlier: &Groups<u32>, size: usize) -> (Vec<u32>, Vec<u32>) {
    let (mut parents, mut counts, mut seen) = (vec![NONE; size], vec![0; size], vec![NONE; size]);
    for row in 0..size as u32 {
        seen[row as usize] = row;
        for &start in &earlier[row as usize] {
            let mut node = start as usize;
            while seen[node] != row {
                seen[node] = row;
                counts[node] += 1;
                parents[node] = parents[node].min(row);
                node = parents[node] as usize;
            }
        }
    }
    (parents, counts)
}

/// New labels. Children go by increasing count, which puts columns of like shape side by side.
fn postorder(parents: &[u32], counts: &[u32]) -> Vec<u32> {
    let size = parents.len();
    let parent = |node: usize| (parents[node] as usize).min(size);
    let mut subtree = vec![1u32; size + 1];
    for node in 0..size {
        subtree[parent(node)] += subtree[node];
    }
    let by_count = Groups::new(size, (0..size).map(|node| (counts[node] as usize, node as u32)));
    let children = Groups::new(size + 1, by_count.items.iter().map(|&n| (parent(n as usize), n)));
    let mut labels = vec![size as u32; size + 1];
    for node in (0..=size).rev() {
        let mut end = labels[node];
        for &child in children[node].iter().rev() {
            labels[child as usize] = end - 1;
            end -= subtree[child as usize];
        }
    }
    labels.pop();
    labels
}
