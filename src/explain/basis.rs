//! Independent sparse vectors, in terms of which others are expressed.
//!
//! Each takes the position of one coordinate, and vacant positions hold unit vectors. The inverse
//! is a product of elementary matrices: those of an LU factorisation, then one for each change.

use crate::base::matrix::Matrix;
use crate::base::vectors::larger;

/// A sum below this share of its largest term is taken to be zero. The test ignores all scaling.
const CANCELLATION: f64 = 1e-10;
/// A pivot must be this share of the largest on offer. Among those, the sparsest is taken.
const PIVOT_SHARE: f64 = 0.1;
const UPDATES_PER_FACTORISATION: usize = 100;

/// Divides one entry by `pivot`, and takes multiples of the result from others.
struct Elementary {
    position: usize,
    pivot: f64,
    others: Vec<(usize, f64)>,
}

/// A dense vector that knows where it is not zero.
struct Work {
    values: Vec<f64>,
    /// The largest term of each value, which is above zero just at `touched`.
    terms: Vec<f64>,
    touched: Vec<usize>,
}

impl Work {
    fn load(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        for position in self.touched.drain(..) {
            (self.values[position], self.terms[position]) = (0.0, 0.0);
        }
        entries.for_each(|(position, value)| self.add(position, value));
    }

    fn add(&mut self, position: usize, term: f64) {
        if self.terms[position] == 0.0 && term != 0.0 {
            self.touched.push(position);
        }
        self.terms[position] = larger(self.terms[position], term.abs());
        let sum = self.values[position] + term;
        let lost = sum.abs() <= CANCELLATION * self.terms[position];
        self.values[position] = if lost { 0.0 } else { sum };
    }

    fn apply(&mut self, steps: &[Elementary]) {
        for &Elementary { position, pivot, ref others } in steps {
            if self.values[position] != 0.0 {
                self.values[position] /= pivot;
                self.terms[position] = (self.terms[position] / pivot.abs()).max(f64::MIN_POSITIVE);
                let value = self.values[position];
                others.iter().for_each(|&(other, entry)| self.add(other, -entry * value));
            }
        }
    }

    fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.touched.iter().map(|&i| (i, self.values[i])).filter(|&(_, value)| value != 0.0)
    }
}

pub(super) struct Basis<'a> {
    /// A column for each member, in the basis or not.
    vectors: &'a Matrix,
    /// The member at each position.
    members: Vec<Option<usize>>,
    /// How many of `vectors` have an entry at each position.
    counts: Vec<usize>,
    inverse: Vec<Elementary>,
    updates: usize,
    work: Work,
}

impl<'a> Basis<'a> {
    /// With every position vacant.
    pub fn new(vectors: &'a Matrix) -> Self {
        let mut counts = vec![0; vectors.rows];
        vectors.indices.iter().for_each(|&position| counts[position as usize] += 1);
        let zeros = vec![0.0; vectors.rows];
        let work = Work { values: zeros.clone(), terms: zeros, touched: Vec::new() };
        Self {
            vectors,
            members: vec![None; vectors.rows],
            counts,
            inverse: vec![],
            updates: 0,
            work,
        }
    }

    /// Expresses a member in the basis. If it is independent, returns a vacant position for it.
    pub fn express(&mut self, member: usize) -> Option<usize> {
        self.work.load(self.vectors.column(member));
        self.work.apply(&self.inverse);
        let vacant = self.work.entries().filter(|&(position, _)| self.members[position].is_none());
        let largest = vacant.clone().fold(0.0, |largest, (_, value)| larger(largest, value.abs()));
        let stable = vacant.filter(|(_, value)| value.abs() >= PIVOT_SHARE * largest);
        stable.map(|(position, _)| position).min_by_key(|&position| self.counts[position])
    }

    /// (position, member, coefficient) for what was expressed last.
    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.work.entries().filter_map(|(i, value)| Some((i, self.members[i]?, value)))
    }

    /// Puts the member that was expressed last at `position`.
    pub fn replace(&mut self, position: usize, member: usize) {
        let others: Vec<_> = self.work.entries().filter(|&(other, _)| other != position).collect();
        self.updates += usize::from(!others.is_empty());
        self.inverse.push(Elementary { position, pivot: self.work.values[position], others });
        self.members[position] = Some(member);
    }

    pub fn has_updates(&self) -> bool {
        self.updates > 0
    }

    pub fn is_due_for_factoring(&self) -> bool {
        self.updates >= UPDATES_PER_FACTORISATION
    }

    /// Left-looking LU, sparsest member first. One that proves to be dependent is dropped.
    pub fn factor(&mut self) {
        let mut members: Vec<usize> = self.members.iter_mut().filter_map(Option::take).collect();
        members.sort_by_key(|&member| self.vectors.span(member).len());
        self.inverse.clear();
        let mut upper = Vec::with_capacity(members.len());
        for member in members {
            let Some(position) = self.express(member) else { continue };
            let pivot = self.work.values[position];
            let others = self.work.entries().filter(|&(other, _)| other != position);
            let (above, mut below): (Vec<_>, Vec<_>) =
                others.partition(|&(other, _)| self.members[other].is_some());
            upper.push(Elementary { position, pivot, others: above });
            if !below.is_empty() {
                below.iter_mut().for_each(|(_, value)| *value /= pivot);
                self.inverse.push(Elementary { position, pivot: 1.0, others: below });
            }
            self.members[position] = Some(member);
        }
        self.inverse.extend(upper.into_iter().rev());
        self.updates = 0;
    }
}
