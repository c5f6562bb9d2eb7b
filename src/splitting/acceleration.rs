//! Anderson acceleration of the map "a block of Douglas-Rachford steps".
//!
//! After a change of metric the error lies in a few directions, which a secant pair from every step
//! finds soonest. A map that has run for long has slow modes left, which only show over many steps.
//! So a block starts as one step, and grows with the age of the map.
//!
//! Beside the accelerator's own safeguard, a trial must pass a test of its first step. This is
//! a safeguarded heuristic: `docs/method.md` says which assumptions of AA-I-S's theorem it misses.

use anderson::Step;
use pool::Pool;

use super::map::Map;
use super::tuning::{BLOCKS_TO_GROW, EARLY_SLACK, GROWTH, LONGEST_BLOCK, MEMORY, SETTLING_STEPS};
use crate::base::Budget;
use crate::{Problem, Reason, Settings};

pub(super) struct Acceleration {
    accelerator: Option<anderson::Accelerator>,
    /// Where the block at hand began. The entries before `first` belong to free unknowns, which
    /// barely enter the next step, and are not extrapolated.
    start: Vec<f64>,
    first: usize,
    /// Whether `w` is the image of `start`.
    mapped: bool,
    /// The steps in a block, and since the map last changed.
    block: usize,
    age: usize,
    longest_block: usize,
    /// The relative residual of the last step, where a test has found it already.
    residual: Option<f64>,
}

impl Acceleration {
    pub fn new(problem: &Problem, settings: &Settings, pool: &Pool) -> Self {
        let (n, cones) = (problem.c.len(), &problem.cones);
        let (first, dimension) = (n + cones.zero, n + problem.b.len() + 1);
        let has_matrices = cones.semidefinite.len() + cones.complex_semidefinite.len() > 0;
        let (memory, longest_block) =
            (MEMORY[usize::from(has_matrices)], LONGEST_BLOCK[usize::from(has_matrices)]);
        let accelerator = settings.build_accelerator(dimension - first, memory, pool);
        let start = vec![0.0; if accelerator.is_some() { dimension } else { 0 }];
        Self {
            accelerator,
            start,
            first,
            mapped: false,
            block: 1,
            age: 0,
            longest_block,
            residual: None,
        }
    }

    /// Starts afresh, as the map has changed.
    pub fn reset(&mut self) {
        self.accelerator.iter_mut().for_each(anderson::Accelerator::reset);
        (self.block, self.age, self.mapped) = (1, 0, false);
    }

    /// Drops the secant pairs. The safeguard stays, since this happens without end.
    pub fn forget(&mut self) {
        self.accelerator.iter_mut().for_each(anderson::Accelerator::clear_memory);
        self.mapped = false;
    }

    /// Takes a block of steps, from an extrapolated point if that proves good enough. Returns how
    /// many steps that took.
    pub fn advance(
        &mut self,
        map: &mut Map,
        w: &mut [f64],
        budget: &mut Budget,
    ) -> Result<usize, Reason> {
        let before = budget.statistics.iterations;
        if self.age >= BLOCKS_TO_GROW * self.block && self.block < self.longest_block {
            self.block *= GROWTH;
            self.forget();
        }
        let accepted = self.age >= SETTLING_STEPS && self.try_extrapolation(map, w, budget)?;
        for _ in usize::from(accepted)..self.block {
            map.step(w, budget)?;
            self.residual = None;
        }
        let steps = budget.statistics.iterations - before;
        self.age += steps;
        Ok(steps)
    }

    /// Leaves in `w` the first step from an accepted trial, or else the start of the next block.
    fn try_extrapolation(
        &mut self,
        map: &mut Map,
        w: &mut [f64],
        budget: &mut Budget,
    ) -> Result<bool, Reason> {
        let Self { accelerator: Some(accelerator), start, first, .. } = self else {
            return Ok(false);
        };
        if !std::mem::replace(&mut self.mapped, true) {
            start.copy_from_slice(w);
            return Ok(false);
        }
        let (first, (free, point)) = (*first, start.split_at_mut(*first));
        if accelerator.advance(point, &w[first..]) == Step::Trial {
            let slack = if self.block == 1 { EARLY_SLACK } else { 1.0 };
            let allowed = slack * self.residual.unwrap_or_else(|| map.relative_residual(w));
            free.copy_from_slice(&w[..first]);
            map.pool.copy(&mut w[first..], point);
            map.step(w, budget)?;
            self.residual = Some(map.relative_residual(w)).filter(|&residual| residual <= allowed);
            if self.residual.is_some() {
                budget.statistics.accepted_trials += 1;
                return Ok(true);
            }
            budget.statistics.rejected_trials += 1;
            w[..first].copy_from_slice(free);
        }
        accelerator.veto(point);
        map.pool.copy(&mut w[first..], point);
        Ok(false)
    }
}
