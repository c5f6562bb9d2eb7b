//! Accelerated Douglas-Rachford splitting on the homogeneous self-dual embedding.
//!
//! It seeks a fixed point of the map of O'Donoghue (2021), and extrapolates by the method of
//! Zhang, O'Donoghue and Boyd (2020). Now and then the metric and the cones' automorphisms adapt to
//! the iterate, which changes the map but not what its fixed points stand for.

mod acceleration;
mod automorphisms;
mod map;
mod metric;
mod schedule;
mod tuning;

use acceleration::Acceleration;
use automorphisms::Automorphisms;
use map::Map;
use metric::Metric;
use schedule::Schedule;

use crate::base::matrix::Matrix;
use crate::base::vectors::{norm, scale};
use crate::base::{Budget, Iterate, Stop, Vectors};
use crate::kkt::ldl::{Backend, Ordering};
use crate::kkt::{Assembly, System};
use crate::monitor::{Assessment, Check, Ending, Monitor};
use crate::{Problem, Reason, Settings};

pub(crate) struct Splitting {
    map: Map,
    metric: Metric,
    automorphisms: Option<Automorphisms>,
    acceleration: Acceleration,
    adaptive: bool,
    /// Whether the system is factored for the metric and the automorphisms.
    factored: bool,
    /// A fixed metric keeps its factor, so polish has a system of its own.
    spare: Option<System>,
    w: Vec<f64>,
}

impl Splitting {
    /// `choose` orders the linear system, or declines to factor it.
    pub fn new(
        problem: &Problem,
        settings: &Settings,
        backend: &Backend,
        choose: impl FnOnce(&Matrix) -> Result<Option<Ordering>, Stop>,
    ) -> Result<Option<Self>, Stop> {
        let (n, m) = (problem.c.len(), problem.b.len());
        let adaptive = settings.metric == crate::Metric::Adaptive;
        let automorphisms = if adaptive { Automorphisms::new(problem) } else { None };
        let assembly = Assembly::new(transformed(&automorphisms, problem));
        let Some(ordering) = choose(&assembly.edges)? else { return Ok(None) };
        Ok(Some(Self {
            metric: Metric::new(problem),
            map: Map::new(problem, System::new(assembly, ordering, backend)?, &backend.pool),
            automorphisms,
            acceleration: Acceleration::new(problem, settings, &backend.pool),
            adaptive,
            factored: false,
            spare: None,
            w: vec![0.0; n + m + 1],
        }))
    }

    /// Iterates up to an ending. `review` may bring one about, given the work done and the errors, and so
    /// may `shortcut`, which has the use of the system whenever that is about to be factored again.
    pub fn run(
        &mut self,
        problem: &Problem,
        mut iterate: Iterate,
        monitor: &mut Monitor,
        mut review: impl FnMut(f64, &Assessment, &mut Budget) -> Result<Option<Ending>, Reason>,
        mut shortcut: impl FnMut(f64, &mut System, &mut Monitor) -> Result<Option<Ending>, Reason>,
    ) -> Result<Ending, Reason> {
        let mut schedule = self.begin(problem, &mut iterate, monitor)?;
        loop {
            schedule.count(self.acceleration.advance(
                &mut self.map,
                &mut self.w,
                monitor.budget,
            )?);
            let update = self.adaptive && schedule.take_update();
            if !schedule.take_check(update) {
                continue;
            }
            self.map.read_best(&mut iterate);
            self.transform(-1.0, &mut iterate.v);
            let errors = match monitor.assess(&iterate)? {
                Check::Ended(ending) => return Ok(ending),
                Check::Open(errors) => errors,
            };
            if let Some(ending) = review(schedule.work(), &errors, monitor.budget)? {
                return Ok(ending);
            }
            self.metric.observe(&errors);
            let may_adapt = update && !errors.near_ray;
            if may_adapt && self.adapt(problem, &mut iterate, &errors, schedule.is_eager()) {
                if let Some(ending) = shortcut(schedule.work(), &mut self.map.system, monitor)? {
                    return Ok(ending);
                }
                self.restart(problem, &mut iterate, monitor.budget)?;
                schedule.count_factorisation();
            } else if schedule.take_anchor() {
                self.map.read_best(&mut iterate);
                self.map.anchor(transformed(&self.automorphisms, problem), &iterate);
                self.acceleration.forget();
            }
        }
    }

