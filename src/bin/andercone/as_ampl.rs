//! As a solver of AMPL or Pyomo: `andercone STUB -AMPL key=value...`, which answers in `STUB.sol`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use andercone::model::Names;
use andercone::{Outcome, Reason, Verdict};

use crate::output::OutputFile;
use crate::{Exit, Failure, solve, terminal};

pub const FLAG: &str = "-AMPL";
/// More than the first two lines of any header.
const HEADER_BYTES: u64 = 1 << 16;

/// A refusal is an answer too, so it fails only if `STUB.sol` cannot be written.
pub fn run(stub: &Path, pairs: &[OsString]) -> Result<Exit, Failure> {
    let stub = if stub.extension().is_some_and(|end| end == "nl") {
        stub.with_extension("")
    } else {
        stub.into()
    };
    let [problem, answer]: [PathBuf; 2] = ["nl", "sol"].map(|end| stub.with_added_extension(end));
    let header =
        Header::read(&problem).map_err(|error| format!("{}: {error}", problem.display()))?;
    let output = OutputFile::check(&answer, &problem)?;
    let solved = flags(pairs)
        .and_then(|flags| solve::solve_as([flags, vec!["--".into(), problem.into()]].concat()));
    if let Err(message) = &solved {
        terminal::note(&format!("error: {message}"));
    }
    output.write(|file| write(BufWriter::new(file), &header, &solved))?;
    Ok(Exit::Proven)
}

/// The keys are our long flags, with `_` for `-`. Those on the command line come last, and so win.
fn flags(pairs: &[OsString]) -> Result<Vec<OsString>, Failure> {
    let (environment, command) =
        (std::env::var("andercone_options").unwrap_or_default(), solve::command());
    let pairs = environment
        .split_whitespace()
        .map(Into::into)
        .chain(pairs.iter().map(|pair| pair.to_string_lossy()));
    let mut flags = Vec::<OsString>::new();
    for pair in pairs {
        let (key, value) = pair.split_once('=').unwrap_or((&pair, "1"));
        let (long, value) = (key.replace('_', "-"), value.trim_matches('"'));
        let known = command.get_arguments().find(|argument| argument.get_long() == Some(&long));
        let flag = OsString::from(format!("--{long}"));
        match (
            known.ok_or_else(|| format!("there is no option {key}"))?.get_action().takes_values(),
            &*value.to_lowercase(),
        ) {
            (true, _) => flags.push(format!("--{long}={value}").into()),
            (false, "1" | "true") => flags.push(flag),
            (false, "0" | "false") => flags.retain(|other| *other != flag),
            (false, _) => return Err(format!("{key} is {value}, but must be 0 or 1")),
        }
    }
    Ok(flags)
}

/// What the answer must repeat of the problem's file.
struct Header {
    options: Vec<usize>,
    variables: usize,
    constraints: usize,
}

impl Header {
    fn read(path: &Path) -> io::Result<Self> {
        let mut lines = BufReader::new(File::open(path)?.take(HEADER_BYTES)).split(b'\n');
        let mut counts = |skipped: usize| {
            let line = lines.next().transpose()?.unwrap_or_default();
            let words = String::from_utf8_lossy(line.get(skipped..).unwrap_or_default());
            io::Result::Ok(Vec::<usize>::from_iter(
                words.split_whitespace().map_while(|word| word.parse().ok()),
            ))
        };
        match (&counts(1)?[..], &counts(0)?[..]) {
            ([count, options @ ..], &[variables, constraints, ..]) if options.len() >= *count => {
                Ok(Self { options: options[..*count].to_vec(), variables, constraints })
            }
            _ => Err(io::Error::other("it does not start as an .nl file does")),
        }
    }
}

fn write(
    mut out: impl Write,
    header: &Header,
    solved: &Result<(Outcome, Option<Names>), Failure>,
) -> io::Result<()> {
    let (code, point) = match solved.as_ref().map(|(outcome, _)| &outcome.verdict) {
        Ok(Verdict::Solved(point)) => (0, Some(point)),
        Ok(Verdict::Infeasible(_)) => (200, None),
        Ok(Verdict::Unbounded(_)) => (300, None),
        Ok(Verdict::Undecided { reason, best, .. }) if *reason != Reason::Stalled => {
            (400, Some(best))
        }
        _ => (500, None),
    };
    let (message, names) = match solved {
        Ok((outcome, names)) => (outcome.verdict.status(), names.as_ref()),
        Err(message) => (&**message, None),
    };
    let duals = point
        .zip(names)
        .and_then(|(point, names)| duals(names, &point.y, header.constraints))
        .unwrap_or_default();
    let values = point.map_or(&[][..], |point| &point.x);
    writeln!(
        out,
        "andercone {}: {}\n\nOptions",
        env!("CARGO_PKG_VERSION"),
        terminal::printable(message)
    )?;
    let sizes = [header.constraints, duals.len(), header.variables, values.len()];
    [&[header.options.len()], &header.options[..], &sizes]
        .concat()
        .iter()
        .try_for_each(|count| writeln!(out, "{count}"))?;
    duals.iter().chain(values).try_for_each(|value| writeln!(out, "{value:?}"))?;
    writeln!(out, "objno 0 {code}")?;
    out.flush()
}

/// In the file's order, and all or none: a row that is a cone has no single dual.
fn duals(names: &Names, y: &[f64], count: usize) -> Option<Vec<f64>> {
    let mut duals = vec![None; count];
    for (name, value) in names.duals(y).ok()? {
        *duals.get_mut(name.strip_prefix('c')?.parse::<usize>().ok()?)? = Some(value);
    }
    duals.into_iter().collect()
}
