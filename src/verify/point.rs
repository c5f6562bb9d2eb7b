//! The stopping rules. An error is small against v if it is at most eps_abs + eps_rel·v.
//!
//! Under SCS's rule, v is a norm over all rows, or all columns. The strict rule also takes each
//! row's and column's own largest term, and shrinks eps_abs with its largest coefficient. And it holds
//! each nonlinear cone to its [tangents](super::tangents).

use std::ops::Range;

use cones::Cone;

use super::membership::{distances, each_cone};
use super::sets::Side;
use super::sum::{Sum, a_times, a_transposed_times, max_norm, p_times, values};
use super::{Check, Finding, Place, Test, tangents};
use crate::{Problem, Sense, Settings, Stopping};

pub(crate) fn optimality(
    problem: &Problem,
    [x, y, s]: [&[f64]; 3],
    objective: Option<f64>,
    settings: &Settings,
) -> Vec<Check> {
    let small = |size: f64| settings.eps_abs + settings.eps_rel * size;
    // A row without a bound is left out of every test.
    let bounded = |(&b, &s): (&f64, &f64)| if b == f64::INFINITY { 0.0 } else { s };
    let s: Vec<f64> = problem.b.iter().zip(s).map(bounded).collect();
    let (px, aty) = (p_times(problem, x), a_transposed_times(problem, y));
    let rows = Residual::primal(problem, &a_times(problem, x), &s, settings);
    let columns = Residual::dual(problem, y, &px, &aty, settings);

    let dot = |u: &[f64], v: &[f64]| Sum::of_products(u, v).value;
    let (xpx, cx, by) = (dot(&values(&px), x), dot(&problem.c, x), dot(&problem.b, y));
    let gap_allowed = small(max_norm(&[xpx, cx, by]));
    let whole = |error| Finding::new(Place::Whole, error, gap_allowed);

    let mut checks = vec![
        Check::of(Test::SlackCone, distances(problem, Side::Primal, &s, small)),
        Check::of(Test::MultiplierCone, distances(problem, Side::Dual, y, small)),
        Check::of(Test::PrimalResidual, rows.findings(Place::Row)),
        Check::of(Test::DualResidual, columns.findings(Place::Column)),
        Check::of(Test::Gap, [whole(xpx + cx + by)]),
    ];
    if settings.stopping == Stopping::Strict {
        let terms = [dot(&rows.errors, y), dot(&columns.errors, x), dot(&s, y)];
        // In ‖(t − 1, 2x)‖ ≤ t + 1 two terms of sᵀy are of the size of t², and cancel.
        let heads = second_order(problem).map(|rows| (s[rows.start] * y[rows.start]).abs());
        let objective = max_norm(problem.c.iter().chain(&problem.p.values));
        let allowed = settings.eps_abs * tangents::unit_beside(problem, objective)
            + settings.eps_rel * max_norm(&[xpx, cx, by])
            + tangents::ROUNDING * heads.sum::<f64>();
        checks.push(Check::of(
            Test::GapTerms,
            terms.map(|term| Finding::new(Place::Whole, term, allowed)),
        ));
        if problem.cones.nonlinear().next().is_some() {
            checks.push(Check::of(Test::Tangents, tangents::of_x(problem, x, settings)));
            checks.push(Check::of(
                Test::DualTangents,
                tangents::of_y(problem, [y, &s], max_norm(&[xpx, cx, by]), settings),
            ));
        }
    }
    checks.extend(objective.map(|claimed| self::objective(problem, x, claimed, by, settings)));
    checks
}

/// The error may be as large as the gap's, whose third term is `by`.
pub(super) fn objective(
    problem: &Problem,
    x: &[f64],
    claimed: f64,
    by: f64,
    settings: &Settings,
) -> Check {
    let [xpx, cx] =
        [&values(&p_times(problem, x)), &problem.c].map(|u| Sum::of_products(u, x).value);
    let sign = if problem.sense == Sense::Maximise { -1.0 } else { 1.0 };
    let error = problem.offset + sign * (0.5 * xpx + cx) - claimed;
    let allowed = settings.eps_abs
        + settings.eps_rel * max_norm(&[xpx, cx, by])
        + 4.0 * f64::EPSILON * problem.offset.abs();
    Check::of(Test::Objective, [Finding::new(Place::Whole, error, allowed)])
}

/// The tests of the rows, for an x that comes without slacks.
///
/// The nearest slack is a projection of b − Ax, which is trusted only as far as it lies in K. It
/// is nearest in the Euclidean norm, so a cone's error is its root mean square.
pub(super) fn feasibility(problem: &Problem, x: &[f64], settings: &Settings) -> Check {
    let ax = a_times(problem, x);
    let mut s: Vec<f64> = problem.b.iter().zip(&ax).map(|(b, ax)| b - ax.value).collect();
    s.iter_mut().filter(|s| !s.is_finite()).for_each(|s| *s = 0.0);
    problem.cones.project(&mut s);
    let Residual { errors, allowed } = Residual::primal(problem, &ax, &s, settings);
    let findings = each_cone(problem).map(|(cone, rows, place)| {
        let squares: f64 = errors[rows.clone()].iter().map(|error| error * error).sum();
        let error = (squares / rows.len() as f64).sqrt() + cone.violation(&s[rows.clone()]);
        Finding::new(place, error, allowed[rows.start])
    });
    let is_strict = settings.stopping == Stopping::Strict;
    let curved = is_strict.then(|| tangents::of_x(problem, x, settings));
    Check::of(Test::FeasiblePoint, findings.chain(curved.into_iter().flatten()))
}

