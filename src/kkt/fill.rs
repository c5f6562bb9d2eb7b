//! What a factorisation would cost, and whether it is affordable.

use super::ldl::{Backend, Ordering};
use crate::LinearSolver;
use crate::base::lanczos::scattered;
use crate::base::matrix::Matrix;
use crate::base::{Interrupt, Stop};

/// About 3 GB.
const MOST_ENTRIES: f64 = 4e8;
/// Multiplications in one factorisation: always affordable, and affordable for each entry of K.
const CHEAP: f64 = 5e10;
const FOR_EACH_ENTRY: f64 = 2e4;
/// Ordering a larger matrix can take minutes if it fills in, so parts of it are tried first.
const LARGE: usize = 100_000;

/// The entries of a factor, and the multiplications that find them.
#[derive(Clone, Copy)]
pub(crate) struct Fill {
    pub entries: f64,
    pub multiplications: f64,
}

impl Fill {
    pub fn fits(self) -> bool {
        self.entries <= MOST_ENTRIES
    }
}

/// An ordering whose factor fits and `is_affordable`. Failing that, about the least that it takes.
pub(crate) fn order_within(
    edges: &Matrix,
    backend: &Backend,
    is_affordable: impl Fn(Fill) -> bool,
    interrupt: Interrupt,
) -> Result<Result<Ordering, Fill>, Stop> {
    // A share of the unknowns keeps that share of each dense block's side, or less.
    let mut order = |matrix: &Matrix, share: f64| {
        let ordering = backend.ordering(matrix)?;
        interrupt()?;
        let entries = ordering.entries / share.powi(2);
        let fill = Fill { entries, multiplications: ordering.multiplications / share.powi(3) };
        Ok(if fill.fits() && is_affordable(fill) { Ok(ordering) } else { Err(fill) })
    };
    let shares: &[f64] = if edges.values.len() > LARGE { &[0.125, 0.25, 0.5] } else { &[] };
    for &share in shares {
        let part = sample(edges, share);
        if let refusal @ (Err(_) | Ok(Err(_))) = order(&part, share) {
            return refusal;
        }
        // With fewer entries than unknowns even at a quarter, the matrix is too thin to be slow.
        if share >= 0.25 && 2 * part.values.len() < part.rows {
            break;
        }
    }
    order(edges, 1.0)
}

impl Backend {
    /// An ordering for work that has no other way to compare with, unless its factor is very dear
    /// and none was asked for.
    pub fn order(&self, edges: &Matrix, interrupt: Interrupt) -> Result<Option<Ordering>, Stop> {
        let most = CHEAP.max(FOR_EACH_ENTRY * edges.values.len() as f64);
        Ok(match self.solver {
            LinearSolver::Ldl | LinearSolver::Supernodal => Some(self.ordering(edges)?),
            _ => order_within(edges, self, |fill| fill.multiplications <= most, interrupt)?.ok(),
        })
    }
}

/// The principal submatrix on a scattered `share` of the unknowns. One with just two neighbours, such
/// as an arc of a network, only joins them, and is taken if both are.
fn sample(edges: &Matrix, share: f64) -> Matrix {
    let is_drawn: Vec<bool> = (0..edges.rows).map(|i| scattered(i as u64) < share).collect();
    let mut neighbours = vec![[0u8; 2]; edges.rows];
    edges.entries().for_each(|(i, j, _)| {
        for (from, to) in [(i, j), (j, i)] {
            let [all, drawn] = neighbours[from];
            neighbours[from] = [all.saturating_add(1), drawn.saturating_add(is_drawn[to].into())];
        }
    });
    let chosen = |i: usize| if neighbours[i][0] == 2 { neighbours[i][1] == 2 } else { is_drawn[i] };
    let mut next = 0..;
    let places: Vec<Option<u32>> =
        (0..edges.rows).map(|i| if chosen(i) { next.next() } else { None }).collect();
    let mut part = Matrix::zero(next.start as usize, 0);
    for column in (0..edges.rows).filter(|&column| places[column].is_some()) {
        let entries = edges.column(column).filter_map(|(row, value)| Some((places[row]?, value)));
        entries.for_each(|(row, value)| part.push(row as usize, value));
        part.end_column();
    }
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_is_factored_and_a_random_pattern_is_not() {
        let (size, mut random) = (60_000, fastrand::Rng::with_seed(1));
        let mut pattern = |reach: usize| {
            let columns = (10..size).flat_map(|column| [column; 20]);
            let entries: Vec<_> =
                columns.map(|j| (j - 1 - random.usize(..reach.min(j)), j, 1.0)).collect();
            Matrix::from_entries((size, size), entries.iter().copied())
        };
        let backend = Backend::of(&crate::Settings::default());
        assert!(backend.order(&pattern(20), &mut || Ok(())).unwrap().is_some());
        assert!(backend.order(&pattern(size), &mut || Ok(())).unwrap().is_none());
    }
}
