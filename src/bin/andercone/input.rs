//! The problem file that every subcommand starts from.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use andercone::formats::{self, Cause, Format, ProblemFile, ReadOptions};
use andercone::{Problem, Sense};
use clap::Args;

use crate::{Failure, terminal};

#[derive(Args, Clone)]
pub struct Input {
    /// The problem: MPS, QPS, LP, CBF, SDPA, JSON, MathOptFormat, QPLIB, SeDuMi's .mat, AMPL's .nl or SCS's dump,
    /// packed or not; - is standard input
    pub file: PathBuf,
    /// The format of FILE [default: by its extension, or else its first words]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Treat integer variables as continuous, instead of refusing the file
    #[arg(long)]
    relax_integers: bool,
    /// Maximise the objective, whatever the file says
    #[arg(long, alias = "maximise", conflicts_with = "minimize")]
    maximize: bool,
    /// Minimise it, likewise
    #[arg(long, alias = "minimise")]
    minimize: bool,
}

impl Input {
    pub fn with_file(&self, file: &Path) -> Self {
        Self { file: file.into(), ..self.clone() }
    }

    pub fn with_integers_relaxed(&self) -> Self {
        Self { relax_integers: true, ..self.clone() }
    }

    pub fn read(&self) -> Result<ProblemFile, Failure> {
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.relax_integers = self.relax_integers;
        options.sense =
            self.maximize.then_some(Sense::Maximise).or(self.minimize.then_some(Sense::Minimise));
        let read = match self.is_standard_input() {
            true => formats::read_stream(self.name(), io::stdin().lock(), &options),
            false => formats::read(&self.file, &options),
        };
        read.map_err(|error| match error.cause {
            Cause::Integers => format!("{error}; --relax-integers treats them as continuous"),
            Cause::UnknownFormat => format!("{error}; name the format with --format"),
            _ => error.to_string(),
        })
    }

    /// Refuses an objective that is not convex, and warns of one that is barely so.
    pub fn check_convexity(&self, problem: &Problem) -> Result<(), Failure> {
        terminal::warn(&problem.check_convexity().map_err(|error| self.about(error))?);
        Ok(())
    }

    /// `message`, after the name of the file.
    pub fn about(&self, message: impl Display) -> String {
        format!("{}: {message}", self.name().display())
    }

    fn name(&self) -> &Path {
        if self.is_standard_input() { Path::new("standard input") } else { &self.file }
    }

    fn is_standard_input(&self) -> bool {
        self.file.as_os_str() == "-"
    }
}
