//! A basis of the columns of [A, I], as an LU factor followed by one elementary matrix for each exchange.
//!
//! The columns of I are the *logicals*, and are numbered after those of A. Each member of the basis has
//! a *position*, which lasts until the next factorisation.

mod markowitz;
mod sparse;

use markowitz::Elimination;
pub(crate) use sparse::Sparse;

use crate::base::matrix::Matrix;

/// Rounding grows with the exchanges, however cheap they are.
const MOST_EXCHANGES: usize = 2000;
const NONE: u32 = u32::MAX;

pub(crate) struct Lu<'a> {
    a: &'a Matrix,
    /// The member at each position, and the position of each column, if it has one.
    members: Vec<u32>,
    positions: Vec<u32>,
    /// The row of each pivot, and the pivot of each row.
    rows: Vec<u32>,
    ranks: Vec<u32>,
    pivots: Vec<f64>,
    /// L, U and their transposes, without their diagonals.
    lower: [Matrix; 2],
    upper: [Matrix; 2],
    /// The position and pivot of each exchange, and the rest of its column.
    exchanges: Vec<(usize, f64)>,
    etas: Matrix,
    /// The work of the last factorisation, and what the exchanges have added to solves since.
    factor_work: usize,
    exchange_work: usize,
    pub work: usize,
}

impl<'a> Lu<'a> {
    /// A basis of as many `candidates` as are independent, with logicals for the rest. One is taken as
    /// dependent if elimination leaves no more than the share `least` of it.
    pub fn new(a: &'a Matrix, candidates: &[u32], least: f64) -> Self {
        let (m, mut matrix) = (a.rows, Matrix::zero(a.rows, 0));
        for &candidate in candidates {
            entries_of(a, candidate as usize).for_each(|(row, value)| matrix.push(row, value));
            matrix.end_column();
        }
        let Elimination { mut pivots, lower, upper, work } = Elimination::new(&matrix, least);
        let (mut ranks, mut places) = (vec![NONE; m], vec![NONE; candidates.len()]);
        let mut members = Vec::with_capacity(m);
        for (&(row, column, _), rank) in pivots.iter().zip(0..) {
            (ranks[row as usize], places[column as usize]) = (rank, rank);
            members.push(candidates[column as usize]);
        }
        for (row, rank) in ranks.iter_mut().enumerate().filter(|(_, rank)| **rank == NONE) {
            *rank = pivots.len() as u32;
            pivots.push((row as u32, NONE, 1.0));
            members.push((a.columns() + row) as u32);
        }
        let mut positions = vec![NONE; a.columns() + m];
        members
            .iter()
            .zip(0..)
            .for_each(|(&member, position)| positions[member as usize] = position);
        let renumbered = |factor: Matrix, new: &[u32]| {
            let entries = factor.entries().filter(|&(i, _, _)| new[i] != NONE);
            let transposed =
                Matrix::bucket((m, m), entries.map(|(i, j, value)| (j, new[i] as usize, value)));
            [transposed.transpose(), transposed]
        };
        let [by_rows, by_columns] = renumbered(upper, &places);
        Self {
            a,
            members,
            positions,
            rows: pivots.iter().map(|&(row, _, _)| row).collect(),
            pivots: pivots.iter().map(|&(_, _, value)| value).collect(),
            lower: renumbered(lower, &ranks),
            upper: [by_columns, by_rows],
            ranks,
            exchanges: Vec::new(),
            etas: Matrix::zero(m, 0),
            factor_work: work,
            exchange_work: 0,
            work,
        }
    }

    /// Factors the basis afresh. A member that proves to be dependent gives way to a logical.
    pub fn factor(&mut self, least: f64) {
        let new = Self::new(self.a, &self.members, least);
        *self = Self { work: self.work + new.work, ..new };
    }

    /// Whether the exchanges have cost as much as a factorisation.
    pub fn is_due_for_factoring(&self) -> bool {
        self.exchange_work > self.factor_work || self.exchanges.len() >= MOST_EXCHANGES
    }

    pub fn is_fresh(&self) -> bool {
        self.exchanges.is_empty()
    }

    #[inline(always)]
    pub fn member(&self, position: usize) -> usize {
        self.members[position] as usize
    }

    #[inline(always)]
    pub fn position(&self, column: usize) -> Option<usize> {
        Some(self.positions[column])
            .filter(|&position| position != NONE)
            .map(|position| position as usize)
    }

    /// out ← B⁻¹ times a column, by positions.
    pub fn express<const TRACKS: bool>(&mut self, column: usize, out: &mut Sparse<TRACKS>) {
        self.solve(entries_of(self.a, column), out);
    }

