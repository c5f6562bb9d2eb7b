//! `andercone._native`, the compiled part of the Python package.
//!
//! It is private. The Python modules convert arrays, name the results and carry the documentation,
//! and `_native.pyi` states the types.

mod arrays;
mod batch;
mod cones;
mod derivative;
mod errors;
mod explain;
mod fixed_point;
mod outcome;
mod problem;
mod settings;
mod solver;
mod verify;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        batch::Batch,
        derivative::Derivative,
        explain::explain,
        fixed_point::{Accelerator, find_fixed_point},
        problem::{Problem, read},
        settings::check_settings,
        solver::Solver,
        verify::verify,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
