//! The `andercone` command, as a user runs it.

#![cfg(feature = "cli")]

mod answers;
mod by_name;
mod callers;
mod files;
mod solving;
mod subcommands;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

/// Maximise 3x + 2y + 10 with x + y ≤ 4 and x ≤ 3.
const SMALL: &str = "tests/cases/formats/objsense_block_constant.mps";

fn solve(file: impl AsRef<Path>, flags: &str) -> Command {
    subcommand("solve", file, flags)
}

fn subcommand(name: &str, file: impl AsRef<Path>, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_andercone"));
    command.arg(name).arg(file.as_ref()).args(flags.split_whitespace());
    command
}

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: status.code(), stdout: text(stdout), stderr: text(stderr) }
    }
}

fn run(command: &mut Command) -> Run {
    command.output().unwrap().into()
}

/// The run and its solution file, which must be all that it leaves behind.
fn run_with_output(file: impl AsRef<Path>, flags: &str) -> (Run, Value) {
    let folder = tempdir().unwrap();
    let run = run(solve(file, flags).arg("--output").arg(folder.path().join("out.json")));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "{}", run.stderr);
    (run, solution_in(&folder))
}

fn solution_in(folder: &TempDir) -> Value {
    serde_json::from_slice(&fs::read(folder.path().join("out.json")).unwrap()).unwrap()
}

#[track_caller]
fn assert_refused(command: &mut Command, expected: &str) {
    let Run { code, stdout, stderr } = run(command);
    assert_eq!((code, &*stdout), (Some(2), ""), "{stderr}");
    assert!(stderr.starts_with("error: ") && stderr.contains(expected), "{stderr}");
}

fn andercone(folder: &TempDir, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_andercone"));
    command.current_dir(folder).args(words.split(' '));
    command
}
