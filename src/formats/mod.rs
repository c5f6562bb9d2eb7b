//! Problem files and solution files.
//!
//! ```
//! use andercone::formats::{self, ReadOptions};
//!
//! let file = formats::read("data/diet.mps", &ReadOptions::default())?;
//! assert_eq!(file.names.unwrap().variable(0), Some("oats"));
//! # Ok::<(), formats::ReadError>(())
//! ```

mod basis;
mod cbf;
mod declared;
mod error;
mod fields;
mod json;
mod lp;
mod mps;
mod number;
mod quadratic;
mod scs;
mod sdpa;
mod sol;
mod solution;
mod solution_reader;
mod source;
mod spelling;
mod text;
mod write;

use std::fmt;
use std::io::Read;
use std::path::Path;

pub use basis::{read_basis, write_basis};
use error::Fault;
pub use error::{Cause, ReadError};
pub use json::write_json;
pub use sol::write_sol;
pub use solution::write_solution;
pub use solution_reader::{SolutionFile, read_solution};
use text::Lines;
pub use write::{Contents, WriteError, write};

use crate::model::{Names, Parts};
use crate::{Model, Problem};

/// A kind of problem file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// MPS, fixed or free, and QPS.
    #[cfg_attr(feature = "cli", value(alias = "qps"))]
    Mps,
    /// CPLEX's LP format.
    Lp,
    /// The Conic Benchmark Format.
    Cbf,
    /// SDPA's sparse format.
    Sdpa,
    /// The standard form as JSON.
    Json,
    /// The binary dump of SCS, which is only read.
    Scs,
}

impl Format {
    /// By the extension, in any letter case, looking past `.gz`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
            "mps" | "qps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            "cbf" => Some(Self::Cbf),
            "dat-s" | "sdpa" => Some(Self::Sdpa),
            "json" => Some(Self::Json),
            "scs" => Some(Self::Scs),
            _ => None,
        }
    }

    fn lines(self) -> Lines {
        if matches!(self, Self::Mps | Self::Cbf) { Lines::Short } else { Lines::Any }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Mps => "MPS",
            Self::Lp => "LP",
            Self::Cbf => "CBF",
            Self::Sdpa => "SDPA",
            Self::Json => "JSON",
            Self::Scs => "SCS's dump",
        })
    }
}

/// How to read a file. Start from the default, and assign to fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Default: by the extension.
    pub format: Option<Format>,
    /// Treat integer variables as continuous. By default a file that has any is refused.
    pub relax_integers: bool,
}

impl ReadOptions {
    fn format_of(&self, path: &Path) -> Result<Format, Cause> {
        self.format.or_else(|| Format::from_path(path)).ok_or(Cause::UnknownFormat)
    }
}

/// What a file holds. Two are equal if their problems, names and warnings are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProblemFile {
    /// The standard form. Its x is the file's variables, in order.
    pub problem: Problem,
    /// The file's names, if its format has any.
    pub names: Option<Names>,
    /// Places where the file could be read in more than one way, and which way was taken.
    pub warnings: Vec<String>,
    /// The problem in the file's own terms, unless those are the standard form's. It is as large
    /// as the problem, so drop it if nothing is to be written.
    pub model: Option<Model>,
}

impl PartialEq for ProblemFile {
    fn eq(&self, other: &Self) -> bool {
        self.problem == other.problem
            && self.names == other.names
            && self.warnings == other.warnings
    }
}

/// Reads a problem file, gzipped or not.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<ProblemFile, ReadError> {
    let path = path.as_ref();
    let read = || {
        let file = source::open(path)?;
        let format = options.format_of(path)?;
        parse(source::from_file(file, format.lines())?, format, options)
    };
    read().map_err(|fault| fault.in_file(path))
}

/// Like [`read`], for contents that are already in memory. `name` stands for the path: it gives
/// the format, and appears in errors.
pub fn read_bytes(
    name: impl AsRef<Path>,
    contents: &[u8],
    options: &ReadOptions,
) -> Result<ProblemFile, ReadError> {
    read_named(name.as_ref(), |lines| source::from_memory(contents, lines), options)
}

/// Like [`read_bytes`], for a stream such as standard input. It may hold 512 MiB, packed or not.
pub fn read_stream(
    name: impl AsRef<Path>,
    contents: impl Read,
    options: &ReadOptions,
) -> Result<ProblemFile, ReadError> {
    read_named(name.as_ref(), |lines| source::from_pipe(contents, lines), options)
}

fn read_named(
    name: &Path,
    bytes: impl FnOnce(Lines) -> Result<Vec<u8>, Fault>,
    options: &ReadOptions,
) -> Result<ProblemFile, ReadError> {
    let read = || {
        let format = options.format_of(name)?;
        parse(bytes(format.lines())?, format, options)
    };
    read().map_err(|fault| fault.in_file(name))
}

/// What the reader of a line-based format returns.
#[derive(Default)]
struct Parsed {
    parts: Parts,
    warnings: Vec<String>,
    /// The line that first marks a variable as an integer.
    integer_line: Option<usize>,
}

fn parse(bytes: Vec<u8>, format: Format, options: &ReadOptions) -> Result<ProblemFile, Fault> {
    let bare = |problem| ProblemFile { problem, names: None, warnings: Vec::new(), model: None };
    let reader = match format {
        Format::Mps => mps::parse,
        Format::Lp => lp::parse,
        Format::Cbf => cbf::parse,
        Format::Sdpa => sdpa::parse,
        Format::Json => return json::parse(text::decode(bytes)?).map(bare),
        Format::Scs => return Ok(bare(scs::parse(&bytes)?)),
    };
    let text = text::decode(bytes)?;
    if format.lines() == Lines::Short {
        text::require_short_lines(&text)?;
    }
    let Parsed { mut parts, mut warnings, integer_line } = reader(&text)?;
    if spelling::has_notice(&text) {
        spelling::decode_names(&mut parts);
    }
    // Lowering is where memory peaks.
    drop(text);
    if let Some(line) = integer_line {
        if !options.relax_integers {
            return Err(Cause::Integers.at(line));
        }
        warnings.push("integer variables are treated as continuous".into());
    }
    let problem = parts.to_problem()?;
    let names = matches!(format, Format::Mps | Format::Lp).then(|| parts.names()).transpose()?;
    Ok(ProblemFile { problem, names, warnings, model: Some(Model::from_parts(parts)) })
}
