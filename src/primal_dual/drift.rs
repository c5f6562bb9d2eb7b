//! Certificates from the drift of the iterates.
//!
//! If there is no solution, Tz − z tends to a vector whose y proves infeasibility, or whose x is a ray
//! (Applegate, Díaz, Lu and Lubin, 2024). It gains digits slowly, though. So a drift that is nearly a
//! certificate starts a second iteration, on the problem with all its costs and sides zero. That
//! converges at the usual rate to a certificate nearby, or shrinks away if there is none.

use cones::internal::Side;

use super::fold::Fold;
use super::iteration::Iteration;
use super::schedule::Schedule;
use super::term::nearest;
use super::tuning::{COLLAPSED, NEAR_CERTIFICATE};
use crate::base::vectors::{largest, norm};
use crate::base::{Iterate, Vectors};
use crate::monitor::{Ending, Monitor};
use crate::{Problem, Reason};

/// A direction is taken back to the standard form as a point that is this far along it. What is then
/// below the root of that has stayed behind.
const FAR: f64 = 1e40;

pub(super) struct Drift {
    search: Option<Search>,
    /// The side of the last search.
    tried: Option<Side>,
    /// The main iteration's work from which the next turn is due.
    due: f64,
    /// The least residual so far as a proof, and as a ray.
    pub least: [f64; 2],
    far: Vec<f64>,
    direction: Iterate,
}

/// Its direction starts with length 1.
struct Search {
    side: Side,
    iteration: Iteration,
    schedule: Schedule,
    /// As a certificate, at the last check.
    residual: f64,
}

/// What it takes to judge a direction.
pub(super) struct Judge<'a, 'b, 'c> {
    pub problem: &'a Problem,
    pub fold: &'a mut Fold,
    pub main: &'a mut Iteration,
    pub monitor: &'a mut Monitor<'b, 'c>,
}

impl Drift {
    pub fn new(problem: &Problem, unknowns: usize) -> Self {
        let direction = Iterate { tau: 0.0, ..Iterate::origin(problem.shape()) };
        Self {
            search: None,
            tried: None,
            due: 0.0,
            least: [1.0; 2],
            far: vec![0.0; unknowns],
            direction,
        }
    }

    /// At the end of a cycle, gives the search for a certificate twice the work that the main
    /// iteration has had, if its turn has come.
    pub fn review(&mut self, judge: &mut Judge) -> Result<Option<Ending>, Reason> {
        if !judge.main.is_drifting() || judge.main.work < self.due {
            return Ok(None);
        }
        self.due = 1.5 * judge.main.work;
        judge.main.survey();
        let search =
            self.search.take().map_or_else(|| self.begin(judge), |search| Ok(Some(search)));
        let mut search = match search {
            Ok(Some(search)) => search,
            ending => return Ok(ending.err()),
        };
        let Search { side, iteration, schedule, residual } = &mut search;
        let earlier = *residual;
        self.tried = Some(*side);
        while iteration.work < 2.0 * judge.main.work {
            iteration.advance(judge.monitor.budget)?;
            if !schedule.is_due(iteration.work, iteration.residual) {
                continue;
            }
            iteration.survey();
            self.far.copy_from_slice(&iteration.whole.image[..iteration.forces.len()]);
            let has_collapsed =
                norm(&self.far[iteration.whole.map.saddle.range(*side)]) < COLLAPSED;
            *residual = match self.assess(*side, judge) {
                Ok(residual) if residual >= 1.0 || has_collapsed => return Ok(None),
                Ok(residual) => residual,
                Err(ending) => return Ok(Some(ending)),
            };
            let error_ratio = *residual / iteration.settings.eps_infeas;
            schedule.count(&mut iteration.work, iteration.residual, error_ratio);
            iteration.recall();
        }
        // One that has stopped gaining gives way to a later drift.
        self.search = Some(search).filter(|search| search.residual < 0.5 * earlier);
        Ok(None)
    }

    /// A search from the drift of y or of x, if either is near a certificate.
    fn begin(&mut self, judge: &mut Judge) -> Result<Option<Search>, Ending> {
        let mut residuals = [1.0; 2];
        for (residual, side) in residuals.iter_mut().zip([Side::Dual, Side::Primal]) {
            self.far.copy_from_slice(&judge.main.whole.change[..judge.main.forces.len()]);
            *residual = self.assess(side, judge)?;
        }
        // Both may be near, and only one be provable, so they take turns.
        let near = [Side::Dual, Side::Primal]
            .into_iter()
            .zip(residuals)
            .filter(|side| side.1 <= NEAR_CERTIFICATE);
        let rank = |&(side, residual): &(Side, f64)| residual + f64::from(self.tried == Some(side));
        let Some((side, residual)) = near.min_by(|a, b| rank(a).total_cmp(&rank(b))) else {
            return Ok(None);
        };
        let (main, map) = (&*judge.main, &judge.main.whole.map);
        let (range, sizes) = (map.saddle.range(side), vec![0.0; self.far.len()]);
        let mut iteration =
            Iteration::new(map.saddle.homogeneous(side), sizes, &main.settings, &map.pool);
        let (drift, length) =
            (&main.whole.change[range.clone()], norm(&main.whole.change[range.clone()]));
        iteration
            .start(|z| z[range].iter_mut().zip(drift).for_each(|(z, drift)| *z = drift / length));
        Ok(Some(Search {
            side,
            iteration,
            schedule: Schedule::new(judge.monitor.work()),
            residual,
        }))
    }

    /// The residual, as a certificate, of the direction that `far` holds on one side.
    fn assess(
        &mut self,
        side: Side,
        Judge { problem, fold, main, monitor }: &mut Judge,
    ) -> Result<f64, Ending> {
        let (map, image, far) = (&mut main.whole.map, &main.whole.image, &mut self.far[..]);
        let range = map.saddle.range(side);
        let factor = FAR / largest(&far[range.clone()]).max(1e-250);
        for (k, far) in far.iter_mut().enumerate() {
            let (term, along) =
                (map.saddle.terms.get(k), if range.contains(&k) { factor * *far } else { 0.0 });
            *far = nearest(image[k] + along, [term.lower, term.upper]);
        }
        let first = map.saddle.first_nonlinear();
        map.operator.project(&mut far[first..], &map.steps[first..]);
        map.forces(far, &mut main.forces);
        fold.restore(problem, [far, &main.forces], &mut self.direction.v);

        let Vectors { x, y, s } = &mut self.direction.v;
        for (v, own) in [(x, Side::Primal), (s, Side::Primal), (y, Side::Dual)] {
            let is_far = |v: f64| own == side && v.abs() > FAR.sqrt() && v.is_finite();
            v.iter_mut().for_each(|v| *v = if is_far(*v) { *v / FAR } else { 0.0 });
        }
        let index = usize::from(side == Side::Primal);
        let residual = monitor.assess_direction(&self.direction)?[index];
        self.least[index] = self.least[index].min(residual);
        Ok(residual)
    }
}
