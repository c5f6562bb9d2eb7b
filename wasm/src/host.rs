//! What the module imports. Inputs and outputs go by name, and the module owns every buffer.

use std::ops::ControlFlow;

use andercone::Progress;
use serde::Serialize;

// SAFETY: package/module.js defines these, and those marked safe take no pointer.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    fn input_bytes(name: *const u8, name_bytes: usize) -> usize;
    fn input(name: *const u8, name_bytes: usize, to: *mut u8, bytes: usize);
    fn output(name: *const u8, name_bytes: usize, from: *const u8, bytes: usize);
    safe fn progress(
        steps: f64,
        time: f64,
        objective: f64,
        primal: f64,
        dual: f64,
        gap: f64,
    ) -> u32;
    safe fn searching() -> u32;
}

/// A type for which any bytes are a value.
///
/// # Safety
/// It must have no padding and no invalid bit pattern.
pub unsafe trait Plain: Copy + Default {}
// SAFETY: every bit pattern is a number.
unsafe impl Plain for u8 {}
// SAFETY: as above.
unsafe impl Plain for u32 {}
// SAFETY: as above.
unsafe impl Plain for f64 {}

/// An input, which is empty if the host has none of that name.
pub fn take<T: Plain>(name: &str) -> Vec<T> {
    // SAFETY: the host reads only the name.
    let bytes = unsafe { input_bytes(name.as_ptr(), name.len()) };
    let mut values = vec![T::default(); bytes / size_of::<T>()];
    let bytes = size_of_val(&*values);
    // SAFETY: the host writes at most `bytes` bytes, which `values` holds, and T is plain.
    unsafe { input(name.as_ptr(), name.len(), values.as_mut_ptr().cast(), bytes) };
    values
}

pub fn give(name: &str, bytes: &[u8]) {
    // SAFETY: the host copies both slices before it returns.
    unsafe { output(name.as_ptr(), name.len(), bytes.as_ptr(), bytes.len()) }
}

pub fn give_json(name: &str, value: &impl Serialize) {
    give(name, &serde_json::to_vec(value).expect("every key is a string"));
}

pub fn watch_solve(state: &Progress) -> ControlFlow<()> {
    let (steps, errors) = (state.iterations as f64, state.residuals);
    flow(progress(steps, state.seconds, state.objective, errors.primal, errors.dual, errors.gap))
}

pub fn watch_search() -> ControlFlow<()> {
    flow(searching())
}

fn flow(stop: u32) -> ControlFlow<()> {
    if stop == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}
