//! Watches the iterates of the embedding. It measures them on the scaled problem, keeps the best,
//! and takes those that look like an answer back to the user's data to be judged.

use std::ops::ControlFlow;

use pool::Pool;

use super::budget::Budget;
use super::candidate::Candidate;
use super::diagnosis::Symptoms;
use super::ray_search::RaySearch;
use super::residuals::{Norms, ResidualNorms, in_units};
use crate::geometry::is_curved;
use crate::prepare::{Answer, Prepared};
use crate::vectors::{dot, largest, update};
use crate::verdict::{
    Drift, Errors, Merit, Termination, Tolerance, Vectors, error_ratio_over_data, rounding_of_gap,
};
use crate::{Infeasibility, Point, Problem, Reason, Settings, Stopping, Unboundedness};

/// A certificate is judged only once its residual on the scaled data is below this.
const PLAUSIBLE_CERTIFICATE: f64 = 1e-3;
/// A point with this error ratio, or a certificate with this residual, has little more to gain.
const SETTLED_RATIO: f64 = 1e-4;
const SETTLED_CERTIFICATE: f64 = 1e-12;
/// The presolved problem has stalled once this many of its answers have failed on the user's data.
const MOST_REFUSALS: usize = 50;
/// A point with this error ratio on the scaled problem is judged, whatever it seems to have on the user's.
const WELL_SOLVED: f64 = 1e-2;
/// The cones are scaled afresh if two rows of one would part by this factor: during a run, and after
/// one has failed.
const UNBALANCED: f64 = 1e4;
const UNBALANCED_IF_FAILED: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trouble {
    Suspected,
    Failed,
}

/// How a run on the embedding ended.
pub(crate) enum Ending {
    Solved(Point),
    Infeasible(Infeasibility),
    /// The dual is infeasible. The problem is unbounded if `feasible_x`, still empty, can be found.
    Ray(Unboundedness),
    Stopped(Reason),
    /// The iterate shows that the cones need scaling afresh.
    Unbalanced,
}

/// The errors of an iterate on the scaled problem.
#[derive(Clone, Copy)]
pub(crate) struct Assessment {
    /// Each residual against its own terms. These do not depend on τ.
    pub primal: f64,
    pub dual: f64,
    /// The worst error of the stopping rule, as a multiple of what is allowed.
    pub error_ratio: f64,
    /// A ray is nearly proved. Its y is noise, and a metric fitted to that would lose it.
    pub near_ray: bool,
    /// Its residual as each kind of certificate, or 1 if that is large.
    pub as_proof: f64,
    pub as_ray: f64,
    pub steps: usize,
    /// It looked like a certificate, and was none.
    pub false_certificate: bool,
}

pub(crate) struct Monitor<'a, 'b> {
    pub budget: &'a mut Budget<'b>,
    /// The iterate to be assessed, on the scaled problem and not divided by τ.
    pub iterate: Vectors,
    /// The τ that it was last assessed with.
    pub tau: f64,
    pub may_rescale: bool,
    original: &'a Problem,
    prepared: &'a Prepared,
    settings: &'a Settings,
    termination: Termination<'a>,
    restored: Vectors,
    norms: ResidualNorms,
    best: Vectors,
    best_tau: f64,
    best_merit: Merit,
    drift: Drift,
    ray_search: RaySearch,
    proof: Candidate,
    ray: Candidate,
    /// Whether a point has passed the tests on whole norms, and whether the last one was running away.
    has_judged: bool,
    running_away: bool,
    /// The certificates and settled points that the stopping rule has refused.
    refusals: usize,
}

impl<'a, 'b> Monitor<'a, 'b> {
    pub fn new(
        original: &'a Problem,
        prepared: &'a Prepared,
        settings: &'a Settings,
        budget: &'a mut Budget<'b>,
        pool: Pool,
    ) -> Self {
        let problem = &prepared.problem;
        Self {
            budget,
            iterate: Vectors::zeros(problem),
            tau: 1.0,
            may_rescale: false,
            original,
            prepared,
            settings,
            termination: Termination::new(original),
            restored: Vectors::zeros(original),
            norms: ResidualNorms::new(original, prepared, pool),
            best: Vectors::zeros(problem),
            best_tau: 1.0,
            best_merit: Merit::WORST,
            drift: Drift::new(),
            ray_search: RaySearch::new(original),
            proof: Candidate::NONE,
            ray: Candidate::NONE,
            has_judged: false,
            running_away: false,
            refusals: 0,
        }
    }

