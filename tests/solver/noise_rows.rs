//! Rows that hold only rounding error count as 0 = 0, unless the settings keep them.

use andercone::explain::Explanation;
use andercone::{Cones, Method, NoiseRows, Settings, Solver};

use crate::planted::Data;
use crate::{capped, prove};

/// Minimises x + 2y with x + y = 1, x ≥ 0, y ≥ 0 and this last row.
fn with_row(coefficient: f64, b: f64) -> Data {
    let rows = [([1.0, 1.0], 1.0), ([-1.0, 0.0], 0.0), ([0.0, -1.0], 0.0), ([coefficient, 0.0], b)];
    Data::new([1.0, 2.0], &rows, Cones::new().zero(1).nonnegative(3))
}

fn keeping() -> Settings {
    let mut settings = capped(Method::Auto, 1_000);
    settings.noise_rows = NoiseRows::Keep;
    settings
}

#[test]
fn they_are_ignored_with_a_warning() {
    for data in [with_row(0.1 + 0.2 - 0.3, 0.0), with_row(0.0, -1e-17)] {
        let outcome = prove(&data.problem(), &capped(Method::Auto, 1_000), "solved").unwrap();
        let point = outcome.solution().unwrap();
        assert!((point.objective - 1.0).abs() < 1e-5 && point.y[3] == 0.0, "{point:?}");
        assert!(outcome.warnings[0].starts_with("row 3 holds only rounding error"));
        let report = data.problem().verify(&outcome, &Settings::default()).unwrap();
        assert!(report.warnings[0].ends_with("row 3"));
    }
}

#[test]
fn a_setting_keeps_them_in_the_solver_and_in_verify() {
    let problem = with_row(0.0, -1e-17).problem();
    let outcome = prove(&problem, &keeping(), "infeasible").unwrap();
    assert!(outcome.warnings.is_empty());
    assert!(!problem.verify(&outcome, &Settings::default()).unwrap().passed());
    assert!(matches!(problem.explain(&keeping()), Ok(Explanation::Conflict(_))));
    assert!(matches!(problem.explain(&Settings::default()), Ok(Explanation::Solvable)));
}

#[test]
fn rows_that_are_merely_small_stay_in_force() {
    for size in [1e-8, 1e-12] {
        let outcome =
            prove(&with_row(size, 0.0).problem(), &Settings::default(), "solved").unwrap();
        assert!((outcome.solution().unwrap().objective - 2.0).abs() < 1e-5);
        assert!(outcome.warnings.is_empty());
    }
}

#[test]
fn an_update_can_make_a_row_noise_and_take_that_back() {
    let mut solver = Solver::new(with_row(1e-17, 0.0).problem(), &Settings::default()).unwrap();
    for (b, status, warnings) in
        [(0.0, "solved", 1), (-1.0, "infeasible", 0), (-1e-17, "solved", 1)]
    {
        solver.update_b(&[1.0, 0.0, 0.0, b]).unwrap();
        let outcome = solver.solve().unwrap();
        assert_eq!((outcome.verdict.status(), outcome.warnings.len()), (status, warnings));
    }
}
