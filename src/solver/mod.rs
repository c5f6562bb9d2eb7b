//! Set-up and solve.

mod budget;
mod candidate;
mod diagnosis;
mod engine;
mod handover;
mod monitor;
mod phases;
mod ray_search;
mod residuals;
mod stall;
mod update;

use std::ops::ControlFlow;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

pub(crate) use budget::Budget;
use engine::Engine;
pub(crate) use monitor::{Assessment, Ending, Monitor, Trouble};
use pool::Pool;
use update::Start;

use crate::kkt::ldl::Backend;
use crate::matrix::Matrix;
use crate::prepare::{Change, Reductions, check_convexity, check_convexity_with, noise_rows};
use crate::verdict::{Termination, Vectors};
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
    settings: Settings,
    /// What the check of convexity had to say, once it has been made.
    warnings: Option<Vec<String>>,
    /// Set-up time that the next solve accounts for.
    seconds: f64,
    engine: Option<Engine>,
    /// What has been replaced since the engine last saw the data.
    changed: Option<Change>,
    start: Start,
    reductions: Reductions,
    /// The rows that the last solve took as 0 = 0.
    noise_rows: Vec<usize>,
}

impl Solver {
    /// Checks the settings, and that the objective is convex.
    pub fn new(problem: Problem, settings: &Settings) -> Result<Self, Error> {
        let (start, mut solver) = (Instant::now(), Self::unchecked(problem, settings)?);
        solver.warnings = Some(check_convexity(&solver.problem.p, &backend(settings))?);
        solver.seconds = start.elapsed().as_secs_f64();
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
        solver.check(&mut budget).continue_value().transpose()?;
        solver.seconds = budget.finish().setup_seconds;
        Ok(solver)
    }

    fn unchecked(problem: Problem, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        Ok(Self {
            problem: Arc::new(problem),
            settings: settings.clone(),
            warnings: None,
            seconds: 0.0,
            engine: None,
            changed: None,
            start: Start::Last,
            reductions: if settings.presolve { Reductions::All } else { Reductions::None },
            noise_rows: Vec::new(),
        })
    }

    /// Checks that the objective is convex, unless that is known.
    fn check(&mut self, budget: &mut Budget) -> ControlFlow<Reason, Result<(), Error>> {
        if self.warnings.is_some() {
            return ControlFlow::Continue(Ok(()));
        }
        let backend = backend(&self.settings);
        let checked = check_convexity_with(&self.problem.p, &backend, &mut || budget.poll())?;
        ControlFlow::Continue(checked.map(|warnings| self.warnings = Some(warnings)))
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
        let mut budget = Budget::new(&self.settings, std::mem::take(&mut self.seconds), &mut watch);
        let problem = self.without_noise();
        let mut verdict = self.decide(&problem, &mut budget)?;
        if let Verdict::Solved(Point { y, .. })
        | Verdict::Infeasible(Infeasibility { y, .. })
        | Verdict::Undecided { best: Point { y, .. }, .. } = &mut verdict
        {
            self.noise_rows.iter().for_each(|&row| y[row] = 0.0);
        }
        let mut warnings = self.warnings.clone().unwrap_or_default();
        warnings.extend(noise_rows::warning(&self.noise_rows));
        Ok(Outcome { verdict, statistics: budget.finish(), warnings })
    }

    /// The problem that is solved and judged.
    fn without_noise(&mut self) -> Arc<Problem> {
        let rows = noise_rows::find(&self.problem, &self.settings);
        if rows != self.noise_rows {
            (self.noise_rows, self.changed) = (rows, self.changed.max(Some(Change::Matrices)));
        }
        match self.noise_rows.is_empty() {
            true => Arc::clone(&self.problem),
            false => Arc::new(noise_rows::without(&self.problem, &self.noise_rows)),
        }
    }

