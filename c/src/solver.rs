//! Set-up, updates and solves.

use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use andercone::formats::{self, ReadOptions};
use andercone::{Problem, Progress, Settings, Solver};

use crate::arrays::{hand_over, require_length, slice, text};
use crate::error::{
    ANDERCONE_ERROR_BUSY, ANDERCONE_ERROR_INTERNAL, Failure, Result, given, guard, release,
};
use crate::outcome::{AnderconeOutcome, Origin};
use crate::problem::{AnderconeMatrix, AnderconeProblem};
use crate::settings::AnderconeSettings;

/// A problem that is ready to be solved. It starts each solve from its last answer.
pub struct AnderconeSolver {
    inner: Mutex<Solver>,
    rows: usize,
    variables: usize,
    origin: Arc<Origin>,
}

/// The state of a running solve. All but the first two are NaN while there is no point to judge.
#[repr(C)]
pub struct AnderconeProgress {
    /// The steps so far.
    pub iterations: i64,
    /// The time so far, with set-up.
    pub seconds: f64,
    /// The objective at the latest point checked.
    pub objective: f64,
    /// The largest entry of |Ax + s - b|.
    pub primal_residual: f64,
    /// The largest entry of |Px + A'y + c|.
    pub dual_residual: f64,
    /// |x'Px + c'x + b'y|.
    pub gap: f64,
}

/// Called every few steps, on the thread that solves. Any result but 0 stops the solve.
/// It must return, and so neither throw nor jump, and must not free the solver.
pub type AnderconeWatch =
    Option<unsafe extern "C" fn(progress: *const AnderconeProgress, context: *mut c_void) -> c_int>;

impl AnderconeSolver {
    fn new(problem: Problem, origin: Origin) -> Result<Self> {
        let (rows, variables) = (problem.b().len(), problem.c().len());
        let solver = Solver::new_with(problem, &origin.settings, |_| ControlFlow::Continue(()))?;
        Ok(Self { inner: Mutex::new(solver), rows, variables, origin: Arc::new(origin) })
    }
}

/// Waiting would hang a callback that calls its own solver.
pub fn enter<T>(state: &Mutex<T>) -> Result<MutexGuard<'_, T>> {
    state.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => Failure::new(ANDERCONE_ERROR_BUSY, "the solver is in use"),
        TryLockError::Poisoned(_) => {
            Failure::new(ANDERCONE_ERROR_INTERNAL, "the solver has had an internal error")
        }
    })
}

fn or_default(settings: Option<&AnderconeSettings>) -> Settings {
    settings.map(|settings| settings.0.clone()).unwrap_or_default()
}

fn change(
    solver: Option<&AnderconeSolver>,
    call: impl FnOnce(&mut Solver, usize, usize) -> Result<()>,
) -> c_int {
    guard(|| {
        let solver = given("solver", solver)?;
        call(&mut *enter(&solver.inner)?, solver.rows, solver.variables)
    })
}

/// Makes a solver from a copy of the problem. Null `settings` are the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_new(
    problem: Option<&AnderconeProblem>,
    settings: Option<&AnderconeSettings>,
    solver: Option<&mut MaybeUninit<*mut AnderconeSolver>>,
) -> c_int {
    guard(|| {
        hand_over("solver", solver, || {
            // SAFETY: the header asks for arrays as long as the sizes say.
            let problem = unsafe { given("problem", problem)?.read() }?;
            let origin = Origin { settings: or_default(settings), names: None, warnings: vec![] };
            AnderconeSolver::new(problem, origin)
        })
    })
}

/// Makes a solver from a problem file, packed or not. Null `settings` are the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_read(
    path: *const c_char,
    settings: Option<&AnderconeSettings>,
    solver: Option<&mut MaybeUninit<*mut AnderconeSolver>>,
) -> c_int {
    guard(|| {
        hand_over("solver", solver, || {
            // SAFETY: it is null or a string.
            let file = formats::read(unsafe { text("path", path) }?, &ReadOptions::default())?;
            let (names, warnings) = (file.names, file.warnings);
            let origin = Origin { settings: or_default(settings), names, warnings };
            AnderconeSolver::new(file.problem, origin)
        })
    })
}

/// Gives the shape of A, in which a file's bounds are rows.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_solver_shape(
    solver: Option<&AnderconeSolver>,
    rows: Option<&mut MaybeUninit<i64>>,
    variables: Option<&mut MaybeUninit<i64>>,
) -> c_int {
    guard(|| {
        let solver = given("solver", solver)?;
        let (rows, variables) = (given("rows", rows)?, given("variables", variables)?);
        rows.write(solver.rows as i64);
        variables.write(solver.variables as i64);
        Ok(())
    })
}

