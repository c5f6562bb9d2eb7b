//! A solution's last digits: its variables within their bounds exactly, and polished points.

use super::tuning::{PATIENCE_FOR_BOUNDS, TIGHT};
use super::{Judged, Monitor};
use crate::Point;
use crate::base::Iterate;
use crate::prepare::Answer;
use crate::problem::Bounds;

impl Monitor<'_, '_> {
    /// A polished point on the user's data, if it passes, and is no worse than a point that has.
    pub fn judge_polished(&mut self, point: &Iterate) -> Option<Point> {
        let (before, bar) = (self.latest.clone(), self.proved_ratio);
        self.is_polished = true;
        let (norms, gap_terms) = self.measure(point);
        let judged = self.as_solution(norms, gap_terms);
        self.is_polished = false;
        match judged {
            Judged::Proved(point) if self.proved_ratio <= bar => {
                self.will_polish = false;
                Some(point)
            }
            _ => {
                (self.latest, self.proved_ratio) = (before, bar);
                None
            }
        }
    }

    /// The latest iterate, which has passed, within its bounds, if it passes there too.
    pub fn judge_confined(&mut self, passed: Point) -> Option<Point> {
        self.will_polish = false;
        match self.within_bounds(Some((passed, self.proved_ratio)), 0.0) {
            Judged::Proved(point) => Some(point),
            Judged::Error(_) => {
                self.proved_ratio = 1.0;
                None
            }
        }
    }

    /// The point that passed outside its bounds, for a run that has found none within them.
    pub fn take_outside(&mut self) -> Option<Point> {
        let (point, _) = self.outside.take()?;
        self.budget.is_outside_bounds = true;
        Some(point)
    }

    /// The latest iterate within its bounds, if it passes there. `passed` is the point as it stands, with
    /// its error ratio, and `least` the ratio of the tests on the scaled problem.
    pub(super) fn within_bounds(
        &mut self,
        passed: Option<(Point, f64)>,
        least: f64,
    ) -> Judged<Point> {
        let bounds = self
            .settings
            .polish
            .then(|| &*self.bounds.get_or_insert_with(|| Bounds::of(self.original)));
        let is_needed = bounds.is_some_and(|bounds| !bounds.is_empty());
        let passed = match passed {
            Some((point, ratio)) if !is_needed || self.will_polish => {
                self.proved_ratio = ratio;
                return Judged::Proved(point);
            }
            passed => passed,
        };
        let mut worst = least;
        for onto_tight in [true, false] {
            self.confine(onto_tight);
            let (errors, ratio) = self.termination.judge(&mut self.restored, self.settings, 1.0);
            worst = ratio.max(least);
            if worst <= 1.0 {
                self.proved_ratio = worst;
                return Judged::Proved(self.take_point(&errors));
            }
        }
        let steps = self.budget.statistics.iterations;
        let due = self.outside.as_ref().map_or(PATIENCE_FOR_BOUNDS * (steps + 10), |&(_, due)| due);
        if let Some((point, _)) = passed {
            self.outside = Some((point, due));
        }
        Judged::Error(worst)
    }

    /// Takes the latest iterate back, and into its bounds. Only the scaled problem tells which are tight.
    fn confine(&mut self, onto_tight: bool) {
        let (mut marked, tau, cones) =
            (self.latest.v.clone(), self.latest.tau, &self.prepared.problem.cones);
        let near = TIGHT * tau * self.settings.eps_abs.max(self.settings.eps_rel);
        for row in cones.zero..cones.linear_rows() {
            if marked.s[row] < marked.y[row].min(near) {
                marked.s[row] = 0.0;
            }
        }
        self.prepared.restore(&marked, Answer::Point { tau }, &mut self.restored);
        self.bounds
            .iter()
            .for_each(|bounds| bounds.confine(self.original, &mut self.restored, onto_tight));
    }
}
