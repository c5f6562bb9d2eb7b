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

use std::ops::ControlFlow;

use super::point::Point;
use super::scaling::{self, Family};
use crate::kkt::ldl::{Interrupt, Ldl};
use crate::kkt::{Accuracy, Coupling, System};
use crate::vectors::{add_multiple, assign, dot, largest, norm, update, vectorised};
use crate::{Problem, Reason};

/// What is added to the diagonal at first, and the least that may be.
const REGULARISATION: f64 = 1e-8;
const LEAST_REGULARISATION: f64 = 1e-13;
const REFINEMENTS: usize = 6;
/// A step is refined until its error is this share of the residual.
const SMALL_ERROR: f64 = 0.01;

pub(super) struct Equations<'a> {
    problem: &'a Problem,
    system: &'a mut System,
    pub families: Vec<Box<dyn Family>>,
    coupling: Coupling,
    regularisation: f64,
    roots: Vec<f64>,
    pub residual: Vec<f64>,
    gap: f64,
    /// The part of d that goes with t, and t's coefficient once that is eliminated.
    per_t: Vec<f64>,
    pivot: f64,
    pub target: Vec<f64>,
    rest: Vec<f64>,
    error: Vec<f64>,
    correction: Vec<f64>,
    room: Vec<f64>,
}

impl<'a> Equations<'a> {
    pub fn new(problem: &'a Problem, system: &'a mut System, coupling: Coupling) -> Self {
        let zeros = || vec![0.0; problem.c.len() + problem.b.len()];
        Self {
            problem,
            system,
            families: scaling::families(&problem.cones),
            coupling,
            regularisation: REGULARISATION,
            roots: zeros(),
            residual: zeros(),
            gap: 0.0,
            per_t: zeros(),
            pivot: 0.0,
            target: vec![0.0; problem.b.len()],
            rest: zeros(),
            error: zeros(),
            correction: zeros(),
            room: zeros(),
        }
    }

    pub fn find_residual(&mut self, Point { v, tau, .. }: &Point) {
        let (problem, n) = (self.problem, v.x.len());
        problem.apply_operator(&v.x, &v.y, *tau, &mut self.residual);
        update(&mut self.residual[n..], &v.s, |slack, s| s - slack);
    }

    /// The degree of the barrier, with τ's.
    pub fn degree(&self) -> f64 {
        1.0 + self.families.iter().map(|family| family.degree()).sum::<usize>() as f64
    }

    pub fn reset_regularisation(&mut self) {
        self.regularisation = REGULARISATION;
    }

    /// An error comes either from too much regularisation, or from a factor that too little has
    /// made unstable. Returns whether the factor was stable.
    pub fn adapt_regularisation(&mut self, error: f64) -> bool {
        let repaired = self.system.direct().map_or(0, Ldl::repairs) > 0;
        let stable = !(error.is_nan() || repaired && error > 10.0 * SMALL_ERROR);
        if !stable {
            self.regularisation *= 10.0;
        } else if error > 5.0 * SMALL_ERROR {
            self.regularisation = (self.regularisation / 10.0).max(LEAST_REGULARISATION);
        }
        stable
    }

    /// Linearises at `point`, and factors.
    pub fn factor(&mut self, point: &Point, interrupt: Interrupt) -> ControlFlow<Reason> {
        let n = point.v.x.len();
        self.find_residual(point);
        self.gap = point.gap();
        for family in &mut self.families {
            family.scale(point.pair(), &mut self.roots[n..], &mut self.coupling);
        }
        // x and y are held back in proportion to each other's size.
        let sizes = (norm(&point.v.y) + point.tau * 1e-3) / (norm(&point.v.x) + point.tau * 1e-3);
        let balance = sizes.clamp(1e-6, 1e6);
        self.coupling.floor = self.regularisation / balance;
        self.roots[..n].fill((self.regularisation * balance).sqrt());
        let (zero, linear) = (self.problem.cones.zero, self.problem.cones.linear_rows());
        for (row, root) in self.roots[n..].iter_mut().enumerate() {
            // A bound is no pivot, and so needs no help.
            let is_bound = (zero..linear).contains(&row) && self.system.is_folded(row);
            // Rounding must not make a dense block indefinite.
            let share = if row >= linear { 1.0 + 4.0 * f64::EPSILON } else { 1.0 };
            *root = (*root * share + if is_bound { 0.0 } else { self.coupling.floor }).sqrt();
        }
        self.system.factor(&self.problem.p, &self.roots, Some(&self.coupling), interrupt)?;

        assign(&mut self.error, &self.residual, &self.residual, |r, _| -r);
        add_multiple(&mut self.error[n..], 2.0, &point.v.s);
        self.solve_error();
        std::mem::swap(&mut self.per_t, &mut self.correction);
        self.pivot = self.gap - self.against_residual(&self.per_t);
        ControlFlow::Continue(())
    }