    fn begin(
        &mut self,
        problem: &Problem,
        start: &mut Iterate,
        monitor: &mut Monitor,
    ) -> Result<Schedule, Reason> {
        // On curved cones a sudden change of the metric can throw a good start away.
        let is_polyhedral = problem.cones.nonlinear().next().is_none();
        let warm = is_polyhedral && start.v.y.iter().any(|&y| y != 0.0);
        start.kappa = 0.0;
        self.restart(problem, start, monitor.budget)?;
        Ok(Schedule::new(self.map.work(), self.map.system.work().factor, monitor.work(), warm))
    }

    /// Adapts the metric and the automorphisms to the last step. If the metric has moved enough to
    /// restart, it returns true and leaves that step's u and v in `iterate`.
    fn adapt(
        &mut self,
        problem: &Problem,
        iterate: &mut Iterate,
        errors: &Assessment,
        eager: bool,
    ) -> bool {
        self.map.read(iterate);
        self.automorphisms.iter_mut().for_each(|all| all.adapt(&iterate.v));
        let moved = self.metric.adapt(problem, &iterate.v, errors, eager);
        if moved {
            self.transform(-1.0, &mut iterate.v);
            self.factored = false;
        }
        moved
    }

    /// Takes up the data, the metric and the automorphisms, and carries `iterate` over to them.
    fn restart(
        &mut self,
        problem: &Problem,
        iterate: &mut Iterate,
        budget: &mut Budget,
    ) -> Result<(), Reason> {
        budget.poll()?;
        if !self.factored {
            self.factor(problem, budget)?;
        }
        self.automorphisms.iter_mut().for_each(|all| all.load_vectors(problem));
        self.transform(1.0, &mut iterate.v);
        let problem = transformed(&self.automorphisms, problem);
        self.map.load(problem);
        self.map.write(iterate, &mut self.w);
        // The map is homogeneous, so this changes nothing but keeps the numbers in range.
        let unit = 1.0 / norm(&self.w);
        for v in [&mut self.w, &mut iterate.v.x, &mut iterate.v.y] {
            scale(v, unit);
        }
        iterate.tau *= unit;
        self.map.anchor(problem, iterate);
        self.acceleration.reset();
        Ok(())
    }

    fn factor(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Reason> {
        let Map { system, roots, .. } = &mut self.map;
        if let Some(automorphisms) = &mut self.automorphisms {
            automorphisms.apply();
            system.reload(&automorphisms.problem);
        }
        self.metric.write_roots(problem, roots);
        system.factor(&problem.p, roots, None, &mut || budget.poll())?;
        self.factored = true;
        budget.statistics.factorisations += 1;
        Ok(())
    }

    fn transform(&self, sign: f64, iterate: &mut Vectors) {
        self.automorphisms.iter().for_each(|all| all.transform(sign, iterate));
    }

    /// Takes new values of P and A, in the old patterns.
    pub fn reload(&mut self, problem: &Problem) {
        match &mut self.automorphisms {
            Some(automorphisms) => automorphisms.reload(problem),
            None => self.map.system.reload(problem),
        }
        self.spare.iter_mut().for_each(|spare| spare.reload(problem));
        self.factored = false;
    }

    /// Suits an adaptive metric to a point found elsewhere, or takes it back to the start.
    pub fn fit_metric(&mut self, problem: &Problem, point: Option<&Vectors>) {
        if !self.adaptive {
            return;
        }
        self.metric = Metric::new(problem);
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

    /// Likewise, but with a fixed metric the factor stays.
    pub fn lend_spare_system(&mut self) -> &mut System {
        match self.adaptive {
            true => self.lend_system(),
            false => self.spare.get_or_insert_with(|| self.map.system.twin()),
        }
    }

    pub fn system(&self) -> &System {
        &self.map.system
    }
}

/// The problem that the map works on.
fn transformed<'a>(automorphisms: &'a Option<Automorphisms>, problem: &'a Problem) -> &'a Problem {
    automorphisms.as_ref().map_or(problem, |automorphisms| &automorphisms.problem)
}
