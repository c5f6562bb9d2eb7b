//! A solve that is cut short says so, and keeps its best point.

use std::ops::ControlFlow;

use andercone::sprs::{CsMat, TriMat};
use andercone::verify::Place;
use andercone::{
    Cones, Error, LinearSolver, Method, Outcome, Point, Problem, Reason, Solver, Verdict,
};

use crate::planted::{Data, Family, Kind, Recipe};
use crate::units::{T, X, at_most, model};
use crate::{Faults, METHODS, capped};

fn problem(kind: Kind) -> Problem {
    Recipe { size: 3, ..Recipe::new(kind, Family::SecondOrder, 0) }.plant().data.problem()
}

#[track_caller]
fn best_point(outcome: &Outcome, expected: Reason) -> &Point {
    let Verdict::Undecided { reason, best, .. } = &outcome.verdict else {
        panic!("the status is {}", outcome.verdict.status());
    };
    assert_eq!(*reason, expected);
    assert!(outcome.solution().is_none());
    assert!(best.x.iter().chain(&best.y).chain(&best.s).all(|value| value.is_finite()));
    best
}

#[test]
fn the_limit_on_steps_is_exact_in_every_phase() {
    for kind in Kind::ALL {
        let problem = problem(kind);
        for method in METHODS {
            let needed = problem.solve(&capped(method, 20_000)).unwrap().statistics.iterations;
            for limit in [0, 1, needed / 3, needed - 1] {
                let outcome = problem.solve(&capped(method, limit)).unwrap();
                let best = best_point(&outcome, Reason::IterationLimit);
                assert_eq!(outcome.statistics.iterations, limit, "{kind:?}, {method:?}");
                assert_eq!((best.x.len(), best.y.len()), (problem.c().len(), problem.b().len()));
            }
        }
    }
}

#[test]
fn no_time_means_no_verdict() {
    let mut settings = capped(Method::Auto, 20_000);
    settings.time_limit = Some(0.0);
    let outcome = problem(Kind::Solvable).solve(&settings).unwrap();
    best_point(&outcome, Reason::TimeLimit);
    assert_eq!(outcome.statistics.iterations, 0);
}

