//! `andercone solve`.

use std::ffi::OsString;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use andercone::formats::{self, Contents, ProblemFile};
use andercone::model::Names;
use andercone::{
    Accelerator, Error, LinearSolver, Method, Metric, NoiseRows, Outcome, Reason, Settings, Solver,
    Stopping, Verdict,
};
use clap::{Args, Command, FromArgMatches};

use crate::input::Input;
use crate::output::{OutputFile, has_extension};
use crate::progress::Reporter;
use crate::{Exit, Failure, summary, terminal};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Start from the point and any basis in this .json solution file, without presolve, or from this
    /// .bas file
    #[arg(long, value_name = "SOLUTION")]
    warm_start: Option<PathBuf>,
    /// Write the solution or certificate to this .json file, the solution to this .sol file, or the
    /// basis to this .bas file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Take an LP's solution to a vertex, and give its basis
    #[arg(long)]
    vertex: bool,
    /// Give the range of each cost and side in which that basis stays optimal. It implies --vertex
    #[arg(long)]
    ranging: bool,
    /// Print nothing on standard error but warnings and errors
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten, next_help_heading = "When to stop")]
    limits: Limits,
    #[command(flatten, next_help_heading = "Algorithm")]
    algorithm: Algorithm,
}

#[derive(Args)]
struct Limits {
    /// Sets both --eps-abs and --eps-rel [default: 1e-6]
    #[arg(long, value_name = "X")]
    eps: Option<f64>,
    /// The absolute tolerance of residuals
    #[arg(long, value_name = "X")]
    eps_abs: Option<f64>,
    /// The relative tolerance of residuals
    #[arg(long, value_name = "X")]
    eps_rel: Option<f64>,
    /// The tolerance of certificates [default: 1e-7]
    #[arg(long, value_name = "X")]
    eps_infeas: Option<f64>,
    /// The test that a solution must pass
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    stopping: Stopping,
    /// What becomes of a linear row that holds only rounding error
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    noise_rows: NoiseRows,
    /// Stop after this long, set-up included
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// Stop after this many steps [default: 1e6]
    #[arg(long, value_name = "N", value_parser = whole_number)]
    max_iters: Option<usize>,
}

#[derive(Args)]
struct Algorithm {
    /// The algorithm
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    method: Method,
    /// How the iteration is accelerated
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    accelerator: Accelerator,
    /// The secant pairs that the accelerator keeps [default: 5; 20 with semidefinite cones; 10
    /// without a factor]
    #[arg(long, value_name = "M", value_parser = whole_number)]
    memory: Option<usize>,
    /// Whether the weights of the rows adapt
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    metric: Metric,
    /// How the linear system of each step is solved
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    linear_solver: LinearSolver,
    /// Whether to remove rows and variables that follow from the rest
    #[arg(long, default_value = "on", value_parser = ["on", "off"], ignore_case = true)]
    presolve: String,
    /// Whether to put variables within their bounds exactly, and solve an LP or QP on its active set
    #[arg(long, default_value = "on", value_parser = ["on", "off"], ignore_case = true)]
    polish: String,
    /// The most threads to use [default: all]
    #[arg(long, value_name = "N", value_parser = whole_number)]
    threads: Option<usize>,
}

/// Takes 1e6 as well as 1000000.
fn whole_number(text: &str) -> Result<usize, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| *number >= 0.0 && number.fract() == 0.0);
    number.map(|number| number as usize).ok_or("it must be a whole number, and not negative")
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    solve(arguments).map(|(outcome, _)| exit(&outcome))
}

pub fn exit(outcome: &Outcome) -> Exit {
    match outcome.verdict {
        Verdict::Undecided { reason: Reason::Interrupted, .. } => Exit::Interrupted,
        Verdict::Undecided { .. } => Exit::NoVerdict,
        _ => Exit::Proven,
    }
}

