//! Columns that are multiples of one another, found by sorting on a key that scaling does not change.

use super::matrix::Matrix;

/// Entries may differ by this share, which a few roundings explain.
pub(crate) const PROPORTIONAL: f64 = 16.0 * f64::EPSILON;
/// The last bits of a number that a key leaves out, so that rounding seldom changes it.
const NOISY_BITS: u32 = 24;

/// A sparse vector's pattern, and two weighted sums of its entries. Their order does not matter.
#[derive(Clone, Copy, Default)]
pub(crate) struct Digest(u64, [f64; 2]);

impl Digest {
    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        let hash = scramble(index as u64 + 1);
        self.0 = self.0.wrapping_add(hash);
        self.1[0] += value * f64::from(hash as u32);
        self.1[1] += value * f64::from((hash >> 32) as u32);
    }

    pub fn key(self) -> u64 {
        self.0 ^ ((self.1[0] / self.1[1]).to_bits() >> NOISY_BITS)
    }
}

/// Each set of two or more parallel columns, in order, with their ratios to the first. Empty columns
/// are in none.
pub(crate) fn parallel_columns(matrix: &Matrix) -> Vec<Vec<(usize, f64)>> {
    let key = |column: usize| {
        let mut digest = Digest::default();
        matrix.column(column).for_each(|(row, value)| digest.add(row, value));
        (digest.key(), column)
    };
    let mut keyed =
        Vec::from_iter((0..matrix.columns()).filter(|&j| !matrix.span(j).is_empty()).map(key));
    keyed.sort_unstable();
    let with_ratio = |first: usize, other: usize| {
        let ratio =
            matrix.values[matrix.span(other).start] / matrix.values[matrix.span(first).start];
        let fits = |((i, a), (k, b)): ((usize, f64), (usize, f64))| {
            i == k && (b / a / ratio - 1.0).abs() <= PROPORTIONAL
        };
        let is_alike = matrix.span(first).len() == matrix.span(other).len() && ratio.is_normal();
        (is_alike && matrix.column(first).zip(matrix.column(other)).all(fits))
            .then_some((other, ratio))
    };
    let groups = keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
    let sets = groups
        .map(|group| Vec::from_iter(group.iter().filter_map(|&(_, j)| with_ratio(group[0].1, j))));
    sets.filter(|set| set.len() > 1).collect()
}

/// Makes every bit depend on every other, by the finaliser of SplitMix64.
#[inline(always)]
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
