//! What a stalled solve reached, and its likely cause.

use crate::monitor::Symptoms;
use crate::verify::{self, Check, Place, Test};
use crate::{Diagnosis, Point, Problem, Settings};

/// A tolerance below this is near the rounding of ordinary data.
const NEAR_ROUNDING: f64 = 1e-11;
/// Numbers that differ by more than this leave few digits for the smaller.
const WIDE: f64 = 1e9;

pub(super) fn diagnose(
    problem: &Problem,
    best: &Point,
    settings: &Settings,
    seen: Symptoms,
) -> Diagnosis {
    let checks = verify::optimality(problem, [&best.x, &best.y, &best.s], None, settings);
    let error_ratio =
        |check: &Check| check.worst.first().map_or(0.0, |finding| finding.error_ratio());
    let failed = || checks.iter().filter(|check| !check.passed());
    let worst = failed().max_by(|a, b| error_ratio(a).total_cmp(&error_ratio(b)));
    let located = failed().filter(|check| check.worst[0].place != Place::Whole);
    // A cone that x breaks is at the root of whatever else fails.
    let rank = |check: &Check| {
        if check.test == Test::Tangents { f64::INFINITY } else { error_ratio(check) }
    };
    let place = located.max_by(|a, b| rank(a).total_cmp(&rank(b)));
    let eps = settings.eps_abs.max(settings.eps_rel);
    // Small errors say nothing of a point if the problem may have no solution.
    let is_doubtful =
        eps >= NEAR_ROUNDING && (seen.near_proof || seen.near_ray || seen.running_away);
    let accuracy = eps * seen.error_ratio.max(worst.map_or(1.0, error_ratio));
    Diagnosis {
        accuracy: if is_doubtful { f64::MAX } else { accuracy.min(f64::MAX) },
        place: place.map_or(Place::Whole, |check| check.worst[0].place.clone()),
        cause: cause(problem, best, eps, seen, worst.map(|check| check.test)),
    }
}

fn cause(problem: &Problem, best: &Point, eps: f64, seen: Symptoms, test: Option<Test>) -> String {
    let coefficients = span(problem.a.values.iter());
    let sizes = span(problem.a.values.iter().chain(&problem.b).chain(&problem.c));
    let largest = best.x.iter().chain(&best.y).fold(0.0, |most: f64, v| most.max(v.abs()));
    let on_edge = "is on the edge of being";
    match test {
        _ if eps < NEAR_ROUNDING => "the tolerance is near the rounding of double precision".into(),
        _ if seen.near_proof => {
            format!("the problem {on_edge} infeasible, or its solution is huge")
        }
        _ if seen.near_ray => format!("the problem {on_edge} unbounded, or its solution is huge"),
        _ if seen.running_away => {
            "the point keeps growing, so the optimum or feasibility may hold only in the limit"
                .into()
        }
        _ if coefficients > WIDE => {
            format!("the coefficients differ by a factor of {coefficients:.0e}")
        }
        _ if sizes > WIDE => format!("the data differ by a factor of {sizes:.0e}"),
        _ if largest > WIDE => format!("the values or multipliers reach {largest:.0e}"),
        Some(Test::Tangents) => "a cone may leave no room inside it for a feasible point".into(),
        _ => "the problem is ill-conditioned, or has no strictly feasible point".into(),
    }
}

/// The largest size over the least, zeros and infinities aside.
fn span<'a>(values: impl Iterator<Item = &'a f64>) -> f64 {
    let sizes = values.map(|v| v.abs()).filter(|size| size.is_normal());
    let (low, high) = sizes.fold((f64::MAX, 0.0_f64), |(low, high), v| (low.min(v), high.max(v)));
    high / low
}
