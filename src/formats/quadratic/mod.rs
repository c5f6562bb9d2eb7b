//! Quadratic constraints, aᵀx + xᵀQx ≤ r, as rotated or plain second-order cones.
//!
//! With Q = FᵀF the row is ‖Fx‖² ≤ 2uv, for a constant v > 0 and u = (r − aᵀx)/2v. An indefinite Q
//! is accepted only where the row is itself a cone: see [`cone`].

mod centre;
mod cone;
mod factor;

use std::f64::consts::FRAC_1_SQRT_2;

use centre::{CANCELLED, complete};
use cone::NOT_CONVEX;
use factor::{Terms, Unfactored, factor};

use super::Cause;
use super::error::{Fault, quoted};
use crate::base::matrix::Matrix;
use crate::model::{Entry, Interval, Parts, QuadraticRow, Set};

/// A row whose centre gives terms this many times its size is written about that centre. Otherwise a
/// tolerance on those terms would swallow the row.
const FAR: f64 = 1e4;

/// The quadratic part of a row, as a reader found it.
pub(super) struct Products {
    /// An interval with no constant. So is every constraint before it.
    pub row: u32,
    /// The upper triangle of Q. Repeats are summed.
    pub entries: Vec<Entry>,
    pub line: Option<usize>,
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
        let refuse =
            |why: &str| Fault { line, cause: Cause::Unsupported(format!("{place}, which {why},")) };
        let error =
            add_cone(parts, row as usize, &name, summed(entries), &linear).map_err(refuse)?;
        if error > factor::ROUNDING && warnings.is_empty() {
            let line = line.map_or(String::new(), |line| format!("line {line}: "));
            warnings.push(format!(
                "{line}{place} is slightly indefinite: to make it convex, its terms are \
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
    let head = cone::take_head(&mut q);
    let (root, error) = factor(&q).map_err(|fault| match fault {
        Unfactored::Indefinite => NOT_CONVEX,
        Unfactored::TooDense => "is too large and dense to factor",
    })?;
    let (rows, rotated, rate) = match head {
        Some(head) => {
            (cone::rows(head, root, a, side, &parts.bounds)?, head.row != head.column, None)
        }
        None => {
            let (rows, v) = convex_rows(root, a, side);
            (rows, v.is_some(), v.map(|v| sign * FRAC_1_SQRT_2 / (2.0 * v)))
        }
    };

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

/// The cone's rows, as (terms, constant), for ‖Fx‖² + aᵀx ≤ side. There is a v unless the row says only that Fx + g is 0.
fn convex_rows(root: Vec<Terms>, a: Terms, side: f64) -> (Vec<(Terms, f64)>, Option<f64>) {
    // This makes u and v alike where aᵀx is small, so that neither is lost in the other.
    let size_of =
        |a: &Terms, side: f64| if a.is_empty() { side.abs() } else { side.abs().max(1.0) };
    let (centre, left) = complete(&root, a.iter().copied(), 8.0 * f64::EPSILON);
    let square: f64 = centre.iter().map(|g| g * g).sum();
    let room = Some(side + square)
        .filter(|room| !(-CANCELLED * square..0.0).contains(room))
        .unwrap_or(0.0);
    let (centre, a, side) = match square > FAR * size_of(&left, room) && room.is_finite() {
        true => (centre, left, room),
        false => (vec![0.0; root.len()], a, side),
    };
    let size = size_of(&a, side);
    let v = (size > 0.0).then(|| (size / 2.0).sqrt());
    let heads = v.map_or(vec![(Vec::new(), 0.0)], |v| {
        let u = a.iter().map(|&(j, value)| (j, -value / (2.0 * v))).collect();
        vec![(u, side / size * v), (Vec::new(), v)]
    });
    (heads.into_iter().chain(root.into_iter().zip(centre)).collect(), v)
}
