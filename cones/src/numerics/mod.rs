//! Arithmetic that knows no cone.

pub mod elementary;
pub mod hermitian;
pub mod lanes;
pub mod roots;
pub mod small_matrices;
pub mod vectors;
