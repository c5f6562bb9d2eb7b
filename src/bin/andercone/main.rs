//! The `andercone` command.

mod answer;
mod as_ampl;
mod as_highs;
mod batch;
mod convert;
mod explain;
mod info;
mod input;
mod manual;
mod options;
mod output;
mod plot;
mod progress;
mod record;
mod report;
mod solve;
mod standings;
mod start;
mod summary;
mod terminal;
mod verify;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};

/// Solves linear, quadratic and conic programs, and checks each answer on the original data.
///
/// `andercone FILE` is short for `andercone solve FILE`.
#[derive(Parser)]
#[command(version, disable_version_flag = true, after_help = EXIT_CODES)]
struct Cli {
    /// Print the version
    #[arg(short = 'V', short_alias = 'v', long, action = ArgAction::Version)]
    version: (),
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem file, or prove that it is infeasible or unbounded
    #[command(after_help = EXIT_CODES)]
    Solve(Box<solve::Arguments>),
    /// Recheck a solution or a certificate from the data alone
    #[command(after_help = verify::EXIT_CODES)]
    Verify(verify::Arguments),
    /// Name an irreducible set of constraints that conflict, or the variables that run away
    #[command(after_help = explain::EXIT_CODES)]
    Explain(explain::Arguments),
    /// Write a problem file in another format
    Convert(convert::Arguments),
    /// Show a problem's sizes, cones and ranges of coefficients
    Info(info::Arguments),
    /// Print a script that completes the command's words in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, for man -l -
    Man,
}

const EXIT_CODES: &str = "Exit codes: 0 solved, infeasible or unbounded; 1 no verdict; \
                          2 bad input or usage; 130 interrupted.";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Proven = 0,
    NoVerdict = 1,
    BadInput = 2,
    Interrupted = 130,
}

/// A message for the user, which ends the command with [`Exit::BadInput`].
type Failure = String;

/// With `solve` put before a file. A bare word that names no file is left for clap, as a mistyped subcommand.
fn with_subcommand(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_file = |first: &OsString| {
        let (text, is_taken) = (
            first.to_string_lossy(),
            first == "help" || Cli::command().find_subcommand(first).is_some(),
        );
        text == "-"
            || !is_taken
                && !text.starts_with('-')
                && (text.contains(['.', '/']) || Path::new(first).is_file())
    };
    if arguments.get(1).is_some_and(is_file) {
        arguments.insert(1, "solve".into());
    }
    arguments
}

fn run(words: Vec<OsString>) -> Result<Exit, Failure> {
    if let [_, stub, flag, pairs @ ..] = &words[..]
        && flag == as_ampl::FLAG
    {
        return as_ampl::run(stub.as_ref(), pairs);
    }
    if words.iter().any(|word| word.to_string_lossy().split('=').next() == Some(as_highs::FLAG)) {
        return as_highs::run(&as_highs::Arguments::parse_from(words));
    }
    match Cli::parse_from(with_subcommand(words)).command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Completions { shell } => manual::completions(Cli::command(), shell),
        Command::Man => manual::page(Cli::command()),
    }
}

fn main() -> ExitCode {
    let result = run(std::env::args_os().collect());
    let exit = result.unwrap_or_else(|message| {
        terminal::note(&format!("error: {message}"));
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
