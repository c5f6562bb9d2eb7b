//! Q = FᵀF for a sparse Q that may be singular: Cholesky's method with pivots from the diagonal.
//!
//! Q is scaled to a unit diagonal. Large pivots go first, which keeps the method stable, and
//! among pivots of like size those with the fewest neighbours. What no pivot removes measures how
//! indefinite Q is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use crate::model::Entry;

/// What is left is this small if Q is semidefinite.
pub(super) const ROUNDING: f64 = 1e-9;
/// Files have few digits, so only this much is refused.
const REFUSED: f64 = 1e-4;
const SMALLEST_PIVOT: f64 = 1e-13;
/// Arrays are faster than hash tables for a pivot that has this many neighbours, and is joined to
/// at most so many times more variables.
const DENSE_DEGREE: usize = 48;
const DENSE_RATIO: usize = 8;
/// These keep the time to about a minute.
const LARGEST_DENSE_ORDER: usize = 5000;
const MOST_SPARSE_UPDATES: usize = 1_000_000_000;

/// (variable, coefficient)
pub(super) type Terms = Vec<(u32, f64)>;

pub(super) enum Unfactored {
    Indefinite,
    TooDense,
}

/// The rows of F, each with its pivot last, and the largest entry of Q − FᵀF once scaled. `triangle` has no repeats or zeros.
pub(super) fn factor(triangle: &[Entry]) -> Result<(Vec<Terms>, f64), Unfactored> {
    let squares = triangle.iter().filter(|entry| entry.row == entry.column);
    let scales: Terms = squares.map(|entry| (entry.row, entry.value.sqrt())).collect();
    if scales.iter().any(|(_, scale)| !scale.is_finite()) {
        return Err(Unfactored::Indefinite);
    }
    let mut rest = Remainder::new(triangle, &scales).ok_or(Unfactored::Indefinite)?;
    rest.eliminate_all()?;
    let error = rest.largest_entry();
    if error > REFUSED {
        return Err(Unfactored::Indefinite);
    }
    for term in rest.root.iter_mut().flatten() {
        let (variable, scale) = scales[term.0 as usize];
        *term = (variable, scale * term.1);
    }
    Ok((rest.root, error))
}

/// The Schur complement, and the rows of F that led to it. Variables are numbered from zero.
struct Remainder {
    diagonal: Vec<f64>,
    neighbours: Vec<HashMap<u32, f64>>,
    root: Vec<Terms>,
    /// The largest entry that the dense parts left.
    dropped: f64,
}

impl Remainder {
    /// `None` if a variable is in a product but has no square.
    fn new(triangle: &[Entry], scales: &Terms) -> Option<Self> {
        let numbers: HashMap<u32, usize> = scales.iter().map(|scale| scale.0).zip(0..).collect();
        let mut neighbours = vec![HashMap::default(); scales.len()];
        for entry in triangle.iter().filter(|entry| entry.row != entry.column) {
            let (i, j) = (*numbers.get(&entry.row)?, *numbers.get(&entry.column)?);
            let value = entry.value / scales[i].1 / scales[j].1;
            neighbours[i].insert(j as u32, value);
            neighbours[j].insert(i as u32, value);
        }
        Some(Self { diagonal: vec![1.0; scales.len()], neighbours, root: Vec::new(), dropped: 0.0 })
    }

    /// The least is the next pivot. Sizes within a factor of 1000 count as equal.
    fn rank(&self, node: usize) -> Option<Reverse<(u32, usize, usize)>> {
        let pivot = self.diagonal[node];
        let band = (-pivot.log10() / 3.0) as u32;
        (pivot > SMALLEST_PIVOT).then(|| Reverse((band, self.neighbours[node].len(), node)))
    }

