//! Sums that remember their largest term, which is the scale on which they are judged.

use crate::Problem;

#[derive(Clone, Copy, Default)]
pub(super) struct Sum {
    pub value: f64,
    pub largest_term: f64,
    /// The sum of the sizes of the terms.
    pub magnitude: f64,
}

impl Sum {
    #[must_use]
    pub fn plus(self, term: f64) -> Self {
        self.plus_sized(term, term)
    }

    /// Adds a term that is judged on the scale `size`.
    #[must_use]
    pub fn plus_sized(self, term: f64, size: f64) -> Self {
        Self {
            value: self.value + term,
            largest_term: self.largest_term.max(size.abs()),
            magnitude: self.magnitude + size.abs(),
        }
    }

    /// uᵀv, in which 0·∞ counts as 0.
    pub fn of_products(u: &[f64], v: &[f64]) -> Self {
        let terms = u.iter().zip(v).filter(|(_, v)| **v != 0.0).map(|(u, v)| u * v);
        terms.fold(Self::default(), Self::plus)
    }
}

pub(super) fn a_times(problem: &Problem, x: &[f64]) -> Vec<Sum> {
    collect(problem.b.len(), entries_of_a(problem).map(|(i, j, a)| (i, a * x[j])))
}

pub(super) fn a_transposed_times(problem: &Problem, y: &[f64]) -> Vec<Sum> {
    collect(problem.c.len(), entries_of_a(problem).map(|(i, j, a)| (j, a * y[i])))
}

pub(super) fn p_times(problem: &Problem, x: &[f64]) -> Vec<Sum> {
    let terms = problem.p().into_iter().flat_map(|(&p, (i, j))| {
        let (i, j) = (i as usize, j as usize);
        [(i, p * x[j]), (j, p * x[i])].into_iter().take(if i == j { 1 } else { 2 })
    });
    collect(problem.c.len(), terms)
}

pub(super) fn values(sums: &[Sum]) -> Vec<f64> {
    sums.iter().map(|sum| sum.value).collect()
}

pub(super) fn max_norm<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |norm, value| norm.max(value.abs()))
}

fn entries_of_a(problem: &Problem) -> impl Iterator<Item = (usize, usize, f64)> {
    problem.a().into_iter().map(|(&a, (i, j))| (i as usize, j as usize, a))
}

fn collect(len: usize, terms: impl Iterator<Item = (usize, f64)>) -> Vec<Sum> {
    let mut sums = vec![Sum::default(); len];
    terms.for_each(|(index, term)| sums[index] = sums[index].plus(term));
    sums
}