    /// out ← B⁻¹v, by positions.
    pub fn solve<const TRACKS: bool>(
        &mut self,
        v: impl Iterator<Item = (usize, f64)>,
        out: &mut Sparse<TRACKS>,
    ) {
        out.clear();
        v.for_each(|(row, value)| out.add(self.ranks[row] as usize, value));
        self.work += out.solve(&self.lower[0], true, |_| 1.0);
        self.work += out.solve(&self.upper[0], false, |rank| self.pivots[rank]);
        let exchanges = self.exchanges.iter().enumerate();
        let work = exchanges
            .map(|(k, &(position, pivot))| 1 + out.eliminate(position, pivot, &self.etas, k));
        self.count_exchanges(work.sum());
    }

    /// B⁻ᵀv, by rows, for a `v` by positions.
    pub fn solve_transposed<'b>(
        &'b mut self,
        v: impl Iterator<Item = (usize, f64)>,
        scratch: &'b mut Sparse,
    ) -> impl Iterator<Item = (usize, f64)> + 'b {
        scratch.clear();
        v.for_each(|(position, value)| scratch.add(position, value));
        for (k, &(position, pivot)) in self.exchanges.iter().enumerate().rev() {
            let sum: f64 =
                self.etas.column(k).map(|(other, entry)| entry * scratch.get(other)).sum();
            if sum != 0.0 || scratch.get(position) != 0.0 {
                scratch.add(position, -sum);
                scratch.divide(position, pivot);
            }
        }
        self.count_exchanges(self.etas.values.len() / 2 + 2 * self.exchanges.len());
        self.work += scratch.solve(&self.upper[1], true, |rank| self.pivots[rank]);
        self.work += scratch.solve(&self.lower[1], false, |_| 1.0);
        scratch.entries().map(|(rank, value)| (self.rows[rank] as usize, value))
    }

    /// Puts `column` at `position`, given what [`express`](Self::express) made of it.
    pub fn exchange<const TRACKS: bool>(
        &mut self,
        position: usize,
        column: usize,
        expressed: &Sparse<TRACKS>,
    ) {
        let others = expressed.entries().filter(|&(other, _)| other != position);
        others.for_each(|(other, value)| self.etas.push(other, value));
        self.etas.end_column();
        self.exchanges.push((position, expressed.get(position)));
        self.positions[self.members[position] as usize] = NONE;
        (self.members[position], self.positions[column]) = (column as u32, position as u32);
    }

    fn count_exchanges(&mut self, work: usize) {
        self.exchange_work += work;
        self.work += work;
    }
}

/// A column of [A, I].
#[inline(always)]
pub(crate) fn entries_of(a: &Matrix, column: usize) -> impl Iterator<Item = (usize, f64)> {
    let logical = column.checked_sub(a.columns());
    let span = if logical.is_some() { 0..0 } else { a.span(column) };
    let own = a.indices[span.clone()]
        .iter()
        .zip(&a.values[span])
        .map(|(&row, &value)| (row as usize, value));
    own.chain(logical.map(|row| (row, 1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_hold_through_exchanges_and_dependent_columns_are_left_out() {
        let mut random = fastrand::Rng::with_seed(1);
        for m in [1, 2, 5, 30, 150] {
            let mut entries =
                Vec::from_iter((0..6 * m).map(|k| (random.usize(..m), k / 3, random.f64() + 0.5)));
            // The last column repeats the first.
            entries.extend_from_within(..3);
            entries[6 * m..].iter_mut().for_each(|entry| entry.1 = 2 * m);
            let a = Matrix::from_entries((m, 2 * m + 1), entries.iter().copied());
            let candidates = Vec::from_iter((0..m as u32).chain([2 * m as u32]));
            let (mut lu, mut v) = (Lu::new(&a, &candidates, 1e-7), Sparse::<false>::new(m));
            assert!(lu.position(0).is_none() || lu.position(2 * m).is_none());
            for round in 0..200 {
                let column = random.usize(..3 * m + 1);
                lu.express(column, &mut v);
                let mut error = vec![0.0; m];
                for (member, weight) in
                    v.entries().map(|(at, weight)| (lu.member(at), weight)).chain([(column, -1.0)])
                {
                    entries_of(&a, member).for_each(|(row, value)| error[row] += weight * value);
                }
                assert!(error.iter().all(|error| error.abs() < 1e-8), "{m}: {error:?}");

                let (position, pivot) =
                    v.entries().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
                let mut row = vec![0.0; m];
                lu.solve_transposed([(position, 1.0)].into_iter(), &mut Sparse::new(m))
                    .for_each(|(i, y)| row[i] = y);
                let across: f64 = entries_of(&a, column).map(|(i, value)| value * row[i]).sum();
                assert!((across / pivot - 1.0).abs() < 1e-8);
                lu.exchange(position, column, &v);
                if round % 60 == 59 {
                    lu.factor(1e-11);
                }
            }
        }
    }
}
