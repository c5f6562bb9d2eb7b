//! Each nonlinear cone as a family of linear inequalities, each judged on its own scale.
//!
//! For w in the dual cone, wᵀ(b − Ax) ≥ 0 is a row like any other. The cone's rows are combined
//! before absolute values are taken, so that its largest row excuses nothing. Likewise wᵀy ≥ 0 for
//! each w in the cone. Only the w nearest to the point are tried.

use std::collections::BTreeMap;

use cones::Cone;

use super::sets::{Side, Weights, set_of};
use super::sum::max_norm;
use super::{Finding, Place};
use crate::{Problem, Settings};

/// What rounding may leave of a sum, as a share of its terms.
pub(super) const ROUNDING: f64 = 1e-15;
/// What a projection may leave of y outside its cone, as a share of its largest entry.
const PROJECTION_ERROR: f64 = 1e-14;

/// A row as a function of x.
#[derive(Clone, Default)]
struct Affine {
    b: f64,
    a: Vec<(usize, f64)>,
}

impl Affine {
    fn combination(rows: &[Self], weights: &[(usize, f64)]) -> Self {
        let mut a = BTreeMap::new();
        for &(i, weight) in weights {
            rows[i].a.iter().for_each(|&(j, value)| *a.entry(j).or_default() += weight * value);
        }
        Self { b: weights.iter().map(|&(i, w)| w * rows[i].b).sum(), a: a.into_iter().collect() }
    }

    fn at(&self, x: &[f64]) -> f64 {
        self.a.iter().fold(self.b, |sum, &(j, value)| sum - value * x[j])
    }

    fn magnitude(&self, x: &[f64]) -> f64 {
        self.a.iter().fold(self.b.abs(), |sum, &(j, value)| sum + (value * x[j]).abs())
    }
}

/// With curved cones, `eps_abs` counts in units of at most 1000 times a b or c that is not zero.
pub(super) fn unit_beside(problem: &Problem, datum: f64) -> f64 {
    let is_curved = problem.b.len() > problem.cones.linear_rows() + problem.cones.box_rows();
    if is_curved && datum != 0.0 { (1000.0 * datum.abs()).clamp(1e-6, 1.0) } else { 1.0 }
}

fn rows_of(problem: &Problem) -> Vec<Affine> {
    let mut rows: Vec<_> = problem.b.iter().map(|&b| Affine { b, a: Vec::new() }).collect();
    problem.a().into_iter().for_each(|(&a, (i, j))| rows[i as usize].a.push((j as usize, a)));
    rows
}

/// For each cone, the tangent that b − Ax is worst at. Its error is the share of that tangent's own
/// terms by which it fails.
pub(super) fn of_x(problem: &Problem, x: &[f64], settings: &Settings) -> Vec<Finding> {
    let (mut all, mut norms) = (rows_of(problem), vec![1.0_f64; x.len()]);
    for (i, row) in all.iter().enumerate() {
        let unit = if i < problem.cones.linear_rows() { unit_beside(problem, row.b) } else { 1.0 };
        row.a.iter().for_each(|&(j, a)| norms[j] = norms[j].max(a.abs() / unit));
    }
    let cones = problem.cones.nonlinear().filter(|(_, range)| !range.is_empty());
    let findings = cones.map(|(cone, range)| {
        let rows = &mut all[range.clone()];
        let mut v: Vec<f64> = rows.iter().map(|row| row.at(x)).collect();
        if let Some(partner) = partner(cone, &v) {
            let [sum, difference] =
                [1.0, -1.0].map(|sign| Affine::combination(rows, &[(0, 1.0), (partner, sign)]));
            (v[0], v[partner]) = (sum.at(x), difference.at(x));
            (rows[0], rows[partner]) = (sum, difference);
            let w = rotated_second_order(&v, partner);
            return (range, vec![w], v);
        }
        (range, tangents(cone, Side::Primal, &v), v)
    });
    let prepared: Vec<_> = findings.collect();
    let worst = prepared.into_iter().map(|(range, tangents, v)| {
        let rows = &all[range.clone()];
        let each = tangents.iter().filter_map(|w| {
            let lack =
                |&(i, w): &(usize, f64)| -w * v[i] - ROUNDING * w.abs() * rows[i].magnitude(x);
            let violation =
                Some(w.iter().map(lack).sum()).filter(|violation: &f64| *violation > 0.0)?;
            let row = Affine::combination(rows, w);
            let (terms, units) =
                (row.magnitude(x), row.a.iter().map(|&(j, a)| a.abs() / norms[j]).sum());
            Some(as_shares(Place::Cone(range.clone()), violation, [terms, units], settings))
        });
        each.max_by(|a, b| a.error_ratio().total_cmp(&b.error_ratio()))
    });
    worst.flatten().collect()
}