/// Replaces b.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_update_b(
    solver: *mut AnderconeSolver,
    b: *const f64,
    length: i64,
) -> c_int {
    // SAFETY: it is null or a live handle.
    let solver = unsafe { solver.as_ref() };
    change(solver, |solver, m, _| {
        require_length("b", length, m)?;
        // SAFETY: that is the length that the caller states.
        Ok(solver.update_b(unsafe { slice("b", b, m) }?)?)
    })
}

/// Replaces c. Like P, it is that of the standard form, so negate it for a file that maximises.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_update_c(
    solver: *mut AnderconeSolver,
    c: *const f64,
    length: i64,
) -> c_int {
    // SAFETY: it is null or a live handle.
    let solver = unsafe { solver.as_ref() };
    change(solver, |solver, _, n| {
        require_length("c", length, n)?;
        // SAFETY: that is the length that the caller states.
        Ok(solver.update_c(unsafe { slice("c", c, n) }?)?)
    })
}

/// Replaces A by a matrix of the same shape.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_update_a(
    solver: *mut AnderconeSolver,
    a: Option<&AnderconeMatrix>,
) -> c_int {
    // SAFETY: it is null or a live handle.
    let solver = unsafe { solver.as_ref() };
    change(solver, |solver, m, n| {
        // SAFETY: the header asks for arrays as long as the sizes say.
        Ok(solver.update_a(unsafe { given("A", a)?.read("A", (m, n)) }?.view())?)
    })
}

/// Replaces P.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_update_p(
    solver: *mut AnderconeSolver,
    p: Option<&AnderconeMatrix>,
) -> c_int {
    // SAFETY: it is null or a live handle.
    let solver = unsafe { solver.as_ref() };
    change(solver, |solver, _, n| {
        // SAFETY: the header asks for arrays as long as the sizes say.
        Ok(solver.update_p(unsafe { given("P", p)?.read("P", (n, n)) }?.view())?)
    })
}

/// Starts the next solve from this point. `variables` is the length of x, and `rows` of y and s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_warm_start(
    solver: *mut AnderconeSolver,
    x: *const f64,
    variables: i64,
    y: *const f64,
    s: *const f64,
    rows: i64,
) -> c_int {
    // SAFETY: it is null or a live handle.
    let solver = unsafe { solver.as_ref() };
    change(solver, |solver, m, n| {
        require_length("x", variables, n)?;
        require_length("y and s", rows, m)?;
        // SAFETY: those are the lengths that the caller states.
        let (x, y, s) = unsafe { (slice("x", x, n)?, slice("y", y, m)?, slice("s", s, m)?) };
        Ok(solver.warm_start(x, y, s)?)
    })
}

/// Starts the next solve from zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_cold_start(solver: *mut AnderconeSolver) -> c_int {
    // SAFETY: it is null or a live handle.
    let solver = unsafe { solver.as_ref() };
    change(solver, |solver, _, _| {
        solver.cold_start();
        Ok(())
    })
}

/// Solves. `watch` may be null, and is given `context`. Infeasibility and limits are no errors, so
/// ANDERCONE_OK says only that there is an outcome: read its status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_solver_solve(
    solver: *mut AnderconeSolver,
    watch: AnderconeWatch,
    context: *mut c_void,
    outcome: Option<&mut MaybeUninit<*mut AnderconeOutcome>>,
) -> c_int {
    // SAFETY: it is null or a live handle.
    let solver = unsafe { solver.as_ref() };
    let report = |progress: &Progress| {
        let progress = AnderconeProgress {
            iterations: progress.iterations as i64,
            seconds: progress.seconds,
            objective: progress.objective,
            primal_residual: progress.residuals.primal,
            dual_residual: progress.residuals.dual,
            gap: progress.residuals.gap,
        };
        // SAFETY: the function and its context are the caller's own.
        match watch.map_or(0, |watch| unsafe { watch(&progress, context) }) {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    };
    guard(|| {
        hand_over("outcome", outcome, || {
            let solver = given("solver", solver)?;
            let outcome = enter(&solver.inner)?.solve_with(report)?;
            Ok(AnderconeOutcome::new(outcome, Arc::clone(&solver.origin)))
        })
    })
}

/// Frees a solver. Its outcomes stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_solver_free(solver: Option<Box<AnderconeSolver>>) {
    release(solver);
}
