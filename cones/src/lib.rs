#![doc = include_str!("../README.md")]

mod cone;
mod eigen;
mod geometry;
mod jacobian;
mod kind;
mod kinds;
mod mean;
mod newton;
mod numerics;
mod product;
mod projector;
mod shard;
mod stiffness;
mod triples;
mod validate;

pub use eigen::{packed_index, packed_size, semidefinite_work};
pub use kinds::{Cone, Cones, INFINITE_BOUND, PowerCone};
pub use pool::{Pool, Pool as Crew};
pub use projector::Projector;
pub use validate::InvalidCone;

/// What the andercone solver needs beyond projections. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::geometry::{Geometry, Tangent, Tangents};
    pub use crate::jacobian::{Boundary, Eigenbasis, Jacobian, Linearisation, Sharpness};
    pub use crate::kind::{Kind, Mixing, Names, Side};
    pub use crate::kinds::{MatrixScaling, MatrixScratch, Shape, families};
    pub use crate::newton::{Block, Family, Pair, Scaling};
    pub use crate::numerics::hermitian::{Packing, Spectrum};
    pub use crate::numerics::{dense, vectors};
    pub use crate::shard::projection_work;
    pub use crate::stiffness::Stiffness;
}
