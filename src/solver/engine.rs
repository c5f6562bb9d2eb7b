//! What is set up for one problem and kept between solves, and the order of the two phases.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::budget::Budget;
use super::diagnosis::{Symptoms, diagnose};
use super::phases::{Entry, phases};
use super::update::Start;
use super::{Ending, Monitor, backend, origin};
use crate::prepare::{Answer, Change, Prepared, Reductions};
use crate::splitting::Splitting;
use crate::stoppable::stoppable;
use crate::vectors::largest_of;
use crate::verdict::{Vectors, is_fragile};
use crate::{Error, Point, Problem, Reason, Settings, Unboundedness, Verdict};

/// Numbers in files are often cut to eight or nine digits, which can leave contradictions this small.
const THIN_MARGIN: f64 = 1e-8;
/// What a second proof of infeasibility may cost.
const SECOND_PROOF_STEPS: usize = 1000;
/// How often one solve may scale its cones afresh.
const RESCALINGS: usize = 3;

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
        let (problem, settings) = (Arc::clone(problem), settings.clone());
        stoppable(size(&problem), &mut || budget.poll(), move || match earlier {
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
                    more_accurate(result, self.attempt(problem, settings, budget))
                }
                ControlFlow::Continue(Err(_)) => result,
                ControlFlow::Break(reason) => {
                    let best = match result {
                        ControlFlow::Break(Verdict::Undecided { best, .. })
                        | ControlFlow::Continue((_, best)) => best,
                        ControlFlow::Break(_) => origin(problem),
                    };
                    ControlFlow::Break(Verdict::undecided(reason, best))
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

    /// Runs the phases, and again each time that they ask for the cones to be scaled afresh.
    fn attempt(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        budget: &mut Budget,
    ) -> ControlFlow<Verdict, (Unboundedness, Point)> {
        let statistics = &mut budget.statistics;
        statistics.presolved = statistics.presolved.or(self.prepared.presolved());
        let (mut rescalings, mut best) = (0, None::<(Point, Symptoms)>);
        let reason = loop {
            let Self { prepared, splitting, last } = self;
            let newton_steps = budget.statistics.newton_steps;
            let mut monitor =
                Monitor::new(problem, prepared, settings, budget, splitting.pool().clone());
            monitor.may_rescale = rescalings < RESCALINGS;
            let mut entry = Entry::Cold;
            if let Some((point, tau)) = last.take() {
                (monitor.iterate, monitor.tau) = (point, tau);
                entry = if rescalings > 0 { Entry::Rescaled } else { Entry::Warm };
            }
            let ending = phases(&prepared.problem, settings, splitting, entry, &mut monitor);
            splitting.report(&mut monitor.budget.statistics);
            if let Ending::Stopped(_) | Ending::Unbalanced = ending {
                let now = (monitor.best_point(), monitor.symptoms());
                best =
                    Some(best.filter(|best| best.1.error_ratio < now.1.error_ratio).unwrap_or(now));
            }

            let tau = match ending {
                Ending::Solved(_) | Ending::Unbalanced => Some(monitor.tau),
                Ending::Stopped(_) => Some(monitor.recall_best()),
                Ending::Infeasible(_) | Ending::Ray(_) => None,
            };
            *last = tau.map(|tau| (std::mem::take(&mut monitor.iterate), tau));
            // Splitting's own metric is out of date if it did not find this point itself.
            if last.is_none() || monitor.budget.statistics.newton_steps > newton_steps {
                splitting.fit_metric(&prepared.problem, last.as_ref().map(|last| &last.0));
            }
            match ending {
                Ending::Solved(point) => return ControlFlow::Break(Verdict::Solved(point)),
                Ending::Infeasible(proof) => return ControlFlow::Break(Verdict::Infeasible(proof)),
                Ending::Ray(ray) => return ControlFlow::Continue((ray, monitor.best_point())),
                Ending::Stopped(reason) => break reason,
                Ending::Unbalanced => rescalings += 1,
            }
            if let ControlFlow::Break(reason) = self.rescale(problem, settings, budget) {
                break reason;
            }
        };
        let (best, symptoms) = best.expect("a run that is stopped leaves its best point");
        let diagnosis =
            (reason == Reason::Stalled).then(|| diagnose(problem, &best, settings, symptoms));
        ControlFlow::Break(Verdict::Undecided { reason, best, diagnosis })
    }

    /// Scales the problem to suit the last point.
    fn rescale(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        budget: &mut Budget,
    ) -> ControlFlow<Reason> {
        let Some((mut point, tau)) = self.last.take() else { return ControlFlow::Continue(()) };
        let (prepared, settings) =
            (self.prepared.rescaled(problem, &mut point, tau), settings.clone());
        let rescaled = stoppable(size(problem), &mut || budget.poll(), move || {
            let splitting = Splitting::new(&prepared.problem, &settings, &backend(&settings));
            splitting.map(|splitting| Self { prepared, splitting, last: Some((point, tau)) })
        })?;
        // A factor that has grown too large ends the solve like any other failure to go on.
        rescaled.map_or(ControlFlow::Break(Reason::Stalled), |rescaled| {
            *self = rescaled;
            ControlFlow::Continue(())
        })
    }
}

fn size(problem: &Problem) -> usize {
    problem.a.values.len() + problem.p.values.len() + problem.b.len()
}

/// The `second` result, unless both have stalled and the first got further.
fn more_accurate<T>(
    first: ControlFlow<Verdict, T>,
    second: ControlFlow<Verdict, T>,
) -> ControlFlow<Verdict, T> {
    let accuracy = |result: &ControlFlow<Verdict, T>| match result {
        ControlFlow::Break(Verdict::Undecided { diagnosis: Some(diagnosis), .. }) => {
            diagnosis.accuracy
        }
        _ => f64::NAN,
    };
    if accuracy(&first) < accuracy(&second) { first } else { second }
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