    /// The work of one assessment.
    pub fn work(&self) -> f64 {
        let Problem { a, p, b, c, .. } = &self.prepared.problem;
        (2 * (a.values.len() + p.values.len()) + 8 * (b.len() + c.len())) as f64
    }

    /// Assesses `iterate`, which has y ∈ K* and s ∈ K.
    pub fn assess(&mut self, tau: f64) -> ControlFlow<Ending, Assessment> {
        let Prepared { problem, scaling, .. } = self.prepared;
        self.tau = tau;
        let ([scaled, unscaled], [xpx, cx, by]) =
            self.norms.measure(problem, &mut self.iterate, tau);
        if !(xpx + cx + by + tau).is_finite() {
            return ControlFlow::Break(Ending::Stopped(Reason::Stalled));
        }

        let mut error_ratio = f64::INFINITY;
        self.budget.latest = Budget::NO_POINT;
        if tau > 0.0 {
            let unit = 1.0 / (scaling.primal * scaling.dual);
            let constant = self.prepared.constant / unit;
            let gap_terms = [xpx / tau / tau, cx / tau + constant, by / tau - constant];
            let errors = unscaled.errors(tau, gap_terms.map(|term| term * unit));
            let tolerance = Tolerance::of(self.settings);
            let on_scaled = scaled.errors(tau, gap_terms).error_ratio(tolerance);
            let is_strict = self.settings.stopping == Stopping::Strict;
            // Tiny data must not hide below the absolute tolerance.
            let (least, doubt) = if is_strict {
                (on_scaled, self.error_ratio_for_size(&scaled, tau))
            } else {
                (0.0, 0.0)
            };
            error_ratio = errors.error_ratio(tolerance).max(least);
            self.budget.latest = (problem.reported(errors.objective), errors.residuals);
            // In the user's units, what is left of a settled point may be rounding that can be undone.
            let is_plausible = error_ratio <= 1.0 || on_scaled <= WELL_SOLVED;
            // From the first point that is judged, only judged points compete to be the best.
            if is_plausible && !std::mem::replace(&mut self.has_judged, true) {
                self.best_merit = Merit::WORST;
            }
            if is_plausible || self.has_judged && error_ratio < self.best_merit.error_ratio {
                let least = least.max(doubt).max(self.error_ratio_of_gap_terms(tau, unit, &errors));
                self.refusals += usize::from(error_ratio.max(least) <= SETTLED_RATIO);
                error_ratio = match least <= self.best_merit.error_ratio.max(1.0) {
                    true => self.judge_point(tau, least)?,
                    false => error_ratio.max(least),
                };
            }
            let merit = Merit { error_ratio, residuals: errors.residuals };
            if merit.beats(&self.best_merit) {
                self.best.copy_from(&self.iterate);
                (self.best_tau, self.best_merit) = (tau, merit);
            }
        }
        let as_proof = self.test_infeasibility(by)?;
        let as_ray = self.test_unboundedness(cx)?;
        self.test_presolve(by)?;
        self.budget.poll().map_break(Ending::Stopped)?;
        let share = |error: f64, terms: f64| error / terms.max(f64::MIN_POSITIVE);
        let primal = share(scaled.primal, scaled.primal_terms);
        ControlFlow::Continue(Assessment {
            primal,
            dual: share(scaled.dual, scaled.dual_terms),
            error_ratio,
            near_ray: self.ray_search.is_closing_in(self.budget.statistics.iterations),
            as_proof: as_proof.min(1.0),
            false_certificate: [&self.proof, &self.ray]
                .iter()
                .any(|kind| kind.was_refused_at(self.budget.statistics.iterations)),
            as_ray: as_ray.min(1.0),
            steps: self.budget.statistics.iterations,
        })
    }

    /// The larger of the iterate's residuals, against its own terms.
    pub fn relative_residual(&mut self) -> f64 {
        let ([scaled, _], _) =
            self.norms.measure(&self.prepared.problem, &mut self.iterate, self.tau);
        (scaled.primal / scaled.primal_terms).max(scaled.dual / scaled.dual_terms)
    }

