//! Keyword arguments as the solver's settings.

use andercone::Settings;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

use crate::errors::{Argument, refused};

pub fn from_keywords(keywords: &Bound<PyDict>) -> PyResult<Settings> {
    let mut settings = match keywords.get_item("eps")? {
        Some(value) => Settings::with_eps(Argument { name: "eps", value: &value }.number()?),
        None => Settings::default(),
    };
    for (name, value) in keywords {
        let given = Argument { name: &name.to_string(), value: &value };
        match given.name {
            "eps" => {}
            "eps_abs" => settings.eps_abs = given.number()?,
            "eps_rel" => settings.eps_rel = given.number()?,
            "eps_infeas" => settings.eps_infeas = given.number()?,
            "stopping" => settings.stopping = choice(&given)?,
            "noise_rows" => settings.noise_rows = choice(&given)?,
            "time_limit" => settings.time_limit = given.optional(Argument::number)?,
            "max_iterations" => settings.max_iterations = given.count()?,
            "method" => settings.method = choice(&given)?,
            "accelerator" => settings.accelerator = choice(&given)?,
            "memory" => settings.memory = given.optional(Argument::count)?,
            "metric" => settings.metric = choice(&given)?,
            "linear_solver" => settings.linear_solver = choice(&given)?,
            "presolve" => settings.presolve = given.flag()?,
            "polish" => settings.polish = given.flag()?,
            "vertex" => settings.vertex = given.flag()?,
            "ranging" => settings.ranging = given.flag()?,
            "threads" => settings.threads = given.optional(Argument::count)?,
            "max_iters" => {
                return Err(PyTypeError::new_err("max_iters is called max_iterations here"));
            }
            name => return Err(unknown(name)),
        }
    }
    settings.validate().map_err(refused)?;
    Ok(settings)
}

#[pyfunction]
pub fn check_settings(keywords: &Bound<PyDict>) -> PyResult<()> {
    from_keywords(keywords).map(drop)
}

pub fn unknown(name: &str) -> PyErr {
    PyTypeError::new_err(format!("there is no setting named {name:?}"))
}

pub fn choice<T: DeserializeOwned>(given: &Argument) -> PyResult<T> {
    T::deserialize(StrDeserializer::<Error>::new(&given.text()?))
        .map_err(|error| PyValueError::new_err(format!("{}: {error}", given.name)))
}
