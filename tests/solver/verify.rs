//! `verify` accepts what was planted, and catches each way of being wrong.

use andercone::formats::{self, ReadOptions};
use andercone::verify::{Claim, Place, Test};
use andercone::{Cones, Method, Settings, Stopping};

use crate::capped;
use crate::planted::{Data, Family, Kind, Planted, Recipe};

fn failed(data: &Data, claim: Claim, stopping: Stopping) -> Vec<Test> {
    let mut settings = Settings::default();
    settings.stopping = stopping;
    let checks = data.problem().verify(claim, &settings).unwrap().checks;
    checks.iter().filter(|check| !check.passed()).map(|check| check.test).collect()
}

fn point<'a>(x: &'a [f64], y: &'a [f64], s: &'a [f64]) -> Claim<'a> {
    Claim::Solved { x, y, s, objective: None }
}

#[test]
fn planted_answers_pass_and_fail_once_any_entry_is_changed() {
    for recipe in Recipe::each(Kind::Solvable, 2) {
        let Planted { data, x, y, s, optimum } = recipe.plant();
        let claim = |objective| Claim::Solved { x: &x, y: &y, s: &s, objective };
        assert_eq!(failed(&data, claim(optimum), Stopping::Strict), [], "{recipe:?}");
        let wrong = claim(optimum.map(|optimum| optimum + 0.01));
        assert_eq!(failed(&data, wrong, Stopping::Strict), [Test::Objective]);
        for (vector, len) in [x.len(), y.len(), s.len()].into_iter().enumerate() {
            for (index, change) in (0..len).zip([1e-3, f64::NAN, f64::INFINITY].iter().cycle()) {
                let mut changed = [x.clone(), y.clone(), s.clone()];
                changed[vector][index] += change;
                let [x, y, s] = &changed;
                assert_ne!(failed(&data, point(x, y, s), Stopping::Scs), [], "{recipe:?}");
            }
        }
    }
}

/// With A = 0 and b = −v, only membership stands between v and a proof of infeasibility.
#[test]
fn membership_agrees_with_projection_in_every_cone() {
    for recipe in Recipe::each(Kind::Solvable, 8) {
        let Planted { data, y, s, .. } = recipe.plant();
        // The second is outside K* wherever s is not zero, as sᵀy = 0.
        let outside: Vec<f64> = y.iter().zip(&s).map(|(y, s)| y - 0.01 * s).collect();
        for (y, inside) in [(&y, true), (&outside, false)] {
            let b = y.iter().map(|y| -y).collect();
            let (a, cones) = (vec![Vec::new(); y.len()], data.cones.clone());
            let problem = Data { a, b, cones, ..Data::default() }.problem();
            let report = problem.verify(Claim::Infeasible { y }, &Settings::default()).unwrap();
            assert_eq!(report.passed(), inside, "{recipe:?}: {report}");
        }
    }
}

#[test]
fn only_the_strict_rule_sees_a_violation_beside_a_large_row() {
    let rows = [([-1.0, 0.0], -2.0), ([1.0, 0.0], 1.0), ([0.0, 1.0], 1e7)];
    let data = Data::new([0.0; 2], &rows, Cones::new().nonnegative(3));
    let claim = point(&[1.25, 0.0], &[0.0; 3], &[0.0, 0.0, 1e7]);
    assert_eq!(failed(&data, claim, Stopping::Scs), []);
    let report = data.problem().verify(claim, &Settings::default()).unwrap();
    let check = report.checks.iter().find(|check| !check.passed()).unwrap();
    let worst: Vec<_> =
        check.worst.iter().map(|worst| (worst.place.clone(), worst.error)).collect();
    assert_eq!((check.test, check.failures), (Test::PrimalResidual, 2));
    assert_eq!(worst, [(Place::Row(0), 0.75), (Place::Row(1), 0.25)]);
}

#[test]
fn only_the_strict_rule_sees_through_a_large_solution() {
    let far = Data::new([1.0], &[([-1e-9], -1.0)], Cones::new().nonnegative(1));
    let rows = [([0.0], 45.0), ([0.0], 1.0), ([-1.0], 0.0)];
    let steep = Data::new([1.0], &rows, Cones::new().exponential(1));
    let flat = Data::new([-1.0], &[], Cones::new()).with_p([[1e-9]]);
    for (data, claim, test) in [
        (far, Claim::Infeasible { y: &[1.0] }, Test::Combination),
        (steep, Claim::Infeasible { y: &[-1.0, 40.0, 0.0] }, Test::MultiplierCone),
        (flat, Claim::Unbounded { x: &[1.0], s: &[], feasible_x: &[0.0] }, Test::RayCurvature),
    ] {
        assert_eq!(failed(&data, claim, Stopping::Scs), []);
        assert_eq!(failed(&data, claim, Stopping::Strict), [test]);
    }
}

