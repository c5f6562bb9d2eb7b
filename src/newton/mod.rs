//! The Newton finish: Mehrotra's predictor-corrector method on the same embedding, as in Goulart
//! and Chen (2024), with Gondzio's correctors, and started from the splitting iterate.
//!
//! It follows the path on which the residuals are proportional to μ, s = −μ∇f(y) for the cones'
//! barrier f, and τκ = μ. Each step factors once, predicts with μ = 0, and corrects towards σμ.

mod equations;
mod scaling;
mod start;
mod tuning;

use equations::Equations;
use scaling::pair;
use tuning::{
    BOLD, CORRECTORS, EXHAUSTED, LONG_ENOUGH, MAX_STEPS, MOST_STALLS, REVIEW, TOO_INEXACT,
    TOO_SHORT,
};

use crate::base::work::Work;
use crate::base::{Budget, Iterate, Stop, Task, Vectors};
use crate::kkt::ldl::Backend;
use crate::kkt::{Assembly, System};
use crate::monitor::{Assessment, Check, Ending, Monitor, Trouble};
use crate::{Problem, Reason};

/// The work that a finish is expected to take, given the work of the splitting's linear system.
/// None if it cannot handle the cones.
pub(crate) fn expected_work(problem: &Problem, system: Work) -> Option<f64> {
    let (unknowns, cones) = (problem.b.len() + problem.c.len(), scaling::work(&problem.cones)?);
    Some(system.newton_finish(problem.a.values.len(), unknowns, cones))
}

/// May end a run, given the errors after a step.
type Review<'a> = &'a mut dyn FnMut(&Assessment, &mut Budget) -> Result<Option<Ending>, Reason>;

/// Runs from `start`, and if that breaks down, `from_cold_too`. `system` serves where the cones need
/// no coupling, and is left in need of factoring.
pub(crate) fn finish(
    problem: &Problem,
    (system, backend): (&mut System, &Backend),
    (start, from_cold_too): (Iterate, bool),
    monitor: &mut Monitor,
    review: Review,
) -> Result<Ending, Reason> {
    let coupling = scaling::coupling(&problem.cones);
    let mut own = None;
    if !coupling.edges.values.is_empty() {
        let (assembly, backend) = (Assembly::new(problem, Some(&coupling)), backend.clone());
        let size = assembly.edges.values.len() + assembly.edges.rows;
        let mut set_up = Task::new(size, move |interrupt| {
            let ordering = backend.order(&assembly.edges, interrupt)?;
            Ok(ordering.map(|ordering| System::new(assembly, ordering, &backend)).transpose()?)
        });
        own = match set_up.finish(&mut || monitor.budget.poll()) {
            Ok(Some(system)) => Some(system),
            Err(Stop::Limit(reason)) => return Err(reason),
            // A factor that is too large is a breakdown like any other.
            Ok(None) | Err(Stop::Failed(_)) => return Ok(Ending::Inconclusive),
        };
    }
    let equations = Equations::new(problem, own.as_mut().unwrap_or(system), coupling);
    let [step, spare] = [(); 2].map(|()| Iterate::origin(problem.shape()));
    let mut newton = Newton { equations, point: start, step, spare };
    let mut ending = Ending::Inconclusive;
    if start::warm(problem, &mut newton.equations, &mut newton.point) {
        ending = newton.iterate(monitor, review)?;
    }
    if from_cold_too && matches!(ending, Ending::Inconclusive) {
        start::cold(&mut newton.equations, &mut newton.point);
        ending = newton.iterate(monitor, review)?;
    }
    Ok(ending)
}

struct Newton<'a> {
    equations: Equations<'a>,
    point: Iterate,
    step: Iterate,
    spare: Iterate,
}

