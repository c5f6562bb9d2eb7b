//! Models: their standard form, their answers and their mistakes.

use std::f64::consts::E;

use andercone::model::{
    Constraint, Expression, Mistake, Model, Origin, Variable, dot, norm, sum, sum_of_squares,
};
use andercone::{Cones, Error, Sense, Settings, Verdict};
use approx::assert_abs_diff_eq;

use crate::optimum;

#[test]
fn equalities_come_first_then_upper_and_lower_sides() {
    let mut model = Model::new();
    let (x, y) = (model.named_variable("x", 1.0..), model.named_variable("y", 2.0..=2.0));
    model.maximise(3.0 * x - y + 7.0);
    model.require(norm([x + 1.0]).at_most(y).named("cone"));
    model.require((x + 2.0 * y + 1.0).within(4.0..=9.0).named("range"));
    model.require((x + x).equals(y + 5.0));
    model.require(x.at_most(f64::INFINITY));

    let problem = model.to_problem().unwrap();
    assert_eq!(problem.cones(), &Cones::new().zero(2).nonnegative(3).second_order([2]));
    assert_eq!(problem.b(), [5.0, 2.0, 8.0, -3.0, -1.0, 0.0, 1.0]);
    let a: Vec<_> = problem.a().to_dense().iter().copied().collect();
    let rows = [[2, -1], [0, 1], [1, 2], [-1, -2], [-1, 0], [0, -1], [-1, 0]];
    assert_eq!(a, rows.as_flattened().iter().copied().map(f64::from).collect::<Vec<_>>());
    assert_eq!(problem.c(), [-3.0, 1.0]);
    assert_eq!((problem.sense(), problem.offset()), (Sense::Maximise, 7.0));

    let names = model.names().unwrap();
    assert_eq!(names.row(0), None);
    assert_eq!(names.row(1), Some(Origin::FixedValue("y")));
    assert_eq!(names.row(3), Some(Origin::Constraint("range")));
    assert_eq!(names.row(4), Some(Origin::LowerBound("x")));
    assert_eq!(names.row(6), Some(Origin::Constraint("cone")));
    assert_eq!((names.variable(1), names.variable(2), names.row(7)), (Some("y"), None, None));
}

#[test]
fn operators_follow_arithmetic() {
    let mut model = Model::new();
    let v = model.variables(3, ..);
    let mut running: Expression = v.iter().map(|x| x / 2.0).sum();
    running -= 1.0 - v[0];
    running += -&running * 0.5;
    let expressions = [running, dot([1.0, 10.0, 100.0], &v) - sum(&v), 2.0 + (v[2] - v[1]) * 3.0];
    assert_eq!(model.values(expressions, &[2.0, 4.0, 8.0]), Ok(vec![4.0, 828.0, 14.0]));
}

#[test]
fn products_are_multiplied_out() {
    let mut model = Model::new();
    let (x, y) = (model.variable(..), model.variable(..));
    model.minimise(100.0 * x);
    model.minimise(y - 2.0 * (x * y) + (x + 2.0) * (y - 3.0) + sum_of_squares([2.0 * x - 1.0, -y]));
    let problem = model.to_problem().unwrap();
    assert_eq!(problem.p().to_dense().iter().copied().collect::<Vec<_>>(), [8.0, -1.0, 0.0, 2.0]);
    assert_eq!((problem.c(), problem.offset()), (&[-7.0, 3.0][..], -5.0));
}

#[test]
fn a_concave_objective_is_maximised() {
    let mut model = Model::new();
    let x = model.variable(..=2.0);
    model.maximise(10.0 - (x - 3.0) * (x - 3.0));
    assert_abs_diff_eq!(optimum(&model.to_problem().unwrap()), 9.0, epsilon = 1e-5);
}

#[test]
fn each_cone_means_what_it_says() {
    type Case = (fn(Variable) -> Constraint, f64);
    let least_t: [Case; 9] = [
        (|t| norm([3.0, 4.0]).at_most(t), 5.0),
        (|t| Constraint::rotated_second_order(t, 2.0, [2.0, 4.0]), 5.0),
        (|t| Constraint::exponential(1.0, 2.0, t), 2.0 * E.sqrt()),
        (|t| Constraint::dual_exponential(-1.0, -3.0, t), E * E),
        (|t| Constraint::power(0.25, t, 1.0, -2.0), 16.0),
        (|t| Constraint::dual_power(0.25, t, 0.75, 2.0), 4.0),
        (|t| Constraint::scaled_box(t, [(6.0, 1.0..=2.0), (-8.0, -2.0..=f64::INFINITY)]), 4.0),
        (
            |t| {
                let below = [[0.0; 3], [0.0; 3], [3.0, 4.0, 0.0]];
                Constraint::semidefinite(3, |i, j| f64::from(i == j) * t + below[i][j])
            },
            5.0,
        ),
        (
            |t| {
                let real = |i, j| f64::from(i == j) * t + 3.0 * f64::from((i, j) == (2, 0));
                Constraint::complex_semidefinite(3, real, |i, j| 4.0 * f64::from((i, j) == (2, 1)))
            },
            5.0,
        ),
    ];
    // All in one model, and against the standard order, so that the rows must be sorted too.
    let mut model = Model::new();
    let t = model.variables(least_t.len(), ..);
    model.minimise(sum(&t));
    for ((constraint, _), &t) in least_t.iter().zip(&t).rev() {
        model.require(constraint(t));
    }
    let outcome = model.solve(&Settings::with_eps(1e-7)).unwrap();
    let expected = least_t.map(|(_, least)| least);
    assert_abs_diff_eq!(outcome.solution().unwrap().x[..], expected[..], epsilon = 1e-3);
}

