//! What is set up for one problem and kept between solves, and the attempts that make up a solve.

use std::sync::Arc;

use super::diagnosis::diagnose;
use super::origin;
use super::phases::Entry;
use super::ray_search::RaySearch;
use super::route::Route;
use super::tuning::{RESCALINGS, SECOND_PROOF_STEPS, THIN_MARGIN};
use super::update::Start;
use crate::base::vectors::largest_of;
use crate::base::{Budget, Interrupt, Iterate, Stop, Task, Vectors};
use crate::kkt::ldl::Backend;
use crate::monitor::{Ending, Monitor, Symptoms};
use crate::prepare::{Answer, Change, Prepared, Reductions};
use crate::verdict::is_fragile;
use crate::{Point, Problem, Reason, Settings, Unboundedness, Verdict};

/// What all the engines of one solver share.
#[derive(Clone)]
pub(super) struct Context {
    pub settings: Settings,
    pub backend: Backend,
}

pub(super) enum Conclusion {
    Verdict(Verdict),
    /// A ray that still needs a feasible point, and the best point on the way.
    Ray(Unboundedness, Point),
}

pub(super) struct Engine {
    prepared: Prepared,
    route: Route,
    /// Where the last solve ended, on the scaled problem.
    last: Option<Iterate>,
}

impl Engine {
    pub fn new(
        problem: &Arc<Problem>,
        context: &Context,
        reductions: Reductions,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        Self::set_up(None, problem, context, reductions).finish(&mut || budget.poll())
    }

    /// Sets a problem up, and keeps what it can of an `earlier` engine whose data have changed.
    pub fn set_up(
        earlier: Option<(Self, Change)>,
        problem: &Arc<Problem>,
        context: &Context,
        reductions: Reductions,
    ) -> Task<Self> {
        let (problem, context) = (Arc::clone(problem), context.clone());
        Task::new(problem.size(), move |interrupt| {
            let mut start = Start::Last;
            if let Some((mut engine, change)) = earlier {
                if engine.refresh(&problem, reductions, change) {
                    return Ok(engine);
                }
                start = engine.last_answer().map_or(Start::Last, Start::From);
            }
            let mut engine = Self::on(Prepared::new(&problem, reductions), &context, interrupt)?;
            engine.start(start);
            Ok(engine)
        })
    }

    fn on(prepared: Prepared, context: &Context, interrupt: Interrupt) -> Result<Self, Stop> {
        interrupt()?;
        let route = Route::new(&prepared.problem, context, interrupt)?;

        Ok(Self { prepared, route, last: None })
    }

    /// Follows a change of the data. Returns false if the problem must be set up afresh.
    fn refresh(&mut self, problem: &Problem, reductions: Reductions, change: Change) -> bool {
        let change = self.prepared.refresh(problem, reductions, change);
        if change != Change::All {
            self.route.reload(&self.prepared.problem, change == Change::Matrices);
        }
        change != Change::All
    }

    fn last_answer(&self) -> Option<Vectors> {
        let (last, mut answer) = (self.last.as_ref()?, Vectors::default());
        self.prepared.restore(&last.v, Answer::Point { tau: last.tau }, &mut answer);
        answer.s.iter_mut().filter(|s| s.is_infinite()).for_each(|s| *s = 0.0);
        Some(answer)
    }

    pub fn start(&mut self, start: Start) {
        match start {
            Start::Last => return,
            Start::Cold => self.last = None,
            Start::From(point) => self.last = self.prepared.reduce(point).map(Iterate::from),
        }
        self.fit_metric();
    }

    fn fit_metric(&mut self) {
        self.route.fit_metric(&self.prepared.problem, self.last.as_ref().map(|last| &last.v));
    }

    /// Iterates up to a conclusion, and again without presolve if that may have spoilt it.
    pub fn run(
        &mut self,
        problem: &Arc<Problem>,
        context: &Context,
        budget: &mut Budget,
    ) -> Conclusion {
        let first = self.attempt(problem, context, budget);
        if self.prepared.presolved().is_none() {
            return first;
        }
        let unreduced =
            |budget: &mut Budget| Self::new(problem, context, Reductions::Chordal, budget);
        if first.is_doubtful(problem, &context.settings) {
            return match unreduced(budget) {
                Ok(unreduced) => {
                    *self = unreduced;
                    budget.statistics.presolved = None;
                    let second = self.attempt(problem, context, budget);
                    if first.accuracy() < second.accuracy() { first } else { second }
                }
                Err(Stop::Failed(_)) => first,
                Err(Stop::Limit(reason)) => {
                    let best = first.into_best().unwrap_or_else(|| origin(problem));
                    Conclusion::Verdict(Verdict::undecided(reason, best))
                }
            };
        }
        // Undoing presolve can inflate a proof. It stands, unless a plainer one is soon found.
        if let Conclusion::Verdict(Verdict::Infeasible(proof)) = &first
            && is_fragile(problem, &proof.y, context.settings.eps_infeas)
            && let Ok(mut unreduced) = unreduced(budget)
            && let plainer @ Conclusion::Verdict(Verdict::Infeasible(_)) = budget
                .with_at_most(SECOND_PROOF_STEPS, |budget| {
                    unreduced.attempt(problem, context, budget)
                })
        {
            budget.statistics.presolved = None;
            return plainer;
        }
        first
    }

