//! Linear rows of rounding error, which count as 0 = 0: see [`NoiseRows`].

use std::borrow::Cow;

use super::sum::{a_transposed_times, max_norm};
use crate::base::matrix::Matrix;
use crate::{NoiseRows, Problem, Settings};

/// The problem with those rows emptied, and a warning if there are any.
pub(super) fn removed<'a>(
    problem: &'a Problem,
    settings: &Settings,
) -> (Cow<'a, Problem>, Vec<String>) {
    let m = problem.b.len();
    let matters = |value: f64, largest: f64| {
        value != 0.0 && (value.abs() >= 1e-10 || value.abs() >= 1e-14 * largest)
    };
    let largest_b = max_norm(problem.b.iter().filter(|b| b.is_finite()));
    let is_exempt =
        |row: usize| settings.noise_rows == NoiseRows::Keep || row >= problem.cones.linear_rows();
    let mut kept: Vec<bool> =
        (0..m).map(|row| is_exempt(row) || matters(problem.b[row], largest_b)).collect();
    let columns = a_transposed_times(problem, &vec![1.0; m]);
    problem
        .a
        .entries()
        .for_each(|(i, j, value)| kept[i] |= matters(value, columns[j].largest_term));
    let in_a = problem.a.entries().map(|(i, _, _)| i);
    let used = in_a.chain((0..m).filter(|&row| problem.b[row] != 0.0));
    let Some(first) = used.filter(|&row| !kept[row]).min() else {
        return (Cow::Borrowed(problem), Vec::new());
    };
    let warning =
        format!("rows that hold only rounding error are taken as 0 = 0; the first is row {first}");
    let a =
        Matrix::from_entries((m, columns.len()), problem.a.entries().filter(|&(i, _, _)| kept[i]));
    let b = (0..m).map(|row| if kept[row] { problem.b[row] } else { 0.0 }).collect();
    (Cow::Owned(Problem { a, b, ..problem.clone() }), vec![warning])
}
