//! Watches the iterates of the embedding. It measures them on the scaled problem, keeps the best,
//! and takes those that look like an answer back to the user's data to be judged.

use std::ops::ControlFlow;

use crew::Crew;

use super::budget::Budget;
use super::gauge::{Gauge, Norms, in_units};
use super::ray_search::RaySearch;
use crate::prepare::{Answer, Prepared};
use crate::vectors::{largest, update};
use crate::verdict::{Drift, Errors, Judge, Merit, Tolerance, Vectors, excess_over_data};
use crate::{Infeasibility, Point, Problem, Reason, Settings, Stopping, Unboundedness};

/// A certificate is judged only once its residual on the scaled data is below this.
const PLAUSIBLE_CERTIFICATE: f64 = 1e-3;
/// A point with this excess, or a certificate with this residual, has little more to gain.
const SETTLED_EXCESS: f64 = 1e-4;
const SETTLED_CERTIFICATE: f64 = 1e-12;
/// The presolved problem has stalled once this many of its answers have failed on the user's data.
const MOST_REFUSALS: usize = 50;

/// How a run on the embedding ended.
pub(crate) enum Ending {
    Solved(Point),
    Infeasible(Infeasibility),
    /// The dual is infeasible. The problem is unbounded if `feasible_x`, still empty, can be found.
    Ray(Unboundedness),
    Stopped(Reason),
}

/// The errors of an iterate on the scaled problem.
#[derive(Clone, Copy)]
pub(crate) struct Assessment {
    /// Each residual against its own terms. These do not depend on τ.
    pub primal: f64,
    pub dual: f64,
    /// The worst error of the stopping rule, as a multiple of what is allowed.
    pub excess: f64,
    /// A ray is nearly proved. Its y is noise, and a metric fitted to that would lose it.
    pub near_ray: bool,
}

pub(crate) struct Monitor<'a, 'b> {
    pub budget: &'a mut Budget<'b>,
    /// The iterate to be assessed, on the scaled problem and not divided by τ.
    pub iterate: Vectors,
    /// The τ that it was last assessed with.
    pub tau: f64,
    original: &'a Problem,
    prepared: &'a Prepared,
    settings: &'a Settings,
    judge: Judge<'a>,
    restored: Vectors,
    gauge: Gauge,
    best: Vectors,
    best_tau: f64,
    best_merit: Merit,
    drift: Drift,
    ray_search: RaySearch,
    /// The checks in a row at which each kind of certificate has met its tolerance.
    infeasible_streak: usize,
    unbounded_streak: usize,
    /// The certificates and settled points that the judge has refused.
    refusals: usize,
}

