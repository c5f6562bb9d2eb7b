//! [The equations](super::equations) at one point: their matrix, and a regularised factor of it.

use std::mem::take;

use cones::internal::Scaling;

use super::barriers::Barriers;
use super::scaling::pair;
use super::schur::Schur;
use super::tuning::{QR_REGULARISATION, REGULARISATION, RELATIVE_REGULARISATION, SMALL_ERROR};
use crate::base::vectors::{add_multiple, assign, dot, largest, norm, scale, update, vectorised};
use crate::base::work::Work;
use crate::base::{Interrupt, Iterate};
use crate::kkt::{Coupling, System};
use crate::{Problem, Reason};

/// What stands for no regularisation, since vectors are divided by its root.
const NEXT_TO_NOTHING: f64 = 1e-80;

/// A right-hand side, and its η. A correction has none, and no targets.
type Rhs<'a> = (&'a [f64], Option<f64>);

pub(super) struct Linearised<'a> {
    pub problem: &'a Problem,
    pub system: &'a mut System,
    pub barriers: Barriers<'a>,
    coupling: Coupling,
    roots: Vec<f64>,
    /// The unknowns that have no fixed regularisation.
    is_exempt: Vec<bool>,
    pub residual: Vec<f64>,
    pub gap: f64,
    /// What multiplies t in the first line, the part of d that goes with it, and t's coefficient
    /// once that is eliminated.
    column: Vec<f64>,
    per_t: Vec<f64>,
    pivot: f64,
    /// What makes an error of the dual and of the primal equations a share of the residual, and one of
    /// the last equation a share of the gap.
    weights: [f64; 3],
    scratch: Vec<f64>,
}

impl<'a> Linearised<'a> {
    pub fn new(
        problem: &'a Problem,
        system: &'a mut System,
        coupling: Coupling,
        barriers: Barriers<'a>,
    ) -> Self {
        let size = problem.c.len() + problem.b.len();
        let mut is_exempt = vec![false; size];
        barriers.schur.iter().for_each(|schur| schur.mark_exempt(&mut is_exempt));
        let zeros = || vec![0.0; size];
        Self {
            problem,
            system,
            barriers,
            coupling,
            roots: zeros(),
            is_exempt,
            residual: zeros(),
            gap: 0.0,
            column: zeros(),
            per_t: zeros(),
            pivot: 0.0,
            weights: [1.0; 3],
            scratch: zeros(),
        }
    }

    /// The work of forming and factoring the equations, and of one solve.
    pub fn work(&self) -> Work {
        let (forming, blocks) = self.barriers.schur.as_ref().map_or((0.0, 0.0), Schur::work);
        let (system, entries) = (self.system.work(), self.problem.a.values.len());
        let passes = (4 * entries + 8 * self.roots.len()) as f64;
        Work {
            factor: system.factor + forming + 0.25 * blocks,
            solve: system.solve + passes + 0.25 * blocks,
        }
    }

    /// Returns false if the point is not inside the cones.
    pub fn factor(
        &mut self,
        point: &Iterate,
        regularisation: f64,
        interrupt: Interrupt,
    ) -> Result<bool, Reason> {
        let (n, Iterate { v, tau, .. }) = (point.v.x.len(), point);
        self.gap = point.gap();
        self.roots.fill(0.0);
        let edges = &mut self.coupling.edges;
        let mut h = Scaling::new(&mut self.roots[n..], &edges.starts, &mut edges.values);
        self.barriers.families.iter_mut().for_each(|family| family.scale(pair(point), &mut h));
        self.regularise(point, regularisation);
        if let Some(schur) = &mut self.barriers.schur {
            if !schur.linearise(pair(point), &self.residual) {
                return Ok(false);
            }
            schur.form(&mut self.coupling.cliques, self.system.qr.as_deref_mut(), interrupt)?;
            schur.aim_along(pair(point), 2.0);
        }
        self.system.factor(&self.problem.p, &self.roots, Some(&self.coupling), interrupt)?;

        // An error is harmless if it is small against the residual, or against what the gap would
        // allow of it.
        let weight = |residual: &[f64], partner: &[f64]| {
            let allowed = SMALL_ERROR * self.gap / (norm(partner) + tau);
            1.0 / (norm(residual) + allowed + 1e-14 * largest(partner).min(*tau))
        };
        self.weights =
            [weight(&self.residual[..n], &v.x), weight(&self.residual[n..], &v.y), 1.0 / self.gap];
        assign(&mut self.column, &self.residual, &self.residual, |r, _| -r);
        add_multiple(&mut self.column[n..], 2.0, &v.s);
        let (column, mut per_t) = (take(&mut self.column), take(&mut self.per_t));
        self.pivot = self.gap - self.solve_reduced((&column, Some(1.0)), &mut per_t);
        (self.column, self.per_t) = (column, per_t);
        Ok(true)
    }