impl Newton<'_> {
    fn iterate(&mut self, monitor: &mut Monitor, review: Review) -> Result<Ending, Reason> {
        let (mut stalls, first_gap) = (0, self.point.gap());
        self.equations.reset_regularisation();
        for count in 1..=MAX_STEPS {
            monitor.budget.newton_step()?;
            self.equations.factor(&self.point, &mut || monitor.budget.poll())?;

            let sigma = (1.0 - self.predict()).powi(3);
            let (error, longest) = self.correct(sigma);
            let length = (BOLD * longest).min(1.0);

            let error = if self.step.gap().is_finite() { error } else { f64::NAN };
            let exact_enough = error < TOO_INEXACT;
            stalls = if exact_enough && length >= TOO_SHORT { 0 } else { stalls + 1 };
            if stalls >= MOST_STALLS
                || stalls >= 3 && error.is_nan()
                || self.point.gap() < EXHAUSTED * first_gap
            {
                break;
            }
            // A step from an unstable factor is taken again, with more regularisation.
            if !self.equations.adapt_regularisation(error) && !exact_enough {
                continue;
            }
            self.advance(length);
            let errors = match monitor.assess(&self.point)? {
                Check::Ended(ending) => return Ok(ending),
                Check::Open(errors) => errors,
            };
            if let Some(ending) = review(&errors, monitor.budget)? {
                return Ok(ending);
            }
            let is_suspect = errors.false_certificate || count % REVIEW == 0;
            if is_suspect && monitor.is_unbalanced(Trouble::Suspected) {
                return Ok(Ending::Unbalanced);
            }
        }
        let is_unbalanced = monitor.is_unbalanced(Trouble::Failed);
        Ok(if is_unbalanced { Ending::Unbalanced } else { Ending::Inconclusive })
    }

    fn advance(&mut self, length: f64) {
        self.point.advance(length, &self.step);
        let Vectors { y, s, .. } = &mut self.point.v;
        self.equations.families().0.iter_mut().for_each(|family| family.keep_inside(y, s));
    }

    /// Finds the step that aims straight at a solution, and returns how far it can go.
    fn predict(&mut self) -> f64 {
        let Self { equations, point, step, .. } = self;
        equations.families().1.copy_from_slice(&point.v.s);
        equations.solve(point, 1.0, point.tau * point.kappa, false, step);
        self.longest_step(1.0)
    }

    /// Turns the predicted step into one that aims at `sigma` times the gap. Returns its error, and
    /// how far it can go.
    fn correct(&mut self, sigma: f64) -> (f64, f64) {
        let Self { equations, point, step, .. } = self;
        let mu = point.gap() / equations.degree();
        let (families, target) = equations.families();
        for family in families {
            family.target(pair(point), pair(step), sigma * mu, target);
        }
        let tau_target = point.tau * point.kappa + step.tau * step.kappa - sigma * mu;
        let mut error = equations.solve(point, 1.0 - sigma, tau_target, true, step);
        let mut longest = self.longest_step(1.0 / BOLD);
        for _ in 0..CORRECTORS {
            if longest >= LONG_ENOUGH {
                break;
            }
            let Self { equations, point, step, spare } = self;
            let aim = (1.5 * longest + 0.2).min(1.0);
            let mu_there = mu * (1.0 - aim * (1.0 - sigma));
            let (families, target) = equations.families();
            for family in families {
                family.recentre(pair(point), pair(step), aim, mu_there, target);
            }
            std::mem::swap(step, spare);
            let new_error = equations.solve(point, 1.0 - sigma, tau_target, true, step);
            let new_longest = self.longest_step(1.0 / BOLD);
            if new_longest < 1.01 * longest {
                std::mem::swap(&mut self.step, &mut self.spare);
                break;
            }
            (error, longest) = (new_error, new_longest);
        }
        (error, longest)
    }

    fn longest_step(&mut self, limit: f64) -> f64 {
        let Self { equations, point, step, .. } = self;
        let fall = (-step.tau / point.tau).max(-step.kappa / point.kappa).max(1.0 / limit);
        let families = equations.families().0.iter_mut();
        families
            .fold(1.0 / fall, |limit, family| family.longest_step(pair(point), pair(step), limit))
    }
}
