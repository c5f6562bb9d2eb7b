//! The order of the two phases.

use std::convert::Infallible;
use std::ops::ControlFlow;

use super::handover::Handover;
use super::stall::Stall;
use super::{Ending, Monitor, Trouble, backend};
use crate::geometry::is_curved;
use crate::splitting::Splitting;
use crate::verdict::Vectors;
use crate::{Method, Problem, Reason, Settings, newton};

/// Splitting that has stalled hands over if it has done this share of the finish's work.
const WITHIN_REACH: f64 = 0.02;
/// On curved cones, a start whose residual is this share of its terms misleads the metric, and zero
/// is better.
const FAR: f64 = 0.3;

/// What the monitor's iterate is at the start.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    Cold,
    /// An earlier answer.
    Warm,
    /// Where this solve failed, before its cones were scaled afresh.
    Rescaled,
}

/// Splitting, then the Newton finish if that looks cheaper. If that breaks down, the two take turns
/// for as long as splitting improves on the best point.
pub(super) fn phases(
    problem: &Problem,
    settings: &Settings,
    splitting: &mut Splitting,
    entry: Entry,
    monitor: &mut Monitor,
) -> Ending {
    let ControlFlow::Break(ending) = run(problem, settings, splitting, entry, monitor);
    ending
}

fn run(
    problem: &Problem,
    settings: &Settings,
    splitting: &mut Splitting,
    entry: Entry,
    monitor: &mut Monitor,
) -> ControlFlow<Ending, Infallible> {
    let newton_work = splitting.factor_work().filter(|_| settings.method == Method::Auto);
    let newton_work = newton_work.and_then(|work| newton::expected_work(problem, work));
    let newton_work = newton_work.unwrap_or(f64::INFINITY);
    if entry == Entry::Warm && is_curved(&problem.cones) && monitor.relative_residual() > FAR {
        (monitor.iterate, monitor.tau) = (Vectors::zeros(problem), 1.0);
        splitting.fit_metric(problem, None);
    }
    if entry != Entry::Rescaled || newton_work.is_infinite() {
        let mut handover = Handover::new(problem, newton_work, entry == Entry::Warm);
        let (mut stall, mut spent) = (Stall::new(monitor.budget.statistics.iterations, false), 0.0);
        splitting.run(problem, monitor.tau, monitor, |work, errors| {
            spent = work;
            handover.is_due(work, errors) || stall.is_due(errors)
        })?;
        if spent < WITHIN_REACH * newton_work {
            monitor.require_balance(Trouble::Failed)?;
            return ControlFlow::Break(Ending::Stopped(Reason::Stalled));
        }
    }
    let mut from_cold_too = true;
    loop {
        newton::finish(
            problem,
            splitting.lend_system(),
            &backend(settings),
            monitor,
            from_cold_too,
        )?;
        let (tau, error_ratio) = (monitor.recall_best(), monitor.symptoms().error_ratio);
        splitting.fit_metric(problem, Some(&monitor.iterate));
        let mut stall = Stall::new(monitor.budget.statistics.iterations, true);
        splitting.run(problem, tau, monitor, |_, errors| stall.is_due(errors))?;
        if monitor.symptoms().error_ratio >= 0.1 * error_ratio {
            return ControlFlow::Break(Ending::Stopped(Reason::Stalled));
        }
        (monitor.tau, from_cold_too) = (monitor.recall_best(), false);
    }
}
