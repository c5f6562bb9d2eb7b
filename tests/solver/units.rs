//! A change of units unbalances a curved cone. It changes neither the verdict nor the value, and
//! the steps only a little.

use std::f64::consts::SQRT_2;

use andercone::{Cones, Method, Settings};
use cones::{Cone, PowerCone};
use fastrand::Rng;

use crate::planted::{Data, Family, Kind, Recipe};
use crate::{Faults, WAYS, capped, capped_way, judge, prove, require_objective};

const SIZES: [f64; 7] = [1e-4, 1e-2, 1.0, 1e2, 1e4, 1e6, 1e8];

/// Row i becomes Σ weight·row j, over each (i, j, weight).
type Map = Vec<(usize, usize, f64)>;

/// An automorphism of a cone with so many rows, under which its entries part by up to `size`.
fn automorphism(cone: Cone, rows: usize, size: f64, rng: &mut Rng) -> Map {
    let mut draw = || size.powf(rng.f64());
    let diagonal = |d: Vec<f64>| d.into_iter().enumerate().map(|(i, d)| (i, i, d)).collect();
    match cone {
        Cone::SecondOrder => {
            // The rows hold a sum and a difference, whose rounding must leave the problem as it was.
            let t = 0.25 * draw().ln();
            let boost = [(0, 0, t.cosh()), (0, 1, t.sinh()), (1, 0, t.sinh()), (1, 1, t.cosh())];
            boost.into_iter().chain((2..rows).map(|i| (i, i, 1.0))).collect()
        }
        Cone::Semidefinite { order } | Cone::ComplexSemidefinite { order } => {
            let parts = if cone == (Cone::Semidefinite { order }) { 1 } else { 2 };
            let d: Vec<f64> = (0..order).map(|_| draw().sqrt()).collect();
            let places = (0..order).flat_map(|j| (j..order).map(move |i| (i, j)));
            diagonal(
                places
                    .flat_map(|(i, j)| vec![d[i] * d[j]; if i == j { 1 } else { parts }])
                    .collect(),
            )
        }
        Cone::Exponential | Cone::DualExponential => {
            let (factor, x) = (draw(), usize::from(cone == Cone::DualExponential));
            vec![(0, 0, 1.0), (1, 1, 1.0), (x, 1 - x, factor.ln()), (2, 2, factor)]
        }
        Cone::Power { exponent } | Cone::DualPower { exponent } => {
            let (a, b) = (draw(), draw());
            diagonal(vec![a, b, a.powf(exponent) * b.powf(1.0 - exponent)])
        }
        Cone::GeneralisedPower { exponents } | Cone::DualGeneralisedPower { exponents } => {
            let mut d: Vec<f64> = exponents.iter().map(|_| draw()).collect();
            let mean = d.iter().zip(exponents).map(|(d, &alpha)| d.powf(alpha)).product();
            d.resize(rows, mean);
            diagonal(d)
        }
        _ => diagonal(vec![1.0; rows]),
    }
}

/// Maps each cone's rows, and gives each variable a unit of its own.
fn unbalance(data: &mut Data, size: f64, rng: &mut Rng) {
    let Data { a, b, c, cones, .. } = data;
    for (cone, rows) in cones.nonlinear() {
        let (old_a, old_b) = (a[rows.clone()].to_vec(), b[rows.clone()].to_vec());
        let (a, b) = (&mut a[rows.clone()], &mut b[rows.clone()]);
        a.iter_mut().flatten().chain(&mut *b).for_each(|value| *value = 0.0);
        for (i, j, weight) in automorphism(cone, rows.len(), size, rng) {
            a[i].iter_mut().zip(&old_a[j]).for_each(|(new, old)| *new += weight * old);
            b[i] += weight * old_b[j];
        }
    }
    for (j, c) in c.iter_mut().enumerate() {
        let unit = size.powf(-rng.f64());
        a.iter_mut().map(|row| &mut row[j]).chain([c]).for_each(|value| *value *= unit);
    }
}

