//! Accelerated Douglas-Rachford splitting on the homogeneous self-dual embedding.

mod acceleration;
mod automorphisms;
mod map;
mod metric;
mod schedule;

use std::ops::ControlFlow;

use acceleration::Acceleration;
use automorphisms::Automorphisms;
use map::Map;
use metric::Metric;
use pool::Pool;
use schedule::Schedule;

use crate::kkt::System;
use crate::kkt::ldl::{Backend, Work};
use crate::solver::{Assessment, Budget, Ending, Monitor};
use crate::vectors::{norm, scale};
use crate::verdict::Vectors;
use crate::{Error, Problem, Reason, Settings};

pub(crate) struct Splitting {
    map: Map,
    metric: Metric,
    automorphisms: Option<Automorphisms>,
    acceleration: Acceleration,
    adaptive: bool,
    /// Whether the system is factored for the metric and the automorphisms.
    factored: bool,
    w: Vec<f64>,
}

impl Splitting {
    pub fn new(problem: &Problem, settings: &Settings, backend: &Backend) -> Result<Self, Error> {
        let (n, m) = (problem.c.len(), problem.b.len());
        let adaptive = settings.metric == crate::Metric::Adaptive;
        let automorphisms = if adaptive { Automorphisms::new(problem) } else { None };
        let map = Map::new(transformed(&automorphisms, problem), backend)?;
        let iterative = map.system.direct().is_none();
        Ok(Self {
            metric: Metric::new(problem, iterative),
            map,
            automorphisms,
            acceleration: Acceleration::new(problem, settings, iterative, &backend.pool),
            adaptive,
            factored: false,
            w: vec![0.0; n + m + 1],
        })
    }

    /// Iterates from the monitor's iterate and `tau`, up to an ending, or until `hand_over` holds
    /// for the work done and the errors left. Then the monitor has the last iterate.
    pub fn run(
        &mut self,
        problem: &Problem,
        tau: f64,
        monitor: &mut Monitor,
        mut hand_over: impl FnMut(f64, &Assessment) -> bool,
    ) -> ControlFlow<Ending> {
        // On curved cones a sudden change of the metric can throw a good start away.
        let is_polyhedral = problem.cones.nonlinear().next().is_none();
        let warm = is_polyhedral && monitor.iterate.y.iter().any(|&y| y != 0.0);
        self.restart(problem, &mut monitor.iterate, (tau, 0.0), monitor.budget)
            .map_break(Ending::Stopped)?;
        let mut schedule =
            Schedule::new(self.map.work(), self.map.system.work().factor, monitor.work(), warm);
        loop {
            let steps = self.acceleration.advance(&mut self.map, &mut self.w, monitor.budget);
            schedule.count(steps.map_break(Ending::Stopped)?);
            let update = self.adaptive && schedule.take_update();
            if !schedule.take_check(update) {
                continue;
            }
            let tau = self.map.read_best(&mut monitor.iterate);
            self.transform(-1.0, &mut monitor.iterate);
            let errors = monitor.assess(tau)?;
            if hand_over(schedule.work(), &errors) {
                return ControlFlow::Continue(());
            }
            self.metric.observe(&errors);
            if update
                && !errors.near_ray
                && let Some(tau_kappa) =
                    self.adapt(problem, &mut monitor.iterate, &errors, schedule.is_eager())
            {
                self.restart(problem, &mut monitor.iterate, tau_kappa, monitor.budget)
                    .map_break(Ending::Stopped)?;
                schedule.count_factorisation();
            } else if schedule.take_anchor() {
                let tau = self.map.read_best(&mut monitor.iterate);
                self.map.anchor(transformed(&self.automorphisms, problem), &monitor.iterate, tau);
                self.acceleration.forget();
            }
        }
    }

    /// Adapts the metric and the automorphisms to the last step. If they have moved enough to restart, it
    /// leaves that step's u and v in `iterate`, and returns their τ and κ.
    fn adapt(
        &mut self,
        problem: &Problem,
        iterate: &mut Vectors,
        errors: &Assessment,
        eager: bool,
    ) -> Option<(f64, f64)> {
        let tau_kappa = self.map.read(iterate);
        let turned =
            self.automorphisms.as_mut().is_some_and(|automorphisms| automorphisms.adapt(iterate));
        if !self.metric.adapt(problem, iterate, errors, eager) && !turned {
            return None;
        }
        self.transform(-1.0, iterate);
        self.factored = false;
        Some(tau_kappa)
    }

