//! `andercone convert`.

use std::path::PathBuf;

use andercone::formats::{self, Format};
use clap::Args;

use crate::input::Input;
use crate::output::ProblemOutput;
use crate::{Exit, Failure, terminal};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The file to write: .mps, .qps, .lp, .cbf, .dat-s, .json or .mof.json, with or without .gz; - is standard output
    output: PathBuf,
    /// The format to write there [default: by its extension]
    #[arg(long, ignore_case = true, value_name = "FORMAT", required_if_eq("output", "-"))]
    to: Option<Format>,
}

pub fn run(Arguments { input, output, to }: &Arguments) -> Result<Exit, Failure> {
    let output =
        (output != "-").then(|| ProblemOutput::check(output, *to, &input.file)).transpose()?;
    let file = input.read()?;
    terminal::warn(&file.warnings);
    if let Some(output) = output {
        output.write(&file)?;
    } else if let Some(format) = *to {
        let mut bytes = Vec::new();
        formats::write(&mut bytes, format, &file).map_err(|error| input.about(error))?;
        terminal::print_bytes(&bytes)?;
    }
    Ok(Exit::Proven)
}
