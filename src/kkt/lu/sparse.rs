//! A dense vector with a bit for each entry that may be nonzero. The bits give those entries in order,
//! so a triangular solve follows its nonzeros without a search.

use crate::base::matrix::Matrix;
use crate::base::vectors::larger;

/// A sum below this share of its last term is taken to be zero.
const ROUNDING: f64 = 1e-14;
/// Or, where terms are tracked, below this share of its largest. That test ignores all scaling.
const CANCELLATION: f64 = 1e-10;

pub(crate) struct Sparse<const TRACKS_TERMS: bool = false> {
    values: Vec<f64>,
    bits: Vec<u64>,
    terms: Vec<f64>,
}

impl<const TRACKS_TERMS: bool> Sparse<TRACKS_TERMS> {
    pub fn new(len: usize) -> Self {
        let terms = vec![0.0; if TRACKS_TERMS { len } else { 0 }];
        Self { values: vec![0.0; len], bits: vec![0; len.div_ceil(64)], terms }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> f64 {
        self.values[index]
    }

    /// The nonzeros, in order.
    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        ones(&self.bits).map(|index| (index, self.values[index])).filter(|&(_, value)| value != 0.0)
    }

    pub fn clear(&mut self) {
        for index in ones(&self.bits) {
            self.values[index] = 0.0;
            if TRACKS_TERMS {
                self.terms[index] = 0.0;
            }
        }
        self.bits.fill(0);
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, term: f64) {
        self.bits[index / 64] |= 1 << (index % 64);
        let noise = match TRACKS_TERMS {
            true => {
                self.terms[index] = larger(self.terms[index], term.abs());
                CANCELLATION * self.terms[index]
            }
            false => ROUNDING * term.abs(),
        };
        let sum = self.values[index] + term;
        self.values[index] = if sum.abs() <= noise { 0.0 } else { sum };
    }

    /// Returns the quotient.
    #[inline(always)]
    pub(super) fn divide(&mut self, index: usize, pivot: f64) -> f64 {
        if TRACKS_TERMS {
            self.terms[index] /= pivot.abs();
        }
        self.values[index] /= pivot;
        self.values[index]
    }

    /// Divides an entry by `pivot`, and takes that multiple of a column off the others.
    #[inline(always)]
    pub(super) fn eliminate(
        &mut self,
        index: usize,
        pivot: f64,
        matrix: &Matrix,
        column: usize,
    ) -> usize {
        if self.values[index] == 0.0 {
            return 0;
        }
        let value = self.divide(index, pivot);
        matrix.column(column).for_each(|(other, entry)| self.add(other, -entry * value));
        2 + matrix.span(column).len()
    }

    /// Solves with a triangle, whose entries lie below its diagonal if `is_lower`. Returns the work.
    #[inline(always)]
    pub(super) fn solve(
        &mut self,
        triangle: &Matrix,
        is_lower: bool,
        pivot: impl Fn(usize) -> f64,
    ) -> usize {
        let (words, mut work) = (self.bits.len(), self.bits.len() / 2);
        for word in (0..words).map(|word| if is_lower { word } else { words - 1 - word }) {
            let mut left = u64::MAX;
            while let bits @ 1.. = self.bits[word] & left {
                let bit = if is_lower { bits.trailing_zeros() } else { bits.ilog2() };
                left ^= 1 << bit;
                let index = 64 * word + bit as usize;
                work += self.eliminate(index, pivot(index), triangle, index);
            }
        }
        work
    }
}

/// The places of the bits that are set.
#[inline(always)]
fn ones(words: &[u64]) -> impl Iterator<Item = usize> + Clone {
    words.iter().enumerate().filter(|(_, bits)| **bits != 0).flat_map(|(word, &bits)| {
        let rests = std::iter::successors(Some(bits), |bits| {
            Some(bits & (bits - 1)).filter(|&rest| rest != 0)
        });
        rests.map(move |rest| 64 * word + rest.trailing_zeros() as usize)
    })
}
