//! The linear equations of a Newton step.
//!
//! With r = (Px + Aᵀy + cτ, Ax + s − bτ), a step is written as t times the point plus a rest d,
//! so that regularisation pulls towards no change in x/τ and y/τ. To shrink r by the share η,
//!
//! ```text
//! [P, Aᵀ; A, −H]·d = −(η + t)·r + (0, target + 2t·s)
//! t·G = ⟨r, d⟩ + η·G − yᵀtarget − target_τ
//! ```
//!
//! where G = sᵀy + τκ, and ⟨r, d⟩ is r_xᵀd_x − r_yᵀd_y. The second line is the embedding's last
//! row with b and c eliminated. Every term of it vanishes with G, so nothing cancels.
//!
//! Near a solution H is so ill-conditioned that the rounding of d_y alone would ruin H·d_y. So that
//! product is an unknown of its own, and each correction adds to it.

use super::barriers::Barriers;
use super::linearised::Linearised;
use super::tuning::{
    CHEAP_QR, CORRECTORS, DEAR_FACTOR, DIRECTIONS, FAILED_ERROR, FEW_DIRECTIONS, IF_DEAR,
    LEAST_REGULARISATION, LONG_ENOUGH, MOST_BYTES, QR_STEPS, REGULARISATION, SMALL_ERROR,
};
use crate::base::vectors::{add_multiple, assign, norm, update};
use crate::base::{Interrupt, Iterate};
use crate::kkt::krylov::{Direction, Krylov};
use crate::kkt::{Coupling, Qr, System};
use crate::problem::is_curved;
use crate::{Problem, Reason};

pub(super) struct Equations<'a> {
    linear: Linearised<'a>,
    krylov: Krylov,
    /// The shape of a QR factor, once one has been considered.
    qr: Option<Qr>,
    regularisation: f64,
    /// d, H·d_y and t.
    unknowns: Vec<f64>,
    error: Vec<f64>,
    image: Vec<f64>,
}

impl<'a> Equations<'a> {
    pub fn new(
        problem: &'a Problem,
        system: &'a mut System,
        coupling: Coupling,
        barriers: Barriers<'a>,
    ) -> Self {
        let (m, size) = (problem.b.len(), problem.c.len() + problem.b.len());
        Self {
            linear: Linearised::new(problem, system, coupling, barriers),
            krylov: Krylov::new(DIRECTIONS, size + m + 1, size + 1),
            qr: None,
            regularisation: REGULARISATION,
            unknowns: vec![0.0; size + m + 1],
            error: vec![0.0; size + 1],
            image: vec![0.0; size + 1],
        }
    }

