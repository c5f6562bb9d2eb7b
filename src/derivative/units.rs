//! The scaling in which to differentiate.
//!
//! Kinks and singularity are judged against 1, so the solution must have about that size. Scaling by the data
//! gives that, unless a large number plays no part: a far bound, or the cost of a variable that a bound holds.

use super::point::{Linearised, linearise};
use crate::base::vectors::{largest, largest_of};
use crate::base::{Iterate, Vectors};
use crate::kkt::ldl::Backend;
use crate::prepare::Prepared;
use crate::problem::is_curved;
use crate::{Error, Problem};

/// A solution that is smaller in the data's units gets units of its own.
const SMALL: f64 = 1e-2;
/// A multiplier below this share of the largest marks no active row.
const INACTIVE: f64 = 1e-6;

/// The first scaling in which the system is regular, or else the first of all.
pub(super) fn linearise_in_fit_units(
    problem: &Problem,
    point: Vectors,
    smoothing: f64,
    backend: &Backend,
) -> Result<(Prepared, Linearised), Error> {
    let attempt = |(prepared, scaled): (Prepared, Vectors)| {
        let smoothing = smoothing * prepared.scaling.primal * prepared.scaling.dual;
        linearise(&prepared.problem, scaled, smoothing, backend).map(|found| (prepared, found))
    };
    let by_data = || {
        let prepared = Prepared::plain(problem);
        let scaled = prepared.reduce(point.clone()).expect("there is no presolve");
        (prepared, scaled)
    };
    let (mut prepared, mut scaled) = by_data();
    let factors = sizes(&prepared.problem, &scaled)
        .map(|size| if (1e-100..SMALL).contains(&size) { size.recip() } else { 1.0 });
    prepared.enlarge(factors, &mut scaled);
    let first = attempt((prepared, scaled))?;
    if !first.1.equations.is_singular() {
        return Ok(first);
    }
    // The sizes may have been noise, and uneven units within a cone can pass for singularity too.
    let balanced = || {
        let (prepared, scaled) = by_data();
        let mut scaled = Iterate::from(scaled);
        (prepared.rescaled(problem, &mut scaled), scaled.v)
    };
    let others = (factors != [1.0; 2])
        .then(by_data)
        .into_iter()
        .chain(is_curved(&problem.cones).then(balanced));
    Ok(others.flat_map(attempt).find(|other| !other.1.equations.is_singular()).unwrap_or(first))
}

/// The largest primal and dual terms that decide the solution.
fn sizes(Problem { p, a, b, c, cones, .. }: &Problem, Vectors { x, y, .. }: &Vectors) -> [f64; 2] {
    let least = INACTIVE * largest(y);
    let primal = largest(x).max(largest_of(b, y, |b, y| if y.abs() > least { b } else { 0.0 }));

    let mut counts = vec![0u8; y.len()];
    a.indices.iter().for_each(|&row| counts[row as usize] = counts[row as usize].saturating_add(1));
    let is_bound = |row: usize| row < cones.linear_rows() && counts[row] == 1;
    let mut terms = vec![0.0; x.len()];
    p.multiply_symmetric(x, &mut terms);
    for (column, term) in terms.iter_mut().enumerate() {
        let held: f64 = a
            .column(column)
            .filter(|&(row, _)| is_bound(row))
            .map(|(row, a)| (a * y[row]).abs())
            .sum();
        *term = term.abs().max(if held < 0.5 * c[column].abs() { c[column].abs() } else { 0.0 });
    }
    let multipliers = (0..y.len()).filter(|&row| !is_bound(row)).map(|row| y[row].abs());
    [primal, multipliers.fold(largest(&terms), f64::max)]
}
