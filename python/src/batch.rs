//! Batches, with the interpreter's lock released once.

use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock};
use std::thread;
use std::time::Instant;

use andercone::Sense;
use andercone::batch::{self, Data};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Array, Vector, copied};
use crate::derivative::fields;
use crate::errors::{guarded, refused};
use crate::solver::SECONDS_BETWEEN_POLLS;
use crate::{cones, outcome, settings};

/// The rows and the columns of the entries.
type Pattern<'py> = [PyReadonlyArray1<'py, usize>; 2];
/// For each problem, its fields or its exception.
type Each = Vec<Py<PyAny>>;

#[pyclass(frozen, module = "andercone._native")]
pub struct Batch(batch::Batch);

#[pymethods]
impl Batch {
    #[new]
    fn new(
        variables: usize,
        p: Pattern,
        a: Pattern,
        cone: &Bound<PyDict>,
        keywords: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let [p, a] = [p, a].map(|[rows, columns]| {
            Vec::from_iter(
                rows.as_array().into_iter().copied().zip(columns.as_array().into_iter().copied()),
            )
        });
        let (cones, settings) = (cones::from_dict(cone)?, settings::from_keywords(keywords)?);
        guarded(|| {
            batch::Batch::new(variables, &p, &a, cones, &settings).map(Self).map_err(refused)
        })
    }

    /// `watch` is called now and then, and may raise to stop the batch.
    fn solve(
        &self,
        py: Python,
        count: usize,
        data: [Vector; 4],
        starts: Option<[Vector; 3]>,
        watch: Option<Py<PyAny>>,
    ) -> PyResult<Each> {
        let [p, a, b, c] = slices(&data)?;
        let starts = starts.map(|starts| starts.each_ref().map(copied));
        let starts = starts.as_ref().map(|starts| starts.each_ref().map(Vec::as_slice));
        let (caller, last, raised) =
            (thread::current().id(), Mutex::new(Instant::now()), OnceLock::new());
        let ask = |py: Python| {
            py.check_signals()
                .and_then(|()| watch.iter().try_for_each(|watch| watch.call0(py).map(drop)))
        };
        // Only the caller's thread sees signals.
        let poll = || {
            if thread::current().id() == caller
                && raised.get().is_none()
                && let Ok(mut last) = last.lock()
                && last.elapsed().as_secs_f64() >= SECONDS_BETWEEN_POLLS
            {
                *last = Instant::now();
                let _ = Python::attach(ask).map_err(|error| raised.set(error));
            }
            if raised.get().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let found = guarded(|| {
            py.detach(|| self.0.solve_with(Data::new(count, p, a, b, c), starts, poll))
                .map_err(refused)
        })?;
        if let Some(error) = raised.into_inner() {
            return Err(error);
        }
        let convert = |found| match found {
            Ok(found) => outcome::to_tuple(py, found, Sense::Minimise)?.into_py_any(py),
            Err(error) => refused(error).into_py_any(py),
        };
        found.into_iter().map(convert).collect()
    }

    fn adjoint<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        data: [Vector; 4],
        solutions: [Vector; 3],
        weights: [Vector; 3],
        smoothing: f64,
    ) -> PyResult<([Array<'py>; 4], Each)> {
        let [p, a, b, c] = slices(&data)?;
        let owned = [solutions, weights].map(|points| points.each_ref().map(copied));
        let [solutions, weights] =
            owned.each_ref().map(|points| points.each_ref().map(Vec::as_slice));
        let adjoint =
            || self.0.adjoint(Data::new(count, p, a, b, c), solutions, weights, smoothing);
        let found = guarded(|| py.detach(adjoint).map_err(refused))?;
        let convert = |quality| match quality {
            Ok(quality) => fields(quality).into_py_any(py),
            Err(error) => refused(error).into_py_any(py),
        };
        let qualities = found.qualities.into_iter().map(convert).collect::<PyResult<_>>()?;
        Ok(([found.p, found.a, found.b, found.c].map(|v| PyArray1::from_vec(py, v)), qualities))
    }
}

/// The data can be large, so they are not copied again. `_batch.py` passes only arrays of its own.
fn slices<'a>([p, a, b, c]: &'a [Vector; 4]) -> PyResult<[&'a [f64]; 4]> {
    Ok([p.as_slice()?, a.as_slice()?, b.as_slice()?, c.as_slice()?])
}
