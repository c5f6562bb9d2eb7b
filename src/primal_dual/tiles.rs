//! A sparse matrix laid out for its product with a vector: sliced ELLPACK (Kreutzer and others, 2014)
//! within tiles.
//!
//! A tile's parts of the vector and of the result stay in the cache, and have 16-bit indices. Its
//! rows are cut into short pieces and sorted by length, so that several are summed side by side, and
//! no loop's exit is mispredicted. The order of each sum depends on the matrix alone.

use std::ops::Range;

use pool::Pool;

use crate::base::groups::Groups;
use crate::base::matrix::Matrix;
use crate::base::vectors::vectorised;

/// The most columns and rows of a tile.
const WIDTH: usize = 1 << 16;
const HEIGHT: usize = 1 << 16;
/// A band of rows is what a thread takes. There are this many, if each then has that many entries.
const BANDS: usize = 32;
const LEAST_ENTRIES: usize = 1 << 14;
/// Each band reads the whole vector. If that is longer than this, and so leaves the cache, a band
/// must have as many entries as the vector, as far as leaves that many bands.
const CACHED: usize = 1 << 17;
const FEW_BANDS: usize = 8;
/// The numbers in a line of the cache.
const LINE: usize = 8;
/// The pieces in a slice, and the most entries in a piece.
const LANES: usize = 8;
const LONGEST: usize = 32;

pub(super) struct Tiles {
    shape: (usize, usize),
    height: usize,
    bands: Vec<Band>,
}

#[derive(Default)]
struct Band {
    runs: Vec<Run>,
    /// For each tile, the columns that are worth loading in order before it reads them out of order.
    preloads: Vec<Range<usize>>,
    /// The rows of each slice, and its entries. A short piece is padded with zeros.
    rows: Vec<[u16; LANES]>,
    columns: Vec<[u16; LANES]>,
    values: Vec<[f64; LANES]>,
}

/// Slices of one length, in one tile.
struct Run {
    tile: usize,
    length: usize,
    slices: usize,
}

#[derive(Clone, Copy, Default)]
struct Piece {
    start: u32,
    length: u16,
    row: u16,
}

impl Tiles {
    /// The transpose of `matrix`.
    pub fn transposing(matrix: &Matrix, pool: &Pool) -> Self {
        let (rows, entries) = (matrix.columns(), matrix.values.len());
        let most = if matrix.rows > CACHED { entries / matrix.rows } else { BANDS };
        let count = (entries / LEAST_ENTRIES).clamp(1, most.clamp(FEW_BANDS, BANDS));
        let height = rows.div_ceil(count).clamp(1, HEIGHT);
        let mut bands = Vec::from_iter((0..rows.div_ceil(height)).map(|_| Band::default()));
        pool.for_each(bands.iter_mut().enumerate(), |(index, band)| {
            *band = Band::new(matrix, index * height..rows.min((index + 1) * height));
        });
        Self { shape: (rows, matrix.rows), height, bands }
    }

    /// outᵢ ← Σⱼ entry(Mᵢⱼ)·vⱼ, plus outᵢ if it `adds`. Then `pass` gets each band of the result
    /// while that is in the cache, with its first row and its stretch of `beside`, which may be empty.
    pub fn multiply(
        &self,
        (entry, v): (impl Fn(f64) -> f64 + Sync + Copy, &[f64]),
        (out, adds): (&mut [f64], bool),
        (beside, pass): (&mut [f64], impl Fn(usize, &mut [f64], &mut [f64]) + Sync),
        pool: &Pool,
    ) {
        assert_eq!((out.len(), v.len()), self.shape);
        let work = |index: usize, out: &mut [f64], beside: &mut [f64]| {
            if !adds {
                out.fill(0.0);
            }
            vectorised(
                #[inline(always)]
                // SAFETY: the band was built for these lengths, which were checked above.
                || unsafe { self.bands[index].add_product(entry, v, out) },
            );
            pass(index * self.height, out, beside);
        };
        let bands = out.chunks_mut(self.height).enumerate();
        match beside.is_empty() {
            true => pool.for_each(bands, |(index, out)| work(index, out, &mut [])),
            false => pool
                .for_each(bands.zip(beside.chunks_mut(self.height)), |((index, out), beside)| {
                    work(index, out, beside)
                }),
        }
    }
}

