//! The C library. `include/andercone.h` is generated from these files, and states at its top the
//! contract on pointers that every unsafe function here relies on.

mod arrays;
mod cones;
mod error;
mod outcome;
mod problem;
/// cbindgen:ignore
mod scs;
mod settings;
mod solver;

use std::ffi::c_char;

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn andercone_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
