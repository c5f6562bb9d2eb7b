//! Each reduction on a problem small enough to follow.

use andercone::{Cones, Outcome, Problem};
use approx::assert_abs_diff_eq;

use crate::generate::matrix;

/// Each row is its coefficients and then its b.
fn problem<const N: usize>(c: &[f64], rows: &[[f64; N]], cones: Cones) -> Problem {
    let entries = (0..rows.len()).flat_map(|i| (0..c.len()).map(move |j| (i, j, rows[i][j])));
    let b = rows.iter().map(|row| row[c.len()]).collect();
    Problem::new(c.to_vec(), matrix((rows.len(), c.len()), entries).view(), b, cones).unwrap()
}

fn solve(problem: &Problem) -> Outcome {
    crate::solve(problem, true, "by hand")
}

/// `left` is the number of variables and of rows after presolve.
fn check(problem: &Problem, left: (usize, usize), x: &[f64]) {
    let outcome = solve(problem);
    let size = outcome.statistics.presolved.expect("something was removed");
    assert_eq!((size.variables, size.rows), left);
    assert_abs_diff_eq!(outcome.solution().expect("it is solved").x[..], x, epsilon = 1e-4);
}

#[test]
fn a_problem_can_vanish() {
    let rows = [[1.0, 1.0, 3.0], [0.0, 2.0, 2.0], [0.0, 0.0, 0.0], [1.0, 0.0, 5.0]];
    check(&problem(&[1.0, 1.0], &rows, Cones::new().zero(2).nonnegative(2)), (0, 0), &[2.0, 1.0]);
}

#[test]
fn the_tightest_bound_decides() {
    let rows = [[-1.0, -1.0], [-2.0, -6.0], [-1.0, -2.0], [1.0, 9.0]];
    let problem = problem(&[1.0], &rows, Cones::new().nonnegative(4));
    check(&problem, (0, 0), &[3.0]);
    assert_eq!(solve(&problem).solution().unwrap().y, [0.0, 0.5, 0.0, 0.0]);
}

#[test]
fn a_forcing_row_fixes_its_variables() {
    let rows = [[1.0, 2.0, 5.0], [-1.0, 0.0, -1.0], [0.0, -1.0, -2.0]];
    let p = matrix((2, 2), [(0, 0, 2.0), (0, 1, 1.0), (1, 1, 2.0)]);
    let problem = problem(&[-9.0, -30.0], &rows, Cones::new().nonnegative(3));
    check(&problem.with_quadratic(p.view()).unwrap(), (0, 0), &[1.0, 2.0]);
}

#[test]
fn repeated_rows_become_one() {
    let rows = [[1.0, 1.0, 1.0, 3.0], [2.0, 2.0, 2.0, 7.0], [-0.1, -0.1, -0.1, -0.3]];
    let p = matrix((3, 3), (0..3).map(|j| (j, j, 1.0)));
    let problem = problem(&[0.0; 3], &rows, Cones::new().nonnegative(3));
    check(&problem.with_quadratic(p.view()).unwrap(), (3, 1), &[1.0; 3]);
}

#[test]
fn the_variables_of_a_cone_are_substituted_out() {
    // minimise t subject to ‖(u, v)‖ ≤ t, u = x − 1 and v = x − 3
    let rows = [
        [0.0, 1.0, 0.0, -1.0, -1.0],
        [0.0, 0.0, 1.0, -1.0, -3.0],
        [-1.0, 0.0, 0.0, 0.0, 0.0],
        [0.0, -1.0, 0.0, 0.0, 0.0],
        [0.0, 0.0, -1.0, 0.0, 0.0],
    ];
    let problem = problem(&[1.0, 0.0, 0.0, 0.0], &rows, Cones::new().zero(2).second_order([3]));
    check(&problem, (2, 3), &[2f64.sqrt(), 1.0, -1.0, 2.0]);
}

#[test]
fn tiny_contradictions_and_costs_are_not_rounded_away() {
    let crossed = problem(&[1.0], &[[1.0, 1e-14], [-1.0, -2e-14]], Cones::new().nonnegative(2));
    assert_eq!(solve(&crossed).verdict.status(), "infeasible");
    let sloping = problem(&[1e-14], &[[1.0, 1.0]], Cones::new().nonnegative(1));
    assert_eq!(solve(&sloping).verdict.status(), "unbounded");
}

#[test]
fn a_box_may_have_any_height() {
    let boxed = |height: [f64; 3]| {
        let rows = [[0.0, 1.0, 1.0], height, [-1.0, 0.0, 0.0], [-1.0, -1.0, 0.0]];
        let bounds = [(-1.0, 0.5), (f64::NEG_INFINITY, f64::INFINITY)];
        problem(&[-1.0, -1.0], &rows, Cones::new().nonnegative(1).box_bounds(bounds))
    };
    // The height is 2, then 2 + x₁, then 2 + x₀ + x₁.
    for (height, x) in [([0.0, 0.0, 2.0], 1.0), ([0.0, -1.0, 2.0], 1.5), ([-1.0, -1.0, 2.0], 3.0)] {
        for presolve in [true, false] {
            let outcome = crate::solve(&boxed(height), presolve, "a box");
            assert_abs_diff_eq!(outcome.solution().unwrap().x[..], [x, 1.0], epsilon = 1e-4);
        }
    }
}

#[test]
fn a_long_chain_of_doubletons_collapses() {
    // x₀ = x₁ = …, and their sum is their number.
    let n = 5000;
    let links = (1..n).flat_map(|j| [(j, j - 1, 1.0), (j, j, -1.0)]);
    let a = matrix((n, n), links.chain((0..n).map(|j| (0, j, 1.0))));
    let b = (0..n).map(|row| if row == 0 { n as f64 } else { 0.0 }).collect();
    let problem = Problem::new(vec![1.0; n], a.view(), b, Cones::new().zero(n)).unwrap();
    check(&problem, (0, 0), &vec![1.0; n]);
}

#[test]
fn a_pivot_that_magnifies_errors_is_refused() {
    // Only x₀ is absent from P, and so only it could be a pivot.
    let with_pivot = |value: f64| {
        let p = matrix((3, 3), [(1, 1, 1.0), (2, 2, 1.0)]);
        let problem = problem(&[0.0; 3], &[[value, 1.0, 1.0, 1.0]], Cones::new().zero(1));
        solve(&problem.with_quadratic(p.view()).unwrap()).statistics.presolved
    };
    assert!(with_pivot(1e-2).is_some());
    assert_eq!(with_pivot(1e-6), None);
}

/// x₀ − x₁ is one free variable, and x₂ does the same for more.
#[test]
fn parallel_columns_are_merged_or_fixed() {
    let bounds = (0..4).map(|j| std::array::from_fn(|k| -f64::from(k == j)));
    let rows =
        [[1.0, -1.0, 1.0, 1.0, 4.0], [-2.0, 2.0, -2.0, 1.0, 10.0], [-1.0, 1.0, -1.0, -3.0, -3.0]];
    let rows = Vec::from_iter(rows.into_iter().chain([[-1.0, 1.0, -1.0, -1.0, 0.0]]).chain(bounds));
    let problem = problem(&[1.0, -1.0, 2.0, 0.1], &rows, Cones::new().nonnegative(8));
    check(&problem, (2, 5), &[0.0, 10.0 / 3.0, 0.0, 10.0 / 3.0]);
}
