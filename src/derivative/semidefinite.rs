//! A semidefinite block of the linearised conditions, in the eigenbasis of its solution.
//!
//! If Y has rank r, only about r·n entries of the rotated block constrain anything, and those become rows.
//! If the block is a matrix variable and S has rank r, only about r·n entries of it can move, and those
//! replace its variables. The cheaper of the two is taken.

use std::ops::Range;

use cones::internal::Eigenbasis;
use faer::Mat;

use super::saddle::Saddle;
use super::{SLACK, row_pivot};
use crate::base::limits::require_at_most;
use crate::base::matrix::Matrix;
use crate::{Error, Problem};

/// The dense numbers of one block: about 2 GB.
const MOST_ENTRIES: usize = 250_000_000;

pub(super) struct Block {
    rows: Range<usize>,
    basis: Eigenbasis,
    /// The variables in its rows, or for a matrix variable the other rows that it is in.
    members: Vec<u32>,
    variable: Option<Variable>,
}

/// A block whose every row has a variable of its own, which is otherwise only in linear rows.
struct Variable {
    /// For each row, that variable and its coefficient.
    entries: Vec<(usize, f64)>,
    /// π, where P is π·I in the block's own coordinates.
    curvature: f64,
}

impl Variable {
    fn find(
        Problem { a, p, cones, .. }: &Problem,
        by_rows: &Matrix,
        rows: Range<usize>,
    ) -> Option<Self> {
        let only = |row| by_rows.column(row).next().filter(|_| by_rows.span(row).len() == 1);
        let entries: Vec<_> = rows.map(only).collect::<Option<_>>()?;
        let mut is_coupled = vec![false; a.columns()];
        p.entries()
            .filter(|(i, j, _)| i != j)
            .for_each(|(i, j, _)| (is_coupled[i], is_coupled[j]) = (true, true));
        let own_curvature = |&(j, value): &(usize, f64)| p.get(j, j) / (value * value);
        let curvature = own_curvature(entries.first()?);
        let is_apart = |entry @ &(j, _): &(usize, f64)| {
            !is_coupled[j]
                && (own_curvature(entry) - curvature).abs() <= 1e-12 * curvature
                && a.column(j).filter(|&(row, _)| row >= cones.linear_rows()).count() == 1
        };
        entries.iter().all(is_apart).then_some(Self { entries, curvature })
    }

    /// The entries in other rows: the row, the place in the block, and the coefficient of that place.
    fn others<'a>(
        &'a self,
        Problem { a, cones, .. }: &'a Problem,
    ) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        self.entries.iter().enumerate().flat_map(move |(place, &(j, own))| {
            a.column(j)
                .filter(|&(row, _)| row < cones.linear_rows())
                .map(move |(row, value)| (row, place, value / own))
        })
    }
}

impl Block {
    pub fn new(
        problem: &Problem,
        by_rows: &Matrix,
        h: &[f64],
        rows: Range<usize>,
        mut basis: Eigenbasis,
    ) -> Result<Self, Error> {
        let distinct = |mut indices: Vec<u32>| {
            indices.sort_unstable();
            indices.dedup();
            indices
        };
        let entries =
            |count: usize, members: &[u32]| (count + members.len()).saturating_mul(members.len());
        let mut members = distinct(
            by_rows.indices[by_rows.starts[rows.start] as usize..by_rows.starts[rows.end] as usize]
                .to_vec(),
        );
        let (mut variable, [as_rows, as_variables]) = (None, basis.counts());
        if let Some(found) = Variable::find(problem, by_rows, rows.clone()) {
            let others = found.others(problem).filter(|entry| h[entry.0] < SLACK);
            let others = distinct(others.map(|entry| (problem.c.len() + entry.0) as u32).collect());
            if entries(as_variables, &others) < entries(as_rows, &members) {
                (members, variable) = (others, Some(found));
                basis.reverse();
            }
        }
        require_at_most(
            "the number of entries in a semidefinite block's derivative",
            entries(basis.h().len(), &members),
            MOST_ENTRIES,
        )?;
        Ok(Self { rows, basis, members, variable })
    }

    /// The variables that it has taken out of the system.
    pub fn replaced(&self) -> impl Iterator<Item = usize> {
        self.variable.iter().flat_map(|variable| &variable.entries).map(|entry| entry.0)
    }

    /// Adds its unknowns, which take the places of its first rows.
    pub fn push(&self, problem: &Problem, by_rows: &Matrix, saddle: &mut Saddle) {
        let Self { rows, basis, members, variable } = self;
        let place = |unknown: usize| members.binary_search(&(unknown as u32)).ok();
        let entries: Vec<_> = match variable {
            Some(variable) => variable
                .others(problem)
                .filter_map(|(row, k, value)| Some((k, place(problem.c.len() + row)?, value)))
                .collect(),
            None => rows
                .clone()
                .flat_map(|row| {
                    by_rows
                        .column(row)
                        .filter_map(move |(j, value)| Some((row - rows.start, place(j)?, value)))
                })
                .collect(),
        };
        let by_members = Matrix::bucket((rows.len(), members.len()), entries.iter().copied());
        let mut rotated = Mat::zeros(basis.h().len(), members.len());
        (0..members.len())
            .for_each(|k| basis.rotate(by_members.column(k), rotated.col_as_slice_mut(k)));
        let pivot = |h: f64| {
            variable.as_ref().map_or(row_pivot(h), |it| (it.curvature + h.recip()).min(SLACK))
        };
        saddle.push_dense(basis.h().map(pivot), members.clone(), rotated.transpose().to_owned());
    }

    /// Changes the right-hand side `z`. `g` starts at the block.
    pub fn reduce(&self, problem: &Problem, (f, g): (&[f64], &[f64]), z: &mut [f64]) {
        let n = f.len();
        let mut own = g[..self.rows.len()].to_vec();
        if let Some(variable) = &self.variable {
            // Its variables are g over their coefficients, plus what the new unknowns add.
            variable.others(problem).for_each(|(row, place, value)| z[n + row] -= value * g[place]);
            for (own, &(j, value)) in own.iter_mut().zip(&variable.entries) {
                (*own, z[j]) = (f[j] / value - variable.curvature * *own, 0.0);
            }
        }
        let out = &mut z[n + self.rows.start..n + self.rows.end];
        out.fill(0.0);
        self.basis.rotate(own.into_iter().enumerate().filter(|entry| entry.1 != 0.0), out);
    }

    /// Changes the solution `z` back.
    pub fn restore(&self, problem: &Problem, (f, g): (&[f64], &[f64]), z: &mut [f64]) {
        let (earlier, own) = z.split_at_mut(f.len() + self.rows.start);
        self.basis.unrotate(&mut own[..self.rows.len()]);
        let Some(variable) = &self.variable else { return };
        for ((own, g), &(j, value)) in own.iter_mut().zip(g).zip(&variable.entries) {
            (earlier[j], *own) =
                ((g + *own) / value, f[j] / value - variable.curvature * (g + *own));
        }
        variable
            .others(problem)
            .for_each(|(row, place, value)| own[place] -= value * earlier[f.len() + row]);
    }
}
