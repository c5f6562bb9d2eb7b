//! The standard form, from arrays or from a file.

use std::path::PathBuf;

use andercone::Sense;
use andercone::formats::{self, Format, ReadOptions};
use andercone::model::{self, Origin};
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Array, Columns, Parts, Vector, copied, parts, upper_triangle};
use crate::cones;
use crate::errors::{Argument, guarded, refused, unreadable};

#[pyclass(frozen, module = "andercone._native")]
pub struct Problem(pub andercone::Problem);

#[pymethods]
impl Problem {
    /// With `upper_only`, whatever is below P's diagonal is ignored, as SCS does.
    #[new]
    #[pyo3(signature = (c, a, b, cone, p, *, upper_only = false, reported = None))]
    fn new(
        c: Vector,
        a: Columns,
        b: Vector,
        cone: &Bound<PyDict>,
        p: Option<Columns>,
        upper_only: bool,
        reported: Option<(Bound<PyAny>, Bound<PyAny>)>,
    ) -> PyResult<Self> {
        guarded(|| {
            let (a, cones) = (a.to_matrix("A")?, cones::from_dict(cone)?);
            let mut problem = andercone::Problem::new(copied(&c), a.view(), copied(&b), cones)
                .map_err(refused)?;
            if let Some(p) = p {
                let p = p.to_matrix("P")?;
                let p = if upper_only { upper_triangle(&p) } else { p };
                problem = problem.with_quadratic(p.view()).map_err(refused)?;
            }
            if let Some((sense, offset)) = &reported {
                let sense = crate::settings::choice(&Argument { name: "sense", value: sense })?;
                let offset = Argument { name: "offset", value: offset }.number()?;
                problem = problem.reported_as(sense, offset).map_err(refused)?;
            }
            Ok(Self(problem))
        })
    }

    fn shape(&self) -> (usize, usize) {
        self.0.a().shape()
    }

    fn p<'py>(&self, py: Python<'py>) -> Parts<'py> {
        parts(py, self.0.p())
    }

    fn a<'py>(&self, py: Python<'py>) -> Parts<'py> {
        parts(py, self.0.a())
    }

    fn b<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.0.b())
    }

    fn c<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.0.c())
    }

    fn cone<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        cones::to_dict(py, self.0.cones())
    }

    fn offset(&self) -> f64 {
        self.0.offset()
    }

    fn maximises(&self) -> bool {
        self.0.sense() == Sense::Maximise
    }
}

/// The names of the variables and of the rows, and the terms of the prices.
type Names<'py> = (Vec<Option<String>>, Vec<Option<String>>, Terms<'py>);
/// Each term's row, its owner and its rate. As owners, constraints are counted after the variables.
type Terms<'py> = (Bound<'py, PyArray1<isize>>, Bound<'py, PyArray1<isize>>, Array<'py>);

fn terms<'py>(py: Python<'py>, names: &model::Names, shape: (usize, usize)) -> Terms<'py> {
    let terms = (0..shape.0).filter_map(|row| {
        let (index, rate) = names.price_term(row)?;
        let first = if matches!(names.row(row)?, Origin::Constraint(_)) { shape.1 } else { 0 };
        Some((row as isize, (first + index) as isize, rate))
    });
    let (rows, owners, rates) = terms.collect();
    (PyArray1::from_vec(py, rows), PyArray1::from_vec(py, owners), PyArray1::from_vec(py, rates))
}

/// The problem, its names if it has any, and the reader's warnings.
#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    path: PathBuf,
    format: &Bound<PyAny>,
    relax_integers: &Bound<PyAny>,
) -> PyResult<(Problem, Option<Names<'py>>, Vec<String>)> {
    let mut options = ReadOptions::default();
    options.format = Argument { name: "format", value: format }.optional(format_named)?;
    options.relax_integers = Argument { name: "relax_integers", value: relax_integers }.flag()?;
    guarded(|| {
        let file = py.detach(|| formats::read(path, &options)).map_err(unreadable)?;
        let (rows, columns) = file.problem.a().shape();
        let names = file.names.map(|names| {
            let variables = (0..columns).map(|index| names.variable(index).map(String::from));
            let origins = (0..rows).map(|index| names.row(index).map(|origin| origin.to_string()));
            (variables.collect(), origins.collect(), terms(py, &names, (rows, columns)))
        });
        Ok((Problem(file.problem), names, file.warnings))
    })
}

fn format_named(given: &Argument) -> PyResult<Format> {
    Format::from_path(format!("file.{}", given.text()?)).ok_or_else(|| {
        PyValueError::new_err(
            given.complaint("mps, lp, cbf, sdpa, json, mof, qplib, sedumi, nl or scs"),
        )
    })
}
