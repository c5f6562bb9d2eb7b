//! What every fuzz target checks.

use andercone::Problem;
use andercone::formats::{self, Format, ProblemFile, ReadError, ReadOptions, WriteError};

/// Any bytes give a problem or a short error. A problem can be written, and is then read back.
pub fn check(format: Format, bytes: &[u8]) {
    match read(format, bytes) {
        Ok(file) if is_moderate(&file.problem) => {
            for target in [Format::Mps, Format::Lp, Format::Cbf, Format::Sdpa, Format::Json, Format::Mof] {
                check_conversion(&file, target);
            }
        }
        Ok(_) => {}
        Err(error) => check_error(&error),
    }
}

/// A message never repeats much of the file.
pub fn check_error(error: &ReadError) {
    assert!(error.to_string().len() < 2000, "{error}");
}

fn read(format: Format, bytes: &[u8]) -> Result<ProblemFile, ReadError> {
    let mut options = ReadOptions::default();
    options.format = Some(format);
    options.relax_integers = true;
    formats::read_bytes("input", bytes, &options)
}

/// Small enough to be fast, with numbers that a conversion cannot make overflow.
fn is_moderate(problem: &Problem) -> bool {
    let (a, p) = (problem.a(), problem.p());
    problem.b().len() + problem.c().len() < 200
        && a.data().iter().chain(p.data()).all(|value| value.abs() < 1e100)
}

fn check_conversion(file: &ProblemFile, target: Format) {
    let mut bytes = Vec::new();
    match formats::write(&mut bytes, target, file) {
        Err(WriteError::CannotHold { .. }) => return assert!(bytes.is_empty()),
        written => written.unwrap(),
    }
    let back = read(target, &bytes)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&bytes)));
    let (old, new) = (&file.problem, &back.problem);
    assert_eq!((old.sense(), old.offset()), (new.sense(), new.offset()));
    assert_eq!(old.c(), &new.c()[..old.c().len()]);
    if target == Format::Json {
        assert_eq!(old, new);
    }
    if let Some((old_names, new_names)) = file.names.as_ref().zip(back.names.as_ref()) {
        (0..old.c().len()).for_each(|j| assert_eq!(old_names.variable(j), new_names.variable(j)));
    }
}
