//! A sparse symmetric matrix as a short sum of outer products of sparse vectors.
//!
//! One for each row that has entries always serves. A matrix of rank one needs just one. A few full
//! rows and their columns, as Lyapunov's inequalities have, need two each.

use crate::base::matrix::Matrix;

/// The share by which an entry of a matrix of rank one may be off, as scaling has rounded it.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Row, column and value.
pub(super) type Entry = (usize, usize, f64);

/// Each product is a column of `left` times the transpose of that of `right`.
pub(super) struct Products {
    pub left: Matrix,
    pub right: Matrix,
    /// Work space for each row of the matrix, which is left zero.
    values: Vec<f64>,
    ranks: Vec<usize>,
}

impl Products {
    pub fn new(side: usize) -> Self {
        let none = Matrix::zero(side, 0);
        Self { left: none.clone(), right: none, values: vec![0.0; side], ranks: vec![0; side] }
    }

    /// Adds the products for the matrix that has these entries, on both sides of its diagonal.
    pub fn add(&mut self, entries: &mut [Entry]) {
        entries.sort_by_key(|&(row, _, _)| row);
        let rows = || entries.chunk_by(|a, b| a.0 == b.0);
        let count = rows().count();
        if count > 2 && (self.add_rank_one(entries, count) || self.add_crosses(rows().collect())) {
            return;
        }
        rows().for_each(|row| self.push([(row[0].0, 1.0)], row.iter().map(|&(_, j, v)| (j, v))));
    }

    fn add_rank_one(&mut self, entries: &[Entry], count: usize) -> bool {
        if entries.len() != count * count {
            return false;
        }
        let first = || entries[..count].iter().map(|&(_, j, value)| (j, value));
        first().for_each(|(j, value)| self.values[j] = value);
        let (a, pivot) = (&self.values, self.values[entries[0].0]);
        let fits =
            |&(i, j, value): &Entry| (a[i] / pivot * a[j] - value).abs() <= ROUNDING * value.abs();
        let is_rank_one = entries.iter().all(fits);
        first().for_each(|(j, _)| self.values[j] = 0.0);
        if is_rank_one {
            self.push(first().map(|(j, value)| (j, value / pivot)), first());
        }
        is_rank_one
    }

    /// Gives each entry to the longer of its row and its column, if few enough of them get any.
    fn add_crosses(&mut self, mut rows: Vec<&[Entry]>) -> bool {
        rows.sort_by_key(|row| std::cmp::Reverse(row.len()));
        let mut ranks = std::mem::take(&mut self.ranks);
        rows.iter().enumerate().for_each(|(rank, row)| ranks[row[0].0] = rank);
        let is_own = |&&(i, j, _): &&Entry| ranks[i] <= ranks[j];
        let crosses = || rows.iter().filter(|row| row.iter().any(|entry| is_own(&entry)));
        let is_shorter = 2 * crosses().count() < rows.len();
        for row in crosses().filter(|_| is_shorter) {
            let half = |&(i, j, value): &Entry| (j, if i == j { 0.5 * value } else { value });
            let (unit, own) = ([(row[0].0, 1.0)], || row.iter().filter(is_own).map(half));
            self.push(unit, own());
            self.push(own(), unit);
        }
        self.ranks = ranks;
        is_shorter
    }

    fn push(
        &mut self,
        left: impl IntoIterator<Item = (usize, f64)>,
        right: impl IntoIterator<Item = (usize, f64)>,
    ) {
        left.into_iter().for_each(|(row, value)| self.left.push(row, value));
        right.into_iter().for_each(|(row, value)| self.right.push(row, value));
        self.left.end_column();
        self.right.end_column();
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn the_products_are_few_and_add_up_to_the_matrix() {
        let mut random = fastrand::Rng::with_seed(1);
        let a = DVector::from_fn(9, |_, _| random.f64() - 0.5);
        let dense = DMatrix::from_fn(9, 9, |_, _| random.f64() - 0.5);
        let crosses = DMatrix::from_fn(9, 9, |i, j| dense[(i, j)] * f64::from(i == 2 || i == 7));
        let both_sides = |half: &DMatrix<f64>| half + half.transpose();
        let diagonal = DMatrix::from_diagonal(&a);
        let cases = [
            (-&a * a.transpose(), 1),
            (both_sides(&crosses), 4),
            (both_sides(&dense), 9),
            (diagonal, 9),
        ];
        for (matrix, count) in cases {
            let all = (0..81).map(|k| (k % 9, k / 9, matrix[k]));
            let mut products = Products::new(9);
            products.add(&mut Vec::from_iter(all.filter(|entry| entry.2 != 0.0)));
            let [left, right] = [&products.left, &products.right].map(|factor| {
                let mut dense = DMatrix::zeros(9, count);
                factor.entries().for_each(|(i, j, value)| dense[(i, j)] = value);
                dense
            });
            assert_eq!(products.left.columns(), count);
            assert!((left * right.transpose() - matrix).amax() < 1e-15);
        }
    }
}
