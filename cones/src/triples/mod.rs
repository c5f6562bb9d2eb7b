//! What the cones of three rows share: the exponential and power cones, and their duals.

pub mod barrier;
pub mod batch;
pub mod projection;
pub mod scaling;
