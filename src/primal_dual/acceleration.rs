//! Anderson acceleration of the map "a block of relaxed steps", in the coordinates z/√(τ, σ).
//!
//! Those coordinates are only the diagonal of T's metric, so this is a safeguarded heuristic. Beside
//! the accelerator's own safeguard, a trial must lie ahead, and is undone if its block shows that it
//! did harm.

use anderson::Step;
use pool::Pool;

use super::map::Map;
use super::tuning::{MEMORY, SLACK};
use crate::Settings;
use crate::base::Budget;
use crate::base::vectors::{shared_assign, shared_sum};

pub(super) struct Acceleration {
    accelerator: anderson::Accelerator,
    /// A block's start and end, scaled.
    point: Vec<f64>,
    image: Vec<f64>,
    /// The end of the last block, if this one started from a trial instead.
    fallback: Vec<f64>,
    is_trial: bool,
    /// The blocks to go without a trial, and how many after the next that does harm.
    pause: usize,
    penalty: usize,
}

impl Acceleration {
    pub fn new(size: usize, settings: &Settings, pool: &Pool) -> Option<Self> {
        let accelerator = settings.build_accelerator(size, MEMORY, pool)?;
        let [point, image, fallback] = [(); 3].map(|()| vec![0.0; size]);
        Some(Self { accelerator, point, image, fallback, is_trial: false, pause: 0, penalty: 0 })
    }

    pub fn reset(&mut self) {
        self.accelerator.reset();
        (self.is_trial, self.pause, self.penalty) = (false, 0, self.penalty / 2);
    }

    /// Notes where a block starts.
    pub fn begin(&mut self, Map { pool, steps, .. }: &Map, z: &[f64]) {
        if !self.is_trial && self.pause == 0 {
            shared_assign(pool, &mut self.point, z, steps, |z, step| z / step.sqrt());
        }
    }

    /// Takes a block's end, which is both `z` and `end`, and may replace `z` by a trial. If this block
    /// started from one that did harm, it returns false, and both go back to the end of the last.
    pub fn extrapolate(
        &mut self,
        map: &Map,
        z: &mut [f64],
        end: &mut [f64],
        budget: &mut Budget,
    ) -> bool {
        let Self { accelerator, point, image, fallback, .. } = self;
        let Map { pool, steps, .. } = map;
        if let Some(pause) = self.pause.checked_sub(1) {
            self.pause = pause;
            return true;
        }
        shared_assign(pool, image, end, steps, |z, step| z / step.sqrt());
        if self.is_trial {
            let residual = shared_sum(pool, point, image, |a, b| (a - b) * (a - b)).sqrt();
            self.is_trial = residual <= SLACK * accelerator.residual();
            if !self.is_trial {
                budget.statistics.rejected_trials += 1;
                accelerator.clear_memory();
                (self.pause, self.penalty) = (self.penalty, 2 * self.penalty + 2);
                pool.copy(z, fallback);
                pool.copy(end, fallback);
                return false;
            }
            budget.statistics.accepted_trials += 1;
        }
        self.is_trial = accelerator.advance(point, image) == Step::Trial
            && is_ahead(accelerator.iterate(), image, point, pool);
        if self.is_trial {
            pool.copy(fallback, end);
            shared_assign(pool, z, point, steps, |z, step| z * step.sqrt());
        } else {
            accelerator.veto(point);
        }
        true
    }
}

/// A fixed point of a non-expansive map is no further from a block's end than from its start. Where
/// the iterate moves at a steady rate, the secant equations know nothing of that.
fn is_ahead(start: &[f64], end: &[f64], trial: &[f64], pool: &Pool) -> bool {
    let distance = |from| shared_sum(pool, from, trial, |a, b| (a - b) * (a - b));
    distance(end) <= distance(start)
}
