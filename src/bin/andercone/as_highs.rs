//! In place of the `highs` command, as PuLP's `HiGHS_CMD` calls it.

use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use andercone::{Outcome, Verdict};
use clap::Parser;

use crate::output::OutputFile;
use crate::{Exit, Failure, solve, terminal};

pub const FLAG: &str = "--options_file";

#[derive(Parser)]
#[command(name = "andercone", rename_all = "snake_case")]
pub struct Arguments {
    file: PathBuf,
    #[arg(long)]
    options_file: PathBuf,
    #[arg(long)]
    time_limit: Option<String>,
    #[arg(long)]
    parallel: Option<String>,
    /// A start, which is not used.
    #[arg(long)]
    read_solution_file: Option<PathBuf>,
    /// Naming a method for LPs is how PuLP asks for relaxed integers.
    #[arg(long)]
    solver: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let Arguments { file, options_file, time_limit, parallel, solver, .. } = arguments;
    let options = fs::read_to_string(options_file)
        .map_err(|error| format!("{}: {error}", options_file.display()))?;
    let (mut flags, mut log) = (vec!["--vertex".to_owned()], None);
    flags.extend(time_limit.as_ref().map(|seconds| format!("--time-limit={seconds}")));
    flags.extend(
        parallel.as_ref().filter(|parallel| *parallel == "off").map(|_| "--threads=1".into()),
    );
    flags.extend(
        solver.as_ref().filter(|solver| *solver != "choose").map(|_| "--relax-integers".into()),
    );
    for (line, number) in options
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
    {
        let (key, value) = line.split_once('=').unwrap_or((line, ""));
        match (key.trim(), value.trim()) {
            ("solution_file", path) => flags.push(format!("--output={path}")),
            ("log_file", path) => log = Some(OutputFile::check(path.as_ref(), file)?),
            ("log_to_console", value) if value.eq_ignore_ascii_case("false") => {
                flags.push("--quiet".into())
            }
            ("threads", count) if count != "0" => flags.push(format!("--threads={count}")),
            ("write_solution_style", "0") => {}
            (
                "threads"
                | "log_to_console"
                | "write_solution_to_file"
                | "mip_rel_gap"
                | "mip_abs_gap",
                _,
            ) => {}
            _ => terminal::warn(&[format!(
                "{}, line {number}: {line} is ignored",
                options_file.display()
            )]),
        }
    }
    let words = flags.into_iter().map(OsString::from).chain(["--".into(), file.into()]);
    let solved = solve::solve_as(words.collect()).map(|(outcome, _)| outcome);
    // The caller reads the status from the log, and not from the exit code.
    if let Some(log) = log {
        let cause = solved
            .as_ref()
            .err()
            .map_or(String::new(), |message| format!("error: {}\n", terminal::printable(message)));
        log.write(|mut file| {
            writeln!(file, "Model status : {}\n{cause}", solved.as_ref().map_or("Not Set", status))
        })?;
    }
    solved.map(|outcome| solve::exit(&outcome))
}

fn status(outcome: &Outcome) -> &'static str {
    match outcome.verdict {
        Verdict::Solved(_) => "Optimal",
        Verdict::Infeasible(_) => "Infeasible",
        Verdict::Unbounded(_) => "Unbounded",
        _ => "Unknown",
    }
}
