//! When splitting gives way to the Newton finish. It depends on counted work alone.

use super::tuning::{AHEAD, LEAST_IF_CURVED, LEAST_IF_POLYHEDRAL, LEAST_IF_WARM};
use crate::Problem;
use crate::monitor::Assessment;

pub(super) struct Handover {
    newton_work: f64,
    least: f64,
    /// The work done and the least error ratio so far, now and at two earlier times.
    marks: [(f64, f64); 3],
}

impl Handover {
    pub fn new(problem: &Problem, newton_work: f64, warm: bool) -> Self {
        // On polyhedral problems the error collapses without warning once the metric has found the
        // active rows, and soonest after a warm start. On curved cones the rate so far is a fair guide.
        let least = match (problem.cones.nonlinear().next(), warm) {
            (Some(_), _) => LEAST_IF_CURVED,
            (None, true) => LEAST_IF_WARM,
            (None, false) => LEAST_IF_POLYHEDRAL,
        };
        Self { newton_work, least, marks: [(0.0, f64::INFINITY); 3] }
    }

    /// Takes the work that splitting has done, and where it has got to.
    pub fn is_due(&mut self, work: f64, assessment: &Assessment) -> bool {
        let [older, old, now] = &mut self.marks;
        *now = (work, now.1.min(assessment.error_ratio));
        if work >= 1.5 * old.0 {
            (*older, *old) = (*old, *now);
        }
        let rate = (older.1 / now.1).ln() / (work - older.0);
        let nearly_there = older.1.is_finite() && now.1.ln() < AHEAD * rate * self.newton_work;
        !nearly_there && work >= self.least * self.newton_work
    }
}
