//! Whether a factorisation is affordable.

use super::ldl::Ordering;
use crate::Error;
use crate::base::matrix::Matrix;

/// About 3 GB.
const MOST_ENTRIES: f64 = 4e8;
/// Multiplications in one factorisation: always affordable, and affordable for each entry of K.
const CHEAP: f64 = 5e10;
const FOR_EACH_ENTRY: f64 = 2e4;
/// Ordering a larger matrix can take minutes if it fills in, so parts of it are tried first.
const LARGE: usize = 500_000;

/// An ordering, unless its factor is so dear that conjugate gradients are the better choice.
pub(crate) fn affordable_ordering(edges: &Matrix) -> Result<Option<Ordering>, Error> {
    let most_work = CHEAP.max(FOR_EACH_ENTRY * edges.values.len() as f64);
    // A share of the unknowns keeps that share of each dense block's side, or less.
    let affordable = |ordering: &Ordering, share: f64| {
        ordering.entries <= MOST_ENTRIES * share.powi(2)
            && ordering.multiplications <= most_work * share.powi(3)
    };
    let shares: &[f64] = if edges.values.len() > LARGE { &[0.125, 0.25, 0.5] } else { &[] };
    for &share in shares {
        let part = sample(edges, share);
        if !affordable(&Ordering::new(&part)?, share) {
            return Ok(None);
        }
        // With fewer entries than unknowns even at a quarter, the matrix is too thin to be slow.
        if share >= 0.25 && 2 * part.values.len() < part.rows {
            break;
        }
    }
    Ok(Some(Ordering::new(edges)?).filter(|ordering| affordable(ordering, 1.0)))
}

/// The principal submatrix on a scattered `share` of the unknowns.
fn sample(edges: &Matrix, share: f64) -> Matrix {
    let hash = |index: u64| {
        let mixed = index.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9)
    };
    let mut next = 0..;
    let chosen = |unknown: usize| (hash(unknown as u64) as f64) < share * u64::MAX as f64;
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
        assert!(affordable_ordering(&pattern(20)).unwrap().is_some());
        assert!(affordable_ordering(&pattern(size)).unwrap().is_none());
    }
}
