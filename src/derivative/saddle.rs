//! A symmetric system [P, Aᵀ; A, −H] that may be singular, solved by one regularised factor and refinement.
//!
//! With K̃ for the factored matrix, I − K·K̃⁻¹ is 1 on K's null space and of order δ elsewhere. So its
//! powers test for singularity.

use cones::internal::dense::product;
use faer::Mat;

use crate::Error;
use crate::base::Stop;
use crate::base::lanczos::scattered;
use crate::base::matrix::Matrix;
use crate::base::vectors::{add_multiple, dot, norm, scale, update};
use crate::kkt::ldl::{Backend, Ldl, Ordering};

/// δ. Without pivoting the factor errs by about ε/δ, which must stay well below δ.
const REGULARISATION: f64 = 1e-7;
/// A dense unknown with a smaller diagonal entry is left to the factor.
const LEAST_PIVOT: f64 = 1e-3;
/// A direction whose error a pass does not cut to this share counts as null.
const SLOWEST: f64 = 0.5;
const MOST_PASSES: usize = 40;
/// The share of the right-hand side at which refinement ends.
const EXACT: f64 = 1e-12;
/// A null part of this share is about what rounding leaves.
const ROUNDING: f64 = 1e-8;
/// A probe that has become this short had no part in a null space, but by a chance of about that size.
const LOST: f64 = 1e-4;

pub(super) struct Saddle {
    /// Positive or +0 for a variable, and negative or −0 for a row.
    pub diagonal: Vec<f64>,
    /// The entries above the diagonal.
    pub edges: Matrix,
    blocks: Vec<Block>,
}

/// A run of unknowns that all touch the same members, and are eliminated into a clique on those.
struct Block {
    members: Vec<u32>,
    first: usize,
    /// A column for each unknown. Those that are not eliminated are zero.
    matrix: Mat<f64>,
}

impl Block {
    /// Each unknown that is eliminated, with its column.
    fn columns<'a>(&'a self, diagonal: &'a [f64]) -> impl Iterator<Item = (usize, &'a [f64])> {
        let all = (0..self.matrix.ncols()).map(|k| (self.first + k, self.matrix.col_as_slice(k)));
        all.filter(|&(unknown, _)| diagonal[unknown].abs() >= LEAST_PIVOT)
    }

    /// Takes M·weights off the members of `out`.
    fn subtract(
        &self,
        diagonal: &[f64],
        weight: impl Fn(usize) -> f64,
        scratch: &mut Vec<f64>,
        out: &mut [f64],
    ) {
        scratch.clear();
        scratch.resize(self.members.len(), 0.0);
        self.columns(diagonal)
            .for_each(|(unknown, column)| add_multiple(scratch, weight(unknown), column));
        self.members.iter().zip(&*scratch).for_each(|(&member, term)| out[member as usize] -= term);
    }

    fn gather(&self, z: &[f64], scratch: &mut Vec<f64>) {
        scratch.clear();
        scratch.extend(self.members.iter().map(|&member| z[member as usize]));
    }
}

impl Saddle {
    pub fn new() -> Self {
        Self { diagonal: Vec::new(), edges: Matrix::zero(0, 0), blocks: Vec::new() }
    }

    /// Adds an unknown, with its entries in the rows of earlier ones, in order.
    pub fn push(&mut self, diagonal: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        entries.into_iter().for_each(|(row, value)| self.edges.push(row, value));
        self.edges.end_column();
        self.edges.rows += 1;
        self.diagonal.push(diagonal);
    }

    /// Adds an unknown for each column of `matrix`, whose rows belong to `members`.
    pub fn push_dense(
        &mut self,
        diagonal: impl Iterator<Item = f64>,
        members: Vec<u32>,
        matrix: Mat<f64>,
    ) {
        let first = self.diagonal.len();
        for (k, pivot) in diagonal.enumerate() {
            let entries = members
                .iter()
                .zip(matrix.col_as_slice(k))
                .map(|(&member, &value)| (member as usize, value));
            self.push(pivot, entries.take(if pivot.abs() < LEAST_PIVOT { usize::MAX } else { 0 }));
        }
        self.blocks.push(Block { members, first, matrix });
    }

    /// out ← out − K·z
    fn subtract(&self, z: &[f64], scratch: &mut Vec<f64>, out: &mut [f64]) {
        for (column, (diagonal, &own)) in self.diagonal.iter().zip(z).enumerate() {
            let mut sum = diagonal * own;
            for (row, value) in self.edges.column(column) {
                sum += value * z[row];
                out[row] -= value * own;
            }
            out[column] -= sum;
        }
        for block in &self.blocks {
            block.subtract(&self.diagonal, |unknown| z[unknown], scratch, out);
            block.gather(z, scratch);
            block
                .columns(&self.diagonal)
                .for_each(|(unknown, column)| out[unknown] -= dot(column, scratch));
        }
    }

