//! When splitting has stopped getting anywhere. It depends on counted steps alone.

use super::tuning::{FIRST_REVIEW, LEAST_FALL, REVIEW_SPACING};
use crate::monitor::Assessment;

pub(super) struct Stall {
    first_step: usize,
    next_review: usize,
    fall: f64,
    /// The least of each error so far, and at the last review.
    least: [f64; 4],
    reviewed: [f64; 4],
}

impl Stall {
    pub fn new(first_step: usize, after_newton: bool) -> Self {
        let (next_review, fall) =
            (FIRST_REVIEW[usize::from(after_newton)], LEAST_FALL[usize::from(after_newton)]);
        let none = [f64::INFINITY; 4];
        Self { first_step, next_review, fall, least: none, reviewed: none }
    }

    pub fn is_due(&mut self, now: &Assessment) -> bool {
        // Far from a solution the error ratio stays near 1/eps, and only the residuals show progress.
        let errors = [now.error_ratio, now.primal.max(now.dual), now.as_proof, now.as_ray];
        // A false certificate can go on improving below rounding.
        self.least = std::array::from_fn(|i| self.least[i].min(errors[i].max(f64::EPSILON)));
        if now.steps - self.first_step < self.next_review {
            return false;
        }
        self.next_review = self.next_review.saturating_mul(REVIEW_SPACING);
        let earlier = std::mem::replace(&mut self.reviewed, self.least);
        !self.least.iter().zip(earlier).any(|(now, earlier)| now * self.fall < earlier)
    }
}
