//! An iterate as a solution: x/τ, y/τ and s/τ.

use super::residuals::{Norms, ResidualNorms};
use super::tuning::{SETTLED_RATIO, WELL_SOLVED};
use super::{Judged, Monitor};
use crate::base::vectors::{dot, largest};
use crate::base::{Budget, Iterate, Vectors};
use crate::prepare::Answer;
use crate::verdict::{Errors, Merit, Tolerance, error_ratio_over_data, rounding_of_gap};
use crate::{Point, Stopping};

impl Monitor<'_, '_> {
    /// The latest iterate's error ratio, given what [`Self::measure`] found. It keeps the best.
    pub(super) fn as_solution(
        &mut self,
        [scaled, unscaled]: [Norms; 2],
        [xpx, cx, by]: [f64; 3],
    ) -> Judged<Point> {
        let (tau, unit) = (self.latest.tau, self.objective_unit());
        self.budget.latest = Budget::NO_POINT;
        if tau <= 0.0 {
            return Judged::Error(f64::INFINITY);
        }
        let (tolerance, constant) = (Tolerance::of(self.settings), self.prepared.constant / unit);
        let gap_terms = [xpx / tau / tau, cx / tau + constant, by / tau - constant];
        let errors = unscaled.errors(tau, gap_terms.map(|term| term * unit));
        let on_scaled = scaled.errors(tau, gap_terms).error_ratio(tolerance);
        // Tiny data must not hide below the absolute tolerance.
        let (least, doubt) = match self.settings.stopping {
            Stopping::Strict => (on_scaled, self.ratio_for_size(&scaled)),
            Stopping::Scs => (0.0, 0.0),
        };
        let mut ratio = errors.error_ratio(tolerance).max(least);
        self.budget.latest = (self.prepared.problem.reported(errors.objective), errors.residuals);
        // In the user's units, what is left of a settled point may be rounding that can be undone.
        let is_plausible = ratio <= 1.0 || on_scaled <= WELL_SOLVED;
        // From the first point that is judged, only judged points compete to be the best.
        if is_plausible && !std::mem::replace(&mut self.has_judged, true) {
            self.best_merit = Merit::WORST;
        }
        if is_plausible || self.has_judged && ratio < self.best_merit.error_ratio {
            let least = least.max(doubt).max(self.ratio_of_gap_terms(&errors));
            ratio = ratio.max(least);
            self.refusals += usize::from(ratio <= SETTLED_RATIO);
            if least <= self.best_merit.error_ratio.max(1.0) {
                match self.judge_on_users_data(least) {
                    Judged::Error(judged) => ratio = judged,
                    proved => return proved,
                }
            }
        }
        let merit = Merit { error_ratio: ratio, residuals: errors.residuals };
        if merit.beats(&self.best_merit) {
            self.best.copy_from(&self.latest);
            self.best_merit = merit;
        }
        Judged::Error(ratio)
    }

    /// Above 1 if the residuals may look small only because the point is large.
    fn ratio_for_size(&mut self, scaled: &Norms) -> f64 {
        let (tolerance, [(b, c), _]) = (Tolerance::of(self.settings), self.norms.data_norms);
        let Iterate { ref v, tau, .. } = self.latest;
        let primal = error_ratio_over_data(scaled.primal, scaled.primal_terms, b * tau, tolerance);
        let dual = error_ratio_over_data(scaled.dual, scaled.dual_terms, c * tau, tolerance);
        let slacks = largest(&v.s[self.prepared.problem.cones.linear_rows()..]);
        let drift = self.drift.error_ratio(scaled.primal / tau, slacks / tau);
        self.running_away = drift > 1.0;
        drift.max(primal).max(dual)
    }

    /// The stopping rule excuses what rounding adds to the terms of the gap. On the scaled problem,
    /// where the cones are balanced, they must be small with that rounding counted against them.
    fn ratio_of_gap_terms(&self, errors: &Errors) -> f64 {
        let problem = &self.prepared.problem;
        if problem.cones.second_order.is_empty() || self.settings.stopping != Stopping::Strict {
            return 0.0;
        }
        let (v @ Vectors { x, y, s }, tau) = (&self.latest.v, self.latest.tau);
        let ResidualNorms { ax, px, aty, .. } = &self.norms;
        let primal = dot(y, ax) + dot(y, s) - tau * dot(y, &problem.b);
        let dual = dot(x, px) + dot(x, aty) + tau * dot(x, &problem.c);
        let error = largest(&[primal, dual, dot(s, y)]) + rounding_of_gap(problem, v);
        let error = error * self.objective_unit() / (tau * tau);
        Tolerance::of(self.settings).error_ratio(error, errors.sizes.gap)
    }

    /// `least` is the error ratio of the tests on the scaled problem.
    fn judge_on_users_data(&mut self, least: f64) -> Judged<Point> {
        let within = self.best_merit.error_ratio.max(1.0);
        let mut passed = None;
        if !self.is_polished {
            self.prepared.restore(
                &self.latest.v,
                Answer::Point { tau: self.latest.tau },
                &mut self.restored,
            );
            let (errors, ratio) = self.termination.judge(&mut self.restored, self.settings, within);
            if ratio.max(least) > 1.0 {
                return Judged::Error(ratio.max(least));
            }
            passed = Some((self.take_point(&errors), ratio.max(least)));
        }
        self.within_bounds(passed, least)
    }

    /// [`Self::best`], on the user's data.
    pub fn best_point(&mut self) -> Point {
        let (tolerance, answer) =
            (Tolerance::of(self.settings), Answer::Point { tau: self.best.tau });
        self.prepared.restore(&self.best.v, answer, &mut self.restored);
        let errors = self.termination.errors_after_rounding(&mut self.restored, tolerance);
        self.take_point(&errors)
    }

    pub(super) fn take_point(&mut self, errors: &Errors) -> Point {
        errors.point(self.original, std::mem::take(&mut self.restored))
    }
}