    fn eliminate_all(&mut self) -> Result<(), Unfactored> {
        let mut queue: BinaryHeap<_> =
            (0..self.diagonal.len()).filter_map(|node| self.rank(node)).collect();
        let mut updates = 0;
        while let Some(rank @ Reverse((_, degree, pivot))) = queue.pop() {
            if self.rank(pivot) != Some(rank) {
                continue;
            }
            if degree >= DENSE_DEGREE
                && let Some(nodes) =
                    self.component(pivot, LARGEST_DENSE_ORDER.min(DENSE_RATIO * degree))
            {
                self.eliminate_dense(nodes);
                continue;
            }
            updates += degree * degree;
            if updates > MOST_SPARSE_UPDATES {
                return Err(Unfactored::TooDense);
            }
            let mut row = self.eliminate(pivot);
            queue.extend(row.iter().filter_map(|&(node, _)| self.rank(node as usize)));
            row.retain(|&(_, value)| value != 0.0);
            self.root.push(row);
        }
        Ok(())
    }

    /// Returns the pivot's row of F.
    fn eliminate(&mut self, pivot: usize) -> Terms {
        let scale = std::mem::take(&mut self.diagonal[pivot]).sqrt();
        let neighbours = std::mem::take(&mut self.neighbours[pivot]);
        let mut row: Terms = neighbours.into_iter().map(|(j, value)| (j, value / scale)).collect();
        for &(i, left) in &row {
            self.diagonal[i as usize] -= left * left;
            let neighbours = &mut self.neighbours[i as usize];
            neighbours.remove(&(pivot as u32));
            for &(j, right) in row.iter().filter(|&&(j, _)| j != i) {
                *neighbours.entry(j).or_default() -= left * right;
            }
        }
        row.push((pivot as u32, scale));
        row
    }

    /// The variables that chains of products join to `start`, in order, unless they are too many.
    fn component(&self, start: usize, most: usize) -> Option<Vec<u32>> {
        let (mut nodes, mut next) = (vec![start as u32], 0);
        let mut seen = foldhash::HashSet::from_iter([start as u32]);
        while let Some(&node) = nodes.get(next) {
            nodes.extend(self.neighbours[node as usize].keys().filter(|&&j| seen.insert(j)));
            if nodes.len() > most {
                return None;
            }
            next += 1;
        }
        nodes.sort_unstable();
        Some(nodes)
    }

    /// Factors a whole component as a dense matrix, with the largest pivot first.
    fn eliminate_dense(&mut self, mut nodes: Vec<u32>) {
        let mut take_row = |&node: &u32| {
            let neighbours = std::mem::take(&mut self.neighbours[node as usize]);
            let diagonal = std::mem::take(&mut self.diagonal[node as usize]);
            let entry =
                |j: &u32| if *j == node { diagonal } else { *neighbours.get(j).unwrap_or(&0.0) };
            nodes.iter().map(entry).collect()
        };
        let mut dense: Vec<Vec<f64>> = nodes.iter().map(&mut take_row).collect();
        while let Some(pivot) = (0..nodes.len())
            .filter(|&i| dense[i][i] > SMALLEST_PIVOT)
            .max_by(|&i, &j| dense[i][i].total_cmp(&dense[j][j]))
        {
            let mut row = dense.swap_remove(pivot);
            let scale = row.swap_remove(pivot).sqrt();
            let node = nodes.swap_remove(pivot);
            row.iter_mut().for_each(|value| *value /= scale);
            for (other, left) in dense.iter_mut().zip(&row) {
                other.swap_remove(pivot);
                other.iter_mut().zip(&row).for_each(|(value, right)| *value -= left * right);
            }
            let terms = nodes.iter().copied().zip(row).filter(|&(_, value)| value != 0.0);
            self.root.push(terms.chain([(node, scale)]).collect());
        }
        self.dropped = dense.iter().flatten().fold(self.dropped, larger);
    }

    fn largest_entry(&self) -> f64 {
        let products = self.neighbours.iter().flat_map(HashMap::values);
        products.chain(&self.diagonal).fold(self.dropped, larger)
    }
}

/// A NaN comes from an overflow, which no semidefinite matrix can cause.
fn larger(largest: f64, value: &f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { largest.max(value.abs()) }
}
