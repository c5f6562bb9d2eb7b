//! Linear rows that are nothing but rounding error, such as (0.1 + 0.2 − 0.3)·x = 0 or 0 ≤ −1e-17.
//!
//! Equilibration would blow such a row up and enforce it. It is taken as 0 = 0 instead.

use crate::base::matrix::Matrix;
use crate::base::vectors::{larger, largest_of};
use crate::{NoiseRows, Problem, Settings};

/// Every number of such a row is below this, and below that share of the largest in its column.
const TINY: f64 = 1e-10;
const SHARE: f64 = 1e-14;

/// The rows, in order.
pub(crate) fn find(Problem { a, b, cones, .. }: &Problem, settings: &Settings) -> Vec<usize> {
    let is_tiny = |value: &f64| *value != 0.0 && value.abs() < TINY;
    if settings.noise_rows == NoiseRows::Keep || !a.values.iter().chain(b).any(is_tiny) {
        return Vec::new();
    }
    let is_noise =
        |value: f64, largest: f64| value == 0.0 || value.abs() < TINY.min(SHARE * largest);
    let largest_b = largest_of(b, b, |b, _| if b.is_finite() { b } else { 0.0 });
    let mut only_noise: Vec<bool> = b.iter().map(|&b| is_noise(b, largest_b)).collect();
    let mut used: Vec<bool> = b.iter().map(|&b| b != 0.0).collect();
    for column in 0..a.columns() {
        let largest = a.column(column).fold(0.0, |most, (_, value)| larger(most, value.abs()));
        for (row, value) in a.column(column) {
            only_noise[row] &= is_noise(value, largest);
            used[row] = true;
        }
    }
    (0..cones.linear_rows()).filter(|&row| only_noise[row] && used[row]).collect()
}

/// The problem with these rows emptied.
pub(crate) fn without(problem: &Problem, rows: &[usize]) -> Problem {
    let kept = problem.a.entries().filter(|(row, _, _)| rows.binary_search(row).is_err());
    let a = Matrix::bucket((problem.a.rows, problem.a.columns()), kept);
    let mut b = problem.b.clone();
    rows.iter().for_each(|&row| b[row] = 0.0);
    let (p, c, cones) = (problem.p.clone(), problem.c.clone(), problem.cones.clone());
    Problem { p, a, b, c, cones, ..*problem }
}

pub(crate) fn warning(rows: &[usize]) -> Option<String> {
    const LISTED: usize = 5;
    let listed: Vec<_> = rows.iter().take(LISTED).map(usize::to_string).collect();
    let subject = match (rows.len(), listed.join(", ")) {
        (0, _) => return None,
        (1, listed) => format!("row {listed} holds only rounding error, and is"),
        (..=LISTED, listed) => format!("rows {listed} hold only rounding error, and are"),
        (count, listed) => {
            format!("rows {listed} and {} more hold only rounding error, and are", count - LISTED)
        }
    };
    Some(format!("{subject} taken as 0 = 0 (the setting noise_rows can keep such rows)"))
}
