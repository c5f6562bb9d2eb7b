//! Solving again after the data have changed.

use andercone::sprs::CsMat;
use andercone::{Error, Method, Metric, Outcome, Problem, Settings, Solver};

use crate::planted::{Data, Family, Kind, Recipe};
use crate::{Faults, WAYS, capped_way, prove, require_objective};

/// Hands all of `problem` to the solver, and rechecks its answer from `problem`.
fn resolve(
    solver: &mut Solver,
    problem: &Problem,
    settings: &Settings,
    truth: &str,
) -> Result<Outcome, String> {
    solver.update_p(problem.p()).unwrap();
    solver.update_a(problem.a()).unwrap();
    solver.update_b(problem.b()).unwrap();
    solver.update_c(problem.c()).unwrap();
    let outcome = solver.solve().unwrap();
    let (status, report) = (outcome.verdict.status(), problem.verify(&outcome, settings).unwrap());
    if status == truth && report.passed() {
        Ok(outcome)
    } else {
        Err(format!("{status}:\n{report}"))
    }
}

/// A strictly convex problem, which stays solvable when its data move a little.
fn sturdy(family: Family) -> Data {
    let mut data = Recipe { size: 2, ..Recipe::new(Kind::Solvable, family, 1) }.plant().data;
    let n = data.c.len();
    data.p = (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect();
    data
}

#[test]
fn any_new_data_give_the_new_verdict() {
    use Kind::{Infeasible, Solvable, Unbounded};
    let mut faults = Faults::default();
    for (family, way) in Family::ALL.into_iter().flat_map(|family| WAYS.map(|way| (family, way))) {
        let settings = capped_way(way, 50_000);
        let first = Recipe::new(Solvable, family, 0).plant().data.problem();
        let mut solver = Solver::new(first.clone(), &settings).unwrap();
        solver.solve().unwrap();
        for (seed, kind) in
            (0..).zip([Solvable, Solvable, Infeasible, Solvable, Unbounded, Solvable])
        {
            let planted =
                Recipe { quadratic: seed == 1, ..Recipe::new(kind, family, seed) }.plant();
            let outcome = resolve(&mut solver, &planted.data.problem(), &settings, kind.status());
            let checked = outcome.and_then(|outcome| match planted.optimum {
                Some(best) => require_objective(&outcome, best, 1e-4 * (1.0 + best.abs())),
                None => Ok(()),
            });
            faults.note((family, way, seed), checked);
        }
    }
    faults.assert_none();
}

#[test]
fn small_changes_take_fewer_steps_than_a_cold_start() {
    for family in Family::ALL {
        let (settings, mut data) = (capped_way((Method::Splitting, false), 20_000), sturdy(family));
        let mut solver = Solver::new(data.problem(), &settings).unwrap();
        solver.solve().unwrap();
        let (mut warm, mut cold) = (0, 0);
        for _ in 0..4 {
            data.c.iter_mut().for_each(|c| *c *= 1.0001);
            data.p[0][0] *= 1.0001;
            data.a.iter_mut().flatten().for_each(|a| *a *= 1.0001);
            let problem = data.problem();
            warm +=
                resolve(&mut solver, &problem, &settings, "solved").unwrap().statistics.iterations;
            cold += prove(&problem, &settings, "solved").unwrap().statistics.iterations;
        }
        assert!(warm < cold, "{family:?}: {warm} steps warm, {cold} cold");
    }
}

#[test]
fn only_new_matrices_need_a_factorisation() {
    let (mut settings, mut data) =
        (capped_way((Method::Splitting, false), 50_000), sturdy(Family::SecondOrder));
    settings.metric = Metric::Fixed;
    let mut solver = Solver::new(data.problem(), &settings).unwrap();
    solver.solve().unwrap();
    let mut factorisations = |data: &Data| {
        resolve(&mut solver, &data.problem(), &settings, "solved")
            .unwrap()
            .statistics
            .factorisations
    };
    data.b.iter_mut().for_each(|b| *b *= 1.1);
    data.c[0] += 0.5;
    assert_eq!(factorisations(&data), 0);
    data.p[0][0] = 2.0;
    assert_eq!(factorisations(&data), 1);
}

#[test]
fn new_vectors_alone_are_followed_at_any_scale_and_to_infinity() {
    for (family, way) in Family::ALL.into_iter().zip(WAYS.into_iter().cycle()) {
        let (settings, mut data) = (capped_way(way, 50_000), sturdy(family));
        let mut solver = Solver::new(data.problem(), &settings).unwrap();
        solver.solve().unwrap();
        let row = data.cones.linear_rows() - 1;
        let side = data.b[row] + 1.0;
        for (factor, side) in
            [(1.1, side), (1.0, f64::INFINITY), (1.0, 1.1 * side), (1e5, 1.1 * side)]
        {
            data.b[row] = side;
            data.b.iter_mut().chain(&mut data.c).for_each(|value| *value *= factor);
            solver.update_b(&data.b).unwrap();
            solver.update_c(&data.c).unwrap();
            let report = data.problem().verify(&solver.solve().unwrap(), &settings).unwrap();
            assert!(report.passed(), "{family:?}, {factor}, {side}: {report}");
        }
    }
}

#[test]
fn a_refused_update_changes_nothing() {
    let (settings, problem) = (Settings::default(), sturdy(Family::Linear).problem());
    let (n, m) = (problem.c().len(), problem.b().len());
    let mut solver = Solver::new(problem.clone(), &settings).unwrap();
    assert!(matches!(solver.update_b(&vec![f64::NAN; m]), Err(Error::Value { field: "b", .. })));
    assert!(matches!(solver.update_c(&vec![0.0; n + 1]), Err(Error::Size { .. })));
    assert!(matches!(
        solver.update_a(CsMat::<f64>::zero((m + 1, n)).view()),
        Err(Error::Size { .. })
    ));
    let concave = CsMat::<f64>::eye(n).map(|one| -one);
    assert!(matches!(solver.update_p(concave.view()), Err(Error::NotConvex { .. })));
    let start = solver.warm_start(&vec![f64::INFINITY; n], &vec![0.0; m], &vec![0.0; m]);
    assert!(matches!(start, Err(Error::Value { field: "x", .. })));
    assert_eq!(solver.problem(), &problem);
    assert_eq!(solver.solve().unwrap().verdict, problem.solve(&settings).unwrap().verdict);
}

#[test]
fn a_solution_is_a_good_warm_start() {
    let settings = capped_way((Method::Splitting, true), 20_000);
    for recipe in Recipe::each(Kind::Solvable, 2) {
        let planted = recipe.plant();
        let problem = planted.data.problem();
        let mut solver = Solver::new(problem.clone(), &settings).unwrap();
        solver.warm_start(&planted.x, &planted.y, &planted.s).unwrap();
        let outcome = solver.solve().unwrap();
        assert!(problem.verify(&outcome, &settings).unwrap().passed(), "{recipe:?}");
        assert!(outcome.statistics.iterations <= 5, "{recipe:?}: {:?}", outcome.statistics);
        solver.cold_start();
        assert!(solver.solve().unwrap().statistics.iterations > 5, "{recipe:?}");
    }
}

#[test]
fn a_warm_start_on_curved_cones_costs_no_more_than_a_cold_one() {
    use crate::planted::Family::{Exponential, Power, SecondOrder, Semidefinite};
    let (settings, mut totals) = (crate::capped(Method::Auto, 20_000), [0; 2]);
    for family in [SecondOrder, Semidefinite, Exponential, Power] {
        for (seed, change) in (0..9).zip([0.001, 0.03, 0.3].into_iter().cycle()) {
            let mut data = Recipe::new(Kind::Solvable, family, seed).plant().data;
            let mut solver = Solver::new(data.problem(), &settings).unwrap();
            solver.solve().unwrap();
            let mut rng = fastrand::Rng::with_seed(seed);
            data.b.iter_mut().for_each(|b| *b *= 1.0 + change * (rng.f64() - 0.5));
            solver.update_b(&data.b).unwrap();
            let [warm, cold] =
                [solver.solve(), data.problem().solve(&settings)].map(Result::unwrap);
            assert_eq!(warm.verdict.status(), cold.verdict.status());
            let steps = [warm, cold].map(|outcome| outcome.statistics.iterations);
            assert!(steps[0] <= 3 * steps[1], "{family:?}, {seed}: {steps:?}");
            totals = [totals[0] + steps[0], totals[1] + steps[1]];
        }
    }
    assert!(totals[0] < totals[1], "{totals:?}");
}
