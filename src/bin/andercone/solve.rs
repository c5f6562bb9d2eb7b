//! `andercone solve`.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use andercone::formats::{Contents, ProblemFile};
use andercone::model::Names;
use andercone::{Error, Outcome, Reason, Settings, Solver, Verdict};
use clap::{Args, Command, FromArgMatches};

use crate::answer::{Answer, Destination, Kind};
use crate::input::Input;
use crate::options::Options;
use crate::output::has_extension;
use crate::progress::Reporter;
use crate::record::{self, Record};
use crate::report::Show;
use crate::start::{self, Start};
use crate::{Exit, Failure, batch, summary, terminal};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// More problems. Each then gets one line
    #[arg(value_name = "FILE", conflicts_with_all = ["output", "warm_start", "show", "log", "trace", "plot"])]
    more: Vec<PathBuf>,
    /// Start from the point and any basis in this solution file (.json, .sol or `name value` lines), without
    /// presolve, or from this .bas file
    #[arg(long, value_name = "SOLUTION")]
    warm_start: Option<PathBuf>,
    /// Write the solution or certificate to this .json file, the solution to this .sol or .csv file, or the
    /// basis to this .bas file; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a file for each problem into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    output_dir: Option<PathBuf>,
    /// What to write there [default: by the extension; json for - and --output-dir]
    #[arg(long, value_enum, value_name = "KIND", ignore_case = true)]
    output_format: Option<Kind>,
    /// What to list, with limits and duals [default: the values of up to 20 variables]
    #[arg(long, value_enum, value_name = "WHAT", ignore_case = true)]
    show: Option<Show>,
    #[command(flatten)]
    record: record::Arguments,
    /// Take an LP's solution to a vertex, and give its basis
    #[arg(long)]
    vertex: bool,
    /// Give the range of each cost and side in which that basis stays optimal. It implies --vertex
    #[arg(long)]
    ranging: bool,
    /// Print nothing on standard error but warnings and errors
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    options: Options,
}

pub type Solved = (Outcome, Option<Names>);

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    if arguments.more.is_empty() {
        return solve(arguments).map(|(outcome, _)| exit(&outcome));
    }
    let settings = arguments.options.settings()?;
    let files = Vec::from_iter([&arguments.input.file].into_iter().chain(&arguments.more));
    let outputs = files
        .iter()
        .map(|file| arguments.destination(file, &files))
        .collect::<Result<Vec<_>, _>>()?;
    batch::run(&files, |index| {
        let input = arguments.input.with_file(files[index]);
        let (output, record) = (outputs[index].as_ref(), &mut Record::default());
        let (outcome, _) = solve_one(arguments, settings.clone(), &input, output, record)?;
        Ok((exit(&outcome), outcome))
    })
}

pub fn exit(outcome: &Outcome) -> Exit {
    match outcome.verdict {
        Verdict::Undecided { reason: Reason::Interrupted, .. } => Exit::Interrupted,
        Verdict::Undecided { .. } => Exit::NoVerdict,
        _ => Exit::Proven,
    }
}

/// Solves as if `words` had followed `andercone solve`. Of a repeated flag the last counts.
pub fn solve_as(words: Vec<OsString>) -> Result<Solved, Failure> {
    let parsed = command()
        .try_get_matches_from(words)
        .and_then(|matches| Arguments::from_arg_matches(&matches));
    let first_line =
        |error: clap::Error| error.to_string().lines().next().unwrap_or("").replace("error: ", "");
    solve(&parsed.map_err(first_line)?)
}

pub fn command() -> Command {
    Arguments::augment_args(Command::new("solve")).no_binary_name(true).args_override_self(true)
}

fn solve(arguments: &Arguments) -> Result<Solved, Failure> {
    let settings = arguments.options.settings()?;
    let file = &arguments.input.file;
    let output = arguments.destination(file, &[file])?;
    let mut record = Record::new(&arguments.record, file)?;
    let solved = solve_one(arguments, settings, &arguments.input, output.as_ref(), &mut record);
    let recorded = record.write(solved.as_ref().map(|(outcome, _)| outcome));
    solved.and_then(|solved| recorded.map(|()| solved))
}

