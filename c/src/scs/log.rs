//! What the stand-in prints.

use std::ffi::{c_char, c_int};
use std::io::Write;

use andercone::Progress;

use crate::error::c_string;

unsafe extern "C" {
    fn puts(line: *const c_char) -> c_int;
}

/// Through C's buffer, so that it keeps its place in the program's own output.
pub fn say(line: &str) {
    // SAFETY: the string ends in a zero, and outlives the call.
    unsafe { puts(c_string(line).as_ptr()) };
}

pub fn complain(message: &str) {
    let _ = writeln!(std::io::stderr(), "andercone: {message}");
}

pub fn progress(progress: &Progress) {
    let Progress { iterations, seconds, objective, residuals: errors, .. } = progress;
    say(&format!(
        "step {iterations}, {seconds:.1} s: objective {objective:.6e}, \
         primal {:.1e}, dual {:.1e}, gap {:.1e}",
        errors.primal, errors.dual, errors.gap
    ));
}
