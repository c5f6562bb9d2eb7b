//! The modelling interface and the file formats.

#[cfg(feature = "archives")]
mod archives;
mod basis;
mod cases;
mod cbf;
mod dialects;
mod foreign;
mod json;
mod lp;
mod model;
mod mps;
mod properties;
mod quadratic;
mod scs;
mod sdpa;
mod text;
mod writers;

use andercone::formats::{Format, ProblemFile, ReadError, ReadOptions, read_bytes};
use andercone::{Problem, Settings};

fn try_read(name: &str, contents: impl AsRef<[u8]>) -> Result<ProblemFile, ReadError> {
    read_bytes(name, contents.as_ref(), &ReadOptions::default())
}

#[track_caller]
fn read(name: &str, contents: impl AsRef<[u8]>) -> ProblemFile {
    try_read(name, contents).unwrap_or_else(|error| panic!("{error}"))
}

/// One of the files in `data/`.
fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("data/{name}")).unwrap().replace("\r\n", "\n")
}

/// One of the files in `tests/cases/files/`.
fn case(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/cases/files/{name}")).unwrap()
}

fn case_text(name: &str) -> String {
    String::from_utf8(case(name)).unwrap().replace("\r\n", "\n")
}

fn written(file: &ProblemFile, format: Format) -> String {
    let mut bytes = Vec::new();
    andercone::formats::write(&mut bytes, format, file).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// `text` with its only `from` replaced.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert_eq!(text.matches(from).count(), 1, "{from:?} must appear once");
    text.replace(from, to)
}

/// Each (from, to, message) is an edit of `text` that must be refused with that in its message.
#[track_caller]
fn assert_edits_refused(name: &str, text: &str, edits: &[(&str, &str, &str)]) {
    read(name, text);
    for (from, to, expected) in edits {
        assert_refused(name, edited(text, from, to), expected);
    }
}

#[track_caller]
fn assert_refused(name: &str, contents: impl AsRef<[u8]>, expected: &str) {
    let Err(error) = try_read(name, contents) else { panic!("accepted, without {expected:?}") };
    let message = error.to_string();
    assert!(message.starts_with(name) && message.contains(expected), "{message}\nlacks {expected}");
}

#[track_caller]
fn optimum(problem: &Problem) -> f64 {
    let outcome = problem.solve(&Settings::with_eps(1e-7)).unwrap();
    outcome.solution().unwrap_or_else(|| panic!("{}", outcome.verdict.status())).objective
}
