#![doc = include_str!("../README.md")]

mod batch;
mod box_cone;
mod complex_semidefinite;
mod cone;
mod elementary;
mod exponential;
mod lanes;
mod nonnegative;
mod power;
mod product;
mod projector;
mod second_order;
mod semidefinite;
mod shard;
mod triple;
mod validate;
mod zero;

pub use box_cone::INFINITE_BOUND;
pub use cone::Cone;
pub use pool::{Pool, Pool as Crew};
pub use product::Cones;
pub use projector::Projector;
pub use semidefinite::{packed_index, packed_size, semidefinite_work};
pub use validate::InvalidCone;
