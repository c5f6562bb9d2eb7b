//! Problems that are odd but valid, and problems that are invalid.

use andercone::{Cones, Method};

use crate::planted::Data;
use crate::{Faults, WAYS, capped, capped_way, prove, require_objective};

const INF: f64 = f64::INFINITY;

fn linear(zero: usize, nonnegative: usize) -> Cones {
    Cones::new().zero(zero).nonnegative(nonnegative)
}

/// Each case has its optimum, which is ∞ if it is infeasible and −∞ if it is unbounded.
fn check(cases: &[(&str, Data, f64)]) {
    let mut faults = Faults::default();
    for (name, data, optimum) in cases {
        let truth = match *optimum {
            f64::INFINITY => "infeasible",
            f64::NEG_INFINITY => "unbounded",
            _ => "solved",
        };
        for way in WAYS {
            let outcome = prove(&data.problem(), &capped_way(way, 5_000), truth);
            let near = outcome.and_then(|outcome| require_objective(&outcome, *optimum, 1e-4));
            faults.note((name, way), near);
        }
    }
    faults.assert_none();
}

#[test]
fn without_rows_columns_or_objective() {
    let free = |c| Data::new(c, &[], Cones::new());
    let constants = |b: [f64; 3], cones| Data::new([], &b.map(|b| ([], b)), cones);
    let ball = || Cones::new().second_order([3]);
    let between = |low: f64, high| Data::new([0.0], &[([-1.0], -low), ([1.0], high)], linear(0, 2));
    check(&[
        ("nothing at all", Data::default(), 0.0),
        ("no rows, no cost", free([0.0, 0.0]), 0.0),
        ("no rows, a cost", free([0.0, 1.0]), -INF),
        ("no rows, a bowl", free([-2.0, 4.0]).with_p([[2.0, 0.0], [0.0, 4.0]]), -3.0),
        ("no rows, a gutter", free([-2.0, 0.0]).with_p([[2.0, 0.0], [0.0, 0.0]]), -1.0),
        ("no rows, a sloping gutter", free([1.0, 0.0]).with_p([[1.0, 1.0], [1.0, 1.0]]), -INF),
        ("no columns", constants([0.0, 0.0, 2.0], linear(1, 2)), 0.0),
        ("no columns, 0 = 1", constants([1.0, 0.0, 2.0], linear(1, 2)), INF),
        ("no columns, 0 ≤ −1", constants([0.0, -1.0, 2.0], linear(1, 2)), INF),
        ("no columns, in a cone", constants([6.0, 3.0, 4.0], ball()), 0.0),
        ("no columns, outside a cone", constants([4.0, 3.0, 4.0], ball()), INF),
        ("no objective", between(1.0, 2.0), 0.0),
        ("no objective, one point", between(2.0, 2.0), 0.0),
        ("no objective, no point", between(2.0, 1.0), INF),
    ]);
}

#[test]
fn with_empty_or_repeated_rows_and_columns() {
    let at_least_one = ([-1.0, 0.0], -1.0);
    let beside = |c, row| Data::new(c, &[at_least_one, row], linear(0, 2));
    let repeated = |b| {
        let sum = ([1.0, 1.0], 2.0);
        let rows = [sum, sum, ([3.0, 3.0], b), ([-1.0, 0.0], 0.0), ([0.0, -1.0], 0.0)];
        Data::new([1.0, 3.0], &rows, linear(3, 2))
    };
    check(&[
        ("0 ≤ 0", beside([1.0, 0.0], ([0.0; 2], 0.0)), 1.0),
        ("0 ≤ −0.001", beside([1.0, 0.0], ([0.0; 2], -1e-3)), INF),
        ("an empty column with a cost", beside([1.0, 1e-3], ([0.0; 2], 1.0)), -INF),
        ("that, and a conflict", beside([1.0, 1.0], ([1.0, 0.0], 0.0)), INF),
        ("equal columns", Data::new([1.0, 1.0], &[([1.0, 1.0], 2.0)], linear(1, 0)), 2.0),
        ("at unequal costs", Data::new([1.0, 2.0], &[([1.0, 1.0], 2.0)], linear(1, 0)), -INF),
        ("repeated equalities", repeated(6.0), 2.0),
        ("that disagree", repeated(6.01), INF),
    ]);
}

#[test]
fn with_infinite_right_hand_sides() {
    let between =
        |c, low: f64, high| Data::new([c], &[([-1.0], -low), ([1.0], high)], linear(0, 2));
    let conflict = [([1.0], INF), ([1.0], 0.0), ([-1.0], -1.0)];
    check(&[
        ("1 ≤ x ≤ ∞", between(1.0, 1.0, INF), 1.0),
        ("the same, maximised", between(-1.0, 1.0, INF), -INF),
        ("−∞ ≤ x ≤ ∞", between(0.0, -INF, INF), 0.0),
        ("x ≤ −∞", between(1.0, -INF, -INF), INF),
        ("beside a conflict", Data::new([1.0], &conflict, linear(0, 3)), INF),
    ]);
}

