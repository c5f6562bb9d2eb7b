//! Cones as a dictionary with SCS's keys, and `gp`.

use andercone::{Cones, PowerCone};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::Argument;

pub fn from_dict(sizes: &Bound<PyDict>) -> PyResult<Cones> {
    let mut cones = Cones::new();
    for (key, value) in sizes {
        let key = key.to_string();
        let entry = Argument { name: &format!("cone[{key:?}]"), value: &value };
        let (counts, numbers) = (|| entry.list(|e| e.count()), || entry.list(|e| e.number()));
        match key.as_str() {
            "z" => cones.zero = entry.count()?,
            "l" => cones.nonnegative = entry.count()?,
            "bl" => cones.box_lower = numbers()?,
            "bu" => cones.box_upper = numbers()?,
            "q" => cones.second_order = counts()?,
            "s" => cones.semidefinite = counts()?,
            "cs" => cones.complex_semidefinite = counts()?,
            "ep" => cones.exponential = entry.count()?,
            "ed" => cones.dual_exponential = entry.count()?,
            "p" => cones.power = numbers()?,
            "gp" => cones.generalised_power = entry.list(power_cone)?,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "cone has the key {key:?}, which is none of z, l, bl, bu, q, s, cs, ep, ed, p, gp"
                )));
            }
        }
    }
    Ok(cones)
}

fn power_cone(entry: &Argument) -> PyResult<PowerCone> {
    let expected = || entry.complaint("a dict with the keys weights, norm_rows and perhaps dual");
    let fields = entry.value.cast::<PyDict>().map_err(|_| PyTypeError::new_err(expected()))?;
    let (mut weights, mut norm_rows, mut is_dual) = (None, None, false);
    for (key, value) in fields {
        let key = key.to_string();
        let field = Argument { name: &format!("{key} in {}", entry.name), value: &value };
        match key.as_str() {
            "weights" => weights = Some(field.list(|weight| weight.number())?),
            "norm_rows" => norm_rows = Some(field.count()?),
            "dual" => is_dual = field.flag()?,
            _ => return Err(PyValueError::new_err(expected())),
        }
    }
    let (weights, norm_rows) =
        weights.zip(norm_rows).ok_or_else(|| PyValueError::new_err(expected()))?;
    let cone = PowerCone::new(weights, norm_rows);
    Ok(if is_dual { cone.dual() } else { cone })
}

/// Kinds of cone that are absent get no key.
pub fn to_dict<'py>(py: Python<'py>, cones: &Cones) -> PyResult<Bound<'py, PyDict>> {
    let all = PyDict::new(py);
    all.set_item("z", cones.zero)?;
    all.set_item("l", cones.nonnegative)?;
    all.set_item("bl", &cones.box_lower)?;
    all.set_item("bu", &cones.box_upper)?;
    all.set_item("q", &cones.second_order)?;
    all.set_item("s", &cones.semidefinite)?;
    all.set_item("cs", &cones.complex_semidefinite)?;
    all.set_item("ep", cones.exponential)?;
    all.set_item("ed", cones.dual_exponential)?;
    all.set_item("p", &cones.power)?;
    let as_dict = |cone: &PowerCone| {
        let fields = PyDict::new(py);
        fields.set_item("weights", cone.exponents())?;
        fields.set_item("norm_rows", cone.norm_rows())?;
        fields.set_item("dual", cone.is_dual())?;
        Ok(fields)
    };
    all.set_item("gp", cones.generalised_power.iter().map(as_dict).collect::<PyResult<Vec<_>>>()?)?;
    let present = PyDict::new(py);
    for (key, value) in all {
        if value.is_truthy()? {
            present.set_item(key, value)?;
        }
    }
    for (cone, _) in cones.nonlinear() {
        if !present.contains(cone.key())? {
            return Err(PyValueError::new_err(format!("a {} cone has no key", cone.name())));
        }
    }
    Ok(present)
}
