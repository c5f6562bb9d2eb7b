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

use cones::internal::{Family, Scaling, families};

use super::scaling::pair;
use super::tuning::{
    DIRECTIONS, FEW_DIRECTIONS, LEAST_REGULARISATION, REGULARISATION, SMALL_ERROR,
};
use crate::base::vectors::{add_multiple, assign, dot, largest, norm, scale, update, vectorised};
use crate::base::{Interrupt, Iterate};
use crate::kkt::krylov::{Direction, Krylov};
use crate::kkt::{Coupling, System};
use crate::{Problem, Reason};

pub(super) struct Equations<'a> {
    linear: Linearised<'a>,
    krylov: Krylov,
    regularisation: f64,
    target: Vec<f64>,
    /// d, H·d_y and t.
    unknowns: Vec<f64>,
    error: Vec<f64>,
    image: Vec<f64>,
}

/// The equations at one point.
struct Linearised<'a> {
    problem: &'a Problem,
    system: &'a mut System,
    families: Vec<Box<dyn Family>>,
    coupling: Coupling,
    roots: Vec<f64>,
    residual: Vec<f64>,
    gap: f64,
    /// What multiplies t in the first line, the part of d that goes with it, and t's coefficient
    /// once that is eliminated.
    column: Vec<f64>,
    per_t: Vec<f64>,
    pivot: f64,
    /// What makes an error of the dual and of the primal equations a share of the residual.
    weights: [f64; 2],
    scratch: Vec<f64>,
}

impl<'a> Equations<'a> {
    pub fn new(problem: &'a Problem, system: &'a mut System, coupling: Coupling) -> Self {
        let (m, size) = (problem.b.len(), problem.c.len() + problem.b.len());
        let zeros = || vec![0.0; size];
        let linear = Linearised {
            problem,
            system,
            families: families(&problem.cones),
            coupling,
            roots: zeros(),
            residual: zeros(),
            gap: 0.0,
            column: zeros(),
            per_t: zeros(),
            pivot: 0.0,
            weights: [1.0; 2],
            scratch: zeros(),
        };
        Self {
            linear,
            krylov: Krylov::new(DIRECTIONS, size + m + 1, size),
            regularisation: REGULARISATION,
            target: vec![0.0; m],
            unknowns: vec![0.0; size + m + 1],
            error: zeros(),
            image: zeros(),
        }
    }

    /// The cones, and the target that they write.
    pub fn families(&mut self) -> (&mut [Box<dyn Family>], &mut [f64]) {
        (&mut self.linear.families, &mut self.target)
    }

    pub fn residual_at(&mut self, Iterate { v, tau, .. }: &Iterate) -> &[f64] {
        let Linearised { problem, residual, .. } = &mut self.linear;
        problem.apply_operator(&v.x, &v.y, *tau, residual);
        update(&mut residual[v.x.len()..], &v.s, |slack, s| s - slack);
        residual
    }

    /// The degree of the barrier, with τ's.
    pub fn degree(&self) -> f64 {
        1.0 + self.linear.families.iter().map(|family| family.degree()).sum::<usize>() as f64
    }

    pub fn reset_regularisation(&mut self) {
        self.regularisation = REGULARISATION;
    }

    /// An error comes either from too much regularisation, or from a factor that too little has
    /// made unstable. Returns whether the factor was stable.
    pub fn adapt_regularisation(&mut self, error: f64) -> bool {
        let repaired = self.linear.system.ldl.repairs() > 0;
        let stable = !(error.is_nan() || repaired && error > 10.0 * SMALL_ERROR);
        if !stable {
            self.regularisation *= 10.0;
        } else if !repaired && self.krylov.used() > FEW_DIRECTIONS {
            self.regularisation = (self.regularisation / 10.0).max(LEAST_REGULARISATION);
        }
        stable
    }

    /// Linearises at `point`, and factors.
    pub fn factor(&mut self, point: &Iterate, interrupt: Interrupt) -> Result<(), Reason> {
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
        let Self { linear, target, unknowns, error, .. } = self;
        let (n, size) = (point.v.x.len(), error.len());
        assign(error, &linear.residual, &linear.residual, |r, _| -eta * r);
        add_multiple(&mut error[n..], 1.0, target);
        linear.precondition(
            error,
            eta * linear.gap - dot(&point.v.y, target) - tau_target,
            unknowns,
        );
        let error = if refine { self.refine() } else { 0.0 };

        let (rest, (products, t)) = (&self.unknowns, self.unknowns[size..].split_at(size - n));
        let t = t[0];
        assign(&mut step.v.x, &rest[..n], &point.v.x, |d, x| d + t * x);
        assign(&mut step.v.y, &rest[n..], &point.v.y, |d, y| d + t * y);
        assign(&mut step.v.s, products, &self.target, |hd, target| -hd - target);
        add_multiple(&mut step.v.s, -t, &point.v.s);
        step.tau = t * point.tau;
        step.kappa = -tau_target / point.tau - t * point.kappa;
        error
    }

