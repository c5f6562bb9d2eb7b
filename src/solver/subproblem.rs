//! Newton steps on a working set, where the whole problem is too dear to factor.
//!
//! The answer is only a new start for the primal-dual steps, which put back whatever it violates.

use std::sync::Arc;

use super::engine::{Conclusion, Context, Engine};
use super::tuning::{SUBPROBLEM_ACCURACY, SUBPROBLEM_STEPS};
use crate::base::{Budget, Stop, Task, Vectors, work};
use crate::kkt::{Assembly, Fill, order_within};
use crate::prepare::Reductions;
use crate::primal_dual::PrimalDual;
use crate::{LinearSolver, Method, Point, Reason, Verdict};

pub(super) struct Subproblems {
    context: Context,
    /// The work of the primal-dual steps at the next review, and the work of Newton steps so far.
    due: f64,
    spent: f64,
}

impl Subproblems {
    pub fn new(context: &Context) -> Self {
        let Context { mut settings, mut backend } = context.clone();
        let is_allowed = backend.solver == LinearSolver::Auto && settings.method == Method::Auto;
        let due = if is_allowed { 0.0 } else { f64::INFINITY };
        (backend.solver, settings.polish) = (LinearSolver::Supernodal, false);
        for eps in [&mut settings.eps_abs, &mut settings.eps_rel] {
            *eps *= SUBPROBLEM_ACCURACY;
        }
        Self { context: Context { settings, backend }, due, spent: 0.0 }
    }

    pub fn is_due(&self, work: f64) -> bool {
        work >= self.due
    }

    /// Solves the working set, for as long as that costs less in all than the steps have.
    pub fn review(&mut self, steps: &mut PrimalDual, budget: &mut Budget) -> Result<(), Reason> {
        if !self.is_due(steps.work()) {
            return Ok(());
        }
        self.due = 1.5 * steps.work();
        loop {
            let allowance = steps.work() - self.spent;
            // An ordering that ends in a refusal must cost little beside the steps.
            let are_few = |size| 2.0 * work::of_factored_solve(0.0, size) <= allowance;
            let Some((problem, rows)) = steps.working_problem(are_few) else { break };
            let problem = Arc::new(problem);
            let (size, shared, context) =
                (problem.size(), Arc::clone(&problem), self.context.clone());
            let cost = move |multiplications| work::of_factored_solve(multiplications, size);
            let mut set_up = Task::new(size, move |interrupt| {
                let is_affordable = |fill: Fill| cost(fill.multiplications) <= allowance;
                let ordering = order_within(
                    &Assembly::new(&shared).edges,
                    &<_>::default(),
                    is_affordable,
                    interrupt,
                )?;
                let Ok(ordering) = ordering else { return Ok(None) };
                let engine =
                    Engine::set_up(None, &shared, &context, Reductions::All).finish(interrupt)?;
                Ok(Some((engine, cost(ordering.multiplications))))
            });
            let (mut engine, cost) = match set_up.finish(&mut || budget.poll()) {
                Ok(Some(found)) => found,
                Ok(None) | Err(Stop::Failed(_)) => break,
                Err(Stop::Limit(reason)) => return Err(reason),
            };
            self.spent += cost;
            let presolved = budget.statistics.presolved;
            let conclusion = budget.with_at_most(SUBPROBLEM_STEPS, |budget| {
                engine.run(&problem, &self.context, budget)
            });
            budget.statistics.presolved = presolved;
            budget.poll()?;
            let Conclusion::Verdict(Verdict::Solved(Point { x, y, s, .. })) = conclusion else {
                break;
            };
            if !steps.adopt(&rows, &Vectors { x, y, s }) {
                break;
            }
        }
        Ok(())
    }
}
