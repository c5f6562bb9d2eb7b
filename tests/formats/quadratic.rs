//! Quadratic constraints.

use std::fmt::Write;

use andercone::Settings;
use approx::assert_relative_eq;

use crate::{assert_refused, edited, optimum, read};

fn lp(objective: &str, row: &str, bounds: &str) -> String {
    format!("{objective}\nst\n q: {row}\nbounds\n {bounds}\nend\n")
}

#[test]
fn a_row_with_a_far_centre_is_held_to_its_own_size() {
    for centre in [1e3, 1e4, 1e5, 1e6] {
        let ball = |extra: &str, room: f64, eps: f64| {
            let row =
                format!("{extra} - {} x + [ x^2 ] <= {}", 2.0 * centre, room - centre * centre);
            let file = read("a.lp", lp("max x + 0 y", &row, "y <= 3"));
            (file.problem.solve(&Settings::with_eps(eps)).unwrap(), file.names.unwrap())
        };
        for (extra, radius) in [("", 1.0), ("- y", 2.0)] {
            let (outcome, names) = ball(extra, 1.0, 1e-9);
            let point = outcome.solution().unwrap();
            assert_relative_eq!(point.x[0] - centre, radius, epsilon = 1e-2);
            assert_relative_eq!(names.duals(&point.y).unwrap()[0].1, 0.5 / radius, epsilon = 1e-2);
        }
        assert_eq!(ball("", -1.0, 1e-6).0.verdict.status(), "infeasible", "{centre}");
    }
}

#[test]
fn convex_rows_and_cones_reach_their_optima() {
    for (objective, row, bounds, best) in [
        ("max x + y", "[ x^2 + y^2 ] <= 8", "", 4.0),
        ("max x + y", "- [ x^2 + y^2 ] >= -8", "", 4.0),
        ("min y - 2 x", "- y + [ x^2 ] <= 0", "y free", -1.0),
        ("max x", "[ x^2 - 2 x * y + y^2 ] <= 4", "y <= 1", 3.0),
        ("min t", "[ x^2 + y^2 - 4 t^2 ] <= 0", "x = 3 y = 4", 2.5),
        ("max t", "[ x^2 - t^2 ] <= -16", "x = 3 -inf <= t <= 0", -5.0),
        ("min u", "[ x^2 + x * y + y^2 - u * v ] <= 0", "x = 1 y = 2 v = 2", 3.5),
        ("min u + v", "[ u * v ] >= 9", "", 6.0),
    ] {
        let file = read("a.lp", lp(objective, row, bounds));
        assert_relative_eq!(optimum(&file.problem), best, max_relative = 1e-4);
        assert!(file.warnings.is_empty(), "{row}");
    }
}

#[test]
fn other_rows_are_refused_by_name() {
    for (row, bounds, why) in [
        ("[ x^2 + y^2 ] >= 1", "", "is neither convex nor"),
        ("[ x^2 + 3 x * y + y^2 ] <= 1", "", "is neither convex nor"),
        ("[ x^2 + x * y ] <= 1", "", "is neither convex nor"),
        ("[ x^2 - t^2 ] <= 1", "", "is neither convex nor"),
        ("y + [ x^2 - t^2 ] <= 0", "", "is neither convex nor"),
        ("[ x^2 + u * v ] <= 0", "", "is neither convex nor"),
        ("[ x^2 - t^2 ] <= 0", "t free", "is a cone only if the bounds fix the signs"),
        ("[ x^2 ] = 1", "", "is an equation or a range"),
    ] {
        let expected = format!("line 3: the quadratic constraint \"q\", which {why}");
        assert_refused("a.lp", lp("min x", row, bounds), &expected);
    }
}

#[test]
fn a_row_that_is_indefinite_by_rounding_gets_a_warning() {
    let file = read("a.lp", lp("max x", "[ x^2 + 0.666667 x * y + 0.111111 y^2 ] <= 1", ""));
    assert!(file.warnings[0].contains("slightly indefinite"), "{:?}", file.warnings);
    assert_relative_eq!(optimum(&file.problem), 1.0, max_relative = 1e-4);
}

#[test]
fn qsection_has_a_half_and_qcmatrix_has_none() {
    let square = std::fs::read_to_string("tests/cases/formats/qcmatrix.mps").unwrap();
    let (head, _) = square.split_once("QCMATRIX oval").unwrap();
    let triangle = format!("{head}QSECTION oval\n x x 2\n y x 1 y 2\nENDATA\n");
    assert_eq!(read("a.mps", &triangle), read("a.mps", &square));
    let twice = edited(&triangle, "ENDATA", "QCMATRIX oval\nENDATA");
    assert_refused("a.mps", twice, "repeats an earlier section");
    assert_refused(
        "a.mps",
        edited(&square, "QCMATRIX oval", "QCMATRIX cost"),
        "is for constraints",
    );
}

#[test]
fn the_dual_is_the_slope_of_the_optimum() {
    // The optimum is √(2r) − 1 in the first two, and −1 − r in the last.
    for (objective, row, slope) in [
        ("max x + y - 1", "[ x^2 + y^2 ] <= 8", 0.25),
        ("max x + y - 1", "- [ x^2 + y^2 ] >= -8", -0.25),
        ("min y - 2 x", "- y + [ x^2 ] <= 3", -1.0),
    ] {
        let file = read("a.lp", lp(objective, row, "y free"));
        let outcome = file.problem.solve(&Settings::with_eps(1e-8)).unwrap();
        let names = file.names.unwrap();
        let [("q", dual)] = names.duals(&outcome.solution().unwrap().y).unwrap()[..] else {
            panic!("one dual was expected");
        };
        assert_relative_eq!(dual, slope, max_relative = 1e-4);
    }
}

/// Sums of squares of random rows, sparse and dense, of full and of low rank, and badly scaled.
#[test]
fn the_cone_measures_the_quadratic_form() {
    let mut random = fastrand::Rng::with_seed(1);
    for (n, rank, width) in [(200, 150, 3), (200, 600, 4), (80, 5, 80), (80, 120, 80), (9, 2, 9)] {
        let scales: Vec<_> = (0..n).map(|_| 10f64.powi(random.i32(-5..=5))).collect();
        let point: Vec<_> = scales.iter().map(|scale| (random.f64() - 0.5) / scale).collect();
        let (mut q, mut form) = (vec![vec![0.0; n]; n], 0.0);
        for _ in 0..rank {
            let columns = random.choose_multiple(0..n, width);
            let row: Vec<_> =
                columns.iter().map(|&j| (j, scales[j] * (random.f64() - 0.5))).collect();
            form += row.iter().map(|&(j, value)| value * point[j]).sum::<f64>().powi(2);
            row.iter().for_each(|&(i, a)| row.iter().for_each(|&(j, b)| q[i][j] += a * b));
        }
        let (mut objective, mut products) = (String::from("min"), String::new());
        for (i, row) in q.iter().enumerate() {
            write!(objective, " + x{i}").unwrap();
            for (j, value) in row.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
                write!(products, " {value:+e} x{i} * x{j}").unwrap();
            }
        }
        let file = read("a.lp", lp(&objective, &format!("[ {products} ] <= 1"), ""));
        assert!(file.warnings.is_empty(), "{:?}", file.warnings);
        let mut rows = vec![0.0; file.problem.b().len()];
        for (value, (i, j)) in file.problem.a() {
            rows[i as usize] += value * point[j as usize];
        }
        let measured: f64 = rows[n..].iter().map(|row| row * row).sum();
        assert_relative_eq!(measured, form, max_relative = 1e-9);
    }
}