    /// Above 1 if the residuals may look small only because the point is large.
    fn error_ratio_for_size(&mut self, scaled: &Norms, tau: f64) -> f64 {
        let (tolerance, [(b, c), _]) = (Tolerance::of(self.settings), self.norms.data_norms);
        let primal = error_ratio_over_data(scaled.primal, scaled.primal_terms, b * tau, tolerance);
        let dual = error_ratio_over_data(scaled.dual, scaled.dual_terms, c * tau, tolerance);
        let slacks = largest(&self.iterate.s[self.prepared.problem.cones.linear_rows()..]);
        let drift = self.drift.error_ratio(scaled.primal / tau, slacks / tau);
        self.running_away = drift > 1.0;
        drift.max(primal).max(dual)
    }

    /// The stopping rule excuses what rounding adds to the terms of the gap. On the scaled problem, where
    /// the cones are balanced, they must be small with that rounding counted against them.
    fn error_ratio_of_gap_terms(&self, tau: f64, unit: f64, errors: &Errors) -> f64 {
        let (problem, Vectors { x, y, s }) = (&self.prepared.problem, &self.iterate);
        if problem.cones.second_order.is_empty() || self.settings.stopping != Stopping::Strict {
            return 0.0;
        }
        let ResidualNorms { ax, px, aty, .. } = &self.norms;
        let primal = dot(y, ax) + dot(y, s) - tau * dot(y, &problem.b);
        let dual = dot(x, px) + dot(x, aty) + tau * dot(x, &problem.c);
        let error = largest(&[primal, dual, dot(s, y)]) + rounding_of_gap(problem, &self.iterate);
        Tolerance::of(self.settings).error_ratio(error * unit / (tau * tau), errors.sizes.gap)
    }

    /// Ends the run if the iterate is a solution, and otherwise raises its `error_ratio` so far.
    fn judge_point(&mut self, tau: f64, error_ratio: f64) -> ControlFlow<Ending, f64> {
        let tolerance = Tolerance::of(self.settings);
        self.prepared.restore(&self.iterate, Answer::Point { tau }, &mut self.restored);
        let errors = self.termination.errors_after_rounding(&mut self.restored, tolerance);
        let mut error_ratio = error_ratio.max(errors.error_ratio(tolerance));
        if self.settings.stopping == Stopping::Strict {
            let within = self.best_merit.error_ratio.max(1.0);
            error_ratio = error_ratio.max(self.termination.strict_error_ratio(
                &self.restored,
                &errors,
                tolerance,
                within,
            ));
        }
        match error_ratio <= 1.0 {
            true => ControlFlow::Break(Ending::Solved(self.take_point(&errors))),
            false => ControlFlow::Continue(error_ratio),
        }
    }

    /// Ends the run if the iterate proves infeasibility, and otherwise returns its residual as a proof.
    fn test_infeasibility(&mut self, by: f64) -> ControlFlow<Ending, f64> {
        let (eps, step) = (self.settings.eps_infeas, self.budget.statistics.iterations);
        let residual = if by < 0.0 { largest(&self.norms.aty) / -by } else { f64::INFINITY };
        self.proof.observe(
            residual <= PLAUSIBLE_CERTIFICATE.max(eps)
                && (residual <= eps
                    || in_units(&self.norms.aty, &self.norms.column_units)
                        <= -by * eps * self.objective_unit()),
        );
        if self.proof.is_due(residual, step) {
            for noise in [residual.sqrt(), 0.0] {
                self.restore_ray(Answer::DualRay, noise);
                if let Some(residual) = self.termination.infeasibility(&mut self.restored.y, eps) {
                    let y = std::mem::take(&mut self.restored.y);
                    return ControlFlow::Break(Ending::Infeasible(Infeasibility { y, residual }));
                }
            }
            self.proof.refuse(residual, step);
        }
        ControlFlow::Continue(residual)
    }

