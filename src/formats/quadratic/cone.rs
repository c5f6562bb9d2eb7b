//! Indefinite rows that are cones once their squares are completed.
//!
//! They are ‖Fx + g‖² + d² ≤ k·(t + τ)², or ≤ k·(u + τ)(v + σ), with bounds that fix the sign of each
//! bracket on the right. That side is the *head*.

use foldhash::HashMap;

use super::factor::{ROUNDING, Terms};
use crate::model::{Entry, Interval};

pub(super) const NOT_CONVEX: &str = "is neither convex nor a second-order cone";
/// What multiplying out and completing again leaves of a zero, as a share of the terms.
const CANCELLED: f64 = 1e-13;

/// Removes a term −k·t² or ±k·uv whose variables are in no other term.
pub(super) fn take_head(q: &mut Vec<Entry>) -> Option<Entry> {
    let mut uses = HashMap::<u32, usize>::default();
    for entry in q.iter() {
        *uses.entry(entry.row).or_default() += 1;
        *uses.entry(entry.column).or_default() += usize::from(entry.row != entry.column);
    }
    let alone = |entry: &Entry| uses[&entry.row] == 1 && uses[&entry.column] == 1;
    let place = q.iter().position(|e| alone(e) && (e.row != e.column || e.value < 0.0))?;
    Some(q.remove(place))
}

/// The cone's rows, as (terms, constant), for head + ‖Fx‖² + aᵀx ≤ side.
pub(super) fn rows(
    head: Entry,
    root: Vec<Terms>,
    a: Terms,
    side: f64,
    bounds: &[Interval],
) -> Result<Vec<(Terms, f64)>, &'static str> {
    // What is left of half of each linear coefficient, and the size of its terms.
    let mut left: HashMap<u32, [f64; 2]> =
        a.into_iter().map(|(j, value)| (j, [value / 2.0, value.abs()])).collect();
    let shifts = [head.column, head.row]
        .map(|other| left.get(&other).map_or(0.0, |half| half[0] / head.value));
    left.retain(|&j, _| j != head.row && j != head.column);
    // Fᵀg = a/2 is triangular, as no later row has a row's pivot.
    let centred = |terms: Terms| {
        let pivot = terms.last().and_then(|(j, pivot)| Some(left.get(j)?[0] / pivot));
        for &(j, value) in terms.iter().filter(|_| pivot.is_some()) {
            let ([half, size], term) = (left.entry(j).or_default(), value * pivot.unwrap_or(0.0));
            (*half, *size) = (*half - term, *size + term.abs());
        }
        (terms, pivot.unwrap_or(0.0))
    };
    let tail = Vec::from_iter(root.into_iter().map(centred));
    let count = if head.row == head.column { 1 } else { 2 };
    let terms = [
        side,
        tail.iter().map(|(_, g)| g * g).sum(),
        count as f64 * head.value * shifts[0] * shifts[1],
    ];
    let (side, size) =
        (terms.iter().sum::<f64>(), terms.iter().map(|term| term.abs()).sum::<f64>());
    let is_complete = left.values().all(|[half, size]| half.abs() <= ROUNDING * size);
    if !(is_complete && size.is_finite() && side <= CANCELLED * size) {
        return Err(NOT_CONVEX);
    }

    let sign = |j: u32, shift: f64| match (bounds[j as usize], CANCELLED * shift.abs()) {
        (Interval { lower, .. }, slack) if lower + shift >= -slack => Ok(1.0),
        (Interval { upper, .. }, slack) if upper + shift <= slack => Ok(-1.0),
        _ => Err("is a cone only if the bounds fix the signs of the variables on its larger side"),
    };
    let (variables, signs) =
        ([head.row, head.column], [sign(head.row, shifts[0])?, sign(head.column, shifts[1])?]);
    if head.value * signs[0] * signs[1] > 0.0 {
        return Err(NOT_CONVEX);
    }
    let scale = head.value.abs().sqrt();
    let heads = (0..count)
        .map(|k| (vec![(variables[k], signs[k] * scale)], signs[k] * scale * shifts[k] + 0.0));
    let constant = (side < -CANCELLED * size).then(|| (Vec::new(), (-side).sqrt()));
    Ok(heads.chain(constant).chain(tail).collect())
}