/// Solves as if `words` had followed `andercone solve`. Of a repeated flag the last counts.
pub fn solve_as(words: Vec<OsString>) -> Result<(Outcome, Option<Names>), Failure> {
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

fn solve(arguments: &Arguments) -> Result<(Outcome, Option<Names>), Failure> {
    let settings = arguments.settings()?;
    let output =
        arguments.output.as_deref().map(|path| arguments.check_output(path)).transpose()?;
    let as_sol = is_kind(&arguments.output, "sol");
    let ProblemFile { problem, names, mut warnings, model, .. } = arguments.input.read()?;
    let model = model.filter(|_| as_sol && names.is_some());
    catch_interrupts();
    terminal::warn(&warnings);
    if !arguments.quiet {
        terminal::note(&arguments.input.about(summary::sizes(&problem)));
    }

    let in_file = |error: Error| arguments.input.about(error);
    let mut solver =
        Solver::new_with(problem, &settings, |_| unless_interrupted()).map_err(in_file)?;
    let has_basis_file = is_kind(&arguments.warm_start, "bas") || is_kind(&arguments.output, "bas");
    let unnamed = (has_basis_file && names.is_none()).then(|| Names::none_for(solver.problem()));
    let labels = names.as_ref().or(unnamed.as_ref());
    if let Some(path) = &arguments.warm_start {
        match labels.filter(|_| is_kind(&arguments.warm_start, "bas")) {
            Some(labels) => start_from_basis(path, labels, &mut solver)?,
            None => start_from(path, &mut solver)?,
        }
    }
    let mut outcome = solve_watched(&mut solver, arguments.quiet).map_err(in_file)?;
    terminal::warn(&outcome.warnings);
    warnings.append(&mut outcome.warnings);
    outcome.warnings = warnings;

    // If either the file or the summary cannot be written, the other still carries the result.
    let as_basis = labels.filter(|_| is_kind(&arguments.output, "bas"));
    let written = output.map_or(Ok(()), |output| {
        let solved = model.as_ref().map_or(solver.problem().into(), Contents::from);
        output.write(|file| match as_basis {
            Some(labels) => formats::write_basis(file, &outcome, labels).map_err(io::Error::other),
            None if as_sol => formats::write_sol(file, &outcome, solved).map_err(io::Error::other),
            None => formats::write_solution(file, &outcome, &settings, names.as_ref()),
        })
    });
    let printed = terminal::print(&summary::lines(&outcome, solver.problem(), names.as_ref()));
    written.and(printed)?;
    Ok((outcome, names))
}

/// Whether a file is given with this extension, looking past `.gz`.
fn is_kind(path: &Option<PathBuf>, extension: &str) -> bool {
    path.as_deref().is_some_and(|path| match has_extension(path, "gz") {
        true => has_extension(&path.with_extension(""), extension),
        false => has_extension(path, extension),
    })
}

fn start_from_basis(path: &Path, names: &Names, solver: &mut Solver) -> Result<(), Failure> {
    let basis =
        formats::read_basis(path, solver.problem(), names).map_err(|error| error.to_string())?;
    solver.start_from_basis(basis).map_err(|error| error.to_string())
}

fn start_from(path: &Path, solver: &mut Solver) -> Result<(), Failure> {
    let start = formats::read_solution(path).map_err(|error| error.to_string())?;
    let refusal = |cause: String| format!("cannot start from {}: {cause}", path.display());
    if matches!(&*start.status, "infeasible" | "unbounded") {
        return Err(refusal(format!("its status is {}, so it holds no point", start.status)));
    }
    let started = solver.warm_start(&start.x, &start.y, &start.s);
    let basis =
        started.and_then(|()| start.basis.map_or(Ok(()), |basis| solver.start_from_basis(basis)));
    basis.map_err(|error| refusal(error.to_string()))
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C stops the solve and keeps its best point. The second ends the process.
pub fn catch_interrupts() {
    let installed = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::Interrupted as i32);
        }
    });
    if let Err(error) = installed {
        terminal::warn(&[format!("Ctrl-C will not keep the best point: {error}")]);
    }
}

fn solve_watched(solver: &mut Solver, quiet: bool) -> Result<Outcome, Error> {
    let mut reporter = Reporter::new(quiet);
    solver.solve_with(|progress| {
        reporter.report(progress);
        unless_interrupted()
    })
}

pub fn unless_interrupted() -> ControlFlow<()> {
    match INTERRUPTED.load(Ordering::Relaxed) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}

impl Arguments {
    fn settings(&self) -> Result<Settings, Failure> {
        let Self { limits, algorithm, .. } = self;
        let mut settings = limits.eps.map_or_else(Settings::default, Settings::with_eps);
        settings.eps_abs = limits.eps_abs.unwrap_or(settings.eps_abs);
        settings.eps_rel = limits.eps_rel.unwrap_or(settings.eps_rel);
        settings.eps_infeas = limits.eps_infeas.unwrap_or(settings.eps_infeas);
        settings.stopping = limits.stopping;
        settings.noise_rows = limits.noise_rows;
        settings.time_limit = limits.time_limit;
        settings.max_iterations = limits.max_iters.unwrap_or(settings.max_iterations);
        settings.method = algorithm.method;
        settings.accelerator = algorithm.accelerator;
        settings.memory = algorithm.memory;
        settings.metric = algorithm.metric;
        settings.linear_solver = algorithm.linear_solver;
        settings.presolve = algorithm.presolve.eq_ignore_ascii_case("on");
        settings.polish = algorithm.polish.eq_ignore_ascii_case("on");
        settings.vertex =
            self.vertex || [&self.output, &self.warm_start].iter().any(|path| is_kind(path, "bas"));
        settings.ranging = self.ranging;
        settings.threads = algorithm.threads;
        settings.validate().map_err(|error| self.in_terms_of_flags(&error))?;
        Ok(settings)
    }

    fn in_terms_of_flags(&self, error: &Error) -> Failure {
        let Error::Setting { name, value, range, .. } = error else { return error.to_string() };
        let flag = match *name {
            "eps_abs" if self.limits.eps_abs.is_none() => "eps",
            "eps_rel" if self.limits.eps_rel.is_none() => "eps",
            name => name,
        };
        format!("--{flag} is {value}, but must be {range}").replace('_', "-")
    }

    fn check_output(&self, path: &Path) -> Result<OutputFile, Failure> {
        if !["json", "sol", "bas"].iter().any(|extension| has_extension(path, extension)) {
            let path = path.display();
            return Err(format!(
                "cannot write {path}: --output must end in .json or .sol, or .bas for a basis"
            ));
        }
        OutputFile::check(path, &self.input.file)
    }
}
