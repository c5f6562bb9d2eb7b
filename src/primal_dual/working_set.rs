//! The unknowns that are worth a step.
//!
//! An unknown at a bound or a kink stays there while its force is within the term's slopes. It rests
//! if the force is further inside them than it has lately moved, and is recalled once the force is
//! outside. One that has been recalled stays, so the set changes only finitely often.

use super::saddle::Saddle;
use super::tuning::{SAFETY, SHRINKAGE};
use crate::base::Kept;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Working,
    Resting,
    Recalled,
}

pub(super) struct WorkingSet {
    roles: Vec<Role>,
    /// The forces at the last review.
    earlier: Vec<f64>,
    is_wanted: Vec<bool>,
}

impl WorkingSet {
    pub fn new(size: usize) -> Self {
        Self {
            roles: vec![Role::Working; size],
            earlier: vec![f64::INFINITY; size],
            is_wanted: vec![true; size],
        }
    }

    /// The part of r that is due to the resting unknowns, given their last `steps`.
    pub fn violation(&self, saddle: &Saddle, [z, forces, steps]: [&[f64]; 3]) -> f64 {
        let resting = (0..forces.len()).filter(|&k| self.roles[k] == Role::Resting);
        resting
            .map(|k| margin(saddle, k, z, forces).min(0.0).powi(2) * steps[k])
            .sum::<f64>()
            .sqrt()
    }

    /// A new set, if it `must_grow` or can shrink much.
    pub fn review(
        &mut self,
        saddle: &Saddle,
        [z, forces]: [&[f64]; 2],
        must_grow: bool,
    ) -> Option<Kept> {
        let (n, nonlinear, mut share) = (saddle.variables(), saddle.first_nonlinear(), 1.0);
        for (first, matrix) in [(0, &saddle.a), (n, &saddle.transposed)] {
            let (mut now, mut wanted) = (1, 1);
            for (line, k) in (0..matrix.columns()).zip(first..) {
                let moved = (forces[k] - std::mem::replace(&mut self.earlier[k], forces[k])).abs();
                self.is_wanted[k] = (k >= nonlinear)
                    | (self.roles[k] == Role::Recalled)
                    | (margin(saddle, k, z, forces) <= SAFETY * moved);
                let cost = matrix.span(line).len() + 2;
                now += cost * usize::from(self.roles[k] != Role::Resting);
                wanted += cost * usize::from(self.is_wanted[k]);
            }
            share *= wanted as f64 / now as f64;
        }
        if !must_grow && share > SHRINKAGE {
            return None;
        }
        for (k, role) in self.roles.iter_mut().enumerate() {
            *role = match (self.is_wanted[k], *role) {
                (false, _) if share <= SHRINKAGE => Role::Resting,
                (true, Role::Resting) if margin(saddle, k, z, forces) < 0.0 => Role::Recalled,
                (true, Role::Resting) => Role::Working,
                (_, role) => role,
            };
        }
        Some(Kept::new(forces.len(), (0..forces.len()).filter(|&k| self.roles[k] != Role::Resting)))
    }
}

/// How far the force on an unknown may change before it moves.
#[inline(always)]
fn margin(saddle: &Saddle, k: usize, z: &[f64], forces: &[f64]) -> f64 {
    let [least, most] = saddle.terms.get(k).slopes(z[k], 0.0);
    (-forces[k] - least).min(most + forces[k])
}
