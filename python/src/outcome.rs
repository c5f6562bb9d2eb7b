//! An outcome as plain tuples, in the order of the fields of the Python classes.

use andercone::{Outcome, Point, Residuals, Sense, Verdict};
use numpy::PyArray1;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

pub fn residuals(of: Residuals) -> (f64, f64, f64) {
    (of.primal, of.dual, of.gap)
}

pub fn to_tuple(py: Python, outcome: Outcome, sense: Sense) -> PyResult<Bound<PyTuple>> {
    let status = outcome.verdict.status();
    let diagnosis = outcome.verdict.diagnosis().map(|found| (found.accuracy, found.to_string()));
    let worst = if sense == Sense::Maximise { f64::NEG_INFINITY } else { f64::INFINITY };
    let (objective, vectors, errors) = match outcome.verdict {
        Verdict::Solved(point) | Verdict::Undecided { best: point, .. } => {
            let Point { x, y, s, objective, .. } = point;
            (objective, [Some(x), Some(y), Some(s), None], residuals(point.residuals))
        }
        Verdict::Infeasible(proof) => {
            (worst, [None, Some(proof.y), None, None], (f64::NAN, proof.residual, f64::NAN))
        }
        Verdict::Unbounded(ray) => {
            let vectors = [Some(ray.x), None, Some(ray.s), Some(ray.feasible_x)];
            (-worst, vectors, (ray.residual, f64::NAN, f64::NAN))
        }
        _ => return Err(PyRuntimeError::new_err(format!("unknown status {status}"))),
    };
    let [x, y, s, feasible_x] = vectors.map(|v| v.map(|v| PyArray1::from_vec(py, v)));
    let work = outcome.statistics;
    let statistics = (
        work.iterations,
        work.newton_steps,
        work.accepted_trials,
        work.rejected_trials,
        work.cg_steps,
        work.factorisations,
        work.factor_entries,
        work.setup_seconds,
        work.solve_seconds,
        work.polish_rounds,
        work.pivots,
    );
    let warnings = PyTuple::new(py, outcome.warnings)?;
    let marks = |marks| PyArray1::from_vec(py, marks);
    let basis = outcome.basis.map(|basis| (marks(basis.tight_rows), marks(basis.zero_variables)));
    let ends = |ranges: Vec<[f64; 2]>| PyArray1::from_vec(py, ranges.into_flattened());
    let ranging = outcome.ranging.map(|ranging| (ends(ranging.c), ends(ranging.b)));
    (
        status, objective, x, y, s, feasible_x, errors, statistics, warnings, diagnosis, basis,
        ranging,
    )
        .into_pyobject(py)
}
