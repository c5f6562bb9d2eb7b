//! Which kind of cycle comes next.
//!
//! Relaxed steps with extrapolation gain most where the objective is curved, and Halpern cycles where
//! the iterate circles, as it does on most LPs. A cycle's *pace* is the fall of ln r in a step, times
//! the steps so far. Relaxed cycles go on while they keep up with Halpern's last pace, and each time
//! that they fall behind, they wait longer for their next turn.

use super::tuning::{BEHIND, FIRST_WAIT, LEAST_PACE};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Halpern,
    Relaxed,
}

pub(super) struct Contest {
    pace: f64,
    /// The Halpern cycles before the next relaxed one, and after the next that falls behind.
    wait: usize,
    penalty: usize,
}

impl Contest {
    pub fn new(is_linear: bool) -> Self {
        let wait = if is_linear { FIRST_WAIT } else { 0 };
        Self { pace: 0.0, wait, penalty: wait.max(1) }
    }

    pub fn kind(&self) -> Kind {
        if self.wait == 0 { Kind::Relaxed } else { Kind::Halpern }
    }

    pub fn is_behind(&self, pace: f64) -> bool {
        self.kind() == Kind::Relaxed && pace < BEHIND * self.pace.max(LEAST_PACE)
    }

    /// Takes the pace of a cycle that has ended.
    pub fn record(&mut self, pace: f64) {
        if self.is_behind(pace) {
            (self.wait, self.penalty) = (self.penalty, self.penalty.saturating_mul(2));
        } else if self.kind() == Kind::Halpern {
            (self.pace, self.wait) = (pace, self.wait - 1);
        }
    }
}