/// The splitting alone may lose a verdict, but none may be false.
fn survives_automorphisms(kind: Kind) {
    let seeds = std::env::var("ANDERCONE_TEST_SEEDS").map_or(2, |seeds| seeds.parse().unwrap());
    let mut faults = Faults::default();
    for (family, seed) in Family::ALL[2..].iter().flat_map(|&f| (0..seeds).map(move |s| (f, s))) {
        for size in SIZES {
            let mut planted = Recipe::new(kind, family, seed).plant();
            unbalance(&mut planted.data, size, &mut Rng::with_seed(seed));
            let problem = planted.data.problem();
            for way in WAYS {
                let check = if way.0 == Method::Auto { prove } else { judge };
                let outcome = check(&problem, &capped_way(way, 20_000), kind.status());
                let value = |outcome| match planted.optimum {
                    Some(best) => require_objective(&outcome, best, 1e-4 * (1.0 + best.abs())),
                    None => Ok(()),
                };
                faults.note((family, seed, size, way), outcome.and_then(value));
            }
        }
    }
    faults.assert_none();
}

#[test]
fn solutions_survive_automorphisms() {
    survives_automorphisms(Kind::Solvable);
}

#[test]
fn proofs_survive_automorphisms() {
    survives_automorphisms(Kind::Infeasible);
}

#[test]
fn rays_survive_automorphisms() {
    survives_automorphisms(Kind::Unbounded);
}

/// A row in x and t, as the affine function that must lie in the cone.
pub type Row = ([f64; 2], f64);
pub const X: Row = ([-1.0, 0.0], 0.0);
pub const T: Row = ([0.0, -1.0], 0.0);

pub fn at_least(variable: Row, limit: f64) -> Row {
    (variable.0, -limit)
}

pub fn at_most(variable: Row, limit: f64) -> Row {
    (variable.0.map(|a| -a), limit)
}

fn constant(value: f64) -> Row {
    ([0.0; 2], value)
}

/// The ways in which x² ≤ t reaches a solver.
pub fn parabolas() -> [(Vec<Row>, Cones); 8] {
    let (plus, minus, twice) = ((T.0, 1.0), (T.0, -1.0), ([-2.0, 0.0], 0.0));
    let generalised = |cone| Cones::new().generalised_power([cone]);
    let off_diagonal = ([-SQRT_2, 0.0], 0.0);
    [
        (vec![plus, minus, twice], Cones::new().second_order([3])),
        (vec![plus, twice, ([0.0, 1.0], 1.0)], Cones::new().second_order([3])),
        (vec![T, off_diagonal, constant(1.0)], Cones::new().semidefinite([2])),
        (
            vec![T, constant(0.0), off_diagonal, constant(1.0)],
            Cones::new().complex_semidefinite([2]),
        ),
        (vec![T, constant(1.0), X], Cones::new().power([0.5])),
        (vec![T, constant(1.0), twice], Cones::new().power([-0.5])),
        (vec![T, constant(1.0), constant(1.0), X], generalised(PowerCone::new([2.0, 1.0, 1.0], 1))),
        (
            vec![T, constant(1.0), constant(0.0), twice],
            generalised(PowerCone::new([1.0; 2], 2).dual()),
        ),
    ]
}

/// The ways in which eˣ ≤ t does.
pub fn exponentials() -> [(Vec<Row>, Cones); 2] {
    [
        (vec![X, constant(1.0), T], Cones::new().exponential(1)),
        (vec![constant(-1.0), ([1.0, 0.0], -1.0), T], Cones::new().dual_exponential(1)),
    ]
}

pub fn model(c: [f64; 2], bounds: &[Row], (rows, cones): &(Vec<Row>, Cones)) -> Data {
    Data::new(c, &[bounds, rows].concat(), cones.clone().nonnegative(bounds.len()))
}

