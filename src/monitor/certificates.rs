//! When a certificate is worth judging.

/// After a refusal the next try waits for a residual this many times smaller, or for this many
/// times the steps.
const FALL: f64 = 3.0;
const WAIT: f64 = 1.25;

/// For one kind of certificate.
pub(super) struct Candidate {
    /// The checks in a row at which it has met its tolerance.
    streak: usize,
    /// The residual and the step of the last refusal.
    refused: Option<(f64, usize)>,
}

impl Candidate {
    pub const NONE: Self = Self { streak: 0, refused: None };

    pub fn observe(&mut self, passes: bool) {
        self.streak = if passes { self.streak + 1 } else { 0 };
    }

    pub fn is_steady(&self) -> bool {
        self.streak >= 2
    }

    /// Refining a false certificate is dear, so it is not tried at every check.
    pub fn is_due(&self, residual: f64, step: usize) -> bool {
        self.is_steady()
            && self.refused.is_none_or(|(earlier, then)| {
                FALL * residual < earlier || step as f64 >= WAIT * then as f64
            })
    }

    pub fn refuse(&mut self, residual: f64, step: usize) {
        self.refused = Some((residual, step));
    }

    pub fn was_refused_at(&self, step: usize) -> bool {
        self.refused.is_some_and(|(_, then)| then == step)
    }

    pub fn was_refused(&self) -> bool {
        self.refused.is_some()
    }
}
