//! Solves (BBᵀ + δI)·λ = r by factoring [I, Bᵀ; B, −δI], where B is a matrix with its rows and
//! columns scaled. It preconditions the refinement.

use crate::LinearSolver;
use crate::base::matrix::Matrix;
use crate::kkt::ldl::{Backend, Ldl};
use crate::kkt::order_within;

/// δ. The Krylov method undoes it.
const REGULARISATION: f64 = 1e-12;
/// The most multiplications in a factorisation, as refinement cannot be interrupted.
const MOST_WORK: f64 = 2e9;

pub(super) struct NormalEquations {
    ldl: Ldl,
    /// The unknown of each row that has entries. Those of the columns come first.
    rows: Vec<Option<u32>>,
    diagonal: Vec<f64>,
    values: Vec<f64>,
    rhs: Vec<f64>,
}

impl NormalEquations {
    /// None if the factor would be dear.
    pub fn new(matrix: &Matrix) -> Option<Self> {
        let columns = || (0..matrix.columns()).filter(|&j| !matrix.span(j).is_empty());
        let (mut rows, count) = (vec![None; matrix.rows], columns().count());
        matrix.indices.iter().for_each(|&row| rows[row as usize] = Some(0));
        let mut next = count as u32..;
        rows.iter_mut().filter(|row| row.is_some()).for_each(|row| *row = next.next());
        let size = next.start as usize;
        let mut edges = Matrix::zero(size, 0);
        for column in columns() {
            matrix
                .column(column)
                .filter_map(|(row, _)| rows[row])
                .for_each(|row| edges.push(row as usize, 0.0));
            edges.end_column();
        }
        (count..size).for_each(|_| edges.end_column());
        let ordering = order_within(
            &edges,
            &Backend::default(),
            |fill| fill.multiplications <= MOST_WORK,
            &mut || Ok(()),
        )
        .ok()?
        .ok()?;
        let backend = Backend { solver: LinearSolver::Supernodal, ..Backend::default() };
        let ldl = Ldl::new(&edges, ordering, &backend).ok()?;
        let diagonal = (0..size).map(|i| if i < count { 1.0 } else { -REGULARISATION }).collect();
        Some(Self { ldl, rows, diagonal, values: edges.values, rhs: vec![0.0; size + 1] })
    }

    pub fn factor(&mut self, matrix: &Matrix, by_row: &[f64], by_column: &[f64]) {
        for (scaled, (i, j, value)) in self.values.iter_mut().zip(matrix.entries()) {
            *scaled = by_row[i] * value * by_column[j];
        }
        let never = &mut || Ok(());
        let _ = self.ldl.factor(&self.values, &self.diagonal, |i| self.diagonal[i], never);
    }

    /// Replaces r by λ.
    pub fn solve(&mut self, r: &mut [f64]) {
        let slot = |ldl: &Ldl, unknown: u32| ldl.slots()[unknown as usize] as usize;
        self.rhs.fill(0.0);
        for (r, unknown) in r.iter().zip(&self.rows) {
            unknown.iter().for_each(|&unknown| self.rhs[slot(&self.ldl, unknown)] = -r);
        }
        self.ldl.solve(&mut self.rhs);
        for (r, unknown) in r.iter_mut().zip(&self.rows) {
            *r = unknown.map_or(0.0, |unknown| self.rhs[slot(&self.ldl, unknown)]);
        }
    }
}
