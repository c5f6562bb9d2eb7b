//! When splitting gives way to the Newton finish. It depends on counted work alone.

use super::tuning::{AHEAD, LASTING_RATE, LEAST, LEAST_IF_LINEAR, LEAST_IF_WARM};
use crate::Problem;
use crate::monitor::Assessment;

pub(super) struct Handover {
    least: f64,
    /// The first finite error ratio.
    first: f64,
    /// The work done and the least error ratio so far, now and at two earlier times.
    marks: [(f64, f64); 3],
}

impl Handover {
    pub fn new(problem: &Problem, warm: bool) -> Self {
        // On polyhedral problems the error collapses without warning once the metric has found the
        // active rows, and soonest after a warm start. An LP's Newton steps gain most from a good start.
        let least = match (problem.cones.nonlinear().next(), warm) {
            (None, true) => LEAST_IF_WARM,
            (None, false) if problem.p.values.is_empty() => LEAST_IF_LINEAR,
            _ => LEAST,
        };
        Self { least, first: f64::INFINITY, marks: [(0.0, f64::INFINITY); 3] }
    }

    /// Takes the work that splitting has done, and where it has got to.
    pub fn observe(&mut self, work: f64, assessment: &Assessment) {
        let [older, old, now] = &mut self.marks;
        *now = (work, now.1.min(assessment.error_ratio));
        if self.first.is_infinite() {
            self.first = now.1;
        }
        if work >= 1.5 * old.0 {
            (*older, *old) = (*old, *now);
        }
    }

    /// Whether a finish that takes this much work should start now.
    pub fn is_due(&self, newton_work: f64) -> bool {
        let [older, _, (work, error)] = self.marks;
        let rate = (older.1 / error).ln() / (work - older.0);
        // A short plateau does not undo a long fall.
        let rate = rate.max(LASTING_RATE * (self.first / error).ln() / work);
        let nearly_there = older.1.is_finite() && error.ln() < AHEAD * rate * newton_work;
        !nearly_there && work >= self.least * newton_work
    }
}
