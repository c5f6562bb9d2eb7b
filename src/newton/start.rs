//! Starting points, which lie on the central path: each cone has y ∘ s = μ·e, τ = 1 and κ = μ.

use super::equations::Equations;
use super::tuning::{COLD, MOST_DISTURBANCE};
use crate::Problem;
use crate::base::Iterate;
use crate::base::vectors::{dot, norm, scale};

/// Smooths `point` onto the path, at the gap that its errors suggest. Returns false if that
/// is no better than a cold start.
pub(super) fn warm(problem: &Problem, equations: &mut Equations, point: &mut Iterate) -> bool {
    for v in [&mut point.v.x, &mut point.v.y, &mut point.v.s] {
        scale(v, 1.0 / point.tau);
    }
    point.tau = 1.0;
    let residuals = weighed_residuals(problem, equations, point);
    let (v, (dual, primal)) = (&point.v, equations.residual_at(point).split_at(problem.c.len()));
    let gap = dot(&v.x, dual) - dot(&v.y, primal);
    let errors = residuals + gap.abs();
    let (y_size, s_size) = (norm(&v.y[problem.cones.zero..]), norm(&v.s));
    let ratio = (y_size + norm(dual) + 1e-9) / (s_size + norm(primal) + 1e-9);
    let mu = errors / equations.barriers().degree();
    let useful = errors.is_finite() && mu < COLD;
    if useful {
        centre(equations, point, mu.max(1e-20), ratio.clamp(1e-6, 1e6));
        // Residuals far above the gap would not be gone before the gap is lost in rounding.
        let after = weighed_residuals(problem, equations, point) / equations.barriers().degree();
        if after > MOST_DISTURBANCE * mu {
            centre(equations, point, after.min(COLD), ratio.clamp(1e-6, 1e6));
        }
    }
    useful
}

/// ‖r_p‖·‖y‖ + ‖r_d‖·‖x‖
fn weighed_residuals(problem: &Problem, equations: &mut Equations, point: &Iterate) -> f64 {
    let (dual, primal) = equations.residual_at(point).split_at(problem.c.len());
    norm(primal) * norm(&point.v.y) + norm(dual) * norm(&point.v.x)
}

pub(super) fn cold(equations: &mut Equations, point: &mut Iterate) {
    [&mut point.v.x, &mut point.v.y, &mut point.v.s].into_iter().for_each(|v| v.fill(0.0));
    centre(equations, point, COLD, 1.0);
}

fn centre(equations: &mut Equations, Iterate { v, tau, kappa }: &mut Iterate, mu: f64, ratio: f64) {
    equations.barriers().centre(v, mu, ratio);
    (*tau, *kappa) = (1.0, mu);
}