#[test]
fn the_callback_stops_the_solve_at_any_call_and_the_solver_can_be_used_again() {
    for kind in [Kind::Solvable, Kind::Unbounded] {
        let solver = || Solver::new(problem(kind), &capped(Method::Auto, 20_000)).unwrap();
        let mut steps = Vec::new();
        let record = |progress: &andercone::Progress| {
            steps.push(progress.iterations);
            ControlFlow::Continue(())
        };
        solver().solve_with(record).unwrap();
        assert!(steps.len() > 2 && steps.is_sorted(), "{steps:?}");
        for (last, &steps) in steps.iter().enumerate() {
            let (mut solver, mut calls) = (solver(), 0);
            let stopped = solver.solve_with(|_| {
                calls += 1;
                if calls > last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            let stopped = stopped.unwrap();
            best_point(&stopped, Reason::Interrupted);
            assert_eq!((calls, stopped.statistics.iterations), (last + 1, steps));
            assert_eq!(solver.solve().unwrap().verdict.status(), kind.status());
        }
    }
}

#[test]
fn a_check_of_convexity_that_was_stopped_is_made_by_the_next_solve() {
    // Tridiagonal with 1 beside the diagonal, so that 1.9 on it is not convex.
    let n = 60_000;
    let mut p = TriMat::new((n, n));
    (0..n).for_each(|j| p.add_triplet(j, j, 1.9));
    (1..n).for_each(|j| p.add_triplet(j - 1, j, 1.0));
    let problem = Problem::new(vec![1.0; n], CsMat::zero((0, n)).view(), Vec::new(), Cones::new());
    let problem = problem.unwrap().with_quadratic(p.to_csc::<usize>().view()).unwrap();
    let stop = |_: &andercone::Progress| ControlFlow::Break(());
    let mut solver = Solver::new_with(problem, &capped(Method::Auto, 100), stop).unwrap();
    best_point(&solver.solve_with(stop).unwrap(), Reason::Interrupted);
    for _ in 0..2 {
        assert!(matches!(solver.solve(), Err(Error::NotConvex { .. })));
    }
}

#[test]
fn an_unreachable_tolerance_keeps_an_accurate_point() {
    let problem = problem(Kind::Solvable);
    for method in METHODS {
        let mut settings = capped(method, 3_000);
        (settings.eps_abs, settings.eps_rel) = (1e-30, 1e-30);
        let outcome = problem.solve(&settings).unwrap();
        assert!(matches!(outcome.verdict, Verdict::Undecided { .. }));
        assert!(!problem.verify(&outcome, &settings).unwrap().passed());
        let report = problem.verify(&outcome, &capped(method, 0)).unwrap();
        assert!(report.passed(), "{method:?}: {report}");
    }
}

#[test]
fn a_hopeless_solve_stalls_and_says_how_far_it_got() {
    for (method, most_steps) in [(Method::Auto, 20_000), (Method::Splitting, 400_000)] {
        let (problem, mut settings) = (problem(Kind::Solvable), capped(method, 1_000_000));
        (settings.eps_abs, settings.eps_rel) = (1e-20, 1e-20);
        let outcome = problem.solve(&settings).unwrap();
        best_point(&outcome, Reason::Stalled);
        assert!(outcome.statistics.iterations < most_steps, "{:?}", outcome.statistics);
        let diagnosis = outcome.verdict.diagnosis().unwrap();
        assert!(diagnosis.accuracy < 1e-11 && diagnosis.cause.contains("tolerance"), "{diagnosis}");
        (settings.eps_abs, settings.eps_rel) = (2.0 * diagnosis.accuracy, 2.0 * diagnosis.accuracy);
        assert!(problem.verify(&outcome, &settings).unwrap().passed());
    }
}

/// x ≥ ‖(x, 1)‖ has no solution and no certificate.
#[test]
fn a_stall_names_the_cone_that_fails() {
    let rows = [([-1.0], 0.0), ([-1.0], 0.0), ([0.0], 1.0)];
    let problem = Data::new([1.0], &rows, Cones::new().second_order([3])).problem();
    let outcome = problem.solve(&capped(Method::Auto, 50_000)).unwrap();
    best_point(&outcome, Reason::Stalled);
    let diagnosis = outcome.verdict.diagnosis().unwrap();
    assert_eq!(diagnosis.place, Place::Cone(0..3));
    assert!(diagnosis.accuracy > 1e-2, "{diagnosis}");
}

/// None of these has a solution or a certificate, and each passes some tests far enough out.
#[test]
fn a_point_that_runs_away_is_never_accepted() {
    let mut faults = Faults::default();
    for size in (-7..=4).map(|power| 10f64.powi(power)) {
        let constant = |value: f64| ([0.0; 2], value);
        let hyperbola = vec![([-1.0, -1.0], 0.0), ([-1.0, 1.0], 0.0), constant(2.0 * size.sqrt())];
        let corner = vec![constant(0.0), constant(size.sqrt()), X];
        let problems = [
            model([0.0, 1.0], &[at_most(T, 0.0)], &(hyperbola, Cones::new().second_order([3]))),
            model([0.0, 0.0], &[], &(corner, Cones::new().semidefinite([2]))),
            model([-size, 0.0], &[], &(vec![X, constant(1.0), T], Cones::new().exponential(1))),
        ];
        for (index, data) in problems.iter().enumerate() {
            for linear_solver in [LinearSolver::Ldl, LinearSolver::Supernodal] {
                let mut settings = capped(Method::Auto, 200_000);
                settings.linear_solver = linear_solver;
                let verdict = data.problem().solve(&settings).unwrap().verdict;
                let accuracy = verdict.diagnosis().map_or(0.0, |diagnosis| diagnosis.accuracy);
                let fault = || format!("{} with accuracy {accuracy:e}", verdict.status());
                let result = (accuracy > 1e-4).then_some(()).ok_or_else(fault);
                faults.note((index, size, linear_solver), result);
            }
        }
    }
    faults.assert_none();
}
