//! An iterate as a certificate: y with bᵀy < 0 and Aᵀy ≈ 0, or x with cᵀx < 0, Px ≈ 0, Ax + s ≈ 0.

use super::residuals::in_units;
use super::tuning::{
    HALVING_STEPS, NEARLY_PROVED, PLAUSIBLE_CERTIFICATE, RETRY_FALL, RETRY_WAIT,
    SETTLED_CERTIFICATE,
};
use super::{Ending, Judged, Monitor};
use crate::base::vectors::largest;
use crate::base::{Iterate, Vectors};
use crate::prepare::Answer;
use crate::{Infeasibility, Unboundedness};

impl Monitor<'_, '_> {
    /// For a method with no embedding: the residuals of a direction as a proof and as a ray, unless it
    /// is one.
    pub fn assess_direction(&mut self, direction: &Iterate) -> Result<[f64; 2], Ending> {
        let (_, [_, cx, by]) = self.measure(direction);
        self.as_certificate(cx, by)
    }

    /// The latest iterate's residuals as a proof and as a ray, unless it is one.
    pub(super) fn as_certificate(&mut self, cx: f64, by: f64) -> Result<[f64; 2], Ending> {
        let as_proof = match self.as_proof(by) {
            Judged::Proved(proof) => return Err(Ending::Infeasible(proof)),
            Judged::Error(residual) => residual.min(1.0),
        };
        let as_ray = match self.as_ray(cx) {
            Judged::Proved(ray) => return Err(Ending::Ray(ray)),
            Judged::Error(residual) => residual.min(1.0),
        };
        if self.prepared.presolved().is_some() {
            self.refusals += usize::from(self.holds_certificate(by));
        }
        Ok([as_proof, as_ray])
    }

    /// The latest iterate's residual as a proof of infeasibility.
    fn as_proof(&mut self, by: f64) -> Judged<Infeasibility> {
        let (eps, step) = (self.settings.eps_infeas, self.budget.statistics.iterations);
        let (aty, units) = (&self.norms.aty, &self.norms.column_units);
        let residual = if by < 0.0 { largest(aty) / -by } else { f64::INFINITY };
        let passes = self.is_small(residual, || in_units(aty, units), by);
        self.proof.observe(passes);
        if self.proof.is_due(residual, step) {
            for noise in [residual.sqrt(), 0.0] {
                self.restore_ray(Answer::DualRay, noise);
                if let Some(residual) = self.termination.infeasibility(&mut self.restored.y, eps) {
                    let y = std::mem::take(&mut self.restored.y);
                    return Judged::Proved(Infeasibility { y, residual });
                }
            }
            self.proof.refuse(residual, step);
        }
        Judged::Error(residual)
    }

    /// Likewise as a ray.
    fn as_ray(&mut self, cx: f64) -> Judged<Unboundedness> {
        if cx >= 0.0 {
            self.ray.observe(false);
            return Judged::Error(f64::INFINITY);
        }
        let (eps, step) = (self.settings.eps_infeas, self.budget.statistics.iterations);
        let [scaled, unscaled] = self.norms.of_ray(&self.prepared.problem, &self.latest.v);
        let residual = scaled / -cx;
        self.approach.observe(residual, step);
        self.ray.observe(self.is_small(residual, || unscaled, cx));
        if self.ray.is_due(residual, step) {
            for noise in [residual.sqrt(), 0.0] {
                self.restore_ray(Answer::PrimalRay, noise);
                if let Some(residual) = self.termination.unboundedness(&mut self.restored, eps) {
                    let Vectors { x, s, .. } = std::mem::take(&mut self.restored);
                    return Judged::Proved(Unboundedness {
                        x,
                        s,
                        feasible_x: Vec::new(),
                        residual,
                    });
                }
            }
            self.ray.refuse(residual, step);
        }
        Judged::Error(residual)
    }

    /// Whether a certificate with this `cost` meets its tolerance, on the scaled data or the user's.
    fn is_small(&self, residual: f64, unscaled: impl Fn() -> f64, cost: f64) -> bool {
        let eps = self.settings.eps_infeas;
        residual <= eps
            || residual <= PLAUSIBLE_CERTIFICATE
                && unscaled() <= -cost * eps * self.objective_unit()
    }

    /// Whether the scaled problem has a certificate, though the user's has refused it.
    fn holds_certificate(&self, by: f64) -> bool {
        let is_settled = by < 0.0 && largest(&self.norms.aty) <= -by * SETTLED_CERTIFICATE;
        is_settled || self.proof.is_steady() || self.ray.is_steady()
    }

    /// Takes the iterate back as a certificate, without what is below the share `noise` of its
    /// largest entry. Noise that runs through a long chain of rows goes only in this way.
    fn restore_ray(&mut self, answer: Answer, noise: f64) {
        let (mut ray, cones) = (self.latest.v.clone(), &self.prepared.problem.cones);
        let floor = noise * largest(if answer == Answer::DualRay { &ray.y } else { &ray.x });
        let linear = (0..cones.linear_rows()).map(|row| row..row + 1);
        for rows in linear.chain(cones.nonlinear().map(|(_, rows)| rows)) {
            for v in [&mut ray.y[rows.clone()], &mut ray.s[rows]] {
                if largest(v) < floor {
                    v.fill(0.0);
                }
            }
        }
        ray.x.iter_mut().filter(|x| x.abs() < floor).for_each(|x| *x = 0.0);
        self.prepared.restore(&ray, answer, &mut self.restored);
    }
}

/// When one kind of certificate is worth judging.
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
                RETRY_FALL * residual < earlier || step as f64 >= RETRY_WAIT * then as f64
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

/// Whether the iteration is about to prove a ray.
pub(super) struct Approach {
    /// The residual to be reached next, and the step by which it is expected.
    target: f64,
    expected: usize,
}

impl Approach {
    pub const NONE: Self = Self { target: NEARLY_PROVED, expected: 0 };

    fn observe(&mut self, residual: f64, step: usize) {
        if residual < self.target {
            (self.target, self.expected) = (0.5 * residual, step + HALVING_STEPS);
        }
    }

    pub fn is_closing_in(&self, step: usize) -> bool {
        step < self.expected
    }
}
