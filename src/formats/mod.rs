//! Problem files and solution files.
//!
//! ```
//! use andercone::formats::{self, ReadOptions};
//!
//! let file = formats::read("data/diet.mps", &ReadOptions::default())?;
//! assert_eq!(file.names.unwrap().variable(0), Some("oats"));
//! # Ok::<(), formats::ReadError>(())
//! ```

mod archive;
mod basis;
mod by_name;
mod cbf;
mod declared;
mod error;
mod fields;
mod guess;
mod items;
mod json;
mod lp;
mod mof;
mod mps;
mod nl;
mod number;
mod power;
mod qplib;
mod quadratic;
mod row_text;
mod scs;
mod sdpa;
mod sedumi;
mod sol;
mod sol_reader;
mod solution;
mod solution_reader;
mod source;
mod spelling;
mod text;
mod write;

use std::fmt;
use std::io::Read;
use std::path::Path;

use archive::Archive;
pub use basis::{read_basis, write_basis};
pub use by_name::Fit;
use error::Fault;
pub use error::{Cause, ReadError};
pub use items::{Item, items};
pub use json::write_json;
pub use row_text::row_texts;
pub use sol::write_sol;
pub use solution::write_solution;
pub use solution_reader::{SolutionFile, read_solution};
use text::Lines;
pub use write::{Contents, WriteError, write};

use crate::model::{Names, Parts};
use crate::{Model, Problem, Sense, Size};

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
    /// MathOptFormat, which JuMP writes.
    Mof,
    /// The format of QPLIB, which is only read.
    Qplib,
    /// SeDuMi's data in a MATLAB file, which is only read.
    #[cfg_attr(feature = "cli", value(alias = "mat"))]
    Sedumi,
    /// AMPL's `.nl`, which is only read.
    Nl,
}

impl Format {
    /// By the extension, in any letter case, looking past `.gz`, `.bz2`, `.xz`, `.zst` and `.zip`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_ascii_lowercase();
        let name =
            Archive::EXTENSIONS.iter().fold(&*name, |name, packed| name.trim_end_matches(packed));
        match name.rsplit_once('.')?.1 {
            "json" if name.ends_with(".mof.json") => Some(Self::Mof),
            "mof" => Some(Self::Mof),
            "qplib" => Some(Self::Qplib),
            "mat" | "sedumi" => Some(Self::Sedumi),
            "nl" => Some(Self::Nl),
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
            Self::Mof => "MathOptFormat",
            Self::Qplib => "QPLIB",
            Self::Sedumi => "SeDuMi's format",
            Self::Nl => "AMPL's .nl",
        })
    }
}

/// How to read a file. Start from the default, and assign to fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Default: by the extension, or else by the file's first words.
    pub format: Option<Format>,
    /// Treat integer variables as continuous. By default a file that has any is refused.
    pub relax_integers: bool,
    /// Whether to minimise or maximise the file's objective. Default: as the file says.
    pub sense: Option<Sense>,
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
    /// The file's own counts, in which a bound is no row and a range is one.
    pub size: Size,
    /// The number of integer variables that were relaxed.
    pub integers: usize,
}

impl PartialEq for ProblemFile {
    fn eq(&self, other: &Self) -> bool {
        self.problem == other.problem
            && self.names == other.names
            && self.warnings == other.warnings
    }
}

/// Reads a problem file, packed or not.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<ProblemFile, ReadError> {
    let path = path.as_ref();
    read_named(path, |look| source::from_file(source::open(path)?, look), options)
}

/// Like [`read`], for contents that are already in memory. `name` stands for the path: it gives
/// the format, and appears in errors.
pub fn read_bytes(
    name: impl AsRef<Path>,
    contents: &[u8],
    options: &ReadOptions,
) -> Result<ProblemFile, ReadError> {
    read_named(name.as_ref(), |look| source::from_memory(contents, look), options)
}

/// Like [`read_bytes`], for a stream such as standard input. It may hold 512 MiB, packed or not.
pub fn read_stream(
    name: impl AsRef<Path>,
    contents: impl Read,
    options: &ReadOptions,
) -> Result<ProblemFile, ReadError> {
    read_named(name.as_ref(), |look| source::from_pipe(contents, look), options)
}

