//! One Douglas-Rachford step on the homogeneous self-dual embedding (O'Donoghue, 2021).
//!
//! With u = (x, y, τ) and v = (0, s, κ), a solution has u in the cone C = ℝⁿ × K* × ℝ₊, v in its dual,
//! and v = Q(u) = (Px + Aᵀy + cτ, bτ − Ax, −xᵀPx/τ − cᵀx − bᵀy). From w, a step in a diagonal metric R
//! forms
//!
//! ```text
//! ũ = (R + Q)⁻¹·R·w      u = Π(2ũ − w)      v = R·(u − (2ũ − w))      w ← w + α·(u − ũ)
//! ```
//!
//! Every vector here is multiplied by R^½, in which coordinates the map is non-expansive if α is
//! the same for all. The free unknowns take α = 1, so it is that only with their part weighted by α.

use std::ops::Range;

use cones::Projector;
use pool::{Pool, parts};

use super::tuning::RELAXATION;
use crate::base::vectors::{assign, dot, shared_assign, shared_sum, sum_of, update, vectorised};
use crate::base::{Budget, Iterate, Vectors};
use crate::kkt::System;
use crate::problem::nonlinear_part;
use crate::{Problem, Reason};

pub(super) struct Map {
    pub system: System,
    pub pool: Pool,
    /// For the nonlinear cones.
    projector: Projector,
    /// The variables; with the equalities; and with the inequalities too.
    variables: usize,
    free: usize,
    linear: usize,
    /// R^½.
    pub roots: Vec<f64>,
    /// How (x, y) in ũ falls as τ rises.
    slope: Vec<f64>,
    slope_squared: f64,
    /// τ at the point that the system is anchored to.
    anchor_tau: f64,
    /// ũ and 2ũ − w in the last step, and the nonlinear cones' part of u.
    resolved: Vec<f64>,
    reflected: Vec<f64>,
    projected: Vec<f64>,
}

impl Map {
    pub fn new(problem: &Problem, system: System, pool: &Pool) -> Self {
        let (n, size) = (problem.c.len(), problem.c.len() + problem.b.len());
        let cones = nonlinear_part(&problem.cones);
        Self {
            system,
            pool: pool.clone(),
            variables: n,
            free: n + problem.cones.zero,
            linear: n + problem.cones.linear_rows(),
            roots: vec![1.0; size + 1],
            slope: vec![0.0; size],
            slope_squared: 0.0,
            anchor_tau: 0.0,
            resolved: vec![0.0; size + 1],
            reflected: vec![0.0; size + 1],
            projected: vec![0.0; cones.rows()],
            projector: Projector::new(&cones).pool(pool.clone()),
        }
    }

    /// The work of one step.
    pub fn work(&self) -> f64 {
        self.system.work().splitting_step(self.slope.len(), self.projector.work())
    }

    /// Takes up b and c, once the system is factored.
    pub fn load(&mut self, problem: &Problem) {
        self.system.drop_anchor();
        let size = self.slope.len();
        let (data, tau_root) = (&mut self.resolved[..size], self.roots[size]);
        for ((data, value), root) in
            data.iter_mut().zip(problem.c.iter().chain(&problem.b)).zip(&self.roots)
        {
            *data = value / (root * tau_root);
        }
        self.system.apply(data, &mut self.slope);
        self.slope_squared = dot(&self.slope, &self.slope);
    }

    /// Makes the linear solve exact at u = (x, y, τ), and so nearly exact close to it.
    /// It overwrites the last step.
    pub fn anchor(&mut self, problem: &Problem, iterate: &Iterate) {
        let (Vectors { x, y, .. }, tau) = (&iterate.v, iterate.tau);
        let (n, size) = (self.variables, self.slope.len());
        let (point, image) = (&mut self.reflected[..size], &mut self.resolved[..size]);
        assign(&mut image[..n], x, &self.roots, |x, root| x * root);
        assign(&mut image[n..], y, &self.roots[n..], |y, root| y * root);
        problem.apply_operator(x, y, tau, point);
        update(point, &self.roots, |q, root| q / root);
        update(point, image, |q, u| q + u);
        self.system.anchor(point, image);
        self.anchor_tau = tau * self.roots[size];
    }

