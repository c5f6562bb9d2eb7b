#![doc = include_str!("../README.md")]

mod accelerator;
mod clock;
mod driver;
mod inverse_jacobian;
mod lanes;
mod settings;
mod vectors;
mod window;

pub use accelerator::{Accelerator, Step};
#[doc(hidden)]
pub use clock::Instant;
pub use driver::{FixedPoint, Record, Status, solve, solve_varying};
pub use pool::{Pool, Pool as Crew};
pub use settings::{Error, Method, Settings};
