//! The sweeps, and whole solves, on seeded problems: `cargo bench --bench solver`.

mod faer_ldl;

use andercone::model::{dot, norm, sum, sum_of_squares};
use andercone::{Accelerator, LinearSolver, Method, Metric, Model, Problem, Settings, Solver};
use divan::Bencher;
use divan::counter::ItemsCount;
use faer_ldl::FaerLdl;

const STEPS: usize = 200;

fn main() {
    divan::main();
}

/// The cheapest flow across a square grid: an LP whose factor has thin leaves and a dense root.
fn grid_flow(side: usize) -> Problem {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(1));
    let mut ends = vec![(Vec::new(), Vec::new()); side * side];
    let across = (0..side * side).filter(|node| (node + 1) % side > 0).map(|node| (node, node + 1));
    let arcs: Vec<_> = across.chain((side..side * side).map(|node| (node - side, node))).collect();
    let flows = model.variables(arcs.len(), 0.0..=2.0);
    for (&(from, to), &flow) in arcs.iter().zip(&flows) {
        ends[from].0.push(flow);
        ends[to].1.push(flow);
    }
    for (node, (out, into)) in ends.iter().enumerate() {
        let supply = f64::from(node < side) - f64::from(node >= side * (side - 1));
        model.require((sum(out) - sum(into)).equals(supply));
    }
    let costs: Vec<f64> = arcs.iter().map(|_| random.f64()).collect();
    model.minimise(dot(&costs, &flows));
    model.to_problem().expect("the model is valid")
}

/// Nonnegative least squares with twice as many observations as unknowns: a QP with a dense factor.
fn least_squares(unknowns: usize) -> Problem {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(2));
    let (x, misfits) = (model.variables(unknowns, 0.0..), model.variables(2 * unknowns, ..));
    for &misfit in &misfits {
        let row: Vec<f64> = x.iter().map(|_| random.f64() - 0.5).collect();
        model.require((dot(&row, &x) - misfit).equals(random.f64()));
    }
    model.minimise(sum_of_squares(misfits));
    model.to_problem().expect("the model is valid")
}

/// The shortest path through a row of windows: an SOCP with many small cones.
fn taut_string(windows: usize) -> Problem {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(3));
    let sills = (0..=windows).map(|_| 2.0 * random.f64());
    let heights: Vec<_> = sills.map(|sill| model.variable(sill..=sill + 1.0)).collect();
    let lengths = model.variables(windows, ..);
    for (pair, &length) in heights.windows(2).zip(&lengths) {
        model.require(norm([pair[1] - pair[0], 1.0.into()]).at_most(length));
    }
    model.minimise(sum(&lengths));
    model.to_problem().expect("the model is valid")
}

fn on_one_thread(method: Method) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.threads) = (method, Some(1));
    settings
}

/// Plain steps on one factor, which are mostly its two sweeps. An item is one entry of L in a step.
fn sweeps(bencher: Bencher, problem: Problem) {
    let mut settings = on_one_thread(Method::Splitting);
    (settings.metric, settings.accelerator) = (Metric::Fixed, Accelerator::None);
    (settings.linear_solver, settings.max_iterations) = (LinearSolver::Supernodal, STEPS);
    (settings.eps_abs, settings.eps_rel) = (1e-300, 0.0);
    let mut solver = Solver::new(problem, &settings).expect("the settings are valid");
    let entries = solver.solve().expect("the factor fits").statistics.factor_entries;
    bencher.counter(ItemsCount::new(entries * STEPS)).bench_local(|| solver.solve());
}

#[divan::bench(args = [30, 100], sample_count = 10)]
fn sweeps_of_a_sparse_factor(bencher: Bencher, side: usize) {
    sweeps(bencher, grid_flow(side));
}

#[divan::bench(args = [100, 400], sample_count = 10)]
fn sweeps_of_a_dense_factor(bencher: Bencher, unknowns: usize) {
    sweeps(bencher, least_squares(unknowns));
}

/// For comparison: as many solves with faer's LDLᵀ of the same matrix, without the rest of a step.
#[divan::bench(args = [30, 100], sample_count = 10)]
fn faer_sweeps_of_a_sparse_factor(bencher: Bencher, side: usize) {
    let mut peer = FaerLdl::new(&grid_flow(side));
    peer.factor();
    bencher.bench_local(|| (0..STEPS).for_each(|_| peer.solve()));
}

/// A factorisation and one step.
#[divan::bench(args = [30, 100], sample_count = 10)]
fn factorisation(bencher: Bencher, side: usize) {
    let mut settings = on_one_thread(Method::Splitting);
    (settings.max_iterations, settings.presolve) = (1, false);
    let mut solver = Solver::new(grid_flow(side), &settings).expect("the settings are valid");
    solver.solve().expect("the factor fits");
    bencher.bench_local(|| {
        solver.cold_start();
        solver.solve()
    });
}

#[divan::bench(args = [30, 100], sample_count = 10)]
fn faer_factorisation(bencher: Bencher, side: usize) {
    let mut peer = FaerLdl::new(&grid_flow(side));
    bencher.bench_local(|| peer.factor());
}

fn whole_solve(bencher: Bencher, problem: &Problem, method: Method) {
    let settings = on_one_thread(method);
    bencher.bench_local(|| {
        let outcome = problem.solve(&settings).expect("the factor fits");
        assert_eq!(outcome.verdict.status(), "solved");
    });
}

#[divan::bench(args = [Method::Auto, Method::Splitting], sample_count = 10)]
fn solve_lp(bencher: Bencher, method: Method) {
    whole_solve(bencher, &grid_flow(60), method);
}

#[divan::bench(args = [Method::Auto, Method::Splitting], sample_count = 10)]
fn solve_qp(bencher: Bencher, method: Method) {
    whole_solve(bencher, &least_squares(300), method);
}

#[divan::bench(args = [Method::Auto, Method::Splitting], sample_count = 10)]
fn solve_socp(bencher: Bencher, method: Method) {
    whole_solve(bencher, &taut_string(3000), method);
}
