//! What is set up for one problem and kept between solves, and the order of the two phases.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::budget::Budget;
use super::handover::Handover;
use super::update::Start;
use super::{Ending, Monitor, backend, origin};
use crate::prepare::{Answer, Change, Prepared, Reductions};
use crate::splitting::Splitting;
use crate::stoppable::stoppable;
use crate::vectors::largest_of;
use crate::verdict::{Vectors, is_fragile};
use crate::{Error, Method, Point, Problem, Reason, Settings, Unboundedness, Verdict, newton};

/// Numbers in files are often cut to eight or nine digits, which can leave contradictions this small.
const THIN_MARGIN: f64 = 1e-8;
/// What a second proof of infeasibility may cost.
const SECOND_PROOF_STEPS: usize = 1000;

pub(super) struct Engine {
    prepared: Prepared,
    splitting: Splitting,
    /// Where the last solve ended, on the scaled problem, and its τ.
    last: Option<(Vectors, f64)>,
}

impl Engine {
    /// Sets a problem up, and keeps what it can of an `earlier` engine whose data have changed.
    pub fn set_up(
        earlier: Option<(Self, Change)>,
        problem: &Arc<Problem>,
        settings: &Settings,
        reductions: Reductions,
        budget: &mut Budget,
    ) -> ControlFlow<Reason, Result<Self, Error>> {
        let size = problem.a.values.len() + problem.p.values.len() + problem.b.len();
        let (problem, settings) = (Arc::clone(problem), settings.clone());
        stoppable(size, &mut || budget.poll(), move || match earlier {
            Some((engine, change)) => engine.refresh(&problem, &settings, reductions, change),
            None => Self::new(&problem, &settings, reductions),
        })
    }

    fn new(problem: &Problem, settings: &Settings, reductions: Reductions) -> Result<Self, Error> {
        let prepared = Prepared::new(problem, reductions);
        let splitting = Splitting::new(&prepared.problem, settings, &backend(settings))?;
        Ok(Self { prepared, splitting, last: None })
    }

    /// Follows a change of the data, and keeps as much as that allows.
    fn refresh(
        mut self,
        problem: &Problem,
        settings: &Settings,
        reductions: Reductions,
        change: Change,
    ) -> Result<Self, Error> {
        match self.prepared.refresh(problem, reductions, change) {
            Change::Vectors => {}
            Change::Matrices => self.splitting.reload(&self.prepared.problem),
            Change::All => {
                let start = self.last.take().map_or(Start::Last, |(last, tau)| {
                    let mut answer = Vectors::default();
                    self.prepared.restore(&last, Answer::Point { tau }, &mut answer);
                    answer.s.iter_mut().filter(|s| s.is_infinite()).for_each(|s| *s = 0.0);
                    Start::From(answer)
                });
                drop(self);
                self = Self::new(problem, settings, reductions)?;
                self.start(start);
            }
        }
        Ok(self)
    }

    pub fn start(&mut self, start: Start) {
        match start {
            Start::Last => return,
            Start::Cold => self.last = None,
            Start::From(point) => self.last = self.prepared.reduce(point).map(|point| (point, 1.0)),
        }
        self.splitting.fit_metric(&self.prepared.problem, self.last.as_ref().map(|last| &last.0));
    }

    /// Iterates up to a verdict, or to a ray and the best point on the way.
    pub fn run(
        &mut self,
        problem: &Arc<Problem>,
        settings: &Settings,
        budget: &mut Budget,
    ) -> ControlFlow<Verdict, (Unboundedness, Point)> {
        let result = self.attempt(problem, settings, budget);
        if self.prepared.presolved().is_none() {
            return result;
        }
        let unreduced = |budget: &mut Budget| {
            Self::set_up(None, problem, settings, Reductions::Chordal, budget)
        };
        if is_doubtful(&result, problem, settings) {
            return match unreduced(budget) {
                ControlFlow::Continue(Ok(unreduced)) => {
                    *self = unreduced;
                    budget.statistics.presolved = None;
                    self.attempt(problem, settings, budget)
                }
                ControlFlow::Continue(Err(_)) => result,
                ControlFlow::Break(reason) => {
                    let best = match result {
                        ControlFlow::Break(Verdict::Undecided { best, .. })
                        | ControlFlow::Continue((_, best)) => best,
                        ControlFlow::Break(_) => origin(problem),
                    };
                    ControlFlow::Break(Verdict::Undecided { reason, best })
                }
            };
        }
        // Undoing presolve can inflate a proof. It stands, unless a plainer one is soon found.
        if let ControlFlow::Break(Verdict::Infeasible(proof)) = &result
            && is_fragile(problem, &proof.y, settings.eps_infeas)
            && let ControlFlow::Continue(Ok(mut unreduced)) = unreduced(budget)
            && let plainer @ ControlFlow::Break(Verdict::Infeasible(_)) = budget
                .with_at_most(SECOND_PROOF_STEPS, |budget| {
                    unreduced.attempt(problem, settings, budget)
                })
        {
            budget.statistics.presolved = None;
            return plainer;
        }
        result
    }