    /// Turns H's diagonal in `roots` into the roots of the regularised diagonal.
    fn regularise(&mut self, Iterate { v, tau, .. }: &Iterate, regularisation: f64) {
        // x and y are held back in proportion to each other's size.
        let sizes = (norm(&v.y) + tau * 1e-3) / (norm(&v.x) + tau * 1e-3);
        let (n, balance) = (v.x.len(), sizes.clamp(1e-6, 1e6));
        let (on_x, floor) = (regularisation * balance, regularisation / balance);
        let or_exempt =
            |&is_exempt: &bool, help: f64| if is_exempt { NEXT_TO_NOTHING } else { help };
        let (variables, rows) = self.roots.split_at_mut(n);
        for (root, is_exempt) in variables.iter_mut().zip(&self.is_exempt) {
            *root = or_exempt(is_exempt, on_x).sqrt();
        }
        let (zero, linear) = (self.problem.cones.zero, self.problem.cones.linear_rows());
        for ((row, root), is_exempt) in rows.iter_mut().enumerate().zip(&self.is_exempt[n..]) {
            // A bound is no pivot, and so needs no help.
            let is_bound = (zero..linear).contains(&row) && self.system.is_folded(row);
            // Rounding must not make a dense block indefinite.
            let share = if row >= linear { 1.0 + 4.0 * f64::EPSILON } else { 1.0 };
            *root =
                (*root * share + if is_bound { 0.0 } else { or_exempt(is_exempt, floor) }).sqrt();
        }
        self.coupling.floor = floor;
        self.coupling.cliques.share = match self.system.qr {
            Some(_) => QR_REGULARISATION,
            None => RELATIVE_REGULARISATION * (regularisation / REGULARISATION).max(1.0),
        };
    }

    /// The unknowns with regularisation. `rhs` ends with the constant of the last equation.
    pub fn precondition(
        &mut self,
        point: &Iterate,
        rhs: &[f64],
        eta: Option<f64>,
        unknowns: &mut [f64],
    ) {
        let (constant, rhs) = (rhs[rhs.len() - 1], (&rhs[..rhs.len() - 1], eta));
        let (n, (d, rest)) = (self.problem.c.len(), unknowns.split_at_mut(rhs.0.len()));
        let t = (self.solve_reduced(rhs, d) + constant) / self.pivot;
        add_multiple(d, t, &self.per_t);
        let (products, last) = rest.split_at_mut(d.len() - n);
        self.barriers.families.iter_mut().for_each(|family| family.multiply(&d[n..], products));
        if let Some(schur) = &mut self.barriers.schur {
            schur.expand((pair(point), &self.residual), (rhs.1, t), d, products);
        }
        last[0] = t;
    }

    /// Finds the part of d that K has, for t = 0. Returns ⟨r, d⟩.
    fn solve_reduced(&mut self, (rhs, eta): Rhs, d: &mut [f64]) -> f64 {
        let (rhs, r, constant) = match &mut self.barriers.schur {
            Some(schur) => schur.reduce(rhs, eta),
            None => (rhs, &self.residual[..], 0.0),
        };
        let n = self.problem.c.len();
        self.system.solve(&self.roots, rhs, &mut self.scratch, d);
        against(r, d, n) + constant
    }

    /// Clears the errors of the equations that every solve meets up to rounding. With blocks, the last
    /// is not among them: its terms cancel.
    pub fn clear_solved(&self, errors: &mut [f64]) {
        match &self.barriers.schur {
            Some(schur) => schur.clear_solved(errors),
            None => errors[self.residual.len()] = 0.0,
        }
    }

    /// The left-hand sides, with all the unknowns moved to them, and weighted.
    pub fn image(&self, unknowns: &[f64], out: &mut [f64]) {
        let (n, size, t) = (self.problem.c.len(), out.len() - 1, unknowns[unknowns.len() - 1]);
        self.problem.apply_operator(&unknowns[..n], &unknowns[n..size], 0.0, &mut out[..size]);
        vectorised(
            #[inline(always)]
            || {
                update(&mut out[n..size], &unknowns[size..], |product, hd| -product - hd);
                add_multiple(out, -t, &self.column);
                out[size] = t * self.gap - against(&self.residual, unknowns, n);
                self.weigh(out, 1.0);
            },
        );
        self.clear_solved(out);
    }

    /// Multiplies by the weights, or with `power` = −1 divides by them.
    #[inline(always)]
    pub fn weigh(&self, v: &mut [f64], power: f64) {
        let (dual, primal) = v.split_at_mut(self.problem.c.len());
        scale(dual, self.weights[0].powf(power));
        let (primal, last) = primal.split_at_mut(self.problem.b.len());
        scale(primal, self.weights[1].powf(power));
        scale(last, self.weights[2].powf(power));
    }
}

/// ⟨r, d⟩, where the first `n` unknowns are x's.
#[inline(always)]
fn against(r: &[f64], d: &[f64], n: usize) -> f64 {
    dot(&r[..n], d) - dot(&r[n..], &d[n..])
}