    pub fn factor(self, backend: &Backend) -> Result<Factored, Error> {
        let Self { diagonal, edges, blocks } = &self;
        let cliques = Vec::from_iter(blocks.iter().map(|block| block.members.clone()));
        let ordering = match cliques.is_empty() {
            true => backend.order(edges, &mut || Ok(())).map_err(Stop::into_error)?,
            false => Some(Ordering::with_cliques(edges, &cliques)?),
        };
        let ordering = ordering.ok_or_else(|| Error::NoDerivative {
            cause: "the problem is too large to factor".into(),
        })?;
        let mut ldl = Ldl::new(edges, ordering, backend)?;
        let bound = |unknown: usize| REGULARISATION.copysign(diagonal[unknown]);
        let mut terms = Vec::new();
        for Block { members, first, matrix } in blocks {
            let mut scaled = matrix.clone();
            for (k, pivot) in diagonal[*first..][..matrix.ncols()].iter().enumerate() {
                scale(
                    scaled.col_as_slice_mut(k),
                    if pivot.abs() < LEAST_PIVOT { 0.0 } else { -pivot.recip() },
                );
            }
            let mut clique = Mat::zeros(members.len(), members.len());
            product(clique.as_mut(), scaled.as_ref(), matrix.transpose());
            let lower = (0..members.len()).flat_map(|j| (j..members.len()).map(move |i| (i, j)));
            terms
                .extend(lower.map(|(i, j)| (ldl.position(members[i], members[j]), clique[(i, j)])));
        }
        let regularised = Vec::from_iter(
            diagonal.iter().enumerate().map(|(unknown, value)| value + bound(unknown)),
        );
        let values = ldl.load(&edges.values, &regularised);
        terms.into_iter().for_each(|(position, term)| values[position as usize] += term);
        ldl.factor_loaded(bound, &mut || Ok(()))
            .map_err(|reason| Stop::from(reason).into_error())?;

        let size = diagonal.len();
        let mut factored = Factored {
            saddle: self,
            ldl,
            is_singular: false,
            step: vec![0.0; size],
            ordered: vec![0.0; size + 1],
            scratch: Vec::new(),
        };
        factored.is_singular = factored.probe();
        Ok(factored)
    }
}

pub(super) struct Factored {
    saddle: Saddle,
    ldl: Ldl,
    pub is_singular: bool,
    step: Vec<f64>,
    ordered: Vec<f64>,
    scratch: Vec<f64>,
}

impl Factored {
    /// Solves in place, by least squares if K is singular. Returns the share of the right-hand side that is left.
    pub fn solve(&mut self, z: &mut [f64]) -> f64 {
        let size = norm(z);
        self.drop_null_part(z);
        let left = self.refine(&mut z.to_vec(), z);
        // Rounding has left something in the null space, which K̃⁻¹ has magnified.
        self.drop_null_part(z);
        if size > 0.0 { left / size } else { 0.0 }
    }

    /// Solves for `residual`, and returns the length of what is left of it.
    fn refine(&mut self, residual: &mut [f64], z: &mut [f64]) -> f64 {
        let (size, mut left) = (norm(residual), norm(residual));
        z.fill(0.0);
        for _ in 0..MOST_PASSES {
            let before = std::mem::replace(&mut left, self.pass(residual));
            add_multiple(z, 1.0, &self.step);
            if left <= EXACT * size || left > SLOWEST * before || left.is_nan() {
                break;
            }
        }
        left
    }

    fn probe(&mut self) -> bool {
        let mut probe =
            Vec::from_iter((0..self.step.len() as u64).map(|i| 2.0 * scattered(i + 1) - 1.0));
        // The first pass may lengthen it, as the factor is not exact.
        let mut length = f64::INFINITY;
        while length > LOST {
            let before = std::mem::replace(&mut length, self.pass(&mut probe));
            if length > SLOWEST * before || !length.is_finite() {
                return true;
            }
        }
        false
    }

    /// K̃⁻¹ magnifies the null part by 1/δ, to the two digits that the factor has there. What is not null in that
    /// estimate is taken off, so each round gains those digits on the orthogonal projection.
    fn drop_null_part(&mut self, z: &mut [f64]) {
        if !self.is_singular {
            return;
        }
        let (size, mut change) = (norm(z), f64::INFINITY);
        let [mut null, mut residual, mut excess] = [(); 3].map(|()| vec![0.0; z.len()]);
        for _ in 0..MOST_PASSES {
            residual.copy_from_slice(z);
            self.pass(&mut residual);
            null.copy_from_slice(&self.step);
            add_multiple(&mut residual, -1.0, z);
            self.refine(&mut residual, &mut excess);
            add_multiple(&mut null, 1.0, &excess);
            update(&mut null, &self.saddle.diagonal, |null, pivot| {
                null * REGULARISATION.copysign(pivot)
            });
            add_multiple(z, -1.0, &null);
            let before = std::mem::replace(&mut change, norm(&null));
            if change <= ROUNDING * size || change > SLOWEST * before || change.is_nan() {
                break;
            }
        }
    }

    /// step ← K̃⁻¹·residual, and residual ← residual − K·step, whose length it returns.
    fn pass(&mut self, residual: &mut [f64]) -> f64 {
        let Self { saddle, ldl, step, ordered, scratch, .. } = self;
        let diagonal = &saddle.diagonal;
        step.copy_from_slice(residual);
        for block in &saddle.blocks {
            block.subtract(
                diagonal,
                |unknown| residual[unknown] / diagonal[unknown],
                scratch,
                step,
            );
        }
        ldl.slots().iter().zip(&*step).for_each(|(&slot, &value)| ordered[slot as usize] = value);
        ldl.solve(ordered);
        ldl.slots()
            .iter()
            .zip(&mut *step)
            .for_each(|(&slot, value)| *value = ordered[slot as usize]);
        for block in &saddle.blocks {
            block.gather(step, scratch);
            for (unknown, column) in block.columns(diagonal) {
                step[unknown] = (residual[unknown] - dot(column, scratch)) / diagonal[unknown];
            }
        }
        saddle.subtract(step, scratch, residual);
        norm(residual)
    }
}
