//! Primal-dual steps, which need no factor.

use andercone::{Accelerator, Cones, LinearSolver, Method, Metric, Settings, Solver};
use fastrand::Rng;

use crate::planted::{Data, Family, Kind, Recipe};
use crate::{Faults, capped, judge, prove, require_objective};

fn unfactored(max_iterations: usize) -> Settings {
    let mut settings = capped(Method::Auto, max_iterations);
    settings.linear_solver = LinearSolver::None;
    settings
}

#[test]
fn every_cone_gets_every_verdict_without_a_factor() {
    let (mut faults, mut undecided) = (Faults::default(), 0);
    for (index, recipe) in Kind::ALL.into_iter().flat_map(|kind| Recipe::each(kind, 4)).enumerate()
    {
        let (planted, mut settings) = (recipe.plant(), unfactored(100_000));
        settings.presolve = index % 3 > 0;
        // Where there is a ray too, no proof has room to spare, and one may be slow to come.
        let test = if recipe.kind == Kind::Both { judge } else { prove };
        let outcome = test(&planted.data.problem(), &settings, recipe.kind.status());
        let Some(outcome) = faults.note(recipe, outcome) else { continue };
        undecided += usize::from(outcome.verdict.status() != recipe.kind.status());
        assert_eq!(outcome.statistics.factorisations, 0);
        let is_optimal = |best: f64| require_objective(&outcome, best, 1e-4 * (1.0 + best.abs()));
        faults.note(recipe, planted.optimum.map_or(Ok(()), is_optimal));
    }
    faults.assert_none();
    assert!(undecided <= 2, "{undecided}");
}

#[test]
fn every_accelerator_solves_in_both_metrics() {
    use Accelerator::{Aa1, Aa1Safe, Aa2};
    let recipe = Recipe { quadratic: true, ..Recipe::new(Kind::Solvable, Family::Mixed, 0) };
    for accelerator in [Aa1Safe, Aa1, Aa2, Accelerator::None] {
        for metric in [Metric::Adaptive, Metric::Fixed] {
            let mut settings = unfactored(50_000);
            (settings.accelerator, settings.metric) = (accelerator, metric);
            let outcome = prove(&recipe.plant().data.problem(), &settings, "solved").unwrap();
            assert_eq!(outcome.statistics.accepted_trials > 0, accelerator != Accelerator::None);
        }
    }
}

#[test]
fn updates_and_warm_starts_save_steps() {
    for (family, quadratic) in [(Family::Linear, true), (Family::SecondOrder, false)] {
        let mut data =
            Recipe { size: 4, quadratic, ..Recipe::new(Kind::Solvable, family, 0) }.plant().data;
        let mut settings = unfactored(100_000);
        settings.presolve = false;
        let mut solver = Solver::new(data.problem(), &settings).unwrap();
        let cold = solver.solve().unwrap();

        data.c.iter_mut().chain(&mut data.b).for_each(|v| *v *= 1.0001);
        solver.update_b(&data.b).and_then(|()| solver.update_c(&data.c)).unwrap();
        let updated = solver.solve().unwrap();
        let (mut fresh, point) =
            (Solver::new(data.problem(), &settings).unwrap(), updated.solution().unwrap());
        fresh.warm_start(&point.x, &point.y, &point.s).unwrap();
        for warm in [&updated, &fresh.solve().unwrap()] {
            assert!(
                warm.solution().is_some()
                    && data.problem().verify(warm, &settings).unwrap().passed()
            );
            assert!(2 * warm.statistics.iterations < cold.statistics.iterations, "{family:?}");
        }
    }
}

/// Each file's name says what makes it hard, and ends with its status.
#[test]
fn small_problems_that_mislead_the_steps_get_their_verdict() {
    let (mut faults, mut count) = (Faults::default(), 0);
    for entry in std::fs::read_dir("tests/solver/hard_without_a_factor").unwrap() {
        let (path, mut settings) = (entry.unwrap().path(), unfactored(10_000));
        let truth = path.file_stem().unwrap().to_str().unwrap().rsplit('_').next().unwrap();
        let file = andercone::formats::read(&path, &<_>::default()).unwrap();
        settings.presolve = false;
        faults.note(&path, prove(&file.problem, &settings, truth));
        count += 1;
    }
    faults.assert_none();
    assert!(count >= 5);
}

/// Linear terms, and a constant.
type Affine = (Vec<(usize, f64)>, f64);

/// A sum of functions of affine terms, each written as a modelling layer would, in units of its own.
struct Layer {
    random: Rng,
    c: Vec<f64>,
    curvatures: Vec<f64>,
    /// What is zero, what is nonnegative, and what lies in exponential cones.
    rows: [Vec<Affine>; 3],
}

const FUNCTIONS: usize = 11;
const VARIABLES: usize = 4;

impl Layer {
    fn unit(&mut self) -> f64 {
        (2.0 * self.random.f64() - 1.0).exp()
    }

