//! Sparse matrices by columns, with 32-bit indices, and the few operations that the solver needs.

use std::ops::Range;

use sprs::{CsMatViewI, SpIndex};

use crate::base::Kept;
use crate::base::groups::cursors;

/// Within a column the row indices increase strictly.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Matrix {
    pub rows: usize,
    pub starts: Vec<u32>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn zero(rows: usize, columns: usize) -> Self {
        Self { rows, starts: vec![0; columns + 1], indices: Vec::new(), values: Vec::new() }
    }

    /// From (row, column, value) in any order, all in range. Repeats are summed and zeros dropped.
    pub fn from_entries(
        (rows, columns): (usize, usize),
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let mut matrix = Self::bucket((rows, columns), entries);
        if !(0..columns).all(|column| matrix.indices[matrix.span(column)].is_sorted()) {
            matrix = matrix.transpose().transpose();
        }
        matrix.merge_repeats();
        matrix
    }

    pub fn from_sprs<I: SpIndex, J: SpIndex>(view: CsMatViewI<f64, I, J>) -> Self {
        let entries: Vec<_> = view
            .iter()
            .map(|(&value, (row, column))| (row.index(), column.index(), value))
            .collect();
        Self::from_entries(view.shape(), entries.iter().copied())
    }

    pub fn view(&self) -> CsMatViewI<'_, f64, u32> {
        let shape = (self.rows, self.columns());
        CsMatViewI::new_csc(shape, &self.starts[..], &self.indices[..], &self.values[..])
    }

    /// Sorts entries into columns, keeping their order within each.
    pub fn bucket(
        (rows, columns): (usize, usize),
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let mut starts = cursors(columns, entries.clone().map(|(_, column, _)| column));
        let count = starts[columns + 1] as usize;
        let (mut indices, mut values) = (vec![0; count], vec![0.0; count]);
        entries.for_each(|(row, column, value)| {
            let place = starts[column + 1] as usize;
            (indices[place], values[place]) = (row as u32, value);
            starts[column + 1] += 1;
        });
        starts.pop();
        Self { rows, starts, indices, values }
    }

    /// Sums the entries of a sorted column that share a row, and drops zeros.
    pub fn merge_repeats(&mut self) {
        let (mut kept, mut next) = (0, 0);
        for column in 0..self.columns() {
            let end = self.starts[column + 1] as usize;
            while next < end {
                let (row, mut sum) = (self.indices[next], 0.0);
                while next < end && self.indices[next] == row {
                    sum += self.values[next];
                    next += 1;
                }
                if sum != 0.0 {
                    (self.indices[kept], self.values[kept]) = (row, sum);
                    kept += 1;
                }
            }
            self.starts[column + 1] = kept as u32;
        }
        self.indices.truncate(kept);
        self.values.truncate(kept);
    }

    /// Adds an entry to the column after the last, below those it has.
    pub fn push(&mut self, row: usize, value: f64) {
        self.indices.push(row as u32);
        self.values.push(value);
    }

    /// Makes a column of the entries pushed since the last.
    pub fn end_column(&mut self) {
        self.starts.push(self.indices.len() as u32);
    }

    /// The values of `other` in this matrix's pattern, if they fit into it.
    pub fn fit(&self, other: &Self) -> Option<Vec<f64>> {
        if (self.rows, self.columns()) != (other.rows, other.columns()) {
            return None;
        }
        if (&self.starts, &self.indices) == (&other.starts, &other.indices) {
            return Some(other.values.clone());
        }
        let mut values = vec![0.0; self.values.len()];
        for (row, column, value) in other.entries() {
            let span = self.span(column);
            values[span.start + self.indices[span].binary_search(&(row as u32)).ok()?] = value;
        }
        Some(values)
    }

    /// Each row that is listed goes into two rows with these weights, and not into its own. A later
    /// listing replaces an earlier one.
    pub fn combine_rows(&mut self, listed: impl Iterator<Item = (usize, [(usize, f64); 2])>) {
        let mut listed = listed.peekable();
        if listed.peek().is_none() {
            return;
        }
        let mut shares: Vec<_> = (0..self.rows).map(|row| [(row, 1.0), (row, 0.0)]).collect();
        listed.for_each(|(row, targets)| shares[row] = targets);
        let (mut combined, mut entries) = (Self::zero(self.rows, 0), Vec::new());
        for column in 0..self.columns() {
            for (row, value) in self.column(column) {
                let targets = shares[row].iter().filter(|(_, weight)| *weight != 0.0);
                entries.extend(targets.map(|&(target, weight)| (target, weight * value)));
            }
            entries.sort_unstable_by_key(|&(row, _)| row);
            entries.drain(..).for_each(|(row, value)| combined.push(row, value));
            combined.end_column();
        }
        combined.merge_repeats();
        *self = combined;
    }

    /// These rows and columns. If the rows change their order, transposing sorts them again.
    pub fn select(&self, rows: &Kept, columns: &Kept) -> Self {
        let (places, most) =
            (rows.places(), columns.iter().map(|j| self.span(j).len()).sum::<usize>());
        let (mut indices, mut values) = (vec![0; most + 1], vec![0.0; most + 1]);
        let (mut starts, mut count) = (vec![0], 0);
        for column in columns.iter() {
            for (row, value) in self.column(column) {
                (indices[count], values[count]) = (places[row], value);
                count += usize::from(places[row] != u32::MAX);
            }
            starts.push(count as u32);
        }
        indices.truncate(count);
        values.truncate(count);
        Self { rows: rows.len(), starts, indices, values }
    }

    pub fn transpose(&self) -> Self {
        let mirrored = self.entries().map(|(row, column, value)| (column, row, value));
        Self::bucket((self.columns(), self.rows), mirrored)
    }

    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a column lies in `indices` and `values`.
    #[inline(always)]
    pub fn span(&self, column: usize) -> Range<usize> {
        self.starts[column] as usize..self.starts[column + 1] as usize
    }

    /// (row, value) down one column.
    #[inline(always)]
    pub fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let span = self.span(column);
        self.indices[span.clone()].iter().zip(&self.values[span]).map(|(&i, &v)| (i as usize, v))
    }

    /// (row, column, value), by columns.
    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..self.columns()).flat_map(|j| self.column(j).map(move |(i, value)| (i, j, value)))
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        let span = self.span(column);
        let found = self.indices[span.clone()].binary_search(&(row as u32));
        found.map_or(0.0, |place| self.values[span.start + place])
    }

    /// out ← M·x
    pub fn multiply(&self, x: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for (column, x) in x.iter().enumerate() {
            self.column(column).for_each(|(row, value)| out[row] += value * x);
        }
    }

    /// out ← Mᵀ·y
    pub fn multiply_transposed(&self, y: &[f64], out: &mut [f64]) {
        for (column, out) in out.iter_mut().enumerate() {
            *out = self.column(column).map(|(row, value)| value * y[row]).sum();
        }
    }

    /// out ← S·x, for the symmetric S whose upper triangle this is.
    pub fn multiply_symmetric(&self, x: &[f64], out: &mut [f64]) {
        if self.values.is_empty() {
            return out.fill(0.0);
        }
        for column in 0..self.columns() {
            let mut sum = 0.0;
            for (row, value) in self.column(column) {
                sum += value * x[row];
                out[row] += value * x[column];
            }
            // Assigning discards the diagonal entry's second count.
            out[column] = sum;
        }
    }
}
