//! Why a file was refused.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::Error;

/// A file that could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct ReadError {
    /// The file.
    pub path: PathBuf,
    /// The line at fault, from 1, if there is one.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: Cause,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { path, line, cause } = self;
        match line {
            Some(line) => write!(f, "{}, line {line}: {cause}", path.display()),
            None => write!(f, "{}: {cause}", path.display()),
        }
    }
}

/// What is wrong with a file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The system could not read it.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// No format was given, and neither the extension nor the first words tell it.
    #[error(
        "the extension is not that of a known format, such as .mps or .lp, nor are the first words"
    )]
    UnknownFormat,
    /// It breaks the rules of its format, or is cut short.
    #[error("{0}")]
    Malformed(String),
    /// It uses a part of its format that is not supported.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// It has integer variables, and [`super::ReadOptions::relax_integers`] is off.
    #[error("the problem has integer variables, and only continuous problems can be solved")]
    Integers,
    /// It is well formed, but its problem is invalid or too large.
    #[error(transparent)]
    Invalid(#[from] Error),
}

impl Cause {
    pub(super) fn at(self, line: usize) -> Fault {
        Fault { line: Some(line), cause: self }
    }
}

/// A [`Cause::Malformed`], from the arguments of `format!`.
macro_rules! malformed {
    ($($arguments:tt)*) => { $crate::formats::Cause::Malformed(format!($($arguments)*)) };
}
pub(super) use malformed;

/// A [`ReadError`] that does not know its file yet.
#[derive(Debug)]
pub(super) struct Fault {
    pub line: Option<usize>,
    pub cause: Cause,
}

impl Fault {
    pub fn in_file(self, path: &Path) -> ReadError {
        ReadError { path: path.to_owned(), line: self.line, cause: self.cause }
    }
}

impl<T: Into<Cause>> From<T> for Fault {
    fn from(cause: T) -> Self {
        Self { line: None, cause: cause.into() }
    }
}

/// Text from a file as a message shows it: in quotes, with control characters escaped, and short.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
