//! What the host asks for, and why it may be refused.

use andercone::formats::{self, Cause, Format, ProblemFile, ReadError, ReadOptions};
use andercone::model::Names;
use andercone::{Problem, Sense, Settings};
use serde::{Deserialize, Serialize};

use crate::host;
use crate::matrices::Matrices;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    Solve,
    Explain,
}

#[derive(Deserialize)]
pub struct Request {
    pub task: Task,
    pub settings: Settings,
    pub items: bool,
    name: String,
    format: Option<String>,
    relax_integers: bool,
    sense: Option<Sense>,
    /// Without them, the problem is the input `file`.
    problem: Option<Matrices>,
}

impl Request {
    pub fn take() -> Result<Self, Failure> {
        // Through a value, so that an error names a field and no line of the request.
        let value: serde_json::Value =
            serde_json::from_slice(&host::take("request")).map_err(Failure::input)?;
        let request: Self = serde_path_to_error::deserialize(value).map_err(Failure::input)?;
        request.settings.validate()?;
        Ok(request)
    }

    pub fn source(&self) -> Result<Source, Failure> {
        if let Some(matrices) = &self.problem {
            return Ok(Source::Matrices(Box::new(matrices.to_problem()?)));
        }
        let mut options = ReadOptions::default();
        options.format = self.format.as_deref().map(format).transpose()?;
        (options.relax_integers, options.sense) = (self.relax_integers, self.sense);
        Ok(Source::File(Box::new(formats::read_bytes(&self.name, &host::take("file"), &options)?)))
    }
}

fn format(name: &str) -> Result<Format, Failure> {
    Format::from_path(format!("problem.{name}")).ok_or_else(|| {
        Failure::input(format!(
            "format is {name:?}, but must be mps, lp, cbf, sdpa, json, scs, mof, qplib, sedumi or nl"
        ))
    })
}

pub enum Source {
    File(Box<ProblemFile>),
    Matrices(Box<Problem>),
}

impl Source {
    pub fn problem(&self) -> &Problem {
        match self {
            Self::File(file) => &file.problem,
            Self::Matrices(problem) => problem,
        }
    }

    pub fn file(&self) -> Option<&ProblemFile> {
        if let Self::File(file) = self { Some(file) } else { None }
    }

    pub fn names(&self) -> Option<&Names> {
        self.file()?.names.as_ref()
    }
}

/// The fields of JavaScript's `AnderconeError`.
#[derive(Serialize)]
pub struct Failure {
    kind: &'static str,
    message: String,
    line: Option<usize>,
}

impl Failure {
    pub fn input(message: impl ToString) -> Self {
        Self { kind: "input", message: message.to_string(), line: None }
    }
}

impl From<andercone::Error> for Failure {
    fn from(error: andercone::Error) -> Self {
        let memory = matches!(error, andercone::Error::OutOfMemory { .. });
        Self { kind: if memory { "memory" } else { "input" }, ..Self::input(error) }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        let kind = if matches!(error.cause, Cause::Integers) { "integers" } else { "input" };
        Self { kind, message: error.to_string(), line: error.line }
    }
}
