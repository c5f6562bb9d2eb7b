//! The `andercone` command.

mod convert;
mod explain;
mod info;
mod input;
mod output;
mod progress;
mod solve;
mod standings;
mod summary;
mod terminal;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Solves linear, quadratic and conic programs, and checks each answer on the original data.
#[derive(Parser)]
#[command(version, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem file, or prove that it is infeasible or unbounded
    #[command(after_help = EXIT_CODES)]
    Solve(solve::Arguments),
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
}

const EXIT_CODES: &str = "Exit codes: 0 solved, infeasible or unbounded; 1 no verdict; \
                          2 bad input or usage; 130 interrupted.";

#[derive(Clone, Copy)]
enum Exit {
    Proven = 0,
    NoVerdict = 1,
    BadInput = 2,
    Interrupted = 130,
}

/// A message for the user, which ends the command with [`Exit::BadInput`].
type Failure = String;

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
    };
    let exit = result.unwrap_or_else(|message| {
        terminal::note(&format!("error: {message}"));
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