fn solve_one(
    arguments: &Arguments,
    mut settings: Settings,
    input: &Input,
    output: Option<&Destination>,
    record: &mut Record,
) -> Result<Solved, Failure> {
    let is_one_of_many = !arguments.more.is_empty();
    let (kind, is_from_basis) =
        (output.map(|output| output.kind), is_kind(&arguments.warm_start, "bas"));
    settings.vertex = arguments.vertex || is_from_basis || kind == Some(Kind::Bas);
    settings.ranging = arguments.ranging;
    let file = input.read()?;
    let start = arguments.warm_start.as_deref().filter(|_| !is_from_basis);
    let start = start.map(|path| Start::read(path, &file)).transpose()?;
    let mut sizes = summary::sizes(&file);
    sizes[0] = input.about(&sizes[0]);
    let ProblemFile { problem, names, mut warnings, model, .. } = file;
    let lists_rows = matches!(kind, Some(Kind::Sol | Kind::Csv)) || arguments.show.is_some();
    let model = model.filter(|_| lists_rows && names.is_some());
    catch_interrupts();
    let warn = |warnings: &[String]| match is_one_of_many {
        true => {
            terminal::warn(&Vec::from_iter(warnings.iter().map(|warning| input.about(warning))))
        }
        false => terminal::warn(warnings),
    };
    warn(&warnings);
    let quiet = arguments.quiet || is_one_of_many;
    sizes.iter().filter(|_| !quiet).for_each(|line| terminal::note(line));

    let in_file = |error: Error| input.about(error);
    let mut solver =
        Solver::new_with(problem, &settings, |_| unless_interrupted()).map_err(in_file)?;
    match (start, &arguments.warm_start) {
        (Some(start), _) => start.apply(&mut solver)?,
        (None, Some(path)) => start::from_basis(path, names.as_ref(), &mut solver)?,
        (None, None) => {}
    }
    let mut outcome = solve_watched(&mut solver, quiet, record).map_err(in_file)?;
    warn(&outcome.warnings);
    warnings.append(&mut outcome.warnings);
    outcome.warnings = warnings;

    // If either the file or the summary cannot be written, the other still carries the result.
    let problem = solver.problem();
    let contents = model.as_ref().map_or(problem.into(), Contents::from);
    let answer =
        Answer { outcome: &outcome, settings: &settings, problem, names: names.as_ref(), contents };
    let written = output.map_or(Ok(()), |output| output.write(&answer));
    let lines = summary::lines(&answer, arguments.show);
    match output {
        _ if is_one_of_many => {}
        Some(output) if output.is_piped() => {
            lines.iter().filter(|_| !quiet).for_each(|line| terminal::note(line))
        }
        _ => terminal::print(&lines)?,
    }
    record.summarise(sizes, lines);
    written.map(|()| (outcome, names))
}

impl Arguments {
    /// Where the answer to `file` goes. `files` are all the problems.
    fn destination(&self, file: &Path, files: &[&PathBuf]) -> Result<Option<Destination>, Failure> {
        match (&self.output, &self.output_dir) {
            (Some(path), _) => Destination::check(path, self.output_format, file).map(Some),
            (_, Some(folder)) => {
                Destination::within(folder, self.output_format, file, files).map(Some)
            }
            _ if self.output_format.is_some() => {
                Err("--output-format needs --output or --output-dir".into())
            }
            _ => Ok(None),
        }
    }
}

/// Whether a file is given with this extension, looking past `.gz`.
fn is_kind(path: &Option<PathBuf>, extension: &str) -> bool {
    path.as_deref().is_some_and(|path| match has_extension(path, "gz") {
        true => has_extension(&path.with_extension(""), extension),
        false => has_extension(path, extension),
    })
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C stops the solve and keeps its best point. The second ends the process.
pub fn catch_interrupts() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let installed = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(Exit::Interrupted as i32);
            }
        });
        if let Err(error) = installed {
            terminal::warn(&[format!("Ctrl-C will not keep the best point: {error}")]);
        }
    });
}

fn solve_watched(solver: &mut Solver, quiet: bool, record: &mut Record) -> Result<Outcome, Error> {
    let mut reporter = Reporter::new(quiet);
    solver.solve_with(|progress| {
        reporter.report(progress);
        record.add(progress);
        unless_interrupted()
    })
}

pub fn unless_interrupted() -> ControlFlow<()> {
    match INTERRUPTED.load(Ordering::Relaxed) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}
