//! Indefinite rows that are cones once their squares are completed.
//!
//! They are ‖Fx + g‖² + d² ≤ k·(t + τ)², or ≤ k·(u + τ)(v + σ), with bounds that fix the sign of each
//! bracket on the right. That side is the *head*.

use foldhash::HashMap;

use super::centre::{CANCELLED, complete};
use super::factor::{ROUNDING, Terms};
use crate::model::{Entry, Interval};

pub(super) const NOT_CONVEX: &str = "is neither convex nor a second-order cone";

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
    let coefficient = |j: u32| a.iter().find(|term| term.0 == j).map_or(0.0, |term| term.1);
    let shifts = [head.column, head.row].map(|other| coefficient(other) / 2.0 / head.value);
    let others = a.iter().copied().filter(|&(j, _)| j != head.row && j != head.column);
    let (centre, left) = complete(&root, others, ROUNDING);
    let tail = Vec::from_iter(root.into_iter().zip(centre));
    let count = if head.row == head.column { 1 } else { 2 };
    let terms = [
        side,
        tail.iter().map(|(_, g)| g * g).sum(),
        count as f64 * head.value * shifts[0] * shifts[1],
    ];
    let (side, size) =
        (terms.iter().sum::<f64>(), terms.iter().map(|term| term.abs()).sum::<f64>());
    if !(left.is_empty() && size.is_finite() && side <= CANCELLED * size) {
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