    /// Likewise for a ray.
    fn test_unboundedness(&mut self, cx: f64) -> ControlFlow<Ending, f64> {
        let (eps, cones) = (self.settings.eps_infeas, &self.prepared.problem.cones);
        if cx >= 0.0 {
            self.ray.observe(false);
            return ControlFlow::Continue(f64::INFINITY);
        }
        // Ax is not needed again, and becomes the ray's residual.
        let (linear, nonlinear) = self.norms.ax.split_at_mut(cones.linear_rows());
        linear[cones.zero..].iter_mut().for_each(|ax| *ax = ax.max(0.0));
        update(nonlinear, &self.iterate.s[cones.linear_rows()..], |ax, s| ax + s);
        let residual = largest(&self.norms.ax).max(largest(&self.norms.px)) / -cx;
        let found = self.ray_search.attempt(residual, self.original, self.settings, self.budget);
        if let Some(ray) = found.map_break(Ending::Stopped)? {
            return ControlFlow::Break(Ending::Ray(ray));
        }
        self.ray.observe(
            residual <= PLAUSIBLE_CERTIFICATE.max(eps)
                && (residual <= eps
                    || in_units(&self.norms.ax, &self.norms.row_units)
                        .max(in_units(&self.norms.px, &self.norms.column_units))
                        <= -cx * eps * self.objective_unit()),
        );
        let step = self.budget.statistics.iterations;
        if self.ray.is_due(residual, step) {
            for noise in [residual.sqrt(), 0.0] {
                self.restore_ray(Answer::PrimalRay, noise);
                if let Some(residual) = self.termination.unboundedness(&mut self.restored, eps) {
                    let Vectors { x, s, .. } = std::mem::take(&mut self.restored);
                    let ray = Unboundedness { x, s, feasible_x: Vec::new(), residual };
                    return ControlFlow::Break(Ending::Ray(ray));
                }
            }
            self.ray.refuse(residual, step);
        }
        ControlFlow::Continue(residual)
    }

    /// Takes the iterate back as a certificate, without what is below the share `noise` of its
    /// largest entry. Noise that runs through a long chain of rows goes only in this way.
    fn restore_ray(&mut self, answer: Answer, noise: f64) {
        let (mut ray, cones) = (self.iterate.clone(), &self.prepared.problem.cones);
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

    /// Stalls a presolved problem whose answers keep failing on the user's data.
    fn test_presolve(&mut self, by: f64) -> ControlFlow<Ending> {
        if self.prepared.presolved().is_some() {
            let settled = by < 0.0 && largest(&self.norms.aty) <= -by * SETTLED_CERTIFICATE;
            let judged = self.proof.is_steady() || self.ray.is_steady();
            self.refusals += usize::from(settled || judged);
            if self.refusals >= MOST_REFUSALS {
                return ControlFlow::Break(Ending::Stopped(Reason::Stalled));
            }
        }
        ControlFlow::Continue(())
    }

    fn objective_unit(&self) -> f64 {
        1.0 / (self.prepared.scaling.primal * self.prepared.scaling.dual)
    }

    /// Ends the run if scaling the cones to suit the iterate would change them much.
    pub fn require_balance(&self, trouble: Trouble) -> ControlFlow<Ending> {
        let most = if trouble == Trouble::Failed { UNBALANCED_IF_FAILED } else { UNBALANCED };
        let may = self.may_rescale && is_curved(&self.prepared.problem.cones);
        match may && self.prepared.imbalance_at(&self.iterate, self.tau) > most {
            true => ControlFlow::Break(Ending::Unbalanced),
            false => ControlFlow::Continue(()),
        }
    }

    pub fn symptoms(&self) -> Symptoms {
        Symptoms {
            error_ratio: self.best_merit.error_ratio,
            near_proof: self.proof.was_refused(),
            near_ray: self.ray.was_refused(),
            running_away: self.running_away,
        }
    }

    /// Makes the best point the iterate, and returns its τ.
    pub fn recall_best(&mut self) -> f64 {
        self.iterate.copy_from(&self.best);
        self.best_tau
    }

    /// The point that came nearest to the stopping rule, or zero if there was none.
    pub fn best_point(&mut self) -> Point {
        self.prepared.restore(&self.best, Answer::Point { tau: self.best_tau }, &mut self.restored);
        let errors = self
            .termination
            .errors_after_rounding(&mut self.restored, Tolerance::of(self.settings));
        self.take_point(&errors)
    }

    fn take_point(&mut self, errors: &Errors) -> Point {
        let Vectors { x, y, s } = std::mem::take(&mut self.restored);
        let objective = self.original.reported(errors.objective);
        Point { x, y, s, objective, residuals: errors.residuals }
    }
}
