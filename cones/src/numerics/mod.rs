//! Arithmetic that knows no cone.

pub mod dense;
pub mod elementary;
pub mod hermitian;
pub mod lanes;
pub mod roots;
pub mod vectors;
