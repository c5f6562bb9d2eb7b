//! When to check the iterate, update the metric and move the anchor, by counted work.

use super::tuning::{
    ANCHOR_SPACING, EAGER_CHANGES, EAGER_SPACING, FACTOR_SHARE, MOST_CHANGES, SPACING, WIDENING,
};

pub(super) struct Schedule {
    step_work: f64,
    /// What a factorisation and a check cost, in steps.
    factor_cost: f64,
    check_cost: f64,
    warm: bool,
    steps: f64,
    /// How often the metric has changed.
    changes: f64,
    /// All the work so far, in steps.
    spent: f64,
    next_check: f64,
    last_update: f64,
    next_anchor: f64,
}

impl Schedule {
    pub fn new(step_work: f64, factor_work: f64, check_work: f64, warm: bool) -> Self {
        Self {
            step_work,
            factor_cost: factor_work / step_work,
            check_cost: check_work / step_work,
            warm,
            steps: 0.0,
            changes: 0.0,
            spent: 0.0,
            next_check: 0.0,
            last_update: 0.0,
            next_anchor: ANCHOR_SPACING,
        }
    }

    pub fn count(&mut self, steps: usize) {
        self.steps += steps as f64;
        self.spent += steps as f64;
    }

    pub fn count_factorisation(&mut self) {
        self.changes += 1.0;
        self.spent += self.factor_cost + self.check_cost;
        self.next_anchor = 2.0 * self.steps + ANCHOR_SPACING;
    }

    pub fn work(&self) -> f64 {
        self.spent * self.step_work
    }

    /// After a warm start few rows are wrong, and they are best put right at once.
    pub fn is_eager(&self) -> bool {
        self.warm && self.changes < EAGER_CHANGES
    }

    pub fn take_update(&mut self) -> bool {
        let share = if self.is_eager() { EAGER_SPACING } else { 1.0 + WIDENING * self.changes };
        let spacing = (share * SPACING.max(FACTOR_SHARE * self.factor_cost)).floor();
        let due = self.changes < MOST_CHANGES && self.steps >= self.last_update + spacing;
        if due {
            self.last_update = self.steps;
        }
        due
    }

    /// A spacing near √(cost·steps) balances the cost of the checks against the steps overshot.
    pub fn take_check(&mut self, wanted: bool) -> bool {
        let due = wanted || self.steps >= self.next_check;
        if due {
            self.next_check = self.steps + (0.5 * self.check_cost * self.steps).sqrt().floor();
            self.spent += self.check_cost;
        }
        due
    }

    /// Anchors come ever more seldom, as each empties the accelerator's memory.
    pub fn take_anchor(&mut self) -> bool {
        let due = self.steps >= self.next_anchor;
        if due {
            self.next_anchor = 2.0 * self.steps;
        }
        due
    }
}
