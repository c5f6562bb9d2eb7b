//! Set-up and solve: the order of the phases, updates, and the search for rays.
//!
//! The embedding's solution is an optimum if τ > 0, and a certificate if κ > 0 (Ye, Todd and Mizuno,
//! 1994). A ray shows only that the dual is infeasible, so a second solve seeks a feasible point.

mod diagnosis;
mod engine;
mod finishes;
mod handover;
mod phases;
mod ray_search;
mod route;
mod stall;
mod subproblem;
mod tuning;
mod update;
mod vertices;

use std::ops::ControlFlow;
use std::sync::Arc;

use engine::{Conclusion, Context, Engine};
use update::Start;

use crate::base::matrix::Matrix;
use crate::base::{Budget, Interrupt, Stop, Stopwatch, Task, Vectors};
use crate::kkt::check_convexity;
use crate::kkt::ldl::Backend;
use crate::prepare::{Change, Reductions, noise_rows};
use crate::verdict::Termination;
use crate::{
    Diagnosis, Error, Infeasibility, Outcome, Point, Problem, Progress, Reason, Settings,
    Unboundedness, Verdict,
};

/// A problem that is ready to be solved.
///
/// ```
/// use std::ops::ControlFlow;
/// use andercone::sprs::CsMat;
/// use andercone::{Cones, Problem, Settings, Solver};
///
/// // minimise x subject to x ≥ 2
/// let a = CsMat::new((1, 1), vec![0, 1], vec![0], vec![-1.0]);
/// let problem = Problem::new(vec![1.0], a.view(), vec![-2.0], Cones::new().nonnegative(1))?;
/// let outcome = Solver::new(problem, &Settings::default())?.solve_with(|progress| {
///     println!("{} steps: gap {:e}", progress.iterations, progress.residuals.gap);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(outcome.verdict.status(), "solved");
/// # Ok::<(), andercone::Error>(())
/// ```
pub struct Solver {
    problem: Arc<Problem>,
    context: Context,
    /// What the check of convexity had to say, once it has been made.
    warnings: Option<Vec<String>>,
    /// Set-up time that the next solve accounts for.
    seconds: f64,
    engine: Option<Engine>,
    /// A set-up that a limit has stopped.
    pending: Option<Task<Engine>>,
    /// What has been replaced since the engine last saw the data.
    changed: Option<Change>,
    start: Start,
    /// The last basis, or one that was given. The next solve tries it first.
    basis: Option<crate::Basis>,
    reductions: Reductions,
    /// The rows that the last solve took as 0 = 0.
    noise_rows: Vec<usize>,
}

impl Solver {
    /// Checks the settings, and that the objective is convex.
    pub fn new(problem: Problem, settings: &Settings) -> Result<Self, Error> {
        let (clock, mut solver) = (Stopwatch::start(), Self::unchecked(problem, settings)?);
        solver.check(&mut || Ok(())).map_err(Stop::into_error)?;
        solver.seconds = clock.seconds();
        Ok(solver)
    }

