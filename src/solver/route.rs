//! Which steps a problem gets: those with a factor, or those without.
//!
//! What a factor costs is known once the matrix is ordered. How many steps are needed without one is
//! not, so those get a share of that cost, and if they have not finished by then, it is paid.

use std::cell::LazyCell;
use std::ops::ControlFlow::{self, Break, Continue};

use cones::internal::projection_work;

use super::engine::Context;
use super::phases::{Entry, Phases};
use super::ray_search::RaySearch;
use super::stall::Stall;
use super::subproblem::Subproblems;
use super::tuning::{EXPECTED_STEPS, UNFACTORED_SHARE};
use crate::base::work::Work;
use crate::base::{Interrupt, Iterate, Stop, Task, Vectors, work};
use crate::kkt::{Fill, order_within};
use crate::monitor::{Ending, Monitor, Trouble};
use crate::newton::Forecast;
use crate::polish::Polish;
use crate::primal_dual::PrimalDual;
use crate::splitting::Splitting;
use crate::{LinearSolver, Method, Problem, Reason};

pub(super) enum Route {
    /// Polish is set up when it is first wanted.
    Factored(Box<Splitting>, Option<Box<Polish>>),
    /// With the work after which a factor is considered again.
    Unfactored(Box<PrimalDual>, f64),
}

/// What an ordering has shown.
enum Choice {
    Factor(Box<Splitting>),
    /// The work without a factor from which one may be worth it.
    Wait(f64),
}

impl Route {
    pub fn new(problem: &Problem, context: &Context, interrupt: Interrupt) -> Result<Self, Stop> {
        let (Problem { a, p, cones, .. }, (m, n)) = (problem, problem.shape());
        let entries = 2 * (a.values.len() + p.values.len());
        let step = work::of_primal_dual_step(entries, m + n, projection_work(cones));
        Ok(match choose(problem, context, EXPECTED_STEPS * step, interrupt)? {
            Choice::Factor(splitting) => Self::Factored(splitting, None),
            Choice::Wait(patience) => {
                let steps = PrimalDual::new(problem, &context.settings, &context.backend.pool);
                Self::Unfactored(Box::new(steps), patience)
            }
        })
    }

    /// Takes new data in the old patterns.
    pub fn reload(&mut self, problem: &Problem, has_new_matrices: bool) {
        match self {
            Self::Factored(splitting, _) if has_new_matrices => splitting.reload(problem),
            Self::Factored(..) => {}
            Self::Unfactored(steps, _) => steps.reload(problem),
        }
    }

    /// Suits the metric to a point found elsewhere, or takes it back to the start.
    pub fn fit_metric(&mut self, problem: &Problem, point: Option<&Vectors>) {
        match self {
            Self::Factored(splitting, _) => splitting.fit_metric(problem, point),
            Self::Unfactored(steps, _) => steps.forget_steps(),
        }
    }

    pub fn run(
        &mut self,
        (problem, context): (&Problem, &Context),
        mut entry: Entry,
        rays: RaySearch,
        monitor: &mut Monitor,
    ) -> Result<Ending, Reason> {
        if let Self::Unfactored(steps, patience) = self {
            let start = entry.into_start().unwrap_or_else(|| Iterate::origin(problem.shape()));
            steps.begin(problem, &start, monitor);
            match run_unfactored((problem, context), steps, patience, monitor)? {
                Break(ending) => return Ok(ending),
                Continue(splitting) => *self = Self::Factored(splitting, None),
            }
            entry = Entry::Continued(monitor.latest().clone());
        }
        let Self::Factored(splitting, polish) = self else {
            unreachable!("it has just been factored")
        };
        let (Context { settings, backend }, statistics) = (context, &mut monitor.budget.statistics);
        statistics.factor_entries = statistics.factor_entries.max(splitting.system().ldl.entries);
        if settings.polish && polish.is_none() {
            *polish = Polish::new(problem).map(Box::new);
        }
        Phases { problem, settings, backend, splitting, polish: polish.as_deref_mut(), rays }
            .run(entry, monitor)
    }
}

/// Runs up to an ending, or until a factor is the better way on.
fn run_unfactored(
    (problem, context): (&Problem, &Context),
    steps: &mut PrimalDual,
    patience: &mut f64,
    monitor: &mut Monitor,
) -> Result<ControlFlow<Ending, Box<Splitting>>, Reason> {
    let mut stall = Stall::new(monitor.budget.statistics.iterations, false);
    let mut subproblems = Subproblems::new(context);
    loop {
        let mut has_stalled = false;
        let ending = steps.run(problem, monitor, *patience, |work, errors| {
            has_stalled = stall.is_due(errors);
            has_stalled || subproblems.is_due(work)
        })?;
        let Ending::Inconclusive = ending else { return Ok(Break(ending)) };
        if patience.is_finite() && (has_stalled || steps.work() >= *patience) {
            let spent = if has_stalled { f64::INFINITY } else { steps.work() };
            let (copy, context) = (problem.clone(), context.clone());
            let mut set_up = Task::new(problem.size(), move |interrupt| {
                choose(&copy, &context, spent, interrupt)
            });
            *patience = match set_up.finish(&mut || monitor.budget.poll()) {
                Ok(Choice::Factor(splitting)) => return Ok(Continue(splitting)),
                Ok(Choice::Wait(patience)) => patience,
                Err(Stop::Limit(reason)) => return Err(reason),
                // Steps without the factor that did not fit may still succeed.
                Err(Stop::Failed(_)) => f64::INFINITY,
            };
        }
        if has_stalled {
            steps.forget_steps();
            let is_unbalanced = monitor.is_unbalanced(Trouble::Failed);
            return Ok(Break(if is_unbalanced {
                Ending::Unbalanced
            } else {
                Ending::Inconclusive
            }));
        }
        subproblems.review(steps, monitor.budget)?;
    }
}

/// Splitting with a factor, if that is worth it beside this much work without one.
fn choose(
    problem: &Problem,
    Context { settings, backend }: &Context,
    work: f64,
    interrupt: Interrupt,
) -> Result<Choice, Stop> {
    let mut patience = f64::INFINITY;
    if matches!(backend.solver, LinearSolver::None | LinearSolver::Cg) {
        return Ok(Choice::Wait(patience));
    }
    let splitting = Splitting::new(problem, settings, backend, |edges| {
        // A finish on semidefinite blocks has a smaller system than splitting, and may cost less.
        let finish = LazyCell::new(|| match settings.method {
            Method::Auto => Forecast::new(problem, Work::default()).most(),
            _ => f64::INFINITY,
        });
        let cost = |fill: Fill| {
            let cost =
                UNFACTORED_SHARE * work::of_factored_solve(fill.multiplications, problem.size());
            let factor = Work::of_dense_factor(fill.entries, fill.multiplications).factor;
            if cost <= work { cost } else { cost.min(UNFACTORED_SHARE * (factor + *finish)) }
        };
        let ordering = match backend.solver {
            LinearSolver::Auto => {
                order_within(edges, backend, |fill| cost(fill) <= work, interrupt)?
            }
            _ => Ok(backend.ordering(edges)?),
        };
        interrupt()?;
        patience =
            ordering.as_ref().err().filter(|fill| fill.fits()).map_or(patience, |&fill| cost(fill));
        Ok(ordering.ok())
    })?;
    Ok(splitting.map(Box::new).map_or(Choice::Wait(patience), Choice::Factor))
}
