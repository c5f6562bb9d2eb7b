//! The Newton finish: Mehrotra's predictor-corrector method on the same embedding, as in Goulart
//! and Chen (2024), with Gondzio's correctors, and started from the splitting iterate.
//!
//! It follows the path on which the residuals are proportional to μ, s = −μ∇f(y) for the cones'
//! barrier f, and τκ = μ. Each step factors once, predicts with μ = 0, and corrects towards σμ.

mod barriers;
mod equations;
mod forecast;
mod linearised;
mod scaling;
mod schur;
mod start;
mod tuning;

use barriers::Barriers;
use equations::Equations;
pub(crate) use forecast::{Forecast, too_large};
use schur::Plan;
use tuning::{
    BOLD, BOLDEST, CAUTIOUS, EXHAUSTED, MAX_STEPS, MOST_SHORTENINGS, MOST_STALLS, REVIEW, SHORTEN,
    TOO_INEXACT, TOO_SHORT,
};

use crate::base::{Budget, Iterate, Stop, Task};
use crate::kkt::ldl::{Backend, Ordering};
use crate::kkt::{Assembly, Coupling, System};
use crate::monitor::{Assessment, Check, Ending, Monitor, Trouble};
use crate::{Problem, Reason};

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
    let plan = Plan::new(problem);
    let (mut coupling, mut own) = (scaling::coupling(&problem.cones), None);
    if plan.is_some() || !coupling.edges.values.is_empty() {
        let (assembly, backend) =
            (assemble(problem, plan.as_ref(), &mut coupling), backend.clone());
        let mut set_up = Task::new(assembly.size(), move |interrupt| {
            let ordering = match assembly.cliques.is_empty() {
                true => backend.order(&assembly.edges, interrupt)?,
                false => Some(Ordering::with_cliques(&assembly.edges, &assembly.cliques)?),
            };
            Ok(ordering.map(|ordering| System::new(assembly, ordering, &backend)).transpose()?)
        });
        own = match set_up.finish(&mut || monitor.budget.poll()) {
            Ok(Some(system)) => Some(system),
            Err(Stop::Limit(reason)) => return Err(reason),
            // A factor that is too large is a breakdown like any other.
            Ok(None) | Err(Stop::Failed(_)) => return Ok(Ending::Inconclusive),
        };
    }
    coupling.cliques.reserve();
    let barriers = Barriers::new(problem, plan, &backend.pool);
    let equations = Equations::new(problem, own.as_mut().unwrap_or(system), coupling, barriers);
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

/// K, with the cliques of `plan` added to the coupling.
fn assemble(
    Problem { p, a, .. }: &Problem,
    plan: Option<&Plan>,
    coupling: &mut Coupling,
) -> Assembly {
    coupling.cliques.members = plan.map(Plan::cliques).unwrap_or_default();
    let reduced = plan.map(|plan| plan.reduce(a));
    Assembly::coupled(p, reduced.as_ref().unwrap_or(a), Some(coupling))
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
        let reviews = self.equations.barriers().depend_on_units();
        for count in 1..=MAX_STEPS {
            monitor.budget.newton_step()?;
            if !self.equations.factor(&self.point, &mut || monitor.budget.poll())? {
                break;
            }

            let sigma = (1.0 - self.predict()).powi(3);
            monitor.budget.poll()?;
            let (error, longest) = self.correct(sigma);
            let length = (self.boldness(longest) * longest).min(1.0);

            let error = if self.step.gap().is_finite() { error } else { f64::NAN };
            if self.equations.turn_to_qr(error) {
                continue;
            }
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
            if !self.advance(length) {
                break;
            }
            let errors = match monitor.assess(&self.point)? {
                Check::Ended(ending) => return Ok(ending),
                Check::Open(errors) => errors,
            };
            if let Some(ending) = review(&errors, monitor.budget)? {
                return Ok(ending);
            }
            let is_suspect = errors.false_certificate || reviews && count % REVIEW == 0;
            if is_suspect && monitor.is_unbalanced(Trouble::Suspected) {
                return Ok(Ending::Unbalanced);
            }
        }
        let is_unbalanced = monitor.is_unbalanced(Trouble::Failed);
        Ok(if is_unbalanced { Ending::Unbalanced } else { Ending::Inconclusive })
    }

    /// The share of the `longest` step that is taken. A block that comes close to its boundary after a
    /// short step is slow to get away from it.
    fn boldness(&mut self, longest: f64) -> f64 {
        let barriers = self.equations.barriers();
        let (least, most) = match barriers.schur {
            Some(_) => (CAUTIOUS, BOLD),
            None if barriers.depend_on_units() => (BOLD, BOLD),
            None => (BOLD, BOLDEST),
        };
        least + (most - least) * longest.min(1.0)
    }

    /// Returns false if not even a much shorter step stays in the cones.
    fn advance(&mut self, mut length: f64) -> bool {
        let mut taken = 0.0;
        (0..MOST_SHORTENINGS).any(|_| {
            self.point.advance(length - taken, &self.step);
            (taken, length) = (length, SHORTEN * length);
            self.equations.barriers().keep_inside(&mut self.point)
        })
    }

    /// Finds the step that aims straight at a solution, and returns how far it can go.
    fn predict(&mut self) -> f64 {
        let Self { equations, point, step, .. } = self;
        equations.barriers().aim_at_solution(point);
        equations.solve(point, 1.0, point.tau * point.kappa, false, step);
        self.longest_step(1.0)
    }

    /// Turns the predicted step into one that aims at `sigma` times the gap. Returns its error, and
    /// how far it can go.
    fn correct(&mut self, sigma: f64) -> (f64, f64) {
        let Self { equations, point, step, .. } = self;
        let mu = point.gap() / equations.barriers().degree();
        equations.barriers().aim_at_centre(point, step, sigma * mu);
        let tau_target = point.tau * point.kappa + step.tau * step.kappa - sigma * mu;
        let mut error = equations.solve(point, 1.0 - sigma, tau_target, true, step);
        let mut longest = self.longest_step(1.0 / BOLD);
        let (correctors, long_enough) = self.equations.correctors();
        for _ in 0..correctors {
            if longest >= long_enough {
                break;
            }
            let Self { equations, point, step, spare } = self;
            let aim = (1.5 * longest + 0.2).min(1.0);
            let mu_there = mu * (1.0 - aim * (1.0 - sigma));
            equations.barriers().recentre(point, step, aim, [sigma * mu, mu_there]);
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
        equations.barriers().longest_step(point, step, 1.0 / fall)
    }
}
