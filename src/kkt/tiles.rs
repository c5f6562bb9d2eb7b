//! A sparse matrix laid out for products that outgrow the cache.
//!
//! It is cut into tiles whose part of the result stays in the cache. A tile's entries are sorted by
//! column, so the vector is read in order, and there is no loop over a row whose exit could be
//! mispredicted. Such a product waits mostly for its entries, so each takes only eight bytes. Their
//! values have single precision: only the difference from the anchor is multiplied by them.

use pool::Pool;

use crate::base::groups::Groups;

/// The rows of a tile, which are 128 kB of the result, and its columns.
const HEIGHT: usize = 1 << 14;
const WIDTH: usize = 1 << 16;
/// Entries that are read before any is added to the result.
const BATCH: usize = 8;

#[derive(Clone, Copy, Default)]
struct Entry {
    row: u16,
    column: u16,
    value: f32,
}

pub(super) struct Tiles {
    /// The tiles of each band of rows in turn.
    entries: Groups<Entry>,
    across: usize,
    /// Where [`Tiles::load`] finds each entry's value.
    sources: Vec<u32>,
}

impl Tiles {
    /// From (row, column, source), in order of columns.
    pub fn new(
        (rows, columns): (usize, usize),
        pattern: impl Iterator<Item = (usize, usize, u32)> + Clone,
    ) -> Self {
        let across = columns.div_ceil(WIDTH);
        let tiles = rows.div_ceil(HEIGHT) * across;
        let tile = |row: usize, column: usize| row / HEIGHT * across + column / WIDTH;
        let entries = pattern.clone().map(|(i, j, _)| {
            (tile(i, j), Entry { row: (i % HEIGHT) as u16, column: (j % WIDTH) as u16, value: 0.0 })
        });
        let sources = Groups::new(tiles, pattern.map(|(i, j, source)| (tile(i, j), source))).items;
        Self { entries: Groups::new(tiles, entries), across, sources }
    }

    pub fn load(&mut self, values: &[f64]) {
        for (entry, &source) in self.entries.items.iter_mut().zip(&self.sources) {
            entry.value = (values[source as usize] as f32).clamp(f32::MIN, f32::MAX);
        }
    }

    pub fn entries(&self) -> usize {
        self.sources.len()
    }

    /// outᵢ ← Σⱼ term(Mᵢⱼ, vⱼ)
    pub fn sum(
        &self,
        v: &[f64],
        out: &mut [f64],
        pool: &Pool,
        term: impl Fn(f64, f64) -> f64 + Sync,
    ) {
        pool.for_each(out.chunks_mut(HEIGHT).enumerate(), |(band, out)| {
            out.fill(0.0);
            for (tile, v) in (band * self.across..).zip(v.chunks(WIDTH)) {
                let read = |Entry { row, column, value }| {
                    (usize::from(row), term(value.into(), v[usize::from(column)]))
                };
                // A load may have to wait for the address of every store before it.
                let (batches, rest) = self.entries[tile].as_chunks::<BATCH>();
                for batch in batches {
                    batch.map(read).into_iter().for_each(|(row, term)| out[row] += term);
                }
                rest.iter().copied().map(read).for_each(|(row, term)| out[row] += term);
            }
        });
    }

    /// out ← M·v
    pub fn multiply(&self, v: &[f64], out: &mut [f64], pool: &Pool) {
        self.sum(v, out, pool, |value, v| value * v);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;

    #[test]
    fn products_agree_across_tiles_and_threads() {
        let (shape, mut random) = ((2 * HEIGHT + 7, WIDTH + 9), fastrand::Rng::with_seed(1));
        let entries: Vec<_> =
            (0..shape.1).map(|j| (random.usize(..shape.0), j, random.f32().into())).collect();
        let matrix = Matrix::from_entries(shape, entries.iter().copied());
        let v: Vec<f64> = (0..shape.1).map(|_| random.f64()).collect();
        let (mut expected, mut found) = (vec![0.0; shape.0], vec![1.0; shape.0]);
        matrix.multiply(&v, &mut expected);
        let mut tiles =
            Tiles::new(shape, matrix.entries().zip(0..).map(|((i, j, _), k)| (i, j, k)));
        tiles.load(&matrix.values);
        for threads in [1, 2] {
            tiles.multiply(&v, &mut found, &Pool::new(threads));
            assert_eq!(found, expected);
        }
    }
}
