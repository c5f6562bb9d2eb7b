//! When to check the iterate, by counted work.

use super::tuning::PROMISING;

pub(super) struct Schedule {
    check_work: f64,
    /// The work, the residual and the error ratio at the last check.
    last: [f64; 3],
}

impl Schedule {
    /// Unfolding an iterate and judging it each cost about as much as `measuring` it.
    pub fn new(measuring: f64) -> Self {
        Self { check_work: 3.0 * measuring, last: [0.0, f64::INFINITY, f64::INFINITY] }
    }

    /// The error ratio falls with the residual, so a check is due when that predicts success, and
    /// whenever the work has doubled. A spacing near √(cost·work) balances the cost of the checks
    /// against the steps overshot.
    pub fn is_due(&self, work: f64, residual: f64) -> bool {
        let [then, earlier, error_ratio] = self.last;
        let (since, is_promising) = (work - then, error_ratio * residual <= PROMISING * earlier);
        since >= then || is_promising && since * since >= 0.5 * self.check_work * then
    }

    /// Adds a check to the `work`.
    pub fn count(&mut self, work: &mut f64, residual: f64, error_ratio: f64) {
        *work += self.check_work;
        self.last = [*work, residual, error_ratio];
    }
}