    pub fn barriers(&mut self) -> &mut Barriers<'a> {
        &mut self.linear.barriers
    }

    pub fn residual_at(&mut self, Iterate { v, tau, .. }: &Iterate) -> &[f64] {
        let Linearised { problem, residual, .. } = &mut self.linear;
        problem.apply_operator(&v.x, &v.y, *tau, residual);
        update(&mut residual[v.x.len()..], &v.s, |slack, s| s - slack);
        residual
    }

    pub fn reset_regularisation(&mut self) {
        self.regularisation = REGULARISATION;
    }

    /// An error comes either from too much regularisation, or from a factor that too little has
    /// made unstable. Returns whether the factor was stable.
    pub fn adapt_regularisation(&mut self, error: f64) -> bool {
        let repaired = self.linear.system.repairs() > 0;
        let stable = !(error.is_nan() || repaired && error > 10.0 * SMALL_ERROR);
        if !stable {
            self.regularisation *= 10.0;
        } else if !repaired && self.krylov.used() > FEW_DIRECTIONS {
            self.regularisation = (self.regularisation / 10.0).max(LEAST_REGULARISATION);
        }
        stable
    }

    /// Turns to a QR factor, if refinement has failed and that is affordable, or if refinement has cost
    /// half as much. Returns whether the step must be taken again.
    pub fn turn_to_qr(&mut self, error: f64) -> bool {
        let (has_failed, used) = (error.is_nan() || error > FAILED_ERROR, self.krylov.used());
        let (work, Linearised { system, barriers, .. }) = (self.linear.work(), &mut self.linear);
        let is_wanted = system.qr.is_none() && (has_failed || used > FEW_DIRECTIONS);
        let Some(schur) = barriers.schur.as_ref().filter(|_| is_wanted) else { return false };
        let qr = self.qr.get_or_insert_with(|| system.plan_qr(&schur.root_rows()));
        let allowed = match has_failed {
            true => CHEAP_QR.max(QR_STEPS * (work.factor + 3.0 * work.solve)),
            false => 2.0 * used as f64 * work.solve,
        };
        let (cost, numbers) = qr.cost();
        let is_affordable = cost <= allowed && 8.0 * numbers <= 0.25 * MOST_BYTES;
        if is_affordable {
            qr.reserve();
            system.qr = self.qr.take().map(Box::new);
        }
        is_affordable && has_failed
    }

    /// How many more correctors a step may have, and the length that needs none. With polyhedral cones
    /// there are more where a factor costs many solves. There are none if blocks are most of the work.
    pub fn correctors(&self) -> (usize, f64) {
        let blocks = self.linear.barriers.schur.as_ref().map_or(0.0, |schur| schur.work().1);
        let (work, is_polyhedral) = (self.linear.work(), !is_curved(&self.linear.problem.cones));
        match work.factor / work.solve {
            solves if is_polyhedral && solves > DEAR_FACTOR => IF_DEAR,
            _ if 2.0 * blocks <= work.factor + 3.0 * work.solve => (CORRECTORS, LONG_ENOUGH),
            _ => (0, 0.0),
        }
    }

    /// Linearises at `point`, and factors. Returns false if the point is not inside the cones.
    pub fn factor(&mut self, point: &Iterate, interrupt: Interrupt) -> Result<bool, Reason> {
        self.residual_at(point);
        self.krylov.clear();
        self.linear.factor(point, self.regularisation, interrupt)
    }

    /// The step for `target` and `tau_target`, which shrinks the residual by the share `eta`. If it
    /// is refined, returns its error as a share of the residual.
    pub fn solve(
        &mut self,
        point: &Iterate,
        eta: f64,
        tau_target: f64,
        refine: bool,
        step: &mut Iterate,
    ) -> f64 {
        let Self { linear, unknowns, error, .. } = self;
        let (n, size) = (point.v.x.len(), error.len() - 1);
        let constant = eta * linear.gap - linear.barriers.weigh_target(point) - tau_target;
        assign(error, &linear.residual, &linear.residual, |r, _| -eta * r);
        add_multiple(&mut error[n..], 1.0, &linear.barriers.target);
        error[size] = constant;
        linear.precondition(point, error, Some(eta), unknowns);
        let error = if refine { self.refine(point) } else { 0.0 };

        let (rest, (products, t)) = (&self.unknowns, self.unknowns[size..].split_at(size - n));
        let t = t[0];
        assign(&mut step.v.x, &rest[..n], &point.v.x, |d, x| d + t * x);
        assign(&mut step.v.y, &rest[n..], &point.v.y, |d, y| d + t * y);
        assign(&mut step.v.s, products, &self.linear.barriers.target, |hd, target| -hd - target);
        add_multiple(&mut step.v.s, -t, &point.v.s);
        step.tau = t * point.tau;
        step.kappa = -tau_target / point.tau - t * point.kappa;
        error
    }

    /// Takes the right-hand side in `error`, and improves the unknowns without regularisation.
    fn refine(&mut self, point: &Iterate) -> f64 {
        let Self { linear, krylov, unknowns, error, .. } = self;
        let image = &mut self.image;
        linear.clear_solved(error);
        linear.weigh(error, 1.0);
        linear.image(unknowns, image);
        add_multiple(error, -1.0, image);
        if norm(error) > SMALL_ERROR {
            krylov.recall(unknowns, error);
        }
        while norm(error) > SMALL_ERROR
            && let Some(Direction { change, image }) = krylov.next()
        {
            image.copy_from_slice(error);
            linear.weigh(image, -1.0);
            linear.precondition(point, image, None, change);
            linear.image(change, image);
            if !krylov.advance(unknowns, error) {
                break;
            }
        }
        norm(error)
    }
}

#[cfg(test)]
mod tests;