fn second_order(problem: &Problem) -> impl Iterator<Item = Range<usize>> {
    each_cone(problem).filter(|(cone, _, _)| *cone == Cone::SecondOrder).map(|(_, rows, _)| rows)
}

/// The largest term of each entry of Aᵀy, and what rounding may leave there. If a column meets the
/// head of a second-order cone, that cone's terms count as one: they may cancel whatever the point.
fn terms_by_cones(problem: &Problem, y: &[f64]) -> Vec<(f64, f64)> {
    let mut heads: Vec<Option<usize>> = vec![None; y.len()];
    second_order(problem).for_each(|rows| heads[rows.clone()].fill(Some(rows.start)));
    let a = problem.a();
    let columns = a.outer_iterator().map(|column| {
        let terms: Vec<_> = column.iter().map(|(i, a)| (i, a * y[i])).collect();
        let (mut most, mut rounding) = (0.0_f64, 0.0);
        for run in terms.chunk_by(|u, v| heads[u.0] == heads[v.0]) {
            let sum = run.iter().fold(Sum::default(), |sum, &(_, term)| sum.plus(term));
            let is_one = heads[run[0].0] == Some(run[0].0);
            most = most.max(if is_one {
                sum.value.abs().min(sum.largest_term)
            } else {
                sum.largest_term
            });
            rounding += if is_one { tangents::ROUNDING * sum.largest_term } else { 0.0 };
        }
        (most, rounding)
    });
    columns.collect()
}

fn limit_unit(problem: &Problem, coefficient: &mut Sum, datum: f64) {
    let unit = tangents::unit_beside(problem, datum);
    if coefficient.largest_term == 0.0 || unit < coefficient.largest_term {
        coefficient.largest_term = unit;
    }
}

struct Residual {
    errors: Vec<f64>,
    allowed: Vec<f64>,
}

impl Residual {
    fn primal(problem: &Problem, ax: &[Sum], s: &[f64], settings: &Settings) -> Self {
        let (mut sums, mut norm) = (vec![Sum::default(); s.len()], 0.0);
        for (row, &b) in problem.b.iter().enumerate().filter(|(_, b)| **b != f64::INFINITY) {
            sums[row] = ax[row].plus(s[row]).plus(-b);
            norm = max_norm(&[norm, ax[row].value, s[row], b]);
        }
        let mut coefficients = a_times(problem, &vec![1.0; problem.c.len()]);
        for (_, rows) in problem.cones.nonlinear() {
            for sums in [&mut sums[rows.clone()], &mut coefficients[rows]] {
                let shared = max_norm(sums.iter().map(|sum| &sum.largest_term));
                sums.iter_mut().for_each(|sum| sum.largest_term = shared);
            }
        }
        for (row, coefficient) in
            coefficients.iter_mut().enumerate().take(problem.cones.linear_rows())
        {
            limit_unit(problem, coefficient, problem.b[row]);
        }
        Self::new(sums.into_iter().map(|sum| (sum, 0.0)), &coefficients, norm, settings)
    }

    fn dual(problem: &Problem, y: &[f64], px: &[Sum], aty: &[Sum], settings: &Settings) -> Self {
        let merge = |(u, v): (&Sum, &Sum)| Sum {
            value: u.value + v.value,
            largest_term: u.largest_term.max(v.largest_term),
            magnitude: u.magnitude + v.magnitude,
        };
        let sums = terms_by_cones(problem, y).into_iter().enumerate().map(
            |(j, (largest_term, rounding))| {
                (merge((&px[j], &Sum { largest_term, ..aty[j] })).plus(problem.c[j]), rounding)
            },
        );
        let norm = max_norm(px.iter().chain(aty).map(|sum| &sum.value).chain(&problem.c));
        let of_p = p_times(problem, &vec![1.0; problem.c.len()]);
        let of_a = a_transposed_times(problem, &vec![1.0; problem.b.len()]);
        let mut coefficients: Vec<Sum> = of_p.iter().zip(&of_a).map(merge).collect();
        coefficients
            .iter_mut()
            .zip(&problem.c)
            .for_each(|(coefficient, &c)| limit_unit(problem, coefficient, c));
        Self::new(sums, &coefficients, norm, settings)
    }

    /// The largest term of each of `coefficients` is that row's or column's largest coefficient.
    /// Each of `sums` comes with what rounding may leave of it.
    fn new(
        sums: impl Iterator<Item = (Sum, f64)>,
        coefficients: &[Sum],
        norm: f64,
        settings: &Settings,
    ) -> Self {
        let Settings { eps_abs, eps_rel, stopping, .. } = *settings;
        let by_norm = eps_abs + eps_rel * norm;
        let each = sums.zip(coefficients).map(|((sum, rounding), coefficient)| {
            let unit = Some(coefficient.largest_term).filter(|&size| 0.0 < size && size < 1.0);
            let by_own_scale =
                eps_abs * unit.unwrap_or(1.0) + eps_rel * sum.largest_term + rounding;
            (
                sum.value,
                if stopping == Stopping::Strict { by_own_scale.min(by_norm) } else { by_norm },
            )
        });
        let (errors, allowed) = each.unzip();
        Self { errors, allowed }
    }

    fn findings(&self, place: fn(usize) -> Place) -> impl Iterator<Item = Finding> {
        (0..self.errors.len()).map(move |i| Finding::new(place(i), self.errors[i], self.allowed[i]))
    }
}
