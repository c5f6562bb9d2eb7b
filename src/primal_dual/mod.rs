//! Splitting with no linear system, for problems whose factor would be too dear.
//!
//! It takes the primal-dual steps of Chambolle and Pock (2011) on a [folded](fold) problem, in
//! restarted [cycles], and on a [working set](working_set) of the unknowns. There is no embedding:
//! certificates come from the iterate's [drift].

mod acceleration;
mod contest;
mod curve;
mod cycles;
mod drift;
mod fold;
mod iteration;
mod map;
mod operator;
mod saddle;
mod schedule;
mod steps;
mod term;
mod tiles;
mod tuning;
mod unfold;
mod working_set;

use drift::{Drift, Judge};
use fold::Fold;
use iteration::Iteration;
use pool::Pool;
use schedule::Schedule;
pub(crate) use unfold::Unfolded;

use crate::base::{Iterate, Vectors};
use crate::monitor::{Assessment, Check, Ending, Monitor};
use crate::{Problem, Reason, Settings};

pub(crate) struct PrimalDual {
    fold: Fold,
    iteration: Iteration,
    schedule: Schedule,
    drift: Drift,
    point: Iterate,
}

impl PrimalDual {
    pub fn new(problem: &Problem, settings: &Settings, pool: &Pool) -> Self {
        Self::after(None, problem, settings, pool)
    }

    /// Takes new data. The steps stay if the same unknowns are left after folding.
    pub fn reload(&mut self, problem: &Problem) {
        self.iteration.whole.steps.temper(&mut self.iteration.whole.map);
        *self = Self::after(
            Some(self),
            problem,
            &self.iteration.settings,
            &self.iteration.whole.map.pool,
        );
    }

    fn after(earlier: Option<&Self>, problem: &Problem, settings: &Settings, pool: &Pool) -> Self {
        let (fold, saddle) = Fold::new(problem, pool);
        let alike = earlier.filter(|earlier| earlier.fold.kept.iter().eq(fold.kept.iter()));
        let sizes = alike.map_or_else(
            || vec![0.0; saddle.unknowns()],
            |alike| alike.iteration.whole.steps.sizes.clone(),
        );
        Self {
            fold,
            drift: Drift::new(problem, 0),
            iteration: Iteration::new(saddle, sizes, settings, pool),
            schedule: Schedule::new(0.0),
            point: Iterate::origin(problem.shape()),
        }
    }

    pub fn forget_steps(&mut self) {
        self.iteration.forget_steps();
    }

    pub fn begin(&mut self, problem: &Problem, start: &Iterate, monitor: &Monitor) {
        self.iteration.start(|z| self.fold.reduce(&start.v, start.tau, z));
        self.schedule = Schedule::new(monitor.work());
        self.drift = Drift::new(problem, self.fold.kept.len());
    }

    /// Goes on up to an ending. It is inconclusive at the first check by which the work has reached
    /// `pause`, or at which it `is_over` for the work done and the errors left.
    pub fn run(
        &mut self,
        problem: &Problem,
        monitor: &mut Monitor,
        pause: f64,
        mut is_over: impl FnMut(f64, &Assessment) -> bool,
    ) -> Result<Ending, Reason> {
        let Self { fold, iteration, schedule, drift, point } = self;
        loop {
            if iteration.advance(monitor.budget)?
                && let Some(ending) =
                    drift.review(&mut Judge { problem, fold, main: iteration, monitor })?
            {
                return Ok(ending);
            }
            if !schedule.is_due(iteration.work, iteration.residual) && iteration.work < pause {
                continue;
            }
            iteration.survey();
            fold.restore(problem, [&iteration.whole.image, &iteration.forces], &mut point.v);
            let errors = match monitor.assess_point(point, drift.least)? {
                Check::Ended(ending) => return Ok(ending),
                Check::Open(errors) => errors,
            };
            schedule.count(&mut iteration.work, iteration.residual, errors.error_ratio);
            iteration.recall();
            if is_over(iteration.work, &errors) || iteration.work >= pause {
                return Ok(Ending::Inconclusive);
            }
        }
    }

    /// The work since the beginning.
    pub fn work(&self) -> f64 {
        self.iteration.work
    }

    /// The working set as a problem of its own, if there is one whose entries and unknowns `are_few`.
    pub fn working_problem(&self, are_few: impl Fn(usize) -> bool) -> Option<(Problem, Unfolded)> {
        let saddle = self.iteration.working_problem()?;
        are_few(saddle.a.values.len() + saddle.unknowns()).then(|| Unfolded::new(saddle))?
    }

    /// Goes on from a solution of the working problem. Returns whether the set has had to grow.
    pub fn adopt(&mut self, unfolded: &Unfolded, solution: &Vectors) -> bool {
        self.iteration.adopt(|z| unfolded.reduce(solution, z))
    }
}
