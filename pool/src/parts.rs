//! Long vectors cut into parts. The cuts depend on the length alone, so sums over parts repeat.

use std::ops::Range;

/// A vector up to this long stays in one core's cache, and is not cut.
const WHOLE: usize = 1 << 15;
/// Every part but the last is a multiple of this long.
const UNIT: usize = 1 << 12;
pub(crate) const MOST: usize = 64;

/// The parts of `0..len`, each with its stretch of every one of `outputs`. Each starts at a multiple
/// of 4,096.
///
/// # Panics
/// If an output is not `len` long.
#[inline(always)]
pub fn parts<const N: usize>(len: usize, outputs: [&mut [f64]; N]) -> Parts<'_, N> {
    assert!(outputs.iter().all(|output| output.len() == len), "wrong length");
    let size = if len <= WHOLE { WHOLE } else { len.div_ceil(MOST).next_multiple_of(UNIT) };
    let count = if len <= WHOLE { usize::from(len > 0) } else { len.div_ceil(size) };
    Parts { left: 0..len, size, count, outputs }
}

/// What [`parts`] returns.
#[derive(Debug)]
pub struct Parts<'a, const N: usize> {
    left: Range<usize>,
    size: usize,
    count: usize,
    outputs: [&'a mut [f64]; N],
}

impl<'a, const N: usize> Iterator for Parts<'a, N> {
    type Item = (Range<usize>, [&'a mut [f64]; N]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.count = self.count.checked_sub(1)?;
        let (start, len) = (self.left.start, self.size.min(self.left.len()));
        self.left.start += len;
        let cut = |output: &mut &'a mut [f64]| output.split_off_mut(..len).unwrap_or_default();
        Some((start..start + len, self.outputs.each_mut().map(cut)))
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count, Some(self.count))
    }
}

impl<'a, const N: usize> DoubleEndedIterator for Parts<'a, N> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.count = self.count.checked_sub(1)?;
        let (kept, end) = (self.count * self.size, self.left.end);
        self.left.end = self.left.start + kept;
        let cut = |output: &mut &'a mut [f64]| output.split_off_mut(kept..).unwrap_or_default();
        Some((self.left.end..end, self.outputs.each_mut().map(cut)))
    }
}

impl<const N: usize> ExactSizeIterator for Parts<'_, N> {}
