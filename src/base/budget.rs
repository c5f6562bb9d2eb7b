//! The limits on a solve, and the caller's view of it.

use std::ops::ControlFlow;

use super::Stopwatch;
use crate::{Progress, Reason, Residuals, Settings, Statistics};

/// The work, about a millisecond's, after which the clock and the caller are asked again.
const POLL_INTERVAL: f64 = 1e6;

pub(crate) struct Budget<'a> {
    pub statistics: Statistics,
    /// The objective and residuals at the latest point.
    pub latest: (f64, Residuals),
    /// The bytes that a Newton finish would have needed, if that ruled it out.
    pub finish_too_large: Option<f64>,
    /// Whether the solution could not be put within its bounds.
    pub is_outside_bounds: bool,
    clock: Stopwatch,
    /// The time spent before the clock started.
    earlier: f64,
    time_limit: f64,
    max_iterations: usize,
    unpolled_work: f64,
    /// Whether set-up is over.
    has_begun: bool,
    watch: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
}

impl<'a> Budget<'a> {
    pub const NO_POINT: (f64, Residuals) =
        (f64::NAN, Residuals { primal: f64::NAN, dual: f64::NAN, gap: f64::NAN });

    pub fn new(
        settings: &Settings,
        earlier: f64,
        watch: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Self {
        Self {
            statistics: Statistics::default(),
            latest: Self::NO_POINT,
            finish_too_large: None,
            is_outside_bounds: false,
            clock: Stopwatch::start(),
            earlier,
            time_limit: settings.time_limit.unwrap_or(f64::INFINITY),
            max_iterations: settings.max_iterations,
            unpolled_work: 0.0,
            has_begun: false,
            watch,
        }
    }

    fn seconds(&self) -> f64 {
        self.earlier + self.clock.seconds()
    }

    /// Asks leave for one more step.
    pub fn step(&mut self, work: f64) -> Result<(), Reason> {
        if self.statistics.iterations >= self.max_iterations {
            return Err(Reason::IterationLimit);
        }
        self.spend(work)?;
        self.statistics.iterations += 1;
        Ok(())
    }

    /// Asks leave for work that is no step.
    pub fn spend(&mut self, work: f64) -> Result<(), Reason> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.statistics.setup_seconds = self.seconds();
        }
        self.unpolled_work += work;
        if self.unpolled_work > POLL_INTERVAL { self.poll() } else { Ok(()) }
    }

    pub fn polish_round(&mut self) -> Result<(), Reason> {
        self.spend(f64::INFINITY)?;
        self.statistics.polish_rounds += 1;
        Ok(())
    }

    /// Runs `work` with no more than `steps` of the steps that are left.
    pub fn with_at_most<T>(&mut self, steps: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.max_iterations;
        self.max_iterations = limit.min(self.statistics.iterations.saturating_add(steps));
        let result = work(self);
        self.max_iterations = limit;
        result
    }

    /// Asks leave for one more Newton step, which takes a factorisation.
    pub fn newton_step(&mut self) -> Result<(), Reason> {
        self.step(f64::INFINITY)?;
        self.statistics.newton_steps += 1;
        self.statistics.factorisations += 1;
        Ok(())
    }

    pub fn poll(&mut self) -> Result<(), Reason> {
        self.unpolled_work = 0.0;
        let (seconds, (objective, residuals)) = (self.seconds(), self.latest);
        let iterations = self.statistics.iterations;
        match (self.watch)(&Progress { iterations, seconds, objective, residuals }) {
            ControlFlow::Break(()) => Err(Reason::Interrupted),
            _ if seconds >= self.time_limit => Err(Reason::TimeLimit),
            _ => Ok(()),
        }
    }

    pub fn finish(mut self) -> Statistics {
        let seconds = self.seconds();
        if !self.has_begun {
            self.statistics.setup_seconds = seconds;
        }
        self.statistics.solve_seconds = seconds - self.statistics.setup_seconds;
        self.statistics
    }
}
