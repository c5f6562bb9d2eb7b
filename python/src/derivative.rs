//! The derivative of one solution.

use std::sync::{Mutex, PoisonError};

use andercone::derivative::{self, Perturbation, Quality};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::arrays::{Array, Columns, Vector, copied};
use crate::errors::{guarded, refused};
use crate::problem::Problem;

/// The fields of Python's `Quality`.
pub type Fields = (usize, bool, f64, f64, String);

pub fn fields(of: Quality) -> Fields {
    (of.kinks, of.is_singular, of.point_residual, of.residual, of.to_string())
}

#[pyclass(frozen, module = "andercone._native")]
pub struct Derivative(Mutex<derivative::Derivative>);

#[pymethods]
impl Derivative {
    #[new]
    fn new(py: Python, problem: &Problem, point: [Vector; 3], smoothing: f64) -> PyResult<Self> {
        let [x, y, s] = point.each_ref().map(copied);
        let found = || derivative::Derivative::at(&problem.0, [&x, &y, &s], smoothing);
        guarded(|| Ok(Self(Mutex::new(py.detach(found).map_err(refused)?))))
    }

    fn point<'py>(&self, py: Python<'py>) -> PyResult<[Array<'py>; 3]> {
        let point = self.with(py, |inner| Ok(inner.point().map(<[f64]>::to_vec)))?;
        Ok(point.map(|v| PyArray1::from_vec(py, v)))
    }

    fn forward<'py>(
        &self,
        py: Python<'py>,
        p: Option<Columns>,
        a: Option<Columns>,
        b: Vector,
        c: Vector,
    ) -> PyResult<([Array<'py>; 3], Fields)> {
        let mut change = Perturbation::default().b(&copied(&b)).c(&copied(&c));
        if let Some(p) = p {
            change = change.p(p.to_matrix("dP")?.view());
        }
        if let Some(a) = a {
            change = change.a(a.to_matrix("dA")?.view());
        }
        let found = self.with(py, |inner| inner.forward(&change))?;
        Ok(([found.x, found.y, found.s].map(|v| PyArray1::from_vec(py, v)), fields(found.quality)))
    }

    /// The gradients for b and c.
    fn adjoint<'py>(
        &self,
        py: Python<'py>,
        weights: [Vector; 3],
    ) -> PyResult<([Array<'py>; 2], Fields)> {
        let [dx, dy, ds] = weights.each_ref().map(copied);
        let found = self.with(py, |inner| inner.adjoint(&dx, &dy, &ds))?;
        Ok(([found.b, found.c].map(|v| PyArray1::from_vec(py, v)), fields(found.quality)))
    }
}

impl Derivative {
    /// A panic leaves only scratch space half written.
    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut derivative::Derivative) -> Result<T, andercone::Error> + Send,
    ) -> PyResult<T> {
        guarded(|| {
            py.detach(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
                .map_err(refused)
        })
    }
}