    fn attempt(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        budget: &mut Budget,
    ) -> ControlFlow<Verdict, (Unboundedness, Point)> {
        let Self { prepared, splitting, last } = self;
        let statistics = &mut budget.statistics;
        statistics.presolved = statistics.presolved.or(prepared.presolved());
        let newton_steps = statistics.newton_steps;
        let mut monitor =
            Monitor::new(problem, prepared, settings, budget, splitting.crew().clone());
        let warm = last.take().map(|(point, tau)| {
            monitor.iterate = point;
            tau
        });
        let ControlFlow::Break(ending) =
            phases(&prepared.problem, settings, splitting, warm, &mut monitor);
        splitting.report(&mut monitor.budget.statistics);

        let (result, tau) = match ending {
            Ending::Solved(point) => (Verdict::Solved(point), Some(monitor.tau)),
            Ending::Infeasible(proof) => (Verdict::Infeasible(proof), None),
            Ending::Stopped(reason) => (
                Verdict::Undecided { reason, best: monitor.best_point() },
                Some(monitor.recall_best()),
            ),
            Ending::Ray(ray) => {
                splitting.fit_metric(&prepared.problem, None);
                return ControlFlow::Continue((ray, monitor.best_point()));
            }
        };
        *last = tau.map(|tau| (std::mem::take(&mut monitor.iterate), tau));
        // Splitting's own metric is out of date if it did not find this point itself.
        if last.is_none() || monitor.budget.statistics.newton_steps > newton_steps {
            splitting.fit_metric(&prepared.problem, last.as_ref().map(|last| &last.0));
        }
        ControlFlow::Break(result)
    }
}

/// Whether presolve may have magnified rounding in the data: the solve stalled, or its certificate
/// rests on a part of b or c that is well within the tolerance.
fn is_doubtful(
    result: &ControlFlow<Verdict, (Unboundedness, Point)>,
    problem: &Problem,
    settings: &Settings,
) -> bool {
    let largest_term = match result {
        ControlFlow::Break(Verdict::Infeasible(proof)) => {
            largest_of(&problem.b, &proof.y, |b, y| if y == 0.0 { 0.0 } else { b * y })
        }
        ControlFlow::Continue((ray, _)) => largest_of(&problem.c, &ray.x, |c, x| c * x),
        ControlFlow::Break(verdict) => {
            return matches!(verdict, Verdict::Undecided { reason: Reason::Stalled, .. });
        }
    };
    // The terms add up to −1.
    largest_term * settings.eps_rel.min(THIN_MARGIN) > 1.0
}

/// Splitting, then the Newton finish if that looks cheaper, then splitting if that breaks down.
/// `warm` is the τ of the monitor's iterate, if that is an earlier answer.
fn phases(
    problem: &Problem,
    settings: &Settings,
    splitting: &mut Splitting,
    warm: Option<f64>,
    monitor: &mut Monitor,
) -> ControlFlow<Ending, Infallible> {
    let mut tau = warm.unwrap_or(1.0);
    let newton_work = splitting.factor_work().and_then(|work| newton::expected_work(problem, work));
    if let Some(work) = newton_work.filter(|_| settings.method == Method::Auto) {
        let mut handover = Handover::new(problem, work, warm.is_some());
        splitting.run(problem, tau, monitor, |work, errors| handover.is_due(work, errors))?;
        newton::finish(problem, splitting.lend_system(), &backend(settings), monitor)?;
        tau = monitor.recall_best();
        splitting.fit_metric(problem, Some(&monitor.iterate));
    }
    loop {
        splitting.run(problem, tau, monitor, |_, _| false)?;
    }
}
