//! Where a solve's answer is written, and as what.

use std::borrow::Cow;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use andercone::formats::{self, Contents};
use andercone::model::Names;
use andercone::{Outcome, Problem, Settings};
use clap::ValueEnum;

use crate::output::{OutputFile, has_extension};
use crate::{Failure, report, terminal};

pub struct Answer<'a> {
    pub outcome: &'a Outcome,
    pub settings: &'a Settings,
    pub problem: &'a Problem,
    pub names: Option<&'a Names>,
    pub contents: Contents<'a>,
}

/// A basis needs something to call each row, even in a format without names.
pub fn labels<'a>(names: Option<&'a Names>, problem: &Problem) -> Cow<'a, Names> {
    names.map_or_else(|| Cow::Owned(Names::none_for(problem)), Cow::Borrowed)
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Kind {
    Json,
    Sol,
    Csv,
    Bas,
}

impl Kind {
    fn extension(self) -> &'static str {
        ["json", "sol", "csv", "bas"][self as usize]
    }
}

pub struct Destination {
    pub kind: Kind,
    /// None for standard output.
    file: Option<OutputFile>,
}

impl Destination {
    pub fn check(path: &Path, kind: Option<Kind>, input: &Path) -> Result<Self, Failure> {
        if path == "-" {
            return Ok(Self { kind: kind.unwrap_or(Kind::Json), file: None });
        }
        let named = Kind::value_variants()
            .iter()
            .copied()
            .find(|kind| has_extension(path, kind.extension()));
        let refusal = || {
            format!(
                "cannot write {}: --output must end in .json or .sol, or .csv, or .bas for a basis",
                path.display()
            )
        };
        Ok(Self {
            kind: kind.or(named).ok_or_else(refusal)?,
            file: Some(OutputFile::check(path, input)?),
        })
    }

    /// `a.mps` is answered in `a.mps.json`. No answer may replace another, or one of the `inputs`.
    pub fn within(
        folder: &Path,
        kind: Option<Kind>,
        input: &Path,
        inputs: &[&PathBuf],
    ) -> Result<Self, Failure> {
        let (kind, name) = (kind.unwrap_or(Kind::Json), input.file_name().unwrap_or_default());
        let path = folder.join(name).with_added_extension(kind.extension());
        let is_replaced = |other: &Path| {
            other.file_name() == path.file_name()
                && fs::canonicalize(other).ok() == fs::canonicalize(&path).ok()
        };
        if inputs
            .iter()
            .filter(|other| other.file_name() == Some(name) || is_replaced(other))
            .count()
            > 1
        {
            return Err(format!(
                "cannot write {}: another of the problems needs that name",
                path.display()
            ));
        }
        fs::create_dir_all(folder)
            .map_err(|error| format!("cannot make {}: {error}", folder.display()))?;
        Self::check(&path, Some(kind), input)
    }

    pub fn is_piped(&self) -> bool {
        self.file.is_none()
    }

    pub fn write(&self, answer: &Answer) -> Result<(), Failure> {
        if let Some(file) = &self.file {
            return file.write(|file| self.fill(file, answer));
        }
        let mut bytes = Vec::new();
        self.fill(&mut bytes, answer).map_err(|error| error.to_string())?;
        terminal::print_bytes(&bytes)
    }

    fn fill(&self, out: impl Write, answer: &Answer) -> io::Result<()> {
        let &Answer { outcome, settings, problem, names, contents } = answer;
        match self.kind {
            Kind::Json => formats::write_solution(out, outcome, settings, names),
            Kind::Sol => formats::write_sol(out, outcome, contents).map_err(io::Error::other),
            Kind::Csv => report::write_csv(out, answer),
            Kind::Bas => formats::write_basis(out, outcome, &labels(names, problem))
                .map_err(io::Error::other),
        }
    }
}