    /// Runs the phases, and again each time that they ask for the problem to be prepared afresh.
    fn attempt(
        &mut self,
        original: &Problem,
        context: &Context,
        budget: &mut Budget,
    ) -> Conclusion {
        let Context { settings, backend } = context;
        budget.statistics.presolved = budget.statistics.presolved.or(self.prepared.presolved());
        let (mut rescalings, mut best, mut is_first) = (0, None::<(Point, Symptoms)>, true);
        let reason = loop {
            let Self { prepared, route, last } = self;
            let newton_steps = budget.statistics.newton_steps;
            let mut monitor =
                Monitor::new(original, prepared, settings, budget, backend.pool.clone());
            monitor.may_rescale = rescalings < RESCALINGS;
            let entry = last
                .take()
                .map_or(Entry::Cold, if is_first { Entry::Warm } else { Entry::Continued });
            let (problem, rays) = (&prepared.problem, RaySearch::new(original, context));
            let ending = match route.run((problem, context), entry, rays, &mut monitor) {
                solved @ Ok(Ending::Solved(_)) => solved,
                other => monitor.take_outside().map(Ending::Solved).map_or(other, Ok),
            };

            *last = match ending {
                Ok(Ending::Solved(_) | Ending::Unbalanced | Ending::Undivide) => {
                    Some(monitor.latest().clone())
                }
                Ok(Ending::Inconclusive | Ending::Stalled) | Err(_) => Some(monitor.best().clone()),
                Ok(Ending::Infeasible(_) | Ending::Ray(_)) => None,
            };
            // Splitting's own metric is out of date if it did not find this point itself.
            if last.is_none() || monitor.budget.statistics.newton_steps > newton_steps {
                route.fit_metric(problem, last.as_ref().map(|last| &last.v));
            }
            let undivide = matches!(ending, Ok(Ending::Undivide));
            let reason = match ending {
                Ok(Ending::Solved(point)) => return Conclusion::Verdict(Verdict::Solved(point)),
                Ok(Ending::Infeasible(proof)) => {
                    return Conclusion::Verdict(Verdict::Infeasible(proof));
                }
                Ok(Ending::Ray(ray)) => return Conclusion::Ray(ray, monitor.best_point()),
                Ok(Ending::Unbalanced | Ending::Undivide) => None,
                Ok(Ending::Inconclusive | Ending::Stalled) => Some(Reason::Stalled),
                Err(reason) => Some(reason),
            };
            let now = (monitor.best_point(), monitor.symptoms());
            best = Some(best.filter(|best| best.1.error_ratio < now.1.error_ratio).unwrap_or(now));
            if let Some(reason) =
                reason.or_else(|| self.prepare_again(original, context, undivide, budget).err())
            {
                break reason;
            }
            (rescalings, is_first) = (rescalings + usize::from(!undivide), false);
        };
        let (best, symptoms) = best.expect("a run that is stopped leaves its best point");
        let diagnosis =
            (reason == Reason::Stalled).then(|| diagnose(original, &best, settings, symptoms));
        Conclusion::Verdict(Verdict::Undecided { reason, best, diagnosis })
    }

    /// Undoes the chordal decomposition, or else scales the problem to suit the last point.
    fn prepare_again(
        &mut self,
        problem: &Problem,
        context: &Context,
        undivide: bool,
        budget: &mut Budget,
    ) -> Result<(), Reason> {
        let Some(mut point) = self.last.take() else { return Ok(()) };
        let change = if undivide { Prepared::undivide } else { Prepared::rescaled };
        let (prepared, context) = (change(&self.prepared, problem, &mut point), context.clone());
        let mut set_up =
            Task::new(problem.size(), move |interrupt| Self::on(prepared, &context, interrupt));
        match set_up.finish(&mut || budget.poll()) {
            Ok(rescaled) => *self = Self { last: Some(point), ..rescaled },
            Err(Stop::Limit(reason)) => return Err(reason),
            // A factor that has grown too large ends the solve like any other failure to go on.
            Err(Stop::Failed(_)) => return Err(Reason::Stalled),
        }
        Ok(())
    }
}

impl Conclusion {
    /// NaN unless it is a stall.
    fn accuracy(&self) -> f64 {
        let Self::Verdict(verdict) = self else { return f64::NAN };
        verdict.diagnosis().map_or(f64::NAN, |diagnosis| diagnosis.accuracy)
    }

    fn into_best(self) -> Option<Point> {
        match self {
            Self::Verdict(Verdict::Undecided { best, .. }) | Self::Ray(_, best) => Some(best),
            Self::Verdict(_) => None,
        }
    }

    /// Whether presolve may have magnified rounding in the data: the solve stalled, or its
    /// certificate rests on a part of b or c that is well within the tolerance.
    fn is_doubtful(&self, problem: &Problem, settings: &Settings) -> bool {
        let largest_term = match self {
            Self::Verdict(Verdict::Infeasible(proof)) => {
                largest_of(&problem.b, &proof.y, |b, y| if y == 0.0 { 0.0 } else { b * y })
            }
            Self::Ray(ray, _) => largest_of(&problem.c, &ray.x, |c, x| c * x),
            Self::Verdict(verdict) => {
                return matches!(verdict, Verdict::Undecided { reason: Reason::Stalled, .. });
            }
        };
        // The terms add up to −1.
        largest_term * settings.eps_rel.min(THIN_MARGIN) > 1.0
    }
}
