//! The iteration on one saddle problem: cycle after cycle, on all its unknowns or on a working set.

use pool::Pool;

use super::contest::Contest;
use super::cycles::Cycles;
use super::saddle::Saddle;
use super::steps::Steps;
use super::tuning::{LEAST_WORK, MOST_CHANGES, STAGNANT, TRIAL_STEPS, VIOLATION};
use super::working_set::WorkingSet;
use crate::base::{Budget, Kept, work};
use crate::{Metric, Reason, Settings};

pub(super) struct Iteration {
    pub whole: Cycles,
    /// The working set, unless it is everything.
    part: Option<(Kept, Cycles)>,
    working_set: WorkingSet,
    contest: Contest,
    /// Kz at the whole problem's image, as of the last survey.
    pub forces: Vec<f64>,
    /// What has been done since the start.
    pub work: f64,
    steps: usize,
    cycles: usize,
    /// r when it was last measured, and the cycles in a row in which it has hardly fallen.
    pub residual: f64,
    stagnant: usize,
    pub settings: Settings,
}

impl Iteration {
    /// `sizes` are the steps, or zero where they are still to be chosen.
    pub fn new(saddle: Saddle, sizes: Vec<f64>, settings: &Settings, pool: &Pool) -> Self {
        Self {
            working_set: WorkingSet::new(0),
            contest: Contest::new(true),
            forces: vec![0.0; saddle.unknowns()],
            whole: Cycles::new(saddle, sizes, settings, pool),
            part: None,
            work: 0.0,
            steps: 0,
            cycles: 0,
            residual: f64::INFINITY,
            stagnant: 0,
            settings: settings.clone(),
        }
    }

    /// Starts afresh at the point that `write` gives, but with the steps as they are.
    pub fn start(&mut self, write: impl FnOnce(&mut [f64])) {
        self.whole.steps.temper(&mut self.whole.map);
        self.whole.start(write);
        (self.part, self.working_set) = (None, WorkingSet::new(self.forces.len()));
        self.contest = Contest::new(self.whole.map.saddle.is_linear());
        (self.work, self.steps, self.cycles, self.stagnant) = (0.0, 0, 0, 0);
    }

    pub fn forget_steps(&mut self) {
        self.whole.steps = Steps::new(&mut self.whole.map, vec![0.0; self.forces.len()]);
    }

    /// Takes a block of steps, and returns whether that ended a cycle.
    pub fn advance(&mut self, budget: &mut Budget) -> Result<bool, Reason> {
        let (kind, cycles) =
            (self.contest.kind(), self.part.as_mut().map_or(&mut self.whole, |part| &mut part.1));
        let (steps, work) = cycles.advance(kind, budget)?;
        (self.steps, self.work, self.residual) =
            (self.steps + steps, self.work + work, cycles.residual());
        let pace = -cycles.remainder().ln() * self.steps as f64 / cycles.age as f64;
        let is_over = cycles.is_over(kind, self.steps)
            || cycles.age >= TRIAL_STEPS && self.contest.is_behind(pace);
        if is_over {
            self.stagnant = if cycles.remainder() >= STAGNANT { self.stagnant + 1 } else { 0 };
            self.contest.record(pace);
            self.restart();
        }
        Ok(is_over)
    }

    fn active(&mut self) -> &mut Cycles {
        self.part.as_mut().map_or(&mut self.whole, |(_, part)| part)
    }

    /// Ends the cycle, and suits the steps and the working set to it.
    fn restart(&mut self) {
        self.cycles += 1;
        let is_adaptive = self.settings.metric == Metric::Adaptive && self.cycles <= MOST_CHANGES;
        self.work += self.active().adapt(is_adaptive);
        if let Some((kept, part)) = self.part.as_ref().filter(|_| self.is_drifting()) {
            self.whole.change.fill(0.0);
            kept.scatter(&part.change, &mut self.whole.change);
        }
        if self.whole.map.work() >= LEAST_WORK {
            self.survey();
            self.review_working_set(self.violation() > VIOLATION * self.residual);
        }
        self.active().restart();
    }

    /// Whether r seems to stay. At the end of a cycle, the whole problem's `change` is then the drift.
    pub fn is_drifting(&self) -> bool {
        self.stagnant >= 2
    }

    /// Brings the whole problem's image and the forces up to date.
    pub fn survey(&mut self) {
        if let Some((kept, part)) = &self.part {
            kept.scatter(&part.image, &mut self.whole.image);
            kept.scatter(&part.map.steps, &mut self.whole.map.steps);
        }
        self.whole.map.forces(&self.whole.image, &mut self.forces);
        self.work += self.whole.map.work();
    }

    fn violation(&self) -> f64 {
        let Cycles { map, image, .. } = &self.whole;
        let violation =
            |_| self.working_set.violation(&map.saddle, [image, &self.forces, &map.steps]);
        self.part.as_ref().map_or(0.0, violation)
    }

    /// After a survey, ends the cycle if the resting unknowns are most of what is wrong.
    pub fn recall(&mut self) {
        if self.violation() > self.residual && self.active().age > 0 {
            self.restart();
        }
    }

    fn review_working_set(&mut self, must_grow: bool) {
        let Cycles { map, image, steps, .. } = &mut self.whole;
        let Some(kept) = self.working_set.review(&map.saddle, [image, &self.forces], must_grow)
        else {
            return;
        };
        let mut sizes = steps.sizes.clone();
        if let Some((old, part)) = self.part.take() {
            sizes.fill(0.0);
            old.scatter(&part.steps.sizes, &mut sizes);
        }
        let (mut resting, mut pull) = (image.clone(), vec![0.0; sizes.len()]);
        kept.iter().for_each(|k| resting[k] = 0.0);
        map.forces(&resting, &mut pull);
        let saddle = map.saddle.restricted(&kept, &pull);
        let mut part = Cycles::new(saddle, kept.gather(&sizes), &self.settings, &map.pool);
        part.start(|z| z.copy_from_slice(&kept.gather(image)));
        self.work += work::of_restriction(map.work(), part.map.work());
        self.part = Some((kept, part));
    }

    pub fn working_problem(&self) -> Option<&Saddle> {
        self.part.as_ref().map(|(_, part)| &part.map.saddle)
    }

    /// Goes on from a solution of the working problem. Returns whether the set has had to grow.
    pub fn adopt(&mut self, write: impl FnOnce(&mut [f64])) -> bool {
        self.active().start(write);
        self.residual = self.active().measure();
        self.survey();
        let must_grow = self.violation() > self.residual;
        if must_grow {
            self.review_working_set(true);
        }
        self.active().restart();
        must_grow
    }
}
