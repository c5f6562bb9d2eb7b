//! The entries of a matrix in the caller's order, and where each goes in the solver's.

use crate::Error;
use crate::base::limits::{MAX_ENTRIES, require_at_most};
use crate::base::matrix::Matrix;

pub(super) struct Pattern {
    pub entries: Vec<Entry>,
    /// Its values are zero.
    matrix: Matrix,
}

pub(super) struct Entry {
    /// In a symmetric matrix, those of the upper triangle.
    pub row: u32,
    pub column: u32,
    place: u32,
    /// ½ for each of two mirror entries.
    pub weight: f32,
}

impl Pattern {
    pub fn new(
        field: &'static str,
        shape: (usize, usize),
        given: &[(usize, usize)],
        is_symmetric: bool,
    ) -> Result<Self, Error> {
        require_at_most("the number of entries of a pattern", given.len(), MAX_ENTRIES)?;
        let fault =
            |&(row, column): &(usize, usize), cause| Error::Pattern { field, row, column, cause };
        if let Some(outside) =
            given.iter().find(|&&(row, column)| row >= shape.0 || column >= shape.1)
        {
            return Err(fault(outside, "lies outside the matrix"));
        }
        let ones = |fold: bool| {
            Matrix::from_entries(
                shape,
                given
                    .iter()
                    .map(|&(i, j)| if fold { (i.min(j), i.max(j), 1.0) } else { (i, j, 1.0) }),
            )
        };
        let is_whole = is_symmetric && given.iter().any(|(row, column)| row > column);
        if let Some(whole) = is_whole.then(|| ones(false))
            && let Some(single) = given.iter().find(|&&(row, column)| whole.get(column, row) == 0.0)
        {
            return Err(fault(
                single,
                "has no mirror image: give the upper triangle, or the whole matrix",
            ));
        }
        let mut matrix = ones(is_symmetric);
        matrix.values.fill(0.0);
        let entry = |&(i, j): &(usize, usize)| {
            let (row, column) = if is_symmetric { (i.min(j), i.max(j)) } else { (i, j) };
            let span = matrix.span(column);
            let place =
                span.start + matrix.indices[span].partition_point(|&other| (other as usize) < row);
            Entry {
                row: row as u32,
                column: column as u32,
                place: place as u32,
                weight: if is_whole && i != j { 0.5 } else { 1.0 },
            }
        };
        Ok(Self { entries: given.iter().map(entry).collect(), matrix })
    }

    /// Repeats are summed.
    pub fn filled(&self, values: &[f64]) -> Matrix {
        let mut matrix = self.matrix.clone();
        for (entry, value) in self.entries.iter().zip(values) {
            matrix.values[entry.place as usize] += f64::from(entry.weight) * value;
        }
        if matrix.values.contains(&0.0) {
            matrix.merge_repeats();
        }
        matrix
    }
}
