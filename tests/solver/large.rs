//! Problems that are large enough for threads, and for the faults that come with many rows.

use andercone::sprs::{TriMat, prod};
use andercone::{Cones, LinearSolver, Method, Problem, Settings};
use fastrand::Rng;

use crate::{capped, prove, require_objective};

/// A sparse problem with a planted solution, and its optimum. Each column has `per_column` entries
/// within `band` rows.
fn planted(cones: Cones, variables: usize, per_column: usize, band: usize) -> (Problem, f64) {
    let (mut random, rows) = (Rng::with_seed(1), cones.rows());
    let mut a = TriMat::new((rows, variables));
    for column in 0..variables {
        let first = column * (rows - band) / variables;
        for _ in 0..per_column {
            a.add_triplet(first + random.usize(..band), column, 2.0 * random.f64() - 1.0);
        }
    }
    let a = a.to_csc::<usize>();
    let mut vector = |len| Vec::from_iter((0..len).map(|_| 2.0 * random.f64() - 1.0));
    let (x, mut b) = (vector(variables), vector(rows));
    let (mut y, mut c) = (Vec::from_iter(b.iter().map(|z| -z)), vec![0.0; variables]);
    cones.project(&mut b);
    cones.project_dual(&mut y);
    prod::mul_acc_mat_vec_csc(a.view(), &x[..], &mut b[..]);
    prod::mul_acc_mat_vec_csr(a.transpose_view(), &y[..], &mut c[..]);
    c.iter_mut().for_each(|c| *c = -*c);
    let optimum = c.iter().zip(&x).map(|(c, x)| c * x).sum();
    (Problem::new(c, a.view(), b, cones).unwrap(), optimum)
}

fn random_lp() -> (Problem, f64) {
    planted(Cones::new().nonnegative(39_000), 13_000, 30, 39_000)
}

fn loose(linear_solver: LinearSolver, max_iterations: usize) -> Settings {
    let mut settings = capped(Method::Splitting, max_iterations);
    (settings.eps_abs, settings.eps_rel, settings.linear_solver) = (1e-4, 1e-4, linear_solver);
    settings
}

#[test]
fn rows_that_waver_do_not_hold_up_conjugate_gradients() {
    let (problem, optimum) = random_lp();
    let outcome = prove(&problem, &loose(LinearSolver::Cg, 120), "solved").unwrap();
    require_objective(&outcome, optimum, 1e-3 * optimum.abs()).unwrap();
}

#[test]
fn threads_do_not_change_the_answer() {
    let blocks = Cones::new().semidefinite([30; 80]).exponential(500);
    for (problem, linear_solver) in
        [(planted(blocks, 2000, 20, 1000).0, LinearSolver::Auto), (random_lp().0, LinearSolver::Cg)]
    {
        let [alone, shared] = [1, 2].map(|threads| {
            let mut settings = loose(linear_solver, 1000);
            settings.threads = Some(threads);
            prove(&problem, &settings, "solved").unwrap()
        });
        assert_eq!(alone.statistics.iterations, shared.statistics.iterations);
        let [alone, shared] = [&alone, &shared].map(|outcome| outcome.solution().unwrap());
        assert!(alone.x == shared.x && alone.y == shared.y, "{linear_solver:?}");
    }
}
