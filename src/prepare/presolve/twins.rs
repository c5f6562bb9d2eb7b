//! Rows that say the same. Presolve keeps one, which gets the whole multiplier. Shared evenly, it gives
//! a symmetric matrix equation a symmetric dual.

use crate::Problem;
use crate::base::matrix::Matrix;
use crate::base::parallel::parallel_columns;

/// Each set of rows, with their ratios to its first.
#[derive(Default)]
pub(super) struct Twins(Vec<Vec<(usize, f64)>>);

impl Twins {
    pub fn of(Problem { a, b, cones, .. }: &Problem) -> Self {
        // b joins each row as an entry.
        let (n, linear) = (a.columns(), cones.linear_rows());
        let entries =
            a.entries().filter(|&(row, _, _)| row < linear).map(|(i, j, value)| (j, i, value));
        let sides = (0..linear).filter(|&row| b[row] != 0.0).map(|row| (n, row, b[row]));
        let mut sets = Vec::new();
        for mut set in parallel_columns(&Matrix::bucket((n + 1, linear), entries.chain(sides))) {
            let kind = |&(row, ratio): &(usize, f64)| (row >= cones.zero).then_some(ratio > 0.0);
            set.sort_by_key(kind);
            sets.extend(
                set.chunk_by(|a, b| kind(a) == kind(b)).filter(|set| set.len() > 1).map(Vec::from),
            );
        }
        Self(sets)
    }

    pub fn share(&self, y: &mut [f64]) {
        for set in &self.0 {
            let share =
                set.iter().map(|&(row, ratio)| ratio * y[row]).sum::<f64>() / set.len() as f64;
            set.iter().for_each(|&(row, ratio)| y[row] = share / ratio);
        }
    }
}