    /// Takes the right-hand side in `error`, and improves the unknowns without regularisation.
    fn refine(&mut self) -> f64 {
        let Self { linear, krylov, unknowns, error, .. } = self;
        let image = &mut self.image;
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
            linear.precondition(image, 0.0, change);
            linear.image(change, image);
            if !krylov.advance(unknowns, error) {
                break;
            }
        }
        norm(error)
    }
}

impl Linearised<'_> {
    fn factor(
        &mut self,
        point: &Iterate,
        regularisation: f64,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        let (n, Iterate { v, tau, .. }) = (point.v.x.len(), point);
        self.gap = point.gap();
        let edges = &mut self.coupling.edges;
        let mut h = Scaling::new(&mut self.roots[n..], &edges.starts, &mut edges.values);
        self.families.iter_mut().for_each(|family| family.scale(pair(point), &mut h));
        // x and y are held back in proportion to each other's size.
        let sizes = (norm(&v.y) + tau * 1e-3) / (norm(&v.x) + tau * 1e-3);
        let balance = sizes.clamp(1e-6, 1e6);
        self.coupling.floor = regularisation / balance;
        self.roots[..n].fill((regularisation * balance).sqrt());
        let (zero, linear) = (self.problem.cones.zero, self.problem.cones.linear_rows());
        for (row, root) in self.roots[n..].iter_mut().enumerate() {
            // A bound is no pivot, and so needs no help.
            let is_bound = (zero..linear).contains(&row) && self.system.is_folded(row);
            // Rounding must not make a dense block indefinite.
            let share = if row >= linear { 1.0 + 4.0 * f64::EPSILON } else { 1.0 };
            *root = (*root * share + if is_bound { 0.0 } else { self.coupling.floor }).sqrt();
        }
        self.system.factor(&self.problem.p, &self.roots, Some(&self.coupling), interrupt)?;

        // An error is harmless if it is small against the residual, or against what the gap would
        // allow of it.
        let weight = |residual: &[f64], partner: &[f64]| {
            let allowed = SMALL_ERROR * self.gap / (norm(partner) + tau);
            1.0 / (norm(residual) + allowed + 1e-14 * largest(partner).min(*tau))
        };
        self.weights = [weight(&self.residual[..n], &v.x), weight(&self.residual[n..], &v.y)];
        assign(&mut self.column, &self.residual, &self.residual, |r, _| -r);
        add_multiple(&mut self.column[n..], 2.0, &v.s);
        solve_regularised(
            self.system,
            &self.roots,
            n,
            &self.column,
            &mut self.scratch,
            &mut self.per_t,
        );
        self.pivot = self.gap - self.against_residual(&self.per_t);
        Ok(())
    }

    /// The unknowns for `rhs`, with `constant` in the last equation, and with regularisation.
    fn precondition(&mut self, rhs: &[f64], constant: f64, unknowns: &mut [f64]) {
        let (n, (d, rest)) = (self.problem.c.len(), unknowns.split_at_mut(rhs.len()));
        solve_regularised(self.system, &self.roots, n, rhs, &mut self.scratch, d);
        let t = (self.against_residual(d) + constant) / self.pivot;
        add_multiple(d, t, &self.per_t);
        let (products, last) = rest.split_at_mut(rhs.len() - n);
        self.families.iter_mut().for_each(|family| family.multiply(&d[n..], products));
        last[0] = t;
    }

    /// The first line's left-hand side, with t moved to it, and weighted.
    fn image(&self, unknowns: &[f64], out: &mut [f64]) {
        let (n, size) = (self.problem.c.len(), out.len());
        self.problem.apply_operator(&unknowns[..n], &unknowns[n..size], 0.0, out);
        vectorised(
            #[inline(always)]
            || {
                update(&mut out[n..], &unknowns[size..], |product, hd| -product - hd);
                add_multiple(out, -unknowns[unknowns.len() - 1], &self.column);
                self.weigh(out, 1.0);
            },
        );
    }

    /// Multiplies by the weights, or with `power` = −1 divides by them.
    #[inline(always)]
    fn weigh(&self, v: &mut [f64], power: f64) {
        let (dual, primal) = v.split_at_mut(self.problem.c.len());
        scale(dual, self.weights[0].powf(power));
        scale(primal, self.weights[1].powf(power));
    }

    /// ⟨r, d⟩
    fn against_residual(&self, d: &[f64]) -> f64 {
        let n = self.problem.c.len();
        dot(&self.residual[..n], d) - dot(&self.residual[n..], &d[n..])
    }
}

/// out ← K⁻¹·rhs, where the first `n` unknowns are x's.
fn solve_regularised(
    system: &mut System,
    roots: &[f64],
    n: usize,
    rhs: &[f64],
    scratch: &mut [f64],
    out: &mut [f64],
) {
    vectorised(
        #[inline(always)]
        || {
            assign(&mut scratch[..n], rhs, roots, |f, root| f / root);
            assign(&mut scratch[n..], &rhs[n..], &roots[n..], |f, root| -f / root);
            system.apply(scratch, out);
            update(out, roots, |z, root| z / root);
        },
    );
}

#[cfg(test)]
mod tests;
