//! The order of the two phases.

use super::finishes::{Finishes, Place};
use super::handover::Handover;
use super::ray_search::RaySearch;
use super::stall::Stall;
use super::tuning::{FAR, WITHIN_REACH};
use crate::base::{Budget, Iterate};
use crate::kkt::ldl::Backend;
use crate::monitor::{Assessment, Ending, Monitor, Trouble};
use crate::polish::Polish;
use crate::problem::is_curved;
use crate::splitting::Splitting;
use crate::{Method, Problem, Reason, Settings, newton};

/// Where a run starts.
pub(super) enum Entry {
    Cold,
    /// An earlier answer.
    Warm(Iterate),
    /// Where this solve had got to, without a factor or before its cones were scaled afresh.
    Continued(Iterate),
}

impl Entry {
    pub fn into_start(self) -> Option<Iterate> {
        match self {
            Self::Cold => None,
            Self::Warm(start) | Self::Continued(start) => Some(start),
        }
    }
}

/// One run on a prepared problem.
pub(super) struct Phases<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub backend: &'a Backend,
    pub splitting: &'a mut Splitting,
    pub polish: Option<&'a mut Polish>,
    pub rays: RaySearch<'a>,
}

impl Phases<'_> {
    /// The steps, and then polish. If a solution cannot be put within its bounds, the steps go on.
    pub fn run(&mut self, entry: Entry, monitor: &mut Monitor) -> Result<Ending, Reason> {
        monitor.will_polish = self.polish.is_some();
        self.polish.iter_mut().for_each(|polish| polish.begin());
        let (ending, polish) =
            (self.iterate(entry, monitor)?, self.polish.as_mut().filter(|_| monitor.will_polish));
        let (point, polish) = match (ending, polish) {
            (Ending::Solved(point), Some(polish)) => (point, polish),
            (ending, _) => return Ok(ending),
        };

        let polished = polish.improve(self.problem, self.splitting.lend_spare_system(), monitor);
        match polished.or_else(|| monitor.judge_confined(point)) {
            Some(point) => Ok(Ending::Solved(point)),
            None => self.iterate(Entry::Continued(monitor.latest().clone()), monitor),
        }
    }

    /// Splitting, then the Newton finish if that looks cheaper.
    fn iterate(&mut self, entry: Entry, monitor: &mut Monitor) -> Result<Ending, Reason> {
        if let (Entry::Warm(start), Some(polish), Method::Auto) =
            (&entry, &mut self.polish, self.settings.method)
            && start.tau > 0.0
            && let Some(ending) = polish.attempt(
                (self.problem, self.splitting.lend_spare_system()),
                Some(start),
                monitor,
            )?
        {
            return Ok(ending);
        }
        let (work, is_warm) = (self.splitting.system().work(), matches!(entry, Entry::Warm(_)));
        let mut finishes = Finishes::new(self.problem, monitor.undivided(), self.settings, work);
        let start = match entry {
            Entry::Cold => Iterate::origin(self.problem.shape()),
            Entry::Warm(start) => self.unless_far(start, monitor),
            Entry::Continued(start) => match finishes.cheapest(f64::is_finite, monitor.budget)? {
                Some(Place::Here) => return self.finish(start, monitor),
                Some(Place::Undivided) | None => start,
            },
        };

        let mut handover = Handover::new(self.problem, is_warm);
        let (mut stall, mut spent) = (Stall::new(monitor.budget.statistics.iterations, false), 0.0);
        let ending = self.split(start, monitor, |work, errors, budget| {
            spent = work;
            handover.observe(work, errors);
            Ok(finishes.cheapest(|work| handover.is_due(work), budget)?.is_some()
                || stall.is_due(errors))
        })?;
        let Ending::Inconclusive = ending else { return Ok(ending) };
        match finishes.cheapest(|work| spent >= WITHIN_REACH * work, monitor.budget)? {
            Some(Place::Here) => self.finish(monitor.latest().clone(), monitor),
            Some(Place::Undivided) => Ok(Ending::Undivide),
            None if monitor.is_unbalanced(Trouble::Failed) => Ok(Ending::Unbalanced),
            None => Ok(ending),
        }
    }

    /// The Newton finish. If it breaks down, the two phases take turns for as long as splitting
    /// improves on the best point.
    fn finish(&mut self, start: Iterate, monitor: &mut Monitor) -> Result<Ending, Reason> {
        let mut start = (start, true);
        loop {
            let system = (self.splitting.lend_system(), self.backend);
            let review =
                &mut |errors: &Assessment, budget: &mut Budget| self.rays.review(errors, budget);
            let ending = newton::finish(self.problem, system, start, monitor, review)?;
            let Ending::Inconclusive = ending else { return Ok(ending) };

            let (best, error_ratio) = (monitor.best().clone(), monitor.symptoms().error_ratio);
            self.splitting.fit_metric(self.problem, Some(&best.v));
            let mut stall = Stall::new(monitor.budget.statistics.iterations, true);
            let ending = self.split(best, monitor, |_, errors, _| Ok(stall.is_due(errors)))?;
            let has_improved = monitor.symptoms().error_ratio < 0.1 * error_ratio;
            if !(has_improved && matches!(ending, Ending::Inconclusive)) {
                return Ok(ending);
            }
            start = (monitor.best().clone(), false);
        }
    }

    /// Splitting, until `is_over` holds for the work done and the errors left.
    fn split(
        &mut self,
        start: Iterate,
        monitor: &mut Monitor,
        mut is_over: impl FnMut(f64, &Assessment, &mut Budget) -> Result<bool, Reason>,
    ) -> Result<Ending, Reason> {
        let (problem, rays) = (self.problem, &mut self.rays);
        let review = |work: f64, errors: &Assessment, budget: &mut Budget| {
            Ok(match rays.review(errors, budget)? {
                None => is_over(work, errors, budget)?.then_some(Ending::Inconclusive),
                ray => ray,
            })
        };
        let mut polish = self.polish.as_mut().filter(|_| self.settings.method == Method::Auto);
        self.splitting.run(problem, start, monitor, review, |work, system, monitor| {
            match &mut polish {
                Some(polish) => polish.attempt_if_settled((problem, system), work, monitor),
                None => Ok(None),
            }
        })
    }

    fn unless_far(&mut self, start: Iterate, monitor: &mut Monitor) -> Iterate {
        if !is_curved(&self.problem.cones) {
            start
        } else if monitor.relative_residual(&start) > FAR {
            self.splitting.fit_metric(self.problem, None);
            Iterate::origin(self.problem.shape())
        } else {
            monitor.latest().clone()
        }
    }
}
