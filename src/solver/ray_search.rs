//! Looks for a ray of a quadratic problem directly.
//!
//! Near a ray τ falls as ‖Px‖², so a certificate needs twice the usual digits, and the iteration
//! stalls short of it. But the rays are those of a problem with no quadratic term: minimise cᵀx
//! subject to Px = 0 and Ax + s = 0. It is solved on the side once the iterate lingers near a ray.

use std::sync::Arc;

use super::engine::{Conclusion, Context, Engine};
use super::tuning::{ATTEMPT_SPACING, FIRST_ATTEMPT, NEAR_RAY};
use crate::base::matrix::Matrix;
use crate::base::{Budget, Stop};
use crate::monitor::{Assessment, Ending};
use crate::prepare::Reductions;
use crate::{Problem, Reason, Verdict};

pub(super) struct RaySearch<'a> {
    problem: &'a Problem,
    context: &'a Context,
    /// The step from which the next attempt is due.
    due: usize,
}

impl<'a> RaySearch<'a> {
    pub fn new(problem: &'a Problem, context: &'a Context) -> Self {
        let due = if problem.p.values.is_empty() { usize::MAX } else { FIRST_ATTEMPT };
        Self { problem, context, due }
    }

    /// Searches if the iterate is near a ray, and the time has come.
    pub fn review(
        &mut self,
        errors: &Assessment,
        budget: &mut Budget,
    ) -> Result<Option<Ending>, Reason> {
        if errors.as_ray > NEAR_RAY || errors.steps < self.due {
            return Ok(None);
        }
        self.due = usize::MAX;
        let rays = Arc::new(rays_of(self.problem));
        let mut engine = match Engine::new(&rays, self.context, Reductions::None, budget) {
            Ok(engine) => engine,
            Err(Stop::Limit(reason)) => return Err(reason),
            // If this factor does not fit, the main iteration may still succeed.
            Err(Stop::Failed(_)) => return Ok(None),
        };
        match budget.with_at_most(errors.steps, |budget| engine.run(&rays, self.context, budget)) {
            Conclusion::Ray(mut ray, _) => {
                ray.s.drain(..self.problem.c.len());
                return Ok(Some(Ending::Ray(ray)));
            }
            Conclusion::Verdict(Verdict::Undecided { reason, .. }) => match reason {
                Reason::TimeLimit | Reason::Interrupted => return Err(reason),
                Reason::IterationLimit | Reason::Stalled => {
                    self.due = errors.steps.saturating_mul(ATTEMPT_SPACING)
                }
            },
            Conclusion::Verdict(_) => {}
        }
        Ok(None)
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