    /// Like [`new`](Self::new), but `watch` and the time limit can stop the check of convexity,
    /// which may take a factorisation. The check is then left to the next solve.
    pub fn new_with(
        problem: Problem,
        settings: &Settings,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Self, Error> {
        let mut solver = Self::unchecked(problem, settings)?;
        let mut budget = Budget::new(settings, 0.0, &mut watch);
        if let Err(Stop::Failed(error)) = solver.check(&mut || budget.poll()) {
            return Err(error);
        }
        solver.seconds = budget.finish().setup_seconds;
        Ok(solver)
    }

    /// One of a batch. `warnings` are those of P's check, if it has been made.
    pub(crate) fn in_batch(
        problem: Problem,
        settings: &Settings,
        backend: &Backend,
        warnings: Option<Vec<String>>,
    ) -> Result<Self, Error> {
        let mut solver = Self { warnings, ..Self::unchecked(problem, settings)? };
        solver.context.backend = backend.clone();
        Ok(solver)
    }

    pub(crate) fn never_started(problem: &Problem) -> Outcome {
        let verdict = Verdict::undecided(Reason::Interrupted, origin(problem));
        Outcome {
            verdict,
            statistics: <_>::default(),
            warnings: Vec::new(),
            basis: None,
            ranging: None,
        }
    }

    fn unchecked(problem: Problem, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        Ok(Self {
            problem: Arc::new(problem),
            context: Context { settings: settings.clone(), backend: Backend::of(settings) },
            warnings: None,
            seconds: 0.0,
            engine: None,
            pending: None,
            changed: None,
            start: Start::Last,
            basis: None,
            reductions: if settings.presolve { Reductions::All } else { Reductions::None },
            noise_rows: Vec::new(),
        })
    }

    /// Checks that the objective is convex, unless that is known.
    fn check(&mut self, interrupt: Interrupt) -> Result<(), Stop> {
        if self.warnings.is_none() {
            self.warnings =
                Some(check_convexity(&self.problem.p, &self.context.backend, interrupt)?);
        }
        Ok(())
    }

    /// The problem as it was given.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Solves the problem, from the last answer if there is one. The errors are a factor that
    /// does not fit in memory, and those of a check that [`new_with`](Self::new_with) has left.
    pub fn solve(&mut self) -> Result<Outcome, Error> {
        self.solve_with(|_| ControlFlow::Continue(()))
    }

    /// Solves the problem, and calls `watch` every few steps. It may stop the solve.
    pub fn solve_with(
        &mut self,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        let mut budget =
            Budget::new(&self.context.settings, std::mem::take(&mut self.seconds), &mut watch);
        let problem = self.without_noise();
        let (basis, settings) = (self.basis.take(), self.context.settings.clone());
        let resumed = basis
            .as_ref()
            .and_then(|basis| vertices::resume(&problem, basis, &settings, &mut budget));
        let (verdict, vertex) = match resumed {
            Some(vertex) => (Verdict::Solved(vertex.point.clone()), Ok(Some(vertex))),
            None => {
                let verdict = match self.decide(&problem, &mut budget) {
                    Ok(verdict) => verdict,
                    Err(Stop::Limit(reason)) => Verdict::undecided(reason, origin(&problem)),
                    Err(Stop::Failed(error)) => return Err(error),
                };
                let vertex = vertices::cross_over(&problem, &verdict, &settings, &mut budget);
                (verdict, vertex)
            }
        };
        let warnings = self.warnings.clone().unwrap_or_default();
        let mut outcome =
            Outcome { verdict, statistics: <_>::default(), warnings, basis: None, ranging: None };
        outcome.warnings.extend(noise_rows::warning(&self.noise_rows));
        outcome.warnings.extend(budget.finish_too_large.map(crate::newton::too_large));
        match vertex {
            Ok(Some(vertex)) => outcome.take_vertex(vertex),
            failed => outcome.warnings.extend(failed.err()),
        }
        if budget.is_outside_bounds && outcome.solution().is_some() && outcome.basis.is_none() {
            outcome.warnings.push("some variables meet their bounds only to the tolerance".into());
        }
        // After a change that leaves no solution, the last basis is still the best start.
        self.basis = outcome.basis.clone().or(basis);
        if let Verdict::Solved(Point { y, .. })
        | Verdict::Infeasible(Infeasibility { y, .. })
        | Verdict::Undecided { best: Point { y, .. }, .. } = &mut outcome.verdict
        {
            self.noise_rows.iter().for_each(|&row| y[row] = 0.0);
        }
        Ok(Outcome { statistics: budget.finish(), ..outcome })
    }

    /// The problem that is solved and judged.
    fn without_noise(&mut self) -> Arc<Problem> {
        let rows = noise_rows::find(&self.problem, &self.context.settings);
        if rows != self.noise_rows {
            (self.noise_rows, self.changed) = (rows, self.changed.max(Some(Change::Matrices)));
        }
        match self.noise_rows.is_empty() {
            true => Arc::clone(&self.problem),
            false => Arc::new(noise_rows::without(&self.problem, &self.noise_rows)),
        }
    }

    fn decide(&mut self, problem: &Arc<Problem>, budget: &mut Budget) -> Result<Verdict, Stop> {
        self.check(&mut || budget.poll())?;
        if let Some(row) = problem.b.iter().position(|&b| b == f64::NEG_INFINITY) {
            let y = (0..problem.b.len()).map(|i| f64::from(i == row)).collect();
            return Ok(Verdict::Infeasible(Infeasibility { y, residual: 0.0 }));
        }
        let engine = self.set_up(problem, budget)?;
        let engine = self.engine.insert(engine);
        engine.start(std::mem::take(&mut self.start));
        match engine.run(problem, &self.context, budget) {
            Conclusion::Verdict(verdict) => Ok(verdict),
            Conclusion::Ray(ray, best) => Ok(self.complete(ray, best, problem, budget)?),
        }
    }

    /// The engine for the present data: the last one, the one that was being set up, or a new one.
    fn set_up(&mut self, problem: &Arc<Problem>, budget: &mut Budget) -> Result<Engine, Stop> {
        let mut task = match (self.engine.take(), self.pending.take(), self.changed.take()) {
            (Some(engine), _, None) => return Ok(engine),
            (None, Some(task), None) => task,
            (earlier, _, change) => {
                Engine::set_up(earlier.zip(change), problem, &self.context, self.reductions)
            }
        };
        let engine = task.finish(&mut || budget.poll());
        self.pending = matches!(engine, Err(Stop::Limit(_))).then_some(task);
        engine
    }

    /// A ray proves nothing about a problem that has no feasible point, so one is sought.
    fn complete(
        &self,
        ray: Unboundedness,
        best: Point,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<Verdict, Error> {
        let problem = &Arc::new(without_objective(problem));
        let search = match Engine::new(problem, &self.context, self.reductions, budget) {
            Ok(mut engine) => engine.run(problem, &self.context, budget),
            Err(Stop::Limit(reason)) => return Ok(Verdict::undecided(reason, best)),
            Err(Stop::Failed(error)) => return Err(error),
        };
        Ok(match search {
            Conclusion::Verdict(Verdict::Solved(Point { x: feasible_x, .. })) => {
                Verdict::Unbounded(Unboundedness { feasible_x, ..ray })
            }
            Conclusion::Verdict(Verdict::Undecided { reason, diagnosis, .. }) => {
                let cause =
                    "the objective falls along a ray, but no feasible point was found".into();
                let diagnosis = diagnosis.map(|d| Diagnosis { accuracy: f64::MAX, cause, ..d });
                Verdict::Undecided { reason, best, diagnosis }
            }
            Conclusion::Verdict(verdict) => verdict,
            Conclusion::Ray(..) => Verdict::undecided(Reason::Stalled, best),
        })
    }
}

/// The best point of a solve that was stopped before its first step.
fn origin(problem: &Problem) -> Point {
    let zeros = Vectors::zeros(problem.shape());
    let (residuals, Vectors { x, y, s }) =
        (Termination::new(problem).errors(&zeros).residuals, zeros);
    Point { x, y, s, objective: problem.reported(0.0), residuals }
}

fn without_objective(problem: &Problem) -> Problem {
    let n = problem.c.len();
    Problem { p: Matrix::zero(n, n), c: vec![0.0; n], ..problem.clone() }
}

impl Problem {
    /// Solves a copy of the problem. [`Solver`] takes the problem itself, and reports progress.
    pub fn solve(&self, settings: &Settings) -> Result<Outcome, Error> {
        self.clone().into_outcome(settings)
    }

    pub(crate) fn into_outcome(self, settings: &Settings) -> Result<Outcome, Error> {
        Solver::new_with(self, settings, |_| ControlFlow::Continue(()))?.solve()
    }
}

/// The process's pool has no more threads than cores, so this test brings a pool of its own.
#[test]
fn threads_do_not_change_a_solve_on_any_machine() {
    let (n, mut random) = (40_000, fastrand::Rng::with_seed(1));
    let band = (0..n).flat_map(|j| [(j, j, -2.0), ((j + 1) % n, j, -1.0)]);
    let [b, c] = [-1.0, 1.0].map(|sign| Vec::from_iter((0..n).map(|_| sign * random.f64())));
    let cones = cones::Cones::new().nonnegative(n - 3000).exponential(1000);
    let problem = Problem::from_parts(c, Matrix::from_entries((n, n), band), b, cones).unwrap();
    let settings = Settings { max_iterations: 20, presolve: false, ..Settings::default() };
    let [alone, shared] = [1, 3].map(|threads| {
        let mut solver = Solver::new(problem.clone(), &settings).unwrap();
        solver.context.backend.pool = pool::Pool::new(threads);
        solver.solve().unwrap()
    });
    assert!(alone.statistics.accepted_trials > 0, "{:?}", alone.statistics);
    assert!(alone.verdict == shared.verdict);
}