impl<'a, 'b> Monitor<'a, 'b> {
    pub fn new(
        original: &'a Problem,
        prepared: &'a Prepared,
        settings: &'a Settings,
        budget: &'a mut Budget<'b>,
        crew: Crew,
    ) -> Self {
        let problem = &prepared.problem;
        Self {
            budget,
            iterate: Vectors::zeros(problem),
            tau: 1.0,
            original,
            prepared,
            settings,
            judge: Judge::new(original),
            restored: Vectors::zeros(original),
            gauge: Gauge::new(original, prepared, crew),
            best: Vectors::zeros(problem),
            best_tau: 1.0,
            best_merit: Merit::WORST,
            drift: Drift::new(),
            ray_search: RaySearch::new(original),
            infeasible_streak: 0,
            unbounded_streak: 0,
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
            self.gauge.measure(problem, &mut self.iterate, tau);
        if !(xpx + cx + by + tau).is_finite() {
            return ControlFlow::Break(Ending::Stopped(Reason::Stalled));
        }

        let mut excess = f64::INFINITY;
        self.budget.latest = Budget::NO_POINT;
        if tau > 0.0 {
            let unit = 1.0 / (scaling.primal * scaling.dual);
            let constant = self.prepared.constant / unit;
            let gap_terms = [xpx / tau / tau, cx / tau + constant, by / tau - constant];
            let errors = unscaled.errors(tau, gap_terms.map(|term| term * unit));
            let tolerance = Tolerance::of(self.settings);
            excess = errors.excess(tolerance);
            if self.settings.stopping == Stopping::Strict {
                // Tiny data must not hide below the absolute tolerance.
                excess = excess.max(scaled.errors(tau, gap_terms).excess(tolerance));
                let doubt = self.excess_for_size(&scaled, tau);
                excess = if excess <= 1.0 { excess.max(doubt) } else { excess };
            }
            self.budget.latest = (problem.reported(errors.objective), errors.residuals);
            if excess <= 1.0 {
                self.refusals += usize::from(excess <= SETTLED_EXCESS);
                excess = excess.max(self.judge_point(tau)?);
            }
            let merit = Merit { excess, residuals: errors.residuals };
            if merit.beats(&self.best_merit) {
                self.best.copy_from(&self.iterate);
                (self.best_tau, self.best_merit) = (tau, merit);
            }
        }
        self.test_infeasibility(by)?;
        self.test_unboundedness(cx)?;
        self.test_presolve(by)?;
        self.budget.poll().map_break(Ending::Stopped)?;
        let share = |error: f64, terms: f64| error / terms.max(f64::MIN_POSITIVE);
        let primal = share(scaled.primal, scaled.primal_terms);
        ControlFlow::Continue(Assessment {
            primal,
            dual: share(scaled.dual, scaled.dual_terms),
            excess,
            near_ray: self.ray_search.is_closing_in(self.budget.statistics.iterations),
        })
    }

    /// Above 1 if the residuals may look small only because the point is large.
    fn excess_for_size(&mut self, scaled: &Norms, tau: f64) -> f64 {
        let (tolerance, [(b, c), _]) = (Tolerance::of(self.settings), self.gauge.data_norms);
        let primal = excess_over_data(scaled.primal, scaled.primal_terms, b * tau, tolerance);
        let dual = excess_over_data(scaled.dual, scaled.dual_terms, c * tau, tolerance);
        let slacks = largest(&self.iterate.s[self.prepared.problem.cones.linear_rows()..]);
        self.drift.excess(scaled.primal / tau, slacks / tau).max(primal).max(dual)
    }

    /// Ends the run if the iterate is a solution, and otherwise returns its excess.
    fn judge_point(&mut self, tau: f64) -> ControlFlow<Ending, f64> {
        let tolerance = Tolerance::of(self.settings);
        self.prepared.restore(&self.iterate, Answer::Point { tau }, &mut self.restored);
        let errors = self.judge.errors(&self.restored);
        let mut excess = errors.excess(tolerance);
        if self.settings.stopping == Stopping::Strict {
            excess = excess.max(self.judge.strict_excess(&self.restored, &errors, tolerance));
        }
        match excess <= 1.0 {
            true => ControlFlow::Break(Ending::Solved(self.take_point(&errors))),
            false => ControlFlow::Continue(excess),
        }
    }

    fn test_infeasibility(&mut self, by: f64) -> ControlFlow<Ending> {
        let eps = self.settings.eps_infeas;
        let passes = by < 0.0
            && largest(&self.gauge.aty) <= -by * PLAUSIBLE_CERTIFICATE.max(eps)
            && in_units(&self.gauge.aty, &self.gauge.column_units)
                <= -by * eps * self.objective_unit();
        self.infeasible_streak = if passes { self.infeasible_streak + 1 } else { 0 };
        if self.infeasible_streak >= 2 {
            self.prepared.restore(&self.iterate, Answer::DualRay, &mut self.restored);
            if let Some(residual) = self.judge.infeasibility(&mut self.restored.y, eps) {
                let y = std::mem::take(&mut self.restored.y);
                return ControlFlow::Break(Ending::Infeasible(Infeasibility { y, residual }));
            }
        }
        ControlFlow::Continue(())
    }

    fn test_unboundedness(&mut self, cx: f64) -> ControlFlow<Ending> {
        let (eps, cones) = (self.settings.eps_infeas, &self.prepared.problem.cones);
        let mut passes = cx < 0.0;
        if passes {
            // Ax is not needed again, and becomes the ray's residual.
            let (linear, nonlinear) = self.gauge.ax.split_at_mut(cones.linear_rows());
            linear[cones.zero..].iter_mut().for_each(|ax| *ax = ax.max(0.0));
            update(nonlinear, &self.iterate.s[cones.linear_rows()..], |ax, s| ax + s);
            let residual = largest(&self.gauge.ax).max(largest(&self.gauge.px)) / -cx;
            let found =
                self.ray_search.attempt(residual, self.original, self.settings, self.budget);
            if let Some(ray) = found.map_break(Ending::Stopped)? {
                return ControlFlow::Break(Ending::Ray(ray));
            }
            passes = residual <= PLAUSIBLE_CERTIFICATE.max(eps)
                && in_units(&self.gauge.ax, &self.gauge.row_units)
                    .max(in_units(&self.gauge.px, &self.gauge.column_units))
                    <= -cx * eps * self.objective_unit();
        }
        self.unbounded_streak = if passes { self.unbounded_streak + 1 } else { 0 };
        if self.unbounded_streak >= 2 {
            self.prepared.restore(&self.iterate, Answer::PrimalRay, &mut self.restored);
            if let Some(residual) = self.judge.unboundedness(&mut self.restored, eps) {
                let Vectors { x, s, .. } = std::mem::take(&mut self.restored);
                let ray = Unboundedness { x, s, feasible_x: Vec::new(), residual };
                return ControlFlow::Break(Ending::Ray(ray));
            }
        }
        ControlFlow::Continue(())
    }

    /// Stalls a presolved problem whose answers keep failing on the user's data.
    fn test_presolve(&mut self, by: f64) -> ControlFlow<Ending> {
        if self.prepared.presolved().is_some() {
            let settled = by < 0.0 && largest(&self.gauge.aty) <= -by * SETTLED_CERTIFICATE;
            let judged = self.infeasible_streak.max(self.unbounded_streak) >= 2;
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

    /// Makes the best point the iterate, and returns its τ.
    pub fn recall_best(&mut self) -> f64 {
        self.iterate.copy_from(&self.best);
        self.best_tau
    }

    /// The point that came nearest to the stopping rule, or zero if there was none.
    pub fn best_point(&mut self) -> Point {
        self.prepared.restore(&self.best, Answer::Point { tau: self.best_tau }, &mut self.restored);
        let errors = self.judge.errors(&self.restored);
        self.take_point(&errors)
    }

    fn take_point(&mut self, errors: &Errors) -> Point {
        let Vectors { x, y, s } = std::mem::take(&mut self.restored);
        let objective = self.original.reported(errors.objective);
        Point { x, y, s, objective, residuals: errors.residuals }
    }
}
