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
fn a_problem_that_fills_in_is_solved_without_a_factor() {
    let (problem, optimum) = random_lp();
    for linear_solver in [LinearSolver::Auto, LinearSolver::Cg] {
        let outcome = prove(&problem, &loose(linear_solver, 1000), "solved").unwrap();
        require_objective(&outcome, optimum, 1e-3 * optimum.abs()).unwrap();
        assert_eq!(outcome.statistics.factorisations, 0);
    }
}

/// A random cover of `rows` by ten columns for each, with whole costs. Few are chosen.
fn cover(rows: usize, mut weight: impl FnMut(&mut Rng) -> f64) -> Problem {
    let (mut random, columns) = (Rng::with_seed(1), 10 * rows);
    let mut a = TriMat::new((rows + columns, columns));
    for column in 0..columns {
        for row in [column % rows, random.usize(..rows), random.usize(..rows), random.usize(..rows)]
        {
            a.add_triplet(row, column, -weight(&mut random));
        }
        a.add_triplet(rows + column, column, -1.0);
    }
    let c = (0..columns).map(|_| random.u8(1..100).into()).collect();
    let b = (0..rows + columns).map(|row| -f64::from(row < rows)).collect();
    Problem::new(c, a.to_csc::<usize>().view(), b, Cones::new().nonnegative(rows + columns))
        .unwrap()
}

#[test]
fn a_working_set_is_finished_by_newton_steps() {
    let problem = cover(2000, |random| 1.0 + random.f64());
    let outcome = prove(&problem, &Settings::with_eps(1e-10), "solved").unwrap();
    let work = outcome.statistics;
    // The whole factor would have a dense triangle of over a thousand rows.
    assert!(work.factorisations > 0 && work.factor_entries < 500_000, "{work:?}");
}

#[test]
fn a_factor_is_formed_once_steps_without_it_prove_slow() {
    // Square equations with a random pattern are ill-conditioned, and fill in.
    let (problem, optimum) = planted(Cones::new().zero(640), 640, 6, 640);
    let mut settings = capped(Method::Auto, 100);
    (settings.eps_abs, settings.eps_rel) = (1e-11, 1e-11);
    assert_eq!(problem.solve(&settings).unwrap().statistics.factorisations, 0);
    settings.max_iterations = 100_000;
    let outcome = prove(&problem, &settings, "solved").unwrap();
    require_objective(&outcome, optimum, 1e-6 * optimum.abs()).unwrap();
    assert!(outcome.statistics.factorisations > 0);
}

#[test]
fn certificates_are_found_on_a_working_set() {
    let problem = cover(1500, |_| 1.0);
    let (a, mut b, mut c) = (problem.a(), problem.b().to_vec(), problem.c().to_vec());
    c[7] = -1.0;
    let unbounded = Problem::new(c, a, b.clone(), problem.cones().clone()).unwrap();
    prove(&unbounded, &loose(LinearSolver::None, 5000), "unbounded").unwrap();

    let mut limited = TriMat::new((a.rows() + 1, a.cols()));
    a.iter().for_each(|(&value, (i, j))| limited.add_triplet(i as usize, j as usize, value));
    problem.c().iter().enumerate().for_each(|(j, &c)| limited.add_triplet(a.rows(), j, c));
    let least = prove(&problem, &loose(LinearSolver::None, 20_000), "solved").unwrap();
    b.push(0.9 * least.solution().unwrap().objective);
    let (c, cones) = (problem.c().to_vec(), problem.cones().clone().nonnegative(1));
    let infeasible = Problem::new(c, limited.to_csc::<usize>().view(), b, cones).unwrap();
    prove(&infeasible, &loose(LinearSolver::None, 20_000), "infeasible").unwrap();
}

#[test]
fn a_p_that_is_too_dear_to_factor_is_refused_or_warned_of() {
    let (n, mut random) = (30_000, Rng::with_seed(1));
    let pairs = (1..n).flat_map(|j| [j; 8]).map(|j| (random.usize(..j), j, random.f64() - 0.5));
    let pairs: Vec<_> = pairs.collect();
    let check = |diagonal: &dyn Fn(usize) -> f64| {
        let mut p = TriMat::new((n, n));
        let entries = pairs.iter().copied().chain((0..n).map(|j| (j, j, diagonal(j))));
        entries.for_each(|(i, j, value)| p.add_triplet(i, j, value));
        let a = TriMat::new((0, n)).to_csc::<usize>();
        let problem = Problem::new(vec![0.0; n], a.view(), Vec::new(), Cones::new()).unwrap();
        problem.with_quadratic(p.to_csc::<usize>().view()).unwrap().check_convexity()
    };
    assert!(check(&|_| 6.0).unwrap()[0].contains("too large to prove convex"));
    assert!(matches!(check(&|_| 2.0), Err(andercone::Error::NotConvex { .. })));

    // A diagonal that just dominates is a proof.
    let mut sums = vec![0.0; n];
    pairs.iter().for_each(|&(i, j, value)| [i, j].into_iter().for_each(|k| sums[k] += value.abs()));
    assert!(check(&|j| sums[j]).unwrap().is_empty());
}

#[test]
fn threads_do_not_change_the_answer() {
    let blocks = Cones::new().semidefinite([30; 80]).exponential(500);
    for (problem, linear_solver) in [
        (planted(blocks, 2000, 20, 1000).0, LinearSolver::Auto),
        (random_lp().0, LinearSolver::None),
    ] {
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
