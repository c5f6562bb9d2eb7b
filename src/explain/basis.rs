//! Independent sparse vectors, in terms of which others are expressed. A position that holds none of
//! them is *vacant*, and holds a logical.

use crate::base::matrix::Matrix;
use crate::base::vectors::larger;
use crate::kkt::lu::{Lu, Sparse};

/// A pivot must be this share of the largest on offer. Among those, the sparsest is taken.
const PIVOT_SHARE: f64 = 0.1;

pub(super) struct Basis<'a> {
    pub lu: Lu<'a>,
    /// How many vectors there are, and how many have an entry at each coordinate.
    members: usize,
    counts: Vec<usize>,
    expressed: Sparse<true>,
}

impl<'a> Basis<'a> {
    /// With every position vacant. Each column of `vectors` is a member, in the basis or not.
    pub fn new(vectors: &'a Matrix) -> Self {
        let mut counts = vec![0; vectors.rows];
        vectors.indices.iter().for_each(|&coordinate| counts[coordinate as usize] += 1);
        let (lu, expressed) = (Lu::new(vectors, &[], 0.0), Sparse::new(vectors.rows));
        Self { lu, members: vectors.columns(), counts, expressed }
    }

    /// Expresses a member in the basis. If it is independent, returns a vacant position for it.
    pub fn express(&mut self, member: usize) -> Option<usize> {
        self.lu.express(member, &mut self.expressed);
        let coordinate = |position: usize| self.lu.member(position).checked_sub(self.members);
        let vacant =
            self.expressed.entries().filter(|&(position, _)| coordinate(position).is_some());
        let largest = vacant.clone().fold(0.0, |largest, (_, value)| larger(largest, value.abs()));
        let stable = vacant.filter(|(_, value)| value.abs() >= PIVOT_SHARE * largest);
        stable
            .map(|(position, _)| position)
            .min_by_key(|&at| coordinate(at).map(|i| (self.counts[i], i)))
    }

    /// (position, member, coefficient) for what was expressed last.
    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let terms = self.expressed.entries().map(|(at, value)| (at, self.lu.member(at), value));
        terms.filter(|&(_, member, _)| member < self.members)
    }

    /// Puts the member that was expressed last at `position`.
    pub fn replace(&mut self, position: usize, member: usize) {
        self.lu.exchange(position, member, &self.expressed);
    }
}