impl Band {
    fn new(matrix: &Matrix, rows: Range<usize>) -> Self {
        let (tiles, mut pieces) = (matrix.rows.div_ceil(WIDTH), Vec::new());
        for (source, row) in rows.zip(0..=u16::MAX) {
            let mut rest = matrix.span(source);
            while !rest.is_empty() {
                let indices = &matrix.indices[rest.clone()][..rest.len().min(LONGEST)];
                let tile = indices[0] as usize / WIDTH;
                let length = indices.iter().filter(|&&j| j as usize / WIDTH == tile).count();
                let piece = Piece { start: rest.start as u32, length: length as u16, row };
                pieces.push((tile * LONGEST + LONGEST - length, piece));
                rest.start += length;
            }
        }
        let (sorted, mut band) =
            (Groups::new(tiles * LONGEST, pieces.iter().copied()), Self::default());
        let ends = |tile: usize| sorted.starts[tile * LONGEST] as usize;
        let slices = (0..tiles).flat_map(|tile| {
            sorted.items[ends(tile)..ends(tile + 1)].chunks(LANES).map(move |slice| (tile, slice))
        });
        let preload = |tile: usize| {
            let (mut first, mut last, mut entries) = (WIDTH, 0, 0);
            for piece in &sorted.items[ends(tile)..ends(tile + 1)] {
                let column = matrix.indices[piece.start as usize] as usize % WIDTH;
                (first, last) = (first.min(column), last.max(column));
                entries += usize::from(piece.length);
            }
            let is_dense = matrix.rows > CACHED && first + LINE * entries > last;
            if is_dense { first.min(last)..last } else { 0..0 }
        };
        band.preloads = (0..tiles).map(preload).collect();
        let size = slices.clone().map(|(_, slice)| usize::from(slice[0].length)).sum();
        (band.columns, band.values) = (vec![[0; LANES]; size], vec![[0.0; LANES]; size]);
        slices.fold(0, |first, (tile, slice)| band.place(matrix, tile, slice, first));
        band
    }

    /// Puts a slice's entries from `first` on, and returns where they end.
    fn place(&mut self, matrix: &Matrix, tile: usize, slice: &[Piece], first: usize) -> usize {
        let (length, mut rows) = (usize::from(slice[0].length), [0; LANES]);
        match self.runs.last_mut() {
            Some(run) if (run.tile, run.length) == (tile, length) => run.slices += 1,
            _ => self.runs.push(Run { tile, length, slices: 1 }),
        }
        for (lane, piece) in slice.iter().enumerate() {
            rows[lane] = piece.row;
            for (to, from) in (first..).zip((piece.start as usize..).take(piece.length.into())) {
                let column = matrix.indices[from] as usize;
                assert!(column < matrix.rows && column / WIDTH == tile, "the indices are sorted");
                self.columns[to][lane] = (column % WIDTH) as u16;
                self.values[to][lane] = matrix.values[from];
            }
        }
        self.rows.push(rows);
        first + length
    }

    /// # Safety
    /// `v` must have an entry for each column of the matrix, and `out` for each row of the band.
    #[inline(always)]
    unsafe fn add_product(&self, entry: impl Fn(f64) -> f64, v: &[f64], out: &mut [f64]) {
        let (mut rows, mut entries) = (self.rows.iter(), self.columns.iter().zip(&self.values));
        let mut loaded = usize::MAX;
        for &Run { tile, length, slices } in &self.runs {
            let v = &v[tile * WIDTH..];
            if std::mem::replace(&mut loaded, tile) != tile {
                let lines = v[self.preloads[tile].clone()].iter().step_by(LINE);
                std::hint::black_box(lines.fold(0, |bits, v| bits ^ v.to_bits()));
            }
            for rows in rows.by_ref().take(slices) {
                let mut sums = [0.0; LANES];
                for (columns, values) in entries.by_ref().take(length) {
                    prefetch(columns);
                    prefetch(values);
                    for lane in 0..LANES {
                        // SAFETY: `place` has checked each column, and pads with a tile's first.
                        let v = unsafe { v.get_unchecked(usize::from(columns[lane])) };
                        sums[lane] += entry(values[lane]) * v;
                    }
                }
                for lane in 0..LANES {
                    // SAFETY: a piece's row is counted from the band's first, as is the padding.
                    *unsafe { out.get_unchecked_mut(usize::from(rows[lane])) } += sums[lane];
                }
            }
        }
    }
}

/// Asks for what comes well after `item`. The processor's own prefetching falls behind, as the reads
/// of the vector fill its queues.
#[inline(always)]
fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it accepts any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).wrapping_add(32).cast()) };
    }
    let _ = item;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_agree_across_tiles_and_threads() {
        let mut random = fastrand::Rng::with_seed(1);
        for (shape, count) in
            [((CACHED + 9, HEIGHT + 7), 150_000), ((3, HEIGHT + 7), 7), ((3, 5), 7), ((4, 2), 0)]
        {
            let mut skewed = |len: usize| (len as f64 * random.f64().powi(4)) as usize;
            let entry = |_| (skewed(shape.0), skewed(shape.1), skewed(99) as f64 - 9.0);
            let entries: Vec<_> = (0..count).map(entry).collect();
            let matrix = Matrix::from_entries(shape, entries.iter().copied());
            // Small integers add up exactly in any order.
            let v: Vec<f64> = (0..shape.0).map(|_| random.i8(..).into()).collect();
            let (mut expected, mut found) = (vec![0.0; shape.1], vec![1.0; shape.1]);
            matrix.multiply_transposed(&v, &mut expected);
            for pool in [1, 2].map(Pool::new) {
                Tiles::transposing(&matrix, &pool).multiply(
                    (|a| a, &v),
                    (&mut found, false),
                    (&mut [], |_, _, _| {}),
                    &pool,
                );
                assert_eq!(found, expected);
            }
        }
    }
}
