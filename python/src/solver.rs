//! Solving without the interpreter's lock, and updates that happen wholly or not at all.

use std::ops::ControlFlow;
use std::sync::{Mutex, TryLockError};

use andercone::{Error, Progress, Settings};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::arrays::{Columns, Matrix, Vector, copied, upper_triangle};
use crate::errors::{guarded, refused};
use crate::problem::Problem;
use crate::{outcome, settings};

/// Taking the interpreter's lock can mean waiting for another thread, so a solve does it seldom.
pub const SECONDS_BETWEEN_POLLS: f64 = 0.05;

#[pyclass(frozen, module = "andercone._native")]
pub struct Solver {
    inner: Mutex<andercone::Solver>,
    settings: Settings,
}

#[pymethods]
impl Solver {
    #[new]
    fn new(py: Python, problem: &Problem, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let settings = settings::from_keywords(keywords)?;
        let mut raised = None;
        let poll = polling(None, &mut raised);
        let set_up = || andercone::Solver::new_with(problem.0.clone(), &settings, poll);
        let inner = Mutex::new(guarded(|| py.detach(set_up).map_err(refused))?);
        raised.map_or(Ok(Self { inner, settings }), Err)
    }

    fn problem(&self) -> PyResult<Problem> {
        self.with(|solver| Ok(Problem(solver.problem().clone())))
    }

    /// `watch` gets the fields of a `Progress`, and returns whether to stop.
    fn solve<'py>(
        &self,
        py: Python<'py>,
        watch: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let mut raised = None;
        let poll = polling(watch, &mut raised);
        let (found, sense) = self.with(|solver| {
            let found = py.detach(|| solver.solve_with(poll)).map_err(refused)?;
            Ok((found, solver.problem().sense()))
        })?;
        raised.map_or_else(|| outcome::to_tuple(py, found, sense), Err)
    }

    #[pyo3(signature = (b, c, a = None, p = None, *, upper_only = false))]
    fn update(
        &self,
        py: Python,
        b: Option<Vector>,
        c: Option<Vector>,
        a: Option<Columns>,
        p: Option<Columns>,
        upper_only: bool,
    ) -> PyResult<()> {
        self.with(|solver| {
            let p = p.map(|p| p.to_matrix("P")).transpose()?;
            let update = Update {
                b: b.as_ref().map(copied),
                c: c.as_ref().map(copied),
                a: a.map(|a| a.to_matrix("A")).transpose()?,
                p: p.map(|p| if upper_only { upper_triangle(&p) } else { p }),
            };
            update.check(solver.problem())?;
            py.detach(|| update.apply(solver)).map_err(refused)
        })
    }

    fn warm_start(&self, x: Vector, y: Vector, s: Vector) -> PyResult<()> {
        self.with(|solver| {
            solver.warm_start(&copied(&x), &copied(&y), &copied(&s)).map_err(refused)
        })
    }

    fn start_from_basis(&self, tight_rows: Vec<bool>, zero_variables: Vec<bool>) -> PyResult<()> {
        let basis = andercone::Basis::new(tight_rows, zero_variables);
        self.with(|solver| solver.start_from_basis(basis).map_err(refused))
    }

    fn cold_start(&self) -> PyResult<()> {
        self.with(|solver| {
            solver.cold_start();
            Ok(())
        })
    }
}

impl Solver {
    /// Waiting for the lock would hang a callback that uses its own solver.
    fn with<T>(&self, work: impl FnOnce(&mut andercone::Solver) -> PyResult<T>) -> PyResult<T> {
        guarded(|| match self.inner.try_lock() {
            Ok(mut solver) => work(&mut solver),
            Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err("the solver is in use")),
            // After a panic only the problem can be trusted.
            Err(TryLockError::Poisoned(poisoned)) => {
                let mut solver = poisoned.into_inner();
                let problem = solver.problem().clone();
                *solver = andercone::Solver::new(problem, &self.settings).map_err(refused)?;
                self.inner.clear_poison();
                work(&mut solver)
            }
        })
    }
}

/// A callback that asks Python now and then, and leaves any exception in `raised`.
fn polling(
    watch: Option<Py<PyAny>>,
    raised: &mut Option<PyErr>,
) -> impl FnMut(&Progress) -> ControlFlow<()> {
    let mut due = SECONDS_BETWEEN_POLLS;
    move |progress| {
        if progress.seconds < due {
            return ControlFlow::Continue(());
        }
        due = progress.seconds + SECONDS_BETWEEN_POLLS;
        let stop = Python::attach(|py| should_stop(py, watch.as_ref(), progress));
        match stop.map_err(|error| *raised = Some(error)) {
            Ok(false) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }
}

fn should_stop(py: Python, watch: Option<&Py<PyAny>>, progress: &Progress) -> PyResult<bool> {
    py.check_signals()?;
    let Some(watch) = watch else { return Ok(false) };
    let &Progress { iterations, seconds, objective, residuals, .. } = progress;
    watch.call1(py, (iterations, seconds, objective, outcome::residuals(residuals)))?.is_truthy(py)
}

struct Update {
    b: Option<Vec<f64>>,
    c: Option<Vec<f64>>,
    a: Option<Matrix>,
    p: Option<Matrix>,
}

impl Update {
    /// Finds any fault in b, c and A before something is changed. One field alone needs no such
    /// care, and neither does P, which goes first.
    fn check(&self, old: &andercone::Problem) -> PyResult<()> {
        let Self { b, c, a, p } = self;
        let given = [b.is_some(), c.is_some(), a.is_some(), p.is_some()];
        if given.into_iter().filter(|&given| given).count() < 2 {
            return Ok(());
        }
        let shape = old.a().shape();
        if let Some(found) = a.as_ref().map(Matrix::shape).filter(|&found| found != shape) {
            let message = format!("the shape of A is {found:?}, but must be {shape:?}, as before");
            return Err(PyValueError::new_err(message));
        }
        let empty = Matrix::new_csc(shape, vec![0; shape.1 + 1], Vec::new(), Vec::new());
        let a = a.as_ref().unwrap_or(&empty).view();
        let (b, c) = (b.as_deref().unwrap_or(old.b()), c.as_deref().unwrap_or(old.c()));
        andercone::Problem::new(c.into(), a, b.into(), old.cones().clone()).map_err(refused)?;
        Ok(())
    }

    fn apply(&self, solver: &mut andercone::Solver) -> Result<(), Error> {
        self.p.iter().try_for_each(|p| solver.update_p(p.view()))?;
        self.a.iter().try_for_each(|a| solver.update_a(a.view()))?;
        self.b.iter().try_for_each(|b| solver.update_b(b))?;
        self.c.iter().try_for_each(|c| solver.update_c(c))
    }
}