    /// The step for `target` and `tau_target`, which shrinks the residual by the share `eta`. If it
    /// is refined, returns its error as a share of the residual.
    pub fn solve(
        &mut self,
        point: &Point,
        eta: f64,
        tau_target: f64,
        refine: bool,
        step: &mut Point,
    ) -> f64 {
        let n = point.v.x.len();
        assign(&mut self.error, &self.residual, &self.residual, |r, _| -eta * r);
        add_multiple(&mut self.error[n..], 1.0, &self.target);
        self.rest.fill(0.0);
        let mut t = self.correct(eta * self.gap - dot(&point.v.y, &self.target) - tau_target);
        let mut error = 0.0;
        if refine {
            error = self.find_error(point, eta, t);
        }
        for _ in 0..REFINEMENTS {
            if error <= SMALL_ERROR {
                break;
            }
            let change = self.correct(0.0);
            let new_error = self.find_error(point, eta, t + change);
            if new_error >= error || new_error.is_nan() {
                add_multiple(&mut self.rest, -1.0, &self.correction);
                break;
            }
            t += change;
            if new_error > 0.5 * std::mem::replace(&mut error, new_error) {
                break;
            }
        }

        let (rest_x, rest_y) = self.rest.split_at(n);
        assign(&mut step.v.x, rest_x, &point.v.x, |d, x| d + t * x);
        assign(&mut step.v.y, rest_y, &point.v.y, |d, y| d + t * y);
        self.families.iter_mut().for_each(|family| family.multiply(rest_y, &mut step.v.s));
        update(&mut step.v.s, &self.target, |hd, target| -hd - target);
        add_multiple(&mut step.v.s, -t, &point.v.s);
        step.tau = t * point.tau;
        step.kappa = -tau_target / point.tau - t * point.kappa;
        error
    }

    /// Adds to `rest` the solution for `error`, with `constant` in the last equation, and returns
    /// the change of t.
    fn correct(&mut self, constant: f64) -> f64 {
        self.solve_error();
        let t = (self.against_residual(&self.correction) + constant) / self.pivot;
        add_multiple(&mut self.correction, t, &self.per_t);
        add_multiple(&mut self.rest, 1.0, &self.correction);
        t
    }

    /// What `rest` leaves of the equations without regularisation, as a share of the residual.
    fn find_error(&mut self, point: &Point, eta: f64, t: f64) -> f64 {
        let (n, Point { v, tau, .. }) = (point.v.x.len(), point);
        let (rest_x, rest_y) = self.rest.split_at(n);
        self.problem.apply_operator(rest_x, rest_y, 0.0, &mut self.error);
        self.families.iter_mut().for_each(|family| family.multiply(rest_y, &mut self.room));
        let ((top, bottom), (dual, primal)) =
            (self.error.split_at_mut(n), self.residual.split_at(n));
        vectorised(
            #[inline(always)]
            || {
                update(top, dual, |product, r| -(eta + t) * r - product);
                update(bottom, primal, |product, r| product - (eta + t) * r);
                add_multiple(bottom, 1.0, &self.room);
                add_multiple(bottom, 1.0, &self.target);
                add_multiple(bottom, 2.0 * t, &v.s);
                // An error is harmless if it is small against the residual, or against what the
                // gap would allow of it.
                let share = |error: &[f64], residual: &[f64], partner: &[f64]| {
                    let allowed = SMALL_ERROR * self.gap / (norm(partner) + tau);
                    norm(error) / (norm(residual) + allowed + 1e-14 * largest(partner).min(*tau))
                };
                share(top, dual, &v.x) + share(bottom, primal, &v.y)
            },
        )
    }

    /// correction ← K⁻¹·error, with regularisation.
    fn solve_error(&mut self) {
        let n = self.problem.c.len();
        vectorised(
            #[inline(always)]
            || {
                assign(&mut self.room[..n], &self.error, &self.roots, |f, root| f / root);
                assign(&mut self.room[n..], &self.error[n..], &self.roots[n..], |f, root| {
                    -f / root
                });
                let never = &mut || ControlFlow::Continue(());
                let _ = self.system.apply(&self.room, &mut self.correction, Accuracy::Full, never);
                update(&mut self.correction, &self.roots, |z, root| z / root);
            },
        );
    }

    /// ⟨r, d⟩
    fn against_residual(&self, d: &[f64]) -> f64 {
        let n = self.problem.c.len();
        dot(&self.residual[..n], d) - dot(&self.residual[n..], &d[n..])
    }
}
