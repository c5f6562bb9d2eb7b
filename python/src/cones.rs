//! Cones as a dictionary with SCS's keys.

use andercone::Cones;
use pyo3::exceptions::PyValueError;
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
            _ => {
                return Err(PyValueError::new_err(format!(
                    "cone has the key {key:?}, which is none of z, l, bl, bu, q, s, cs, ep, ed, p"
                )));
            }
        }
    }
    Ok(cones)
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
