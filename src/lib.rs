//! A conic solver: Anderson-accelerated Douglas-Rachford splitting with a Newton finish, whose
//! answers are checked on the original data.
//!
//! Build a [`Problem`] from a [`Model`], from sparse matrices or from a [file](formats::read), and
//! solve it for an [`Outcome`]. A [`Solver`] reports progress, and solves again after a change.
//! The [`verify`] module rechecks an answer, and [`explain`] finds the conflict in an infeasible
//! problem. [`derivative`] differentiates a solution, and [`batch`] solves many problems of one pattern.

mod base;
pub mod batch;
pub mod derivative;
pub mod explain;
pub mod formats;
mod kkt;
pub mod model;
mod monitor;
mod newton;
mod polish;
mod prepare;
mod primal_dual;
mod problem;
mod refine;
mod solver;
mod splitting;
mod verdict;
pub mod verify;
mod vertex;

pub use base::basis::{Basis, Ranging, Status};
pub use base::error::Error;
pub use base::outcome::{
    Diagnosis, Infeasibility, Outcome, Point, Progress, Reason, Residuals, Size, Statistics,
    Unboundedness, Verdict,
};
pub use base::settings::{
    Accelerator, LinearSolver, Method, Metric, NoiseRows, Settings, Stopping,
};
pub use cones::{Cones, PowerCone};
pub use model::Model;
pub use problem::{Problem, Sense};
pub use solver::Solver;
pub use sprs;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/verdicts.md")]
#[doc = include_str!("../docs/vertices.md")]
struct Manual;
