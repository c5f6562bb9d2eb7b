//! `andercone convert`.

use std::path::PathBuf;

use clap::Args;

use crate::input::Input;
use crate::output::ProblemOutput;
use crate::{Exit, Failure, terminal};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The file to write: .mps, .qps, .lp, .cbf, .dat-s, .json or .mof.json, with or without .gz
    output: PathBuf,
}

pub fn run(Arguments { input, output }: &Arguments) -> Result<Exit, Failure> {
    let output = ProblemOutput::check(output, &input.file)?;
    let file = input.read()?;
    terminal::warn(&file.warnings);
    output.write(&file)?;
    Ok(Exit::Proven)
}