/// Models whose t is about `size`, each with its optimum if it has one. A bound that is slack, but
/// near, tempts a solver to stop there.
fn layer_models(size: f64) -> Vec<(Data, Option<f64>)> {
    let (root, log, mut models) = (size.sqrt(), size.ln(), Vec::new());
    for cone in &parabolas() {
        models.extend([
            (model([0.0, 1.0], &[at_least(X, root)], cone), Some(size)),
            (model([-1.0, 0.0], &[at_most(T, size), at_most(X, 1.2 * root)], cone), Some(-root)),
            (model([-2.0 * root, 1.0], &[], cone), Some(-size)),
            (model([1.0, 0.0], &[at_most(T, size), at_least(X, 1.2 * root)], cone), None),
        ]);
    }
    for cone in &exponentials() {
        let below = [at_most(T, 2.0 * size), at_most(X, log + 1.0)];
        models.extend([
            (model([0.0, 1.0], &[at_least(X, log), at_least(T, 0.5 * size)], cone), Some(size)),
            (model([-1.0, 0.0], &below, cone), Some(-(2.0 * size).ln())),
            (model([-2.0 * size, 1.0], &[], cone), Some(2.0 * size * (1.0 - (2.0 * size).ln()))),
            (model([0.0, 1.0], &[at_least(X, log), at_most(T, 0.8 * size)], cone), None),
        ]);
    }
    models
}

fn steps(data: &Data, best: Option<f64>, settings: &Settings) -> Result<usize, String> {
    let outcome = prove(&data.problem(), settings, best.map_or("infeasible", |_| "solved"))?;
    best.map_or(Ok(()), |best| require_objective(&outcome, best, 1e-3 * best.abs()))?;
    Ok(outcome.statistics.iterations)
}

#[test]
fn the_forms_of_modelling_layers_are_solved_in_any_units() {
    let mut faults = Faults::default();
    for size in SIZES.into_iter().chain([1e-8, 1e10]) {
        for (index, (data, best)) in layer_models(size).iter().enumerate() {
            for presolve in [true, false] {
                let settings = capped_way((Method::Auto, presolve), 150);
                faults.note((size, index, presolve), steps(data, *best, &settings));
            }
        }
    }
    faults.assert_none();
}

#[test]
fn a_model_in_millions_takes_about_the_steps_of_one_in_ones() {
    let total = |size| -> usize {
        let each =
            |(data, best): &(Data, _)| steps(data, *best, &capped(Method::Auto, 150)).unwrap();
        layer_models(size).iter().map(each).sum()
    };
    let (ones, millions) = (total(1.0), total(1e6));
    assert!(2 * millions < 3 * ones, "{millions} against {ones}");
}

/// Among many balanced cones, the data as a whole hardly show the one that is not.
#[test]
fn one_unbalanced_cone_among_many_is_not_excused() {
    let mut faults = Faults::default();
    for size in [1e-8, 1e-6, 1e-4, 1e6, 1e10] {
        for (index, (mut data, best)) in layer_models(size).into_iter().enumerate() {
            // √(3z) ≥ |z − 1|, each for a variable of its own.
            let others = 30;
            data.a.iter_mut().chain([&mut data.c]).for_each(|row| row.resize(2 + others, 0.0));
            let unit =
                |j, value| (0..2 + others).map(|k| if k == j { value } else { 0.0 }).collect();
            let later: usize = data.cones.generalised_power.iter().map(PowerCone::rows).sum();
            let at = data.b.len() - later;
            for j in 2..2 + others {
                data.a.splice(at..at, [unit(j, 0.0), unit(j, -1.0), unit(j, -1.0)]);
                data.b.splice(at..at, [3.0, 0.0, -1.0]);
            }
            data.cones = data.cones.power(vec![0.5; others]);
            let status = best.map_or("infeasible", |_| "solved");
            let outcome = judge(&data.problem(), &capped(Method::Auto, 3_000), status);
            let best = best.unwrap_or(0.0);
            let value = |outcome| require_objective(&outcome, best, 1e-3 * best.abs() + 1e-5);
            faults.note((size, index), outcome.and_then(value));
        }
    }
    faults.assert_none();
}
