//! Looks for a ray of a quadratic problem directly.
//!
//! Near a ray τ falls as ‖Px‖², so a certificate needs twice the usual digits, and the iteration
//! stalls short of it. But the rays are those of a problem with no quadratic term: minimise cᵀx
//! subject to Px = 0 and Ax + s = 0. It is solved on the side once the iterate lingers near a ray.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::budget::Budget;
use super::engine::Engine;
use crate::matrix::Matrix;
use crate::prepare::Reductions;
use crate::{Problem, Reason, Settings, Unboundedness, Verdict};

/// An iterate is near a ray if its residual as one, on the scaled data, is below this.
const NEAR: f64 = 1e-2;
/// Most problems whose solution is merely far away are solved in fewer steps.
const FIRST_ATTEMPT: usize = 400;
/// An attempt may double the steps so far, and the next comes after this many times as many.
const SPACING: usize = 4;
/// A ray is nearly proved while its residual is below this, and halves within so many steps.
const NEARLY_PROVED: f64 = 1e-5;
const PATIENCE: usize = 50;

pub(super) struct RaySearch {
    /// The step from which the next attempt is due.
    due: usize,
    /// The residual to be reached next, and the step by which it is expected.
    target: f64,
    expected: usize,
}

impl RaySearch {
    pub fn new(problem: &Problem) -> Self {
        let due = if problem.p.values.is_empty() { usize::MAX } else { FIRST_ATTEMPT };
        Self { due, target: NEARLY_PROVED, expected: 0 }
    }

    /// Whether the main iteration is about to prove a ray by itself, for any kind of objective.
    pub fn is_closing_in(&self, steps: usize) -> bool {
        steps < self.expected
    }

    /// Searches if the time has come, given the iterate's `residual` as a ray.
    pub fn attempt(
        &mut self,
        residual: f64,
        problem: &Problem,
        settings: &Settings,
        budget: &mut Budget,
    ) -> ControlFlow<Reason, Option<Unboundedness>> {
        let steps = budget.statistics.iterations;
        if residual < self.target {
            (self.target, self.expected) = (0.5 * residual, steps + PATIENCE);
        }
        if residual > NEAR || steps < self.due {
            return ControlFlow::Continue(None);
        }
        self.due = usize::MAX;
        let rays = Arc::new(rays_of(problem));
        // If this factor does not fit, the main iteration may still succeed.
        let Ok(mut engine) = Engine::set_up(None, &rays, settings, Reductions::None, budget)?
        else {
            return ControlFlow::Continue(None);
        };
        match budget.with_at_most(steps, |budget| engine.run(&rays, settings, budget)) {
            ControlFlow::Continue((mut ray, _)) => {
                ray.s.drain(..problem.c.len());
                return ControlFlow::Continue(Some(ray));
            }
            ControlFlow::Break(Verdict::Undecided { reason, .. }) => match reason {
                Reason::TimeLimit | Reason::Interrupted => return ControlFlow::Break(reason),
                _ => self.due = steps.saturating_mul(SPACING),
            },
            ControlFlow::Break(_) => {}
        }
        ControlFlow::Continue(None)
    }
}

/// The rows of P come first.
fn rays_of(problem: &Problem) -> Problem {
    let (Problem { p, a, b, c, cones, .. }, n) = (problem, problem.c.len());
    let lower = p.entries().filter(|(i, j, _)| i != j).map(|(i, j, value)| (j, i, value));
    let entries =
        p.entries().chain(lower).chain(a.entries().map(|(i, j, value)| (n + i, j, value)));
    let bounds = b.iter().map(|&b| if b.is_finite() { 0.0 } else { b });
    Problem {
        p: Matrix::zero(n, n),
        a: Matrix::from_entries((n + b.len(), n), entries),
        b: std::iter::repeat_n(0.0, n).chain(bounds).collect(),
        c: c.clone(),
        cones: cones.clone().zero(n),
        ..*problem
    }
}