#[test]
fn a_symmetric_matrix_shares_its_mirror_entries() {
    let matrix = Model::new().symmetric_matrix(3);
    let indices: Vec<_> = matrix.concat().into_iter().map(Variable::index).collect();
    assert_eq!(indices, [0, 1, 2, 1, 3, 4, 2, 4, 5]);
}

#[test]
fn a_dual_is_the_objectives_rate_of_change_in_either_sense() {
    for sign in [1.0, -1.0] {
        let mut model = Model::new();
        let v = model.variables(4, ..);
        let objective = sign * dot([2.0, -3.0, 5.0, -7.0], &v);
        if sign > 0.0 {
            model.minimise(objective)
        } else {
            model.maximise(objective)
        }
        let rows =
            [v[0].at_least(1.0), v[1].at_most(1.0), v[2].equals(1.0), v[3].within(0.0..=1.0)];
        let rows = rows.map(|row| model.require(row));
        let cone = model.require(norm(&v).at_most(10.0));

        let outcome = model.solve(&Settings::default()).unwrap();
        let y = &outcome.solution().unwrap().y;
        let expected = [2.0, -3.0, 5.0, -7.0].map(|rate| sign * rate);
        assert_abs_diff_eq!(model.duals(rows, y).unwrap()[..], expected[..], epsilon = 1e-4);
        assert!(matches!(
            model.dual(cone, y),
            Err(Error::Model { mistake: Mistake::NotLinear, .. })
        ));
    }
}

#[test]
fn crossed_bounds_are_infeasible_and_not_invalid() {
    let mut model = Model::new();
    model.variable(f64::INFINITY..);
    let verdict = model.solve(&Settings::default()).unwrap().verdict;
    assert!(matches!(verdict, Verdict::Infeasible(_)), "{verdict:?}");
}

#[test]
fn the_first_mistake_is_reported_with_its_place() {
    type Case = (fn(&mut Model, Variable), &'static str);
    let cases: [Case; 8] = [
        (
            |model, _| model.minimise(Model::new().variable(..)),
            "the objective refers to another model",
        ),
        (
            |model, _| model.minimise(model.clone().variable(..)),
            "the objective refers to another model",
        ),
        (|model, x| model.minimise(x * x * f64::INFINITY), "the objective holds"),
        (
            |model, _| _ = model.named_variable("y", f64::NAN..),
            "variable \"y\" has a bound that is NaN",
        ),
        (|model, x| _ = model.require(x.at_most(f64::NAN)), "constraint 0 has a bound that is NaN"),
        (
            |model, x| _ = model.require((x / 0.0).equals(1.0).named("z")),
            "constraint \"z\" holds inf",
        ),
        (|model, x| model.minimise(2.0 * dot([1.0; 3], [x]) + x), "3 coefficients and 1 terms"),
        (|model, x| _ = model.require(Constraint::power(1.5, x, x, x)), "has the exponent 1.5"),
    ];
    for (spoil, expected) in cases {
        let mut model = Model::new();
        let x = model.variable(..);
        spoil(&mut model, x);
        model.variable(f64::NAN..);
        let message = model.solve(&Settings::default()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn answers_of_another_model_are_refused() {
    let (mut model, mut other) = (Model::new(), Model::new());
    let (x, stranger) = (model.variable(..), other.variable(..));
    let (row, strange_row) = (model.require(x.at_most(1.0)), other.require(stranger.at_most(1.0)));
    assert!(matches!(model.value(x, &[]), Err(Error::Size { .. })));
    assert!(matches!(model.dual(row, &[]), Err(Error::Size { .. })));
    for result in [model.value(stranger, &[1.0]), model.dual(strange_row, &[1.0])] {
        assert!(matches!(result, Err(Error::Model { mistake: Mistake::Foreign, .. })));
    }
}

#[test]
fn a_model_takes_generalised_power_cones_in_any_order() {
    let mut model = Model::new();
    let [x, y, z, t, u] = [(); 5].map(|()| model.variable(..));
    model.require(Constraint::generalised_power([(1.0, x), (1.0, y), (2.0, z)], [t]));
    model.require(Constraint::exponential(u, 1.0, t));
    model.require((x + y + z).at_most(4.0));
    model.maximise(u);
    let best = model.solve(&Settings::default()).unwrap().solution().unwrap().objective;
    assert!((best - 0.5 * 2f64.ln()).abs() < 1e-5, "{best}");

    model.require(Constraint::generalised_power([(1.0, x), (-2.0, y)], [t]).named("mean"));
    let error = model.to_problem().unwrap_err().to_string();
    assert!(
        error.starts_with("constraint \"mean\" needs one or more weights") && error.contains("-2"),
        "{error}"
    );
}
