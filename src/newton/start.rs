//! Starting points, which lie on the central path: each cone has y ∘ s = μ·e, τ = 1 and κ = μ.

use super::equations::Equations;
use super::tuning::COLD;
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
    let (v, (dual, primal)) = (&point.v, equations.residual_at(point).split_at(problem.c.len()));
    let gap = dot(&v.x, dual) - dot(&v.y, primal);
    let errors = norm(primal) * norm(&v.y) + norm(dual) * norm(&v.x) + gap.abs();
    let (y_size, s_size) = (norm(&v.y[problem.cones.zero..]), norm(&v.s));
    let ratio = (y_size + norm(dual) + 1e-9) / (s_size + norm(primal) + 1e-9);
    let mu = errors / equations.degree();
    let useful = errors.is_finite() && mu < COLD;
    if useful {
        centre(equations, point, mu.max(1e-20), ratio.clamp(1e-6, 1e6));
    }
    useful
}

pub(super) fn cold(equations: &mut Equations, point: &mut Iterate) {
    [&mut point.v.x, &mut point.v.y, &mut point.v.s].into_iter().for_each(|v| v.fill(0.0));
    centre(equations, point, COLD, 1.0);
}

fn centre(equations: &mut Equations, Iterate { v, tau, kappa }: &mut Iterate, mu: f64, ratio: f64) {
    for family in equations.families().0 {
        family.centre(&mut v.y, &mut v.s, mu, ratio);
    }
    (*tau, *kappa) = (1.0, mu);
}
