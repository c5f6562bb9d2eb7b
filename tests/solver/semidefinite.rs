//! Newton steps on semidefinite blocks that are too large for a dense H.

use andercone::model::{Constraint, Expression, sum};
use andercone::{Method, Model, Outcome, Problem, Settings};
use fastrand::Rng;

use crate::{capped, capped_way, prove, require_objective};

/// Minus the Laplacian of a random graph has this lower triangle.
fn graph(order: usize, share: f64) -> impl Fn(usize, usize) -> f64 {
    let mut random = Rng::with_seed(1);
    let edges = Vec::from_iter((0..order * order).map(|_| f64::from(random.f64() < share)));
    let edge = move |i: usize, j: usize| f64::from(i != j) * edges[i.max(j) * order + i.min(j)];
    move |i, j| edge(i, j) - if i == j { (0..order).map(|k| edge(i, k)).sum() } else { 0.0 }
}

/// The relaxation of the largest cut, as a matrix inequality. If `balanced`, its dual has no interior.
fn cut_by_inequality(order: usize, share: f64, balanced: bool) -> Problem {
    let (mut model, weight) = (Model::new(), graph(order, share));
    let (y, t) = (model.variables(order, ..), model.variable(..));
    let entry =
        |i: usize, j: usize| f64::from(i == j) * y[i] + f64::from(balanced) * t + weight(i, j);
    model.require(Constraint::semidefinite(order, entry));
    model.minimise(sum(y));
    model.to_problem().unwrap()
}

/// The same, with a matrix variable. Two of its entries may have a least mean `correlation`.
fn cut_by_matrix(order: usize, share: f64, correlation: Option<f64>) -> Problem {
    let (mut model, weight) = (Model::new(), graph(order, share));
    let x = model.symmetric_matrix(order);
    model.require(Constraint::semidefinite(order, |i, j| x[i][j]));
    (0..order).for_each(|i| _ = model.require(x[i][i].equals(1.0)));
    if let Some(least) = correlation {
        model.require((x[1][0] + x[2][0]).at_least(2.0 * least));
    }
    let places = (0..order).flat_map(|i| (0..order).map(move |j| (i, j)));
    model.maximise(sum(places.map(|(i, j)| -weight(i, j) * x[i][j])));
    model.to_problem().unwrap()
}

fn by_newton(problem: &Problem, settings: &Settings, truth: &str, most: usize) -> Outcome {
    let outcome = prove(problem, settings, truth).unwrap();
    let steps = outcome.statistics.newton_steps;
    assert!((1..=most).contains(&steps), "{steps} Newton steps");
    outcome
}

#[test]
fn both_forms_of_a_cut_are_finished_by_a_few_steps() {
    // The sparser graph is decomposed for splitting, and put together again for the finish.
    for (order, share) in [(60, 0.5), (130, 0.06)] {
        let inequality = by_newton(
            &cut_by_inequality(order, share, false),
            &capped(Method::Auto, 200),
            "solved",
            14,
        );
        let optimum = inequality.solution().unwrap().objective;
        for presolve in [true, false] {
            let settings = capped_way((Method::Auto, presolve), 200);
            let outcome = by_newton(&cut_by_matrix(order, share, None), &settings, "solved", 14);
            require_objective(&outcome, optimum, 1e-5 * optimum).unwrap();
        }
    }
}

#[test]
fn a_dual_with_no_interior_is_solved_to_six_digits() {
    by_newton(&cut_by_inequality(60, 0.1, true), &capped(Method::Auto, 200), "solved", 45);
}

#[test]
fn a_barely_infeasible_block_gets_its_proof_from_newton_steps() {
    by_newton(&cut_by_matrix(40, 0.5, Some(1.001)), &capped(Method::Auto, 300), "infeasible", 40);
}

/// Phases of modulus 1, for a Hermitian cost. The real block of twice the order is the same problem.
#[test]
fn a_complex_block_agrees_with_its_real_form() {
    let (order, mut random) = (30, Rng::with_seed(1));
    let parts = Vec::from_iter((0..order * order).map(|_| random.f64() - 0.5));
    let real = |i: usize, j: usize| parts[i.max(j) * order + i.min(j)];
    let imaginary =
        |i: usize, j: usize| (i.cmp(&j) as i8) as f64 * parts[i.min(j) * order + i.max(j)];
    let [complex, embedded] = [true, false].map(|is_complex| {
        let mut model = Model::new();
        let y = model.variables(order, ..);
        let diagonal = |i: usize, j: usize| f64::from(i == j) * y[i] + real(i, j);
        model.require(match is_complex {
            true => Constraint::complex_semidefinite(order, diagonal, imaginary),
            false => Constraint::semidefinite(2 * order, |i, j| match i / order == j / order {
                true => diagonal(i % order, j % order),
                false => Expression::from(imaginary(i % order, j % order)),
            }),
        });
        model.minimise(sum(y));
        let mut settings = capped(Method::Auto, 300);
        (settings.eps_abs, settings.eps_rel) = (1e-9, 1e-9);
        by_newton(&model.to_problem().unwrap(), &settings, "solved", 20)
    });
    require_objective(&complex, embedded.solution().unwrap().objective, 1e-6).unwrap();
}

#[test]
fn threads_do_not_change_the_steps() {
    let [alone, shared] = [1, 2].map(|threads| {
        let mut settings = capped(Method::Auto, 100);
        settings.threads = Some(threads);
        by_newton(&cut_by_inequality(110, 0.5, false), &settings, "solved", 14)
    });
    assert_eq!(alone.statistics.iterations, shared.statistics.iterations);
    require_objective(&alone, shared.solution().unwrap().objective, 1e-8).unwrap();
}

/// With X in the objective's P, either form has a clique of order 45,150.
#[test]
fn a_schur_matrix_that_does_not_fit_leaves_splitting_alone_and_says_so() {
    let (order, weight, mut model) = (300, graph(300, 0.5), Model::new());
    let x = model.symmetric_matrix(order);
    model.require(Constraint::semidefinite(order, |i, j| x[i][j]));
    let places = (0..order).flat_map(|i| (0..=i).map(move |j| (i, j)));
    model.minimise(andercone::model::sum_of_squares(places.map(|(i, j)| x[i][j] + weight(i, j))));
    let problem = model.to_problem().unwrap();
    let outcome = problem.solve(&capped(Method::Auto, 3)).unwrap();
    assert!(
        matches!(&outcome.warnings[..], [only] if only.contains("GB, so splitting worked alone"))
    );
    assert_eq!(problem.solve(&capped(Method::Splitting, 3)).unwrap().warnings, [""; 0]);
}

/// Solving the long equation for one entry would put all the others in a second row of the block.
#[test]
fn presolve_leaves_a_matrix_variable_its_cheap_steps() {
    let (order, weight, mut model) = (50, graph(50, 0.2), Model::new());
    let x = model.symmetric_matrix(order);
    model.require(Constraint::semidefinite(order, |i, j| x[i][j]));
    (0..order).for_each(|i| _ = model.require(x[i][i].equals(1.0)));
    let places = || (0..order).flat_map(|i| (0..order).map(move |j| (i, j)));
    model.require(sum(places().map(|(i, j)| x[i][j])).equals(0.0));
    model.minimise(sum(places().map(|(i, j)| -weight(i, j) * x[i][j])));
    by_newton(&model.to_problem().unwrap(), &capped(Method::Auto, 200), "solved", 45);
}
