//! What a finish would cost, before anything is reserved for it.

use super::schur::{Cost, Plan};
use super::tuning::{CLOSE_BOUNDS, DIRECTIONS, MOST_BYTES};
use super::{assemble, scaling};
use crate::base::work::Work;
use crate::base::{Interrupt, Stop, Task};
use crate::kkt::ldl::Ordering;
use crate::{Error, Problem, Reason};

pub(crate) struct Forecast<'a> {
    problem: &'a Problem,
    /// Infinite if there can be no finish. It is only a lower bound until it is settled.
    work: f64,
    /// An upper bound.
    most: f64,
    bytes: f64,
    /// The blocks, for as long as the bounds are far apart.
    open: Option<(Plan, Cost)>,
}

impl<'a> Forecast<'a> {
    pub fn never(problem: &'a Problem) -> Self {
        Self { problem, work: f64::INFINITY, most: f64::INFINITY, bytes: 0.0, open: None }
    }

    /// `splitting` is the work of the splitting's linear system.
    pub fn new(problem: &'a Problem, splitting: Work) -> Self {
        let mut forecast = Self::never(problem);
        let Some(plan) = Plan::new(problem) else {
            forecast.work = forecast.work_with(splitting, 0.0);
            return forecast;
        };
        let cost = plan.cost(&problem.a);
        let dense = |order: f64| (0.5 * order * order, order.powi(3) / 6.0);
        forecast.count(&cost, cost.forming[1], dense(plan.most_unknowns(problem)));
        forecast.most = forecast.work;
        forecast.count(&cost, cost.forming[0], dense(cost.largest));
        forecast.open = (forecast.most > CLOSE_BOUNDS * forecast.work).then_some((plan, cost));
        forecast
    }

    pub fn work(&self) -> f64 {
        self.work
    }

    /// An upper bound on the work, which is infinite without semidefinite blocks.
    pub fn most(&self) -> f64 {
        self.most
    }

    pub fn is_settled(&self) -> bool {
        self.open.is_none()
    }

    /// Orders the linear system. That costs about as much as a Newton step.
    pub fn settle(&mut self, interrupt: Interrupt) -> Result<(), Reason> {
        let Some((plan, cost)) = self.open.take() else { return Ok(()) };
        let forming = plan.forming_work();
        let dense = |order: f64| (0.5 * order * order, order.powi(3) / 6.0);
        self.count(&cost, forming, dense(plan.most_unknowns(self.problem)));
        let most = self.work;
        self.count(&cost, forming, dense(cost.largest));
        if most <= CLOSE_BOUNDS * self.work {
            return Ok(());
        }
        let assembly =
            assemble(self.problem, Some(&plan), &mut scaling::coupling(&self.problem.cones));
        let size = assembly.size();
        let order =
            move |_: Interrupt| Ok(Ordering::with_cliques(&assembly.edges, &assembly.cliques)?);
        match Task::new(size, order).finish(interrupt) {
            Ok(ordering) => {
                self.count(&cost, forming, (ordering.entries, ordering.multiplications))
            }
            Err(Stop::Limit(reason)) => return Err(reason),
            Err(Stop::Failed(Error::OutOfMemory { bytes })) => {
                (self.work, self.bytes) = (f64::INFINITY, MOST_BYTES + bytes as f64);
            }
            Err(Stop::Failed(_)) => self.work = f64::INFINITY,
        }
        Ok(())
    }

    /// The memory that the finish would need, if that is what rules it out.
    pub fn excess(&self) -> Option<f64> {
        (self.bytes > MOST_BYTES).then_some(self.bytes)
    }

    /// With a factor of so many entries and multiplications.
    fn count(&mut self, cost: &Cost, forming: f64, (entries, multiplications): (f64, f64)) {
        let (m, n) = self.problem.shape();
        let vectors = ((3 * DIRECTIONS + 30) * (m + n)) as f64;
        self.bytes =
            8.0 * (entries + cost.dense + vectors) + 12.0 * cost.entries + 40.0 * cost.substituted;
        let system = Work::of_dense_factor(entries, multiplications).with_passes(m + n);
        let blocks = forming + 2.0 * cost.entries + 20.0 * cost.substituted;
        self.work =
            if self.excess().is_some() { f64::INFINITY } else { self.work_with(system, blocks) };
    }

    fn work_with(&self, system: Work, blocks: f64) -> f64 {
        let Problem { a, b, c, cones, .. } = self.problem;
        let finish =
            |cones| system.newton_finish(a.values.len(), b.len() + c.len(), cones + blocks);
        scaling::work(cones).map_or(f64::INFINITY, finish)
    }
}

/// The warning for a finish that would need so many bytes.
pub(crate) fn too_large(bytes: f64) -> String {
    let (needed, limit) = (bytes / 1e9, MOST_BYTES / 1e9);
    format!(
        "Newton steps on the semidefinite blocks would need {needed:.1} GB, and may have {limit} GB, \
         so splitting worked alone"
    )
}
