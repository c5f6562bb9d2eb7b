//! A conic solver: Anderson-accelerated Douglas-Rachford splitting with a Newton finish, whose
//! answers are checked on the original data.
//!
//! Build a [`Problem`] from a [`Model`], from sparse matrices or from a [file](formats::read), and
//! solve it for an [`Outcome`]. A [`Solver`] reports progress, and solves again after a change.
//! The [`verify`] module rechecks an answer, and [`explain`] finds the conflict in an infeasible
//! problem.

mod error;
pub mod explain;
pub mod formats;
mod geometry;
mod groups;
mod kkt;
mod limits;
mod matrix;
pub mod model;
mod newton;
mod outcome;
mod prepare;
mod problem;
mod refine;
mod settings;
mod solver;
mod splitting;
mod stoppable;
mod vectors;
mod verdict;
pub mod verify;

pub use cones::Cones;
pub use error::Error;
pub use model::Model;
pub use outcome::{
    Diagnosis, Infeasibility, Outcome, Point, Progress, Reason, Residuals, Size, Statistics,
    Unboundedness, Verdict,
};
pub use problem::{Problem, Sense};
pub use settings::{Accelerator, LinearSolver, Method, Metric, NoiseRows, Settings, Stopping};
pub use solver::Solver;
pub use sprs;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
