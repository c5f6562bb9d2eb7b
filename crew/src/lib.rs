//! Another name for the `andercone-pool` crate. It is not published, as `crew` is taken on crates.io.

pub use pool::{Parts, Pool as Crew, parts};