#[test]
fn a_certificate_may_have_any_size_but_needs_its_sign() {
    let rows = [([-1.0], -2.0), ([1.0], 1.0), ([1.0], f64::INFINITY)];
    let data = Data::new([0.0], &rows, Cones::new().nonnegative(3));
    for (y, expected) in [
        ([1e-20, 1e-20, 0.0], None),
        ([1e-20, 1.5e-20, 0.0], Some(Test::Combination)),
        ([0.0; 3], Some(Test::Sign)),
        ([-1.0, -1.0, 0.0], Some(Test::Sign)),
        ([1.0, 0.5, 0.5], Some(Test::Sign)),
        ([1.0, f64::NAN, 0.0], Some(Test::Sign)),
    ] {
        let found = failed(&data, Claim::Infeasible { y: &y }, Stopping::Strict);
        assert_eq!(found, Vec::from_iter(expected), "{y:?}");
    }
}

#[test]
fn a_ray_needs_a_feasible_point() {
    let data = Data::new([-1.0], &[([-1.0], -2.0)], Cones::new().nonnegative(1));
    for ([x, s, start], expected) in [
        ([3.0, 3.0, 2.0], None),
        ([3.0, 3.0, 1.9], Some(Test::FeasiblePoint)),
        ([3.0, 3.0, f64::NAN], Some(Test::FeasiblePoint)),
        ([3.0, 2.0, 2.0], Some(Test::RayRows)),
        ([-3.0, -3.0, 2.0], Some(Test::Sign)),
    ] {
        let claim = Claim::Unbounded { x: &[x], s: &[s], feasible_x: &[start] };
        assert_eq!(failed(&data, claim, Stopping::Strict), Vec::from_iter(expected));
    }
}

#[test]
fn vectors_of_the_wrong_length_are_an_error() {
    let problem = Recipe::new(Kind::Solvable, Family::Linear, 0).plant().data.problem();
    let error = problem.verify(Claim::Infeasible { y: &[1.0] }, &Settings::default()).unwrap_err();
    assert!(error.to_string().starts_with("the length of y is 1, but must be 18"), "{error}");
}

#[test]
fn the_verdict_on_each_case_survives_its_solution_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("solution.json");
    let mut settings = capped(Method::Auto, 5_000);
    (settings.eps_abs, settings.eps_infeas) = (1e-7, 1e-8);
    let folders = ["tests/cases/numerics", "tests/cases/cones", "data"];
    let mut proved = 0;
    for case in folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()) {
        let case = case.unwrap().path();
        let Ok(file) = formats::read(&case, &ReadOptions::default()) else { continue };
        let Ok(outcome) = file.problem.solve(&settings) else { continue };
        let out = std::fs::File::create(&path).unwrap();
        formats::write_solution(out, &outcome, &settings, None).unwrap();
        let read = formats::read_solution(&path).unwrap();
        assert_eq!(read.claim(), Claim::from(&outcome), "{case:?}");
        assert_eq!((read.settings.eps_abs, read.settings.eps_infeas), (1e-7, 1e-8));
        if ["solved", "infeasible", "unbounded"].contains(&read.status.as_str()) {
            let report = file.problem.verify(read.claim(), &read.settings).unwrap();
            assert!(report.passed(), "{case:?}: {report}");
            proved += 1;
        }
    }
    assert!(proved >= 25, "only {proved} verdicts");
}

#[test]
fn a_faulty_solution_file_is_refused_with_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("answer.json");
    for (text, cause) in [
        (r#"{"status": "solved", "x": [1], "y": null, "s": []}"#, "y is missing or null"),
        (r#"{"status": "unbounded", "x": [1], "s": []}"#, "feasible_x is missing"),
        (r#"{"status": "optimal"}"#, r#"the status "optimal" is none of"#),
        (r#"{"status": "infeasible", "y": [1"#, "cut short"),
        (r#"{"status": "infeasible", "y": [1], "version": 2}"#, "version 2"),
        (r#"{"status": "infeasible", "y": [1], "eps_infeas": -1}"#, "eps_infeas is -1"),
        (r#"{"y": [1]}"#, "missing field `status`"),
        ("Model status\nOptimal\n", "holds no values"),
    ] {
        std::fs::write(&path, text).unwrap();
        let message = formats::read_solution(&path).unwrap_err().to_string();
        assert!(message.contains("answer.json") && message.contains(cause), "{message}");
    }
}