    pub fn step(&mut self, w: &mut [f64], budget: &mut Budget) -> Result<(), Reason> {
        budget.step(self.work())?;
        vectorised(
            #[inline(always)]
            || {
                let size = self.slope.len();
                let resolved = &mut self.resolved[..size];
                self.system.apply(&w[..size], resolved);
                let rise = self.rise_of_tau(w);
                self.reflect_and_relax(w, rise);
            },
        );
        Ok(())
    }

    /// The τ of ũ, less the anchor's. It is the larger root of ⟨ũ, ũ − w⟩ = ⟨ũ, Q(ũ)⟩ = 0.
    #[inline(always)]
    fn rise_of_tau(&self, w: &[f64]) -> f64 {
        let size = self.slope.len();
        let (resolved, slope, tau, eta) = (&self.resolved, &self.slope, self.anchor_tau, w[size]);
        let [gw, gp, pp] = self.pool.sum(parts(size, []), |(part, [])| {
            let (p, g, w) = (&resolved[part.clone()], &slope[part.clone()], &w[part]);
            vectorised(
                #[inline(always)]
                || [dot(g, w), dot(g, p), sum_of(p, w, |p, w| p * (p - w))],
            )
        });
        let (b, c) = (gw - 2.0 * gp + 2.0 * tau - eta, pp + tau * (tau - eta));
        let a = 1.0 + self.slope_squared;
        let root = (b * b - 4.0 * a * c).max(0.0).sqrt();
        if b > 0.0 && root > 0.0 { -2.0 * c / (b + root) } else { (root - b) / (2.0 * a) }
    }

    #[inline(always)]
    fn reflect_and_relax(&mut self, w: &mut [f64], rise: f64) {
        let (free, linear, size) = (self.free, self.linear, self.slope.len());
        let relax = |w: f64, u: f64, resolved: f64| w + RELAXATION * (u - resolved);
        // A free unknown has u − ũ = ũ − w, and settles soonest without relaxation.
        self.reflect(w, rise, 0..free, |_, resolved, _| resolved);
        self.reflect(w, rise, free..linear, |w, resolved, reflected| {
            relax(w, positive(reflected), resolved)
        });
        self.reflect(w, rise, linear..size, |w, _, _| w);
        let Self { resolved, reflected, projected, pool, .. } = self;
        pool.copy(projected, &reflected[linear..size]);
        self.projector.project_dual(projected);
        pool.for_each(parts(projected.len(), [&mut w[linear..size]]), |(part, [w])| {
            let inputs = projected[part.clone()].iter().zip(&resolved[linear..][part]);
            w.iter_mut().zip(inputs).for_each(|(w, (&u, &resolved))| *w = relax(*w, u, resolved));
        });
        resolved[size] = self.anchor_tau + rise;
        reflected[size] = 2.0 * resolved[size] - w[size];
        w[size] = relax(w[size], positive(reflected[size]), resolved[size]);
    }

    /// Completes ũ and 2ũ − w in `range`, and replaces w by `next` of the three.
    #[inline(always)]
    fn reflect(
        &mut self,
        w: &mut [f64],
        rise: f64,
        range: Range<usize>,
        next: impl Fn(f64, f64, f64) -> f64 + Sync,
    ) {
        let slope = &self.slope[range.clone()];
        let outputs = [w, &mut self.resolved, &mut self.reflected].map(|v| &mut v[range.clone()]);
        self.pool.for_each(parts(slope.len(), outputs), |(part, [w, resolved, reflected])| {
            let entries = w.iter_mut().zip(&slope[part]).zip(resolved.iter_mut().zip(reflected));
            vectorised(
                #[inline(always)]
                || {
                    for ((w, slope), (resolved, reflected)) in entries {
                        *resolved -= rise * slope;
                        *reflected = 2.0 * *resolved - *w;
                        *w = next(*w, *resolved, *reflected);
                    }
                },
            );
        });
    }

