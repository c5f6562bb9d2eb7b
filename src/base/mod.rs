//! What every other module may use: vectors and matrices, the public plain types, and limits on
//! size, steps and time.

pub(crate) mod basis;
mod budget;
mod clock;
pub(crate) mod error;
pub(crate) mod groups;
mod iterate;
mod kept;
pub(crate) mod lanczos;
pub(crate) mod limits;
pub(crate) mod matrix;
pub(crate) mod outcome;
pub(crate) mod parallel;
pub(crate) mod settings;
mod stop;
mod task;
pub(crate) mod vectors;
pub(crate) mod work;

pub(crate) use budget::Budget;
pub(crate) use clock::Stopwatch;
pub(crate) use iterate::{Iterate, Vectors};
pub(crate) use kept::Kept;
pub(crate) use stop::{Interrupt, Stop};
pub(crate) use task::Task;
