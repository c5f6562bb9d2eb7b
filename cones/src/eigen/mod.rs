//! The positive semidefinite part of a packed symmetric matrix, by its eigenvalues (Golub and Van
//! Loan, *Matrix Computations*, chapter 8).
//!
//! The projection of X is Σ λzzᵀ over its positive eigenvalues, and also X + Σ |λ|zzᵀ over its
//! negative ones. So X is reduced to a tridiagonal T = QᵀXQ, only the side of T's spectrum with
//! fewer eigenvalues is found, and only those vectors are multiplied by Q.

mod eigenvalues;
mod eigenvectors;
mod householder;
mod jacobi;
mod rebuild;
mod rotations;
mod run;
mod side;
mod tiny;

use pulp::{Arch, Simd, WithSimd};

use self::eigenvalues::Search;
use self::eigenvectors::InverseIteration;
use self::householder::Reduction;
use self::rebuild::Rebuild;
use self::rotations::Rotations;
pub(crate) use self::run::Run;
pub use self::run::semidefinite_work;
use self::side::{Side, Tridiagonal};
use crate::numerics::lanes::binary_scale;

/// Up to this order, finding the whole spectrum is faster than searching one side of it.
const WHOLE_SPECTRUM_ORDER: usize = 8;

/// The rows of a real semidefinite cone of this order, or `usize::MAX` if there are more.
pub fn packed_size(order: usize) -> usize {
    order.checked_mul(order.saturating_add(1)).map_or(usize::MAX, |twice| twice / 2)
}

/// Where the entry (`row`, `column`), or its mirror image, lies in a real semidefinite cone.
#[inline]
pub fn packed_index(order: usize, row: usize, column: usize) -> usize {
    let (row, column) = (row.max(column), row.min(column));
    column * (2 * order - column - 1) / 2 + row
}

/// Scratch to project matrices up to some order.
#[derive(Debug)]
pub(crate) struct Workspace {
    arch: Arch,
    reduction: Reduction,
    tridiagonal: Tridiagonal,
    search: Search,
    inverse_iteration: InverseIteration,
    rotations: Rotations,
    side: Side,
    rebuild: Rebuild,
}

impl Workspace {
    pub fn new(order: usize) -> Self {
        let order = if order <= tiny::MAX_ORDER { 0 } else { order };
        Self {
            arch: Arch::new(),
            reduction: Reduction::new(order),
            tridiagonal: Tridiagonal::new(order),
            search: Search::new(order),
            inverse_iteration: InverseIteration::new(order),
            rotations: Rotations::new(order),
            side: Side::new(order),
            rebuild: Rebuild::new(order),
        }
    }

    /// `guesses` carries eigenvalues from one call to the next, and needs room for `order / 2`.
    #[inline]
    pub fn project(&mut self, order: usize, v: &mut [f64], guesses: &mut Vec<f64>) {
        assert_eq!(v.len(), packed_size(order), "wrong length for a semidefinite cone");
        if order <= tiny::MAX_ORDER {
            tiny::project(v);
        } else {
            let guesses = (order > WHOLE_SPECTRUM_ORDER).then_some(guesses);
            self.arch.dispatch(Projection { workspace: self, order, v, guesses });
        }
    }
}

struct Projection<'a> {
    workspace: &'a mut Workspace,
    order: usize,
    v: &'a mut [f64],
    /// Without these the whole spectrum is found.
    guesses: Option<&'a mut Vec<f64>>,
}

impl WithSimd for Projection<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { workspace, order, v, guesses } = self;
        let Workspace { reduction, tridiagonal, side, .. } = workspace;
        let scale = binary_scale(v);
        if scale.is_infinite() {
            return v.fill(f64::NAN);
        }
        reduction.reduce(simd, order, v, scale, tridiagonal);
        let mut found = false;
        if let Some(guesses) = guesses {
            workspace.search.find(simd, tridiagonal, scale, guesses, side);
            found = workspace.inverse_iteration.find(simd, tridiagonal, side);
        }
        if !found {
            workspace.rotations.find(simd, tridiagonal, side);
        }
        reduction.transform(simd, order, side.vectors_mut(order));
        workspace.rebuild.write(simd, order, side, scale, v);
    }
}

pub(crate) fn project(order: usize, v: &mut [f64]) {
    Workspace::new(order).project(order, v, &mut Vec::new());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_eigensolvers_agree_with_and_without_vector_instructions() {
        let (order, rng) = (37, &mut fastrand::Rng::with_seed(1));
        let matrix: Vec<f64> = (0..packed_size(order)).map(|_| rng.f64() - 0.5).collect();
        let mut expected = matrix.clone();
        project(order, &mut expected);
        for (arch, search) in [(Arch::new(), false), (Arch::Scalar, false), (Arch::Scalar, true)] {
            let (workspace, v) = (&mut Workspace::new(order), &mut matrix.clone());
            let mut guesses = search.then(Vec::new);
            arch.dispatch(Projection { workspace, order, v, guesses: guesses.as_mut() });
            approx::assert_abs_diff_eq!(v[..], expected[..], epsilon = 1e-13);
        }
    }
}