    /// ‖u − ũ‖ in the last step, over the size of the `w` that it gave, both without the free
    /// unknowns. Zero is a fixed point, so a small residual alone means nothing.
    pub fn relative_residual(&self, w: &[f64]) -> f64 {
        let Self { resolved, reflected, projected, pool, .. } = self;
        let (free, linear, size) = (self.free, self.linear, self.slope.len());
        let distance = |u: f64, resolved: f64| (u - resolved) * (u - resolved);
        let clipped = |reflected, resolved| distance(positive(reflected), resolved);
        let squared = shared_sum(pool, &reflected[free..linear], &resolved[free..], clipped)
            + shared_sum(pool, projected, &resolved[linear..], distance)
            + clipped(reflected[size], resolved[size]);
        (squared / shared_sum(pool, &w[free..], &w[free..], |a, b| a * b)).sqrt()
    }

    /// Writes the last step's u and v, which are complementary.
    pub fn read(&self, iterate: &mut Iterate) {
        self.read_from(&self.reflected, iterate);
    }

    /// Like `read`, but for the smallest residuals: ũ meets the dual equations all but exactly, so
    /// the y of an inequality is best clipped from it.
    pub fn read_best(&self, iterate: &mut Iterate) {
        self.read_from(&self.resolved, iterate);
    }

    fn read_from(&self, multipliers: &[f64], Iterate { v, tau, kappa }: &mut Iterate) {
        let Vectors { x, y, s } = v;
        let Self { resolved, reflected, projected, roots, pool, .. } = self;
        let (n, free, linear, size) = (self.variables, self.free, self.linear, self.slope.len());
        let (inequalities, nonlinear) = (free - n..linear - n, linear - n..);
        let unscale = |u: f64, root: f64| u / root;
        shared_assign(pool, x, resolved, roots, unscale);
        shared_assign(pool, &mut y[..free - n], &resolved[n..], &roots[n..], unscale);
        let (own_y, own_s) = (&mut y[inequalities.clone()], &mut s[inequalities]);
        let own_roots = &roots[free..];
        shared_assign(pool, own_y, &multipliers[free..], own_roots, |t, root| positive(t) / root);
        shared_assign(pool, own_s, &reflected[free..], own_roots, |t, root| positive(-t) * root);
        let outputs = [&mut y[nonlinear.clone()], &mut s[nonlinear]];
        pool.for_each(parts(projected.len(), outputs), |(part, [y, s])| {
            let (u, roots) = (&projected[part.clone()], &roots[linear..][part.clone()]);
            vectorised(
                #[inline(always)]
                || {
                    assign(y, u, roots, unscale);
                    assign(s, u, &reflected[linear..][part], |u, t| u - t);
                    update(s, roots, |v, root| v * root);
                },
            );
        });
        *tau = positive(resolved[size]) / roots[size];
        *kappa = positive(-reflected[size]) * roots[size];
    }

    /// w = u + R⁻¹v.
    pub fn write(&self, Iterate { v: Vectors { x, y, s }, tau, kappa }: &Iterate, w: &mut [f64]) {
        let (n, size, roots) = (self.variables, self.slope.len(), &self.roots);
        assign(&mut w[..n], x, roots, |x, root| x * root);
        for (((w, y), s), root) in w[n..size].iter_mut().zip(y).zip(s).zip(&roots[n..]) {
            *w = y * root + s / root;
        }
        w[size] = tau * roots[size] + kappa / roots[size];
    }
}

#[inline(always)]
fn positive(value: f64) -> f64 {
    if value < 0.0 { 0.0 } else { value }
}

#[cfg(test)]
mod tests;
