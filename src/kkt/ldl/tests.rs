//! Factors of seeded quasi-definite matrices, judged by the residual of a solve.

use super::*;
use crate::base::vectors::largest_of;

/// The first half of the unknowns have positive pivots, and entries join the halves.
fn quasi_definite(size: usize, per_column: usize, seed: u64) -> (Matrix, Vec<f64>) {
    let (mut random, half) = (fastrand::Rng::with_seed(seed), size / 2);
    let entries: Vec<_> = (0..half * per_column)
        .map(|_| (random.usize(half..size), random.usize(..half), random.f64() - 0.5))
        .collect();
    let diagonal = (0..size).map(|i| (0.1 + random.f64()) * if i < half { 1.0 } else { -1.0 });
    (Matrix::from_entries((size, size), entries.iter().copied()), diagonal.collect())
}

fn factored(edges: &Matrix, diagonal: &[f64], solver: LinearSolver, threads: usize) -> Ldl {
    let ordering = Ordering::new(edges).unwrap();
    let mut ldl = Ldl::new(
        edges,
        ordering,
        &Backend { solver, pool: pool::Pool::new(threads), memory: None },
    )
    .unwrap();
    let bound = |unknown: usize| 0.1f64.copysign(diagonal[unknown]);
    let ended = ldl.factor(&edges.values, diagonal, bound, &mut || Ok(()));
    assert!(ended.is_ok());
    ldl
}

/// The error in recovering a known x from K·x.
fn error(ldl: &mut Ldl, edges: &Matrix, diagonal: &[f64]) -> f64 {
    let x: Vec<f64> = (0..diagonal.len()).map(|i| (i as f64).sin()).collect();
    let (slots, mut rhs) = (ldl.slots().to_vec(), vec![0.0; x.len() + 1]);
    let on_diagonal = diagonal.iter().enumerate().map(|(i, &value)| (i, i, 0.5 * value));
    for (i, j, value) in edges.entries().chain(on_diagonal) {
        rhs[slots[i] as usize] += value * x[j];
        rhs[slots[j] as usize] += value * x[i];
    }
    ldl.solve(&mut rhs);
    let found: Vec<f64> = slots.iter().map(|&slot| rhs[slot as usize]).collect();
    assert!(found.iter().all(|value| value.is_finite()));
    largest_of(&found, &x, |found, x| found - x)
}

#[test]
fn every_shape_of_factor_solves() {
    let shapes =
        [(0, 0), (1, 0), (2, 1), (7, 2), (60, 1), (60, 20), (300, 3), (500, 60), (5000, 1)];
    for (seed, (size, per_column)) in (0..).zip(shapes) {
        let (edges, diagonal) = quasi_definite(size, per_column, seed);
        for solver in [LinearSolver::Ldl, LinearSolver::Supernodal] {
            let mut ldl = factored(&edges, &diagonal, solver, 1);
            assert_eq!(ldl.repairs(), 0);
            assert!(error(&mut ldl, &edges, &diagonal) < 1e-10, "{size} by {solver:?}");
        }
    }
}

#[test]
fn threads_share_large_products() {
    let (edges, diagonal) = quasi_definite(2000, 20, 1);
    let mut ldl = factored(&edges, &diagonal, LinearSolver::Supernodal, 3);
    assert!(error(&mut ldl, &edges, &diagonal) < 1e-10);
}

#[test]
fn a_pivot_of_the_wrong_sign_is_repaired() {
    let edges = Matrix::from_entries((2, 2), [(0, 1, 2.0)].into_iter());
    for solver in [LinearSolver::Ldl, LinearSolver::Supernodal] {
        let ldl = factored(&edges, &[1.0, 1.0], solver, 1);
        assert_eq!(ldl.repairs(), 1);
        assert!(ldl.pivots.values.iter().all(|&pivot| pivot > 0.0));
    }
}

#[cfg(feature = "sprs-ldl")]
#[test]
fn panels_have_the_pivots_that_sprs_ldl_finds() {
    for (seed, (size, per_column)) in (0..).zip([(7, 2), (60, 20), (300, 3), (500, 60)]) {
        let (edges, diagonal) = quasi_definite(size, per_column, seed);
        let [reference, panels] = [LinearSolver::Ldl, LinearSolver::Supernodal]
            .map(|solver| factored(&edges, &diagonal, solver, 1));
        assert!(reference.simplicial.is_some() && panels.simplicial.is_none());
        let (expected, found) = (&reference.pivots.values, &panels.pivots.values);
        approx::assert_relative_eq!(found[..], expected[..], max_relative = 1e-11);
    }
}