    /// Takes up the data, the metric and the automorphisms, and carries `iterate` over to them.
    fn restart(
        &mut self,
        problem: &Problem,
        iterate: &mut Vectors,
        (tau, kappa): (f64, f64),
        budget: &mut Budget,
    ) -> ControlFlow<Reason> {
        budget.poll()?;
        if !self.factored {
            self.factor(problem, budget)?;
        }
        self.automorphisms.iter_mut().for_each(|automorphisms| automorphisms.load_vectors(problem));
        self.transform(1.0, iterate);
        let problem = transformed(&self.automorphisms, problem);
        self.map.load(problem, &mut || budget.poll())?;
        self.map.write(iterate, (tau, kappa), &mut self.w);
        // The map is homogeneous, so this changes nothing but keeps the numbers in range.
        let unit = 1.0 / norm(&self.w);
        for v in [&mut self.w, &mut iterate.x, &mut iterate.y] {
            scale(v, unit);
        }
        self.map.anchor(problem, iterate, tau * unit);
        self.acceleration.reset();
        ControlFlow::Continue(())
    }

    fn factor(&mut self, problem: &Problem, budget: &mut Budget) -> ControlFlow<Reason> {
        let Map { system, roots, .. } = &mut self.map;
        if let Some(automorphisms) = &mut self.automorphisms {
            automorphisms.apply();
            system.reload(&automorphisms.problem);
        }
        self.metric.write_roots(problem, roots);
        system.factor(&problem.p, roots, None, &mut || budget.poll())?;
        self.factored = true;
        budget.statistics.factorisations += usize::from(system.direct().is_some());
        ControlFlow::Continue(())
    }

    fn transform(&self, sign: f64, iterate: &mut Vectors) {
        self.automorphisms.iter().for_each(|automorphisms| automorphisms.transform(sign, iterate));
    }

    /// Takes new values of P and A, in the old patterns.
    pub fn reload(&mut self, problem: &Problem) {
        match &mut self.automorphisms {
            Some(automorphisms) => automorphisms.reload(problem),
            None => self.map.system.reload(problem),
        }
        self.factored = false;
    }

    /// Suits an adaptive metric to a point found elsewhere, or takes it back to the start.
    pub fn fit_metric(&mut self, problem: &Problem, point: Option<&Vectors>) {
        if !self.adaptive {
            return;
        }
        self.metric = Metric::new(problem, self.map.system.direct().is_none());
        self.automorphisms.iter_mut().for_each(Automorphisms::reset);
        self.factored = false;
        let Some(mut point) = point.cloned() else { return };
        if let Some(automorphisms) = &mut self.automorphisms {
            automorphisms.fit(&point);
            automorphisms.transform(1.0, &mut point);
        }
        self.metric.fit(problem, &point);
    }

    /// Lends the linear system, which is factored afresh before the next step. Without nonlinear
    /// cones it is that of the problem itself.
    pub fn lend_system(&mut self) -> &mut System {
        self.factored = false;
        &mut self.map.system
    }

    pub fn pool(&self) -> &Pool {
        &self.map.pool
    }

    /// What the linear system costs, if it is solved by a factorisation.
    pub fn factor_work(&self) -> Option<Work> {
        self.map.system.direct().map(|_| self.map.system.work())
    }

    pub fn report(&mut self, statistics: &mut crate::Statistics) {
        statistics.cg_steps += self.map.system.take_inner_steps();
        let entries = self.map.system.direct().map_or(0, |ldl| ldl.entries);
        statistics.factor_entries = statistics.factor_entries.max(entries);
    }
}

/// The problem that the map works on.
fn transformed<'a>(automorphisms: &'a Option<Automorphisms>, problem: &'a Problem) -> &'a Problem {
    automorphisms.as_ref().map_or(problem, |automorphisms| &automorphisms.problem)
}
