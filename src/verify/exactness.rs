//! A certificate that rests on curved cones must have an exact one beside it.
//!
//! [`crate::refine`] proposes that one, and is not trusted: its vector is checked here like any other
//! claim. It comes with some second-order cones rotated, since y₀ + y₁ may be too small to be held
//! as a sum. Their head and partner hold u and v, in a cone of the form k·uv ≥ ‖z‖².

use cones::Cone;

use super::membership::{each_cone, share_outside};
use super::sets::{Side, set_of};
use super::sum::{Sum, p_times};
use super::{Finding, Place};
use crate::Problem;
use crate::refine::{self, Proposal};

/// What an exact certificate may leave of a sum, as a share of its terms.
const EXACT: f64 = 1e-13;
/// And the share by which it may lie outside a cone.
const OUTSIDE: f64 = 1e-12;

pub(super) fn of_proof(problem: &Problem, y: &[f64]) -> Vec<Finding> {
    let Proposal { pairs, v: y, .. } = refine::propose_proof(problem, y);
    let (rows, (mut findings, sizes)) =
        (rotated_rows(problem, &pairs), in_cones(problem, &pairs, Side::Dual, &y));
    let mut sums = vec![Sum::default(); problem.c.len() + 1];
    for &(i, j, value) in rows.iter().filter(|&&(i, _, _)| sizes[i] != 0.0) {
        sums[j] = sums[j].plus_sized(value * y[i], value * sizes[i]);
    }
    findings.extend(sums.pop().map(negative));
    findings.extend(sums.into_iter().enumerate().map(|(j, sum)| zero(Place::Column(j), sum)));
    findings
}

pub(super) fn of_ray(problem: &Problem, x: &[f64], s: &[f64]) -> Vec<Finding> {
    let Proposal { pairs, x, v: s } = refine::propose_ray(problem, x, s);
    let (mut findings, sizes) = in_cones(problem, &pairs, Side::Primal, &s);
    let mut sums: Vec<_> =
        s.iter().zip(sizes).map(|(&s, size)| Sum::default().plus_sized(s, size)).collect();
    for (i, j, value) in rotated_rows(problem, &pairs) {
        if j < x.len() && problem.b[i] != f64::INFINITY {
            sums[i] = sums[i].plus(value * x[j]);
        }
    }
    findings.push(negative(Sum::of_products(&problem.c, &x)));
    findings.extend(sums.into_iter().enumerate().map(|(i, sum)| zero(Place::Row(i), sum)));
    let curvatures = p_times(problem, &x).into_iter().enumerate();
    findings.extend(curvatures.map(|(j, sum)| zero(Place::Column(j), sum)));
    findings
}

fn zero(place: Place, sum: Sum) -> Finding {
    Finding::new(place, sum.value / sum.magnitude.max(f64::MIN_POSITIVE), EXACT)
}

fn negative(sum: Sum) -> Finding {
    Finding::new(Place::Whole, EXACT, (-sum.value / sum.largest_term).max(0.0))
}

/// The entries of [A, b], with half the sum and half the difference of each pair of rows.
fn rotated_rows(problem: &Problem, pairs: &[[usize; 2]]) -> Vec<(usize, usize, f64)> {
    let mut pair_of = vec![None; problem.b.len()];
    pairs.iter().for_each(|&pair| pair.iter().for_each(|&row| pair_of[row] = Some(pair)));
    let sides = problem.b.iter().enumerate().map(|(i, &b)| (i, problem.c.len(), b));
    let entries = problem.a().into_iter().map(|(&a, (i, j))| (i as usize, j as usize, a));
    let (mut plain, mut paired) = (Vec::new(), std::collections::BTreeMap::new());
    for (i, j, value) in entries.chain(sides) {
        let Some([head, partner]) = pair_of[i] else {
            plain.push((i, j, value));
            continue;
        };
        *paired.entry((head, j)).or_default() += 0.5 * value;
        *paired.entry((partner, j)).or_default() +=
            if i == head { 0.5 * value } else { -0.5 * value };
    }
    plain.extend(paired.into_iter().map(|((i, j), value)| (i, j, value)));
    plain
}

/// How far `v` is outside each cone, and the scale of each entry: a change by a small share of that
/// moves the point by about that share across the boundary.
fn in_cones(
    problem: &Problem,
    pairs: &[[usize; 2]],
    side: Side,
    v: &[f64],
) -> (Vec<Finding>, Vec<f64>) {
    let (mut findings, mut sizes) = (Vec::new(), Vec::from_iter(v.iter().map(|v| v.abs())));
    for (cone, rows, place) in each_cone(problem) {
        let (first, v, sizes) = (rows.start, &v[rows.clone()], &mut sizes[rows]);
        let pair =
            pairs.binary_search_by_key(&first, |pair| pair[0]).ok().map(|k| pairs[k][1] - first);
        let share = match pair.filter(|&partner| cone == Cone::SecondOrder && partner < v.len()) {
            Some(partner) => {
                let others = || (1..v.len()).filter(|&i| i != partner);
                let radius = others().fold(0.0, |norm, i| v[i].hypot(norm));
                let k: f64 = if side == Side::Primal { 4.0 } else { 1.0 };
                others().for_each(|i| sizes[i] = (k * v[0]).sqrt() * v[partner].sqrt());
                share_outside(
                    Cone::Power { exponent: 0.5 },
                    Side::Primal,
                    &[k * v[0], v[partner], radius],
                )
            }
            None if pair.is_some() => f64::INFINITY,
            None => {
                set_of(cone, side).widen(sizes);
                share_outside(cone, side, v)
            }
        };
        findings.push(Finding::new(place, share, OUTSIDE));
    }
    (findings, sizes)
}
