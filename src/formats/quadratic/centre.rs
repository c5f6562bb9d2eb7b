//! Completes a square: ‖Fx‖² + aᵀx = ‖Fx + g‖² − ‖g‖² + what is left of aᵀx.

use foldhash::HashMap;

use super::factor::Terms;

/// What multiplying out and completing again leaves of a zero, as a share of the terms.
pub(super) const CANCELLED: f64 = 1e-13;

/// g, and the terms that are left, without those below `negligible` of what they were made from.
pub(super) fn complete(
    root: &[Terms],
    a: impl Iterator<Item = (u32, f64)>,
    negligible: f64,
) -> (Vec<f64>, Terms) {
    // What is left of half of each linear coefficient, and the size of its terms.
    let mut left: HashMap<u32, [f64; 2]> =
        a.map(|(j, value)| (j, [value / 2.0, value.abs()])).collect();
    // Fᵀg = a/2 is triangular, as no later row has a row's pivot.
    let shift = |terms: &Terms| {
        let pivot = terms.last().and_then(|(j, pivot)| Some(left.get(j)?[0] / pivot));
        for &(j, value) in terms.iter().filter(|_| pivot.is_some()) {
            let ([half, size], term) = (left.entry(j).or_default(), value * pivot.unwrap_or(0.0));
            (*half, *size) = (*half - term, *size + term.abs());
        }
        pivot.unwrap_or(0.0)
    };
    let shifts = root.iter().map(shift).collect();
    left.retain(|_, [half, size]| half.is_nan() || half.abs() > negligible * *size);
    let mut left = Vec::from_iter(left.into_iter().map(|(j, [half, _])| (j, 2.0 * half)));
    left.sort_unstable_by_key(|term| term.0);
    (shifts, left)
}
