//! Dense matrices in reused space, and triangular products that threads share.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use pool::Pool;

/// The numbers in a cache line.
const LINE: usize = 8;
/// Rows of a product that are formed at once. Each such band skips the zeros of a triangle.
const BAND: usize = 24;

/// Room for one matrix at a time. Memory that is never written costs nothing.
pub struct Buffer(Vec<f64>);

impl Buffer {
    /// For up to so many rows and columns.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self(vec![0.0; stride(rows) * columns + LINE])
    }

    /// Its entries are left from the last use.
    #[inline]
    pub fn matrix(&mut self, rows: usize, columns: usize) -> MatMut<'_, f64> {
        let (skip, stride) = (self.0.as_ptr().align_offset(8 * LINE).min(LINE), stride(rows));
        let values = &mut self.0[skip..][..stride * columns];
        MatMut::from_column_major_slice_with_stride_mut(values, rows, columns, stride)
    }
}

/// An odd number of cache lines, so that a row is spread over the whole cache.
fn stride(rows: usize) -> usize {
    (rows.div_ceil(LINE) | 1) * LINE
}

/// Panics unless the matrix is stored by columns.
#[inline(always)]
pub fn column(matrix: MatRef<'_, f64>, j: usize) -> &[f64] {
    matrix.col(j).try_as_col_major().expect("it is stored by columns").as_slice()
}

/// Panics unless the matrix is stored by columns.
#[inline(always)]
pub fn column_mut(matrix: MatMut<'_, f64>, j: usize) -> &mut [f64] {
    matrix.col_mut(j).try_as_col_major_mut().expect("it is stored by columns").as_slice_mut()
}

/// out ← left·right
#[inline]
pub fn product(out: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(out, Accum::Replace, left, right, 1.0, Par::Seq);
}

/// A matrix cut into bands of rows, which threads can take from either end.
pub struct Bands<'a> {
    rest: Option<MatMut<'a, f64>>,
    height: usize,
}

impl<'a> Bands<'a> {
    /// All but the last band have this height.
    #[inline]
    pub fn new(matrix: MatMut<'a, f64>, height: usize) -> Self {
        Self { rest: Some(matrix), height }
    }
}

impl<'a> Iterator for Bands<'a> {
    type Item = MatMut<'a, f64>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.rest.take().filter(|rest| rest.nrows() > 0)?;
        let height = self.height.min(rest.nrows());
        let (band, rest) = rest.split_at_row_mut(height);
        self.rest = Some(rest);
        Some(band)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.rest.as_ref().map_or(0, |rest| rest.nrows().div_ceil(self.height));
        (count, Some(count))
    }
}

impl DoubleEndedIterator for Bands<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let last = self.len().checked_sub(1)?;
        let (rest, band) = self.rest.take()?.split_at_row_mut(last * self.height);
        self.rest = Some(rest);
        Some(band)
    }
}

impl ExactSizeIterator for Bands<'_> {}

/// Calls `work` with the rows of each band of two matrices, and its part of each.
#[inline]
pub(crate) fn for_each_band(
    [first, second]: [MatMut<f64>; 2],
    pool: &Pool,
    work: impl Fn(std::ops::Range<usize>, [MatMut<f64>; 2]) + Sync,
) {
    let bands = Bands::new(first, BAND).zip(Bands::new(second, BAND)).enumerate();
    pool.for_each(bands, |(index, (first, second))| {
        work(index * BAND..index * BAND + first.nrows(), [first, second]);
    });
}

/// Copies the lower triangle onto the upper.
#[inline]
pub(crate) fn mirror(mut matrix: MatMut<f64>) {
    for j in 1..matrix.ncols() {
        let (left, right) = matrix.as_mut().split_at_col_mut(j);
        let above = &mut column_mut(right, 0)[..j];
        above.iter_mut().zip(left.as_ref().row(j).iter()).for_each(|(to, from)| *to = *from);
    }
}
