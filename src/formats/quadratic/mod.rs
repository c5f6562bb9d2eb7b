//! Quadratic constraints, aᵀx + xᵀQx ≤ r, as rotated or plain second-order cones.
//!
//! With Q = FᵀF the row is ‖Fx‖² ≤ 2uv, for a constant v > 0 and u = (r − aᵀx)/2v. An indefinite Q
//! is accepted only where the row is itself a cone: ‖Fx‖² − r ≤ k·t² or ≤ k·uv, with r ≤ 0 and
//! bounds that fix the signs of t, u and v.

mod factor;

use std::f64::consts::FRAC_1_SQRT_2;

use factor::{Terms, Unfactored, factor};
use foldhash::HashMap;

use super::Cause;
use super::error::{Fault, quoted};
use crate::base::matrix::Matrix;
use crate::model::{Entry, Interval, Parts, QuadraticRow, Set};

/// The quadratic part of a row, as a reader found it.
pub(super) struct Products {
    /// An interval with no constant. So is every constraint before it.
    pub row: u32,
    /// The upper triangle of Q. Repeats are summed.
    pub entries: Vec<Entry>,
    pub line: usize,
}

/// Frees each of these rows, and adds a cone of the same name. Returns warnings.
pub(super) fn add_cones(parts: &mut Parts, mut rows: Vec<Products>) -> Result<Vec<String>, Fault> {
    let mut warnings = Vec::new();
    if rows.is_empty() {
        return Ok(warnings);
    }
    rows.sort_by_key(|products| products.row);
    let linear = parts.by_rows();
    for Products { row, entries, line } in rows {
        let name = parts.constraint_names.get(row as usize).unwrap_or("").to_owned();
        let place = format!("the quadratic constraint {}", quoted(&name));
        let refuse = |why: &str| Cause::Unsupported(format!("{place}, which {why},")).at(line);
        let error =
            add_cone(parts, row as usize, &name, summed(entries), &linear).map_err(refuse)?;
        if error > factor::ROUNDING && warnings.is_empty() {
            warnings.push(format!(
                "line {line}: {place} is slightly indefinite: to make it convex, its terms are \
                 changed by up to {error:.0e} of their size"
            ));
        }
    }
    Ok(warnings)
}

fn summed(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by_key(|entry| (entry.column, entry.row));
    entries.dedup_by(|next, kept| {
        let repeats = (next.row, next.column) == (kept.row, kept.column);
        kept.value += if repeats { next.value } else { 0.0 };
        repeats
    });
    entries.retain(|entry| entry.value != 0.0);
    entries
}

const NOT_CONVEX: &str = "is neither convex nor a second-order cone";

/// Returns the error of the factorisation, or what is wrong with the row.
fn add_cone(
    parts: &mut Parts,
    row: usize,
    name: &str,
    products: Vec<Entry>,
    linear: &Matrix,
) -> Result<f64, &'static str> {
    let Set::Interval(sides) = parts.sets[row] else { return Ok(0.0) };
    let (sign, side) = match (sides.lower, sides.upper) {
        _ if products.is_empty() => return Ok(0.0),
        (f64::NEG_INFINITY, upper) if upper.is_finite() => (1.0, upper),
        (lower, f64::INFINITY) if lower.is_finite() => (-1.0, -lower),
        (lower, upper) if lower.is_finite() && upper.is_finite() => {
            return Err("is an equation or a range, and so is not convex");
        }
        // Every point meets such a row, or none does, whatever its terms.
        _ => return Ok(0.0),
    };
    let mut q: Vec<_> = products.iter().map(|&e| Entry { value: sign * e.value, ..e }).collect();
    let a: Terms = linear.column(row).map(|(j, value)| (j as u32, sign * value)).collect();
    let (mut rows, rotated, rate) = match take_head(&mut q) {
        Some(_) if !a.is_empty() || side > 0.0 => return Err(NOT_CONVEX),
        Some(head) => (cone_rows(head, side, &parts.bounds)?, head.row != head.column, None),
        None if a.is_empty() && side == 0.0 => (vec![(Vec::new(), 0.0)], false, None),
        None => {
            // This makes u and v alike where aᵀx is small, so that neither is lost in the other.
            let size = if a.is_empty() { side.abs() } else { side.abs().max(1.0) };
            let v = (size / 2.0).sqrt();
            let u = a.iter().map(|&(j, value)| (j, -value / (2.0 * v))).collect();
            let rate = sign * FRAC_1_SQRT_2 / (2.0 * v);
            (vec![(u, side / size * v), (Vec::new(), v)], true, Some(rate))
        }
    };
    let (root, error) = factor(&q).map_err(|fault| match fault {
        Unfactored::Indefinite => NOT_CONVEX,
        Unfactored::TooDense => "is too large and dense to factor",
    })?;
    rows.extend(root.into_iter().map(|terms| (terms, 0.0)));

    let cone = parts.sets.len();
    let set = if rotated { Set::Rotated(rows.len()) } else { Set::SecondOrder(rows.len()) };
    for (index, (terms, constant)) in (parts.add_constraint(name, set)..).zip(rows) {
        parts.constants[index as usize] = constant;
        parts.entries.extend(terms.into_iter().map(|(j, value)| Entry::new(index, j, value)));
    }
    parts.sets[row] = Set::Interval(Interval::FREE);
    parts.quadratic_rows.push(QuadraticRow { row, cone, sides, products, rate });
    Ok(error)
}

/// Removes a term −k·t² or ±k·uv whose variables are in no other term.
fn take_head(q: &mut Vec<Entry>) -> Option<Entry> {
    let mut uses = HashMap::<u32, usize>::default();
    for entry in q.iter() {
        *uses.entry(entry.row).or_default() += 1;
        *uses.entry(entry.column).or_default() += usize::from(entry.row != entry.column);
    }
    let alone = |entry: &Entry| uses[&entry.row] == 1 && uses[&entry.column] == 1;
    let place = q.iter().position(|e| alone(e) && (e.row != e.column || e.value < 0.0))?;
    Some(q.remove(place))
}

/// The rows (terms, constant) of a cone that come before Fx.
fn cone_rows(
    head: Entry,
    side: f64,
    bounds: &[Interval],
) -> Result<Vec<(Terms, f64)>, &'static str> {
    let sign = |j: u32| match bounds[j as usize] {
        Interval { lower: 0.0.., .. } => Ok(1.0),
        Interval { upper: ..=0.0, .. } => Ok(-1.0),
        _ => Err("is a cone only if the bounds fix the signs of the variables on its larger side"),
    };
    let signs = [sign(head.row)?, sign(head.column)?];
    if head.value * signs[0] * signs[1] > 0.0 {
        return Err(NOT_CONVEX);
    }
    let row = |j: u32, sign: f64| (vec![(j, sign * head.value.abs().sqrt())], 0.0);
    let mut rows = vec![row(head.row, signs[0])];
    rows.extend((head.row != head.column).then(|| row(head.column, signs[1])));
    rows.extend((side < 0.0).then(|| (Vec::new(), (-side).sqrt())));
    Ok(rows)
}