fn read_named(
    name: &Path,
    bytes: impl FnOnce(source::Look) -> Result<Vec<u8>, Fault>,
    options: &ReadOptions,
) -> Result<ProblemFile, ReadError> {
    let read = || {
        let mut format = options.format.or_else(|| Format::from_path(name));
        let bytes = bytes(&mut |start| {
            format = format.or_else(|| guess::format(start));
            format.map(Format::lines).ok_or(Cause::UnknownFormat)
        })?;
        parse(bytes, format.ok_or(Cause::UnknownFormat)?, options)
    };
    read().map_err(|fault| fault.in_file(name))
}

/// The first line that marks a variable as an integer, and how many are marked.
type Integers = Option<(usize, usize)>;

/// What the reader of a model returns.
struct Parsed {
    parts: Parts,
    warnings: Vec<String>,
    /// As [`Integers`], but JSON gives no line.
    integers: Option<(Option<usize>, usize)>,
}

impl Parsed {
    fn new(parts: Parts, warnings: Vec<String>, integers: Integers) -> Self {
        Self { parts, warnings, integers: integers.map(|(line, count)| (Some(line), count)) }
    }
}

fn parse(bytes: Vec<u8>, format: Format, options: &ReadOptions) -> Result<ProblemFile, Fault> {
    let bare = |problem| {
        let problem = with_sense(problem, options.sense);
        let size = Size {
            variables: problem.c.len(),
            rows: problem.b.len(),
            coefficients: problem.a.values.len(),
        };
        ProblemFile { problem, names: None, warnings: Vec::new(), model: None, size, integers: 0 }
    };
    // Lowering is where memory peaks, so each reader's text is gone by then.
    let Parsed { mut parts, mut warnings, integers } = match format {
        Format::Mps => parse_text(bytes, format, mps::parse)?,
        Format::Lp => parse_text(bytes, format, lp::parse)?,
        Format::Cbf => parse_text(bytes, format, cbf::parse)?,
        Format::Sdpa => parse_text(bytes, format, sdpa::parse)?,
        Format::Qplib => parse_text(bytes, format, qplib::parse)?,
        Format::Json | Format::Mof => match text::decode(bytes)? {
            text if mof::is_mof(&text, format == Format::Mof) => mof::parse(&text)?,
            text => return json::parse(text).map(bare),
        },
        Format::Nl => nl::parse(bytes)?,
        Format::Sedumi => sedumi::parse(bytes)?,
        Format::Scs => return Ok(bare(scs::parse(&bytes)?)),
    };
    match integers {
        Some((line, _)) if !options.relax_integers => {
            return Err(Fault { line, cause: Cause::Integers });
        }
        Some(_) => warnings.push("integer variables are treated as continuous".into()),
        None => {}
    }
    parts.sense = options.sense.unwrap_or(parts.sense);
    let problem = parts.to_problem()?;
    let has_names = !matches!(format, Format::Cbf | Format::Sdpa | Format::Sedumi);
    let names = has_names.then(|| parts.names()).transpose()?;
    let (size, integers) = (parts.size(), integers.map_or(0, |(_, count)| count));
    Ok(ProblemFile {
        problem,
        names,
        warnings,
        model: Some(Model::from_parts(parts)),
        size,
        integers,
    })
}

/// The standard form is always minimised, so the other sense negates it.
fn with_sense(mut problem: Problem, sense: Option<Sense>) -> Problem {
    if let Some(sense) = sense.filter(|&sense| sense != problem.sense) {
        problem.c.iter_mut().chain(&mut problem.p.values).for_each(|value| *value = 0.0 - *value);
        problem.sense = sense;
    }
    problem
}

fn parse_text(
    bytes: Vec<u8>,
    format: Format,
    reader: fn(&str) -> Result<Parsed, Fault>,
) -> Result<Parsed, Fault> {
    let text = text::decode(bytes)?;
    if format.lines() == Lines::Short {
        text::require_short_lines(&text)?;
    }
    let mut parsed = reader(&text)?;
    if spelling::has_notice(&text) {
        spelling::decode_names(&mut parsed.parts);
    }
    Ok(parsed)
}