    fn decide(&mut self, problem: &Arc<Problem>, budget: &mut Budget) -> Result<Verdict, Error> {
        let unstarted = |reason, problem: &Problem| Verdict::undecided(reason, origin(problem));
        match self.check(budget) {
            ControlFlow::Continue(checked) => checked?,
            ControlFlow::Break(reason) => return Ok(unstarted(reason, problem)),
        }
        let Self { settings, reductions, .. } = self;
        if let Some(row) = problem.b.iter().position(|&b| b == f64::NEG_INFINITY) {
            let y = (0..problem.b.len()).map(|i| f64::from(i == row)).collect();
            return Ok(Verdict::Infeasible(Infeasibility { y, residual: 0.0 }));
        }
        let engine = match (self.engine.take(), self.changed.take()) {
            (Some(engine), None) => engine,
            (earlier, change) => {
                match Engine::set_up(earlier.zip(change), problem, settings, *reductions, budget) {
                    ControlFlow::Continue(engine) => engine?,
                    ControlFlow::Break(reason) => return Ok(unstarted(reason, problem)),
                }
            }
        };
        let engine = self.engine.insert(engine);
        engine.start(std::mem::take(&mut self.start));
        let (ray, best) = match engine.run(problem, settings, budget) {
            ControlFlow::Break(verdict) => return Ok(verdict),
            ControlFlow::Continue(open) => open,
        };
        // A ray proves nothing about a problem that has no feasible point.
        let problem = &Arc::new(without_objective(problem));
        let search = match Engine::set_up(None, problem, settings, *reductions, budget) {
            ControlFlow::Continue(engine) => engine?.run(problem, settings, budget),
            ControlFlow::Break(reason) => return Ok(Verdict::undecided(reason, best)),
        };
        Ok(match search.break_value() {
            Some(Verdict::Solved(Point { x: feasible_x, .. })) => {
                Verdict::Unbounded(Unboundedness { feasible_x, ..ray })
            }
            Some(Verdict::Undecided { reason, diagnosis, .. }) => {
                let cause =
                    "the objective falls along a ray, but no feasible point was found".into();
                let diagnosis = diagnosis.map(|d| Diagnosis { accuracy: f64::MAX, cause, ..d });
                Verdict::Undecided { reason, best, diagnosis }
            }
            verdict => verdict.unwrap_or(Verdict::undecided(Reason::Stalled, best)),
        })
    }
}

/// The best point of a solve that was stopped before its first step.
fn origin(problem: &Problem) -> Point {
    let zeros = Vectors::zeros(problem);
    let (residuals, Vectors { x, y, s }) =
        (Termination::new(problem).errors(&zeros).residuals, zeros);
    Point { x, y, s, objective: problem.reported(0.0), residuals }
}

fn without_objective(problem: &Problem) -> Problem {
    let n = problem.c.len();
    Problem { p: Matrix::zero(n, n), c: vec![0.0; n], ..problem.clone() }
}

fn backend(settings: &Settings) -> Backend {
    /// Asking the system reads several files, which takes as long as a small solve.
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    let pool = Pool::new(match settings.threads {
        Some(1) => 1,
        threads => threads.unwrap_or(usize::MAX).min(*CORES),
    });
    Backend { solver: settings.linear_solver, pool }
}

impl Problem {
    /// Solves a copy of the problem. [`Solver`] takes the problem itself, and reports progress.
    pub fn solve(&self, settings: &Settings) -> Result<Outcome, Error> {
        self.clone().into_outcome(settings)
    }

    /// Refuses an objective that is not convex, as a solve does, and returns the warnings about one
    /// that is barely so. It may take a factorisation of P.
    pub fn check_convexity(&self) -> Result<Vec<String>, Error> {
        check_convexity(&self.p, &backend(&Settings { threads: Some(1), ..Settings::default() }))
    }

    pub(crate) fn into_outcome(self, settings: &Settings) -> Result<Outcome, Error> {
        Solver::new_with(self, settings, |_| ControlFlow::Continue(()))?.solve()
    }
}