    fn variable(&mut self, cost: f64, curvature: f64) -> Affine {
        let unit = self.unit() * if self.random.bool() { 1.0 } else { -1.0 };
        self.c.push(cost * unit);
        self.curvatures.push(curvature * unit * unit);
        (vec![(self.c.len() - 1, unit)], 0.0)
    }

    fn require<const N: usize>(&mut self, cone: usize, rows: [&[(f64, &Affine)]; N]) {
        let unit = self.unit();
        for parts in rows {
            let terms = parts.iter().flat_map(|&(factor, (terms, _))| {
                terms.iter().map(move |&(j, value)| (j, unit * factor * value))
            });
            let constant = parts.iter().map(|(factor, part)| unit * factor * part.1).sum();
            self.rows[cone].push((terms.collect(), constant));
        }
    }

    fn add(&mut self, function: usize, r: &Affine) {
        let (weight, one) = (self.unit(), &(Vec::new(), 1.0));
        let t = &self.variable(if function < 8 { weight } else { 0.0 }, f64::from(function == 8));
        match function {
            0 => self.require(1, [&[(1.0, t), (-1.0, r)], &[(1.0, t), (1.0, r)]]),
            1 => self.require(1, [&[(1.0, t), (-1.0, r)], &[(1.0, t)]]),
            2 => self.require(1, [&[(1.0, t), (-0.3, r)], &[(1.0, t), (0.7, r), (0.5, one)]]),
            3 => self.require(2, [&[(-1.0, t)], &[(1.0, one)], &[(1.0, r)]]),
            4 => self.require(2, [&[(1.0, r)], &[(1.0, one)], &[(1.0, t)]]),
            5 => self.require(2, [&[(-1.0, t)], &[(1.0, r)], &[(1.0, one)]]),
            6 => {
                let [u, v] = &[(); 2].map(|()| self.variable(0.0, 0.0));
                self.require(2, [&[(1.0, r), (-1.0, t)], &[(1.0, one)], &[(1.0, u)]]);
                self.require(2, [&[(-1.0, t)], &[(1.0, one)], &[(1.0, v)]]);
                self.require(1, [&[(1.0, one), (-1.0, u), (-1.0, v)]]);
            }
            7 => {
                let [near, far] = &[1.0, 0.0].map(|curvature| self.variable(0.0, curvature));
                self.require(0, [&[(1.0, r), (-1.0, near), (-1.0, far)]]);
                self.require(1, [&[(1.0, t), (-1.0, far)], &[(1.0, t), (1.0, far)]]);
            }
            8 => self.require(0, [&[(1.0, t), (-1.0, r)]]),
            _ => {
                self.require(usize::from(function == 9), [&[(1.0, t), (-1.0, r)]]);
                self.require(1, [&[(1.0, t), (-0.4, one)], &[(-1.0, t), (1.6, one)]]);
            }
        }
    }

    /// The origin is strictly feasible.
    fn plant(seed: u64) -> Data {
        let (c, curvatures) = (Vec::new(), Vec::new());
        let mut layer = Self { random: Rng::with_seed(seed), c, curvatures, rows: <_>::default() };
        (0..VARIABLES).for_each(|_| drop(layer.variable(1.0, 0.2)));
        for function in [seed as usize % FUNCTIONS; 3]
            .into_iter()
            .chain(layer.random.choose_multiple(0..FUNCTIONS, 4))
        {
            let count = layer.random.usize(1..=VARIABLES);
            let columns = layer.random.choose_multiple(0..VARIABLES, count);
            let terms = columns.into_iter().map(|j| (j, 2.0 * layer.random.f64() - 1.0)).collect();
            let r = (terms, 0.5 + layer.random.f64());
            layer.add(function, &r);
        }
        let (Self { c, curvatures, rows, .. }, n) = (&layer, layer.c.len());
        let dense = |terms: &[(usize, f64)], sign: f64| {
            (0..n).map(|j| terms.iter().filter(|t| t.0 == j).map(|t| sign * t.1).sum()).collect()
        };
        Data {
            p: (0..n).map(|j| dense(&[(j, curvatures[j])], 1.0)).collect(),
            a: rows.iter().flatten().map(|(terms, _)| dense(terms, -1.0)).collect(),
            b: rows.iter().flatten().map(|row| row.1).collect(),
            c: c.clone(),
            cones: Cones::new()
                .zero(rows[0].len())
                .nonnegative(rows[1].len())
                .exponential(rows[2].len() / 3),
        }
    }
}

#[test]
fn folded_functions_have_the_optimum_that_a_factor_finds() {
    let mut faults = Faults::default();
    for seed in 0..20 * FUNCTIONS as u64 {
        let (problem, mut settings) = (Layer::plant(seed).problem(), unfactored(1500));
        let factored = prove(&problem, &capped(Method::Auto, 20_000), "solved").unwrap();
        let optimum = factored.solution().unwrap().objective;
        settings.presolve = seed % 2 == 0;
        let outcome = prove(&problem, &settings, "solved");
        faults.note(
            seed,
            outcome
                .and_then(|found| require_objective(&found, optimum, 1e-4 * (1.0 + optimum.abs()))),
        );
    }
    faults.assert_none();
}
