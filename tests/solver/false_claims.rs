//! `verify` refuses answers that are near in norm and false in fact, on every curved cone.

use andercone::verify::{Claim, Place, Report, Test};
use andercone::{Cones, Method, PowerCone, Settings, Verdict};
use fastrand::Rng;

use crate::planted::{Data, Kind, Recipe};
use crate::units::{T, X, at_least, at_most, exponentials, model, parabolas};
use crate::{capped, prove};

fn verify(data: &Data, claim: Claim) -> Report {
    data.problem().verify(claim, &Settings::default()).unwrap()
}

fn failed(report: &Report) -> Vec<Test> {
    report.checks.iter().filter(|check| !check.passed()).map(|check| check.test).collect()
}

/// The slack nearest to b − Ax.
fn slack(data: &Data, x: &[f64]) -> Vec<f64> {
    let row = |(a, b): (&Vec<f64>, &f64)| b - a.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
    let mut s: Vec<f64> = data.a.iter().zip(&data.b).map(row).collect();
    data.cones.project(&mut s);
    s
}

/// Minimises t, and claims a floor that is half of what the cone needs.
#[test]
fn a_point_on_a_slack_floor_breaks_a_tangent() {
    let parabolas = parabolas().map(|cone| (cone, 1e7, 1e14));
    let exponentials = exponentials().map(|cone| (cone, 1e7f64.ln(), 1e7));
    for (cone, x, t) in parabolas.into_iter().chain(exponentials) {
        let data = model([0.0, 1.0], &[at_least(T, 0.5 * t), at_least(X, x)], &cone);
        let (x, mut y) = ([x, 0.5 * t], vec![0.0; data.b.len()]);
        y[0] = 1.0;
        let report =
            verify(&data, Claim::Solved { x: &x, y: &y, s: &slack(&data, &x), objective: None });
        assert_eq!(failed(&report), [Test::Tangents], "{:?}", data.cones);
        let worst = &report.checks.iter().find(|check| !check.passed()).unwrap().worst[0];
        assert_eq!(worst.place, Place::Cone(2..data.b.len()));
        assert!((0.01..0.5).contains(&worst.error), "{worst:?}");
    }
}

/// Maximises x with x² ≤ t ≤ 10¹⁴, and claims x = 0.
#[test]
fn a_feasible_point_far_from_the_optimum_is_refused() {
    let [parabola, ..] = parabolas();
    // The whole cost hides below the absolute tolerance, but the optimum is −1.
    let data = model([-1e-7, 0.0], &[at_most(T, 1e14)], &parabola);
    let (x, s) = ([0.0; 2], slack(&data, &[0.0; 2]));
    let report = verify(&data, Claim::Solved { x: &x, y: &[0.0; 4], s: &s, objective: None });
    assert_eq!(failed(&report), [Test::DualResidual]);

    // Here y₀ + y₁ should be 2.5e-7. It is within 1e-12 of the cone, against its size.
    let (data, x) = (model([-1.0, 0.0], &[at_most(T, 1e14)], &parabola), [1e6, 1e12]);
    let y = [0.0, 5e5, -5e5, -0.5];
    let report =
        verify(&data, Claim::Solved { x: &x, y: &y, s: &slack(&data, &x), objective: None });
    assert_eq!(failed(&report), [Test::DualTangents]);
}

#[test]
fn a_tangent_far_along_a_parabola_proves_nothing() {
    let [parabola, ..] = parabolas();
    for far in [1e4, 1e6, 1e8] {
        let data = model([0.0, 1.0], &[at_least(X, far)], &parabola);
        let y = [4.0 * far, 1.0 + far * far, 1.0 - far * far, -2.0 * far];
        assert_eq!(failed(&verify(&data, Claim::Infeasible { y: &y })), [Test::Exactness]);

        let (data, x) = (model([-2.0 * far, 1.0], &[], &parabola), [0.5 * far, 0.25 * far * far]);
        let s = [x[1] + 1.0, x[1] - 1.0, far];
        let report = verify(&data, Claim::Unbounded { x: &x, s: &s, feasible_x: &[0.0; 2] });
        assert!(failed(&report).contains(&Test::Exactness), "{report}");
    }
}

/// Another solver, or an earlier release, stops at `eps_infeas`.
#[test]
fn a_true_certificate_need_not_be_exact_itself() {
    for recipe in Recipe::each(Kind::Infeasible, 4).chain(Recipe::each(Kind::Unbounded, 4)) {
        let (data, mut rng) = (recipe.plant().data, Rng::with_seed(recipe.seed));
        let mut outcome =
            prove(&data.problem(), &capped(Method::Auto, 20_000), recipe.kind.status()).unwrap();
        let vector = match &mut outcome.verdict {
            Verdict::Infeasible(proof) => &mut proof.y,
            Verdict::Unbounded(ray) => &mut ray.x,
            _ => unreachable!(),
        };
        vector.iter_mut().for_each(|v| *v *= 1.0 + 1e-9 * (rng.f64() - 0.5));
        let report = verify(&data, Claim::from(&outcome));
        assert!(report.passed(), "{recipe:?}: {report}");
    }
}

/// x ≥ t + 1 and t ≥ (1 − δ)·x, with columns that presolve cannot remove.
#[test]
fn nearly_parallel_rows_are_not_a_contradiction() {
    for delta in [1e-7, 1e-8, 1e-10] {
        let rows = [
            ([-1.0, 1.0, 1.0], -1.0),
            ([1.0 - delta, -1.0, 1.0], 0.0),
            ([0.0, 0.0, -1.0], 0.0),
            ([-1.0, -1.0, 1.0], 0.0),
        ];
        let problem = Data::new([1.0, 0.0, 0.0], &rows, Cones::new().nonnegative(4)).problem();
        for way in crate::WAYS {
            crate::judge(&problem, &crate::capped_way(way, 2_000), "solved").unwrap();
        }
    }
}

/// 0^α·1 ≥ |x| forces x = 0, though with a small α any positive base would allow x = 1.
#[test]
fn a_base_that_is_the_constant_zero_is_never_excused() {
    for alpha in [1e-3, 1e-6, 1e-12] {
        let general = PowerCone::new([alpha, 1.0 - alpha], 1);
        for cones in [Cones::new().power([alpha]), Cones::new().generalised_power([general])] {
            let data = model([-1.0, 0.0], &[], &(vec![([0.0; 2], 0.0), ([0.0; 2], 1.0), X], cones));
            let outcome = crate::judge(&data.problem(), &capped(Method::Auto, 5_000), "solved");
            crate::require_objective(&outcome.unwrap(), 0.0, 1e-5).unwrap();
            let (x, y, s) = ([0.9999, 0.0], [1.0, 1.0, -1.0], [1e-7, 1.0, 0.9999]);
            let report = verify(&data, Claim::Solved { x: &x, y: &y, s: &s, objective: None });
            assert!(failed(&report).contains(&Test::Tangents), "{report}");
        }
    }
}
