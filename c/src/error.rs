//! Errors as a code and a message, and the guard that keeps panics out of C.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use andercone::Error;
use andercone::formats::{Cause, ReadError};

/// The call succeeded.
pub const ANDERCONE_OK: c_int = 0;
/// A null pointer, a wrong size, a damaged index array, or data that make no sense.
pub const ANDERCONE_ERROR_INVALID: c_int = -1;
/// A size is past its limit.
pub const ANDERCONE_ERROR_TOO_LARGE: c_int = -2;
/// A setting is unknown, or out of its range.
pub const ANDERCONE_ERROR_SETTING: c_int = -3;
/// The objective is not convex.
pub const ANDERCONE_ERROR_NOT_CONVEX: c_int = -4;
/// A file cannot be opened or understood.
pub const ANDERCONE_ERROR_FILE: c_int = -5;
/// The factorisation does not fit in memory.
pub const ANDERCONE_ERROR_MEMORY: c_int = -6;
/// An outcome of this status has no such vector.
pub const ANDERCONE_ERROR_ABSENT: c_int = -7;
/// The solver is in another call.
pub const ANDERCONE_ERROR_BUSY: c_int = -8;
/// A fault in the library. A solver that it happened in can only be freed.
pub const ANDERCONE_ERROR_INTERNAL: c_int = -9;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Why this thread's last failed call failed, or "". It is valid until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_last_error() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub struct Failure {
    pub code: c_int,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(code: c_int, message: impl ToString) -> Self {
        Self { code, message: message.to_string() }
    }
}

pub fn invalid(message: impl ToString) -> Failure {
    Failure::new(ANDERCONE_ERROR_INVALID, message)
}

pub fn given<T>(name: &str, pointer: Option<T>) -> Result<T> {
    pointer.ok_or_else(|| invalid(format!("{name} is null")))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::TooLarge { .. } => ANDERCONE_ERROR_TOO_LARGE,
            Error::Setting { .. } => ANDERCONE_ERROR_SETTING,
            Error::NotConvex { .. } => ANDERCONE_ERROR_NOT_CONVEX,
            Error::OutOfMemory { .. } => ANDERCONE_ERROR_MEMORY,
            _ => ANDERCONE_ERROR_INVALID,
        };
        Self::new(code, error)
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        match error.cause {
            Cause::Invalid(Error::TooLarge { .. }) => Self::new(ANDERCONE_ERROR_TOO_LARGE, error),
            _ => Self::new(ANDERCONE_ERROR_FILE, error),
        }
    }
}

/// Runs `call`, takes a panic as one more failure, and keeps the message.
pub fn attempt<T>(call: impl FnOnce() -> Result<T>) -> Result<T> {
    let result = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure::new(ANDERCONE_ERROR_INTERNAL, format!("internal error: {text}")))
    });
    if let Err(failure) = &result {
        // A thread that is ending has nowhere to keep it.
        let _ = MESSAGE.try_with(|message| message.replace(c_string(&failure.message)));
    }
    result
}

/// Like [`attempt`], for a code.
pub fn guard(call: impl FnOnce() -> Result<()>) -> c_int {
    attempt(call).map_or_else(|failure| failure.code, |()| ANDERCONE_OK)
}

/// Drops a handle, which may run any code.
pub fn release<T>(handle: T) {
    let _ = catch_unwind(AssertUnwindSafe(|| drop(handle)));
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}