#[test]
fn with_cones_of_size_0_and_1() {
    let none = || Cones::new().second_order([0]).semidefinite([0]).complex_semidefinite([0]);
    let ones = || none().second_order([1, 0]).semidefinite([1]).complex_semidefinite([1]);
    let rows = [([-1.0], -1.0), ([-1.0], -2.0), ([1.0], 3.0)];
    check(&[
        ("only empty cones", Data::new([1.0], &[], none()), -INF),
        ("2 ≤ x ≤ 3", Data::new([1.0], &rows, ones()), 2.0),
        ("the same, maximised", Data::new([-1.0], &rows, ones()), -3.0),
        ("2 ≤ x ≤ 1", Data::new([1.0], &[rows[0], rows[1], ([1.0], 1.0)], ones()), INF),
        ("2 ≤ x", Data::new([-1.0], &[rows[0], rows[1], rows[1]], ones()), -INF),
    ]);
}

fn valid() -> Data {
    Data::new([1.0, 1.0], &[([1.0, -1.0], 0.0), ([-1.0, 0.0], 1.0)], linear(1, 1))
        .with_p([[1.0, 1.0], [1.0, 1.0]])
}

#[test]
fn invalid_problems_are_refused_by_name() {
    type Damage = fn(&mut Data);
    let cases: [(Damage, &str); 14] = [
        (|data| data.c[1] = f64::NAN, "c[1] is NaN"),
        (|data| data.c[0] = -INF, "c[0] is -inf"),
        (|data| data.b[1] = f64::NAN, "b[1] is NaN"),
        (|data| data.b[0] = INF, "b[0] is inf"),
        (|data| data.a[1][0] = f64::NAN, "A[1, 0] is NaN"),
        (|data| data.p[0][1] = INF, "P[0, 1] is inf"),
        (|data| data.c.push(0.0), "the length of c is 3, but must be 2"),
        (|data| data.b.truncate(1), "the length of b is 1, but must be 2"),
        (|data| data.cones.zero = 2, "the total size of the cones is 3, but must be 2"),
        (|data| data.p = vec![vec![1.0]], "the number of rows of P is 1, but must be 2"),
        (|data| data.p[0][1] = 0.0, "P[0, 1] is 0 but P[1, 0] is 1"),
        (|data| data.p[1][0] = 0.5, "P[0, 1] is 1 but P[1, 0] is 0.5"),
        (|data| data.p[1][1] = 0.999, "not convex"),
        (|data| data.cones.power = vec![1.5], "power[0] is 1.5"),
    ];
    for (damage, expected) in cases {
        let mut data = valid();
        damage(&mut data);
        let solved = data.try_problem().and_then(|data| data.solve(&capped(Method::Auto, 100)));
        let message = solved.expect_err(expected).to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_large_curvature_does_not_hide_a_negative_one() {
    let problem = |p| Data::new([0.0, 0.0], &[], Cones::new()).with_p(p).problem();
    for large in [1e5, 1e10, 1e20, 1e40] {
        let root: f64 = f64::sqrt(large);
        for (p, warnings) in [
            ([[large, 0.0], [0.0, -1.0]], 1),
            ([[large, 1.0], [1.0, 0.0]], 1),
            ([[large, 1.01 * root], [1.01 * root, 1.0]], 1),
            ([[large, root], [root, 1.0]], 0),
            ([[large, 0.0], [0.0, 0.0]], 0),
        ] {
            assert_eq!(problem(p).check_convexity().unwrap().len(), warnings, "{p:?}");
        }
    }
}

#[test]
fn a_saddle_point_is_not_verified() {
    let problem = |p| Data::new([0.0, 0.0], &[], Cones::new()).with_p(p).problem();
    let settings = capped(Method::Auto, 100);
    let origin = prove(&problem([[1.0, 0.0], [0.0, 1.0]]), &settings, "solved").unwrap();
    let checked = problem([[1.0, 0.0], [0.0, -1.0]]).verify(&origin, &settings);
    assert!(checked.unwrap_err().to_string().contains("not convex"));
}

#[test]
fn a_slightly_indefinite_objective_gets_a_warning() {
    for (corner, warnings) in [(1.0, 0), (1.0 - 2e-5, 1)] {
        let mut data = valid();
        data.p[1][1] = corner;
        let outcome = prove(&data.problem(), &capped(Method::Auto, 5_000), "solved").unwrap();
        assert_eq!(outcome.warnings.len(), warnings, "{:?}", outcome.warnings);
    }
}