/// The same for y, whose entries are each their own variable. A move of one into the cone changes
/// r_d by its row times the move, and the gap, whose terms have the size `gap`, by its s times that.
pub(super) fn of_y(
    problem: &Problem,
    [y, s]: [&[f64]; 2],
    gap: f64,
    settings: &Settings,
) -> Vec<Finding> {
    let all = rows_of(problem);
    let cones = problem.cones.nonlinear().filter(|(_, range)| !range.is_empty());
    let worst = cones.map(|(cone, range)| {
        let (rows, mut v) = (&all[range.clone()], y[range.clone()].to_vec());
        let norm = |row: &Affine| max_norm(row.a.iter().map(|(_, a)| a).chain([&1.0]));
        let (mut norms, mut s) = (Vec::from_iter(rows.iter().map(norm)), s[range.clone()].to_vec());
        let rounding = PROJECTION_ERROR * max_norm(&v);
        let tangents = match partner(cone, &v) {
            Some(partner) => {
                (v[0], v[partner]) = (v[0] + v[partner], v[0] - v[partner]);
                (s[0], s[partner]) = (0.5 * (s[0] + s[partner]), 0.5 * (s[0] - s[partner]));
                (norms[0], norms[partner]) =
                    (norms[0].min(norms[partner]), norms[0].min(norms[partner]));
                vec![rotated_second_order(&v, partner)]
            }
            None => tangents(cone, Side::Dual, &v),
        };
        let each = tangents.iter().map(|w| {
            let sum =
                |term: &dyn Fn(usize, f64) -> f64| w.iter().map(|&(i, w)| term(i, w)).sum::<f64>();
            let violation = sum(&|i, w| -w * v[i] - rounding * w.abs()).max(0.0);
            let scales = [
                sum(&|i, w| (w * v[i]).abs()),
                sum(&|i, w| w.abs() / norms[i].max(s[i].abs() / (1.0 + gap))),
            ];
            as_shares(Place::Cone(range.clone()), violation, scales, settings)
        });
        each.max_by(|a, b| a.error_ratio().total_cmp(&b.error_ratio()))
    });
    worst.flatten().collect()
}

/// A tangent has no units of its own, so the violation is given as a share of its terms.
fn as_shares(
    place: Place,
    violation: f64,
    [terms, units]: [f64; 2],
    settings: &Settings,
) -> Finding {
    let (allowed, scale) =
        (settings.eps_rel * terms + settings.eps_abs * units, terms.max(f64::MIN_POSITIVE));
    Finding::new(place, violation / scale, (allowed / scale).min(f64::MAX / 2.0))
}

/// The entry of a second-order cone that comes nearest to cancelling its head.
fn partner(cone: Cone, v: &[f64]) -> Option<usize> {
    (1..v.len())
        .filter(|_| cone == Cone::SecondOrder)
        .max_by(|&i, &j| v[i].abs().total_cmp(&v[j].abs()))
}

/// (1, −tail/‖tail‖), for a point that has head ± partner in those two places.
fn rotated_second_order(v: &[f64], partner: usize) -> Weights {
    let others = || (1..v.len()).filter(move |&i| i != partner);
    let (along, across) =
        (0.5 * (v[0] - v[partner]), others().fold(0.0, |norm, i| v[i].hypot(norm)));
    let length = along.hypot(across).max(f64::MIN_POSITIVE);
    let large = 0.5 + 0.5 * along.abs() / length;
    // ½ − ½·|along|/length, without the subtraction.
    let small = if along == 0.0 { large } else { 0.25 * (across / length).powi(2) / large };
    let (first, second) = if along > 0.0 { (small, large) } else { (large, small) };
    [(0, first), (partner, second)]
        .into_iter()
        .chain(others().map(|i| (i, -v[i] / length)))
        .collect()
}

fn tangents(cone: Cone, side: Side, v: &[f64]) -> Vec<Weights> {
    let mut found = set_of(cone, side).tangents(v);
    found.retain(|w| w.iter().all(|(_, weight)| weight.is_finite()));
    found
}
