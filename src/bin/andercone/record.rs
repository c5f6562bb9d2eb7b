//! The course of a solve, kept for a log, a trace or a plot.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use andercone::{Outcome, Progress};
use clap::Args;

use crate::output::OutputFile;
use crate::{Failure, plot, terminal};

/// When there are so many, every other one is dropped.
const MOST_SAMPLES: usize = 2000;
const LOGGED_SAMPLES: usize = 50;

#[derive(Args)]
#[group(id = "record")]
pub struct Arguments {
    /// Write the warnings, the progress and the summary to this file
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write the residuals at each check to this CSV file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Draw them in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Default)]
pub struct Record {
    /// The log, the trace and the plot.
    files: [Option<OutputFile>; 3],
    title: String,
    samples: Vec<Sample>,
    /// One check in 2 to this power is kept.
    thinning: u32,
    checks: usize,
    sizes: Vec<String>,
    summary: Vec<String>,
}

struct Sample {
    step: usize,
    seconds: f64,
    objective: f64,
    residuals: [f64; 3],
}

impl Record {
    pub fn new(Arguments { log, trace, plot }: &Arguments, input: &Path) -> Result<Self, Failure> {
        let check = |path: &Option<PathBuf>| {
            path.as_ref().map(|path| OutputFile::check(path, input)).transpose()
        };
        let (files, title) = (
            [check(log)?, check(trace)?, check(plot)?],
            terminal::printable(&input.to_string_lossy()),
        );
        let room = if files.iter().any(Option::is_some) { MOST_SAMPLES } else { 0 };
        Ok(Self { files, title, samples: Vec::with_capacity(room), ..Self::default() })
    }

    pub fn add(
        &mut self,
        &Progress { iterations: step, seconds, objective, residuals: r, .. }: &Progress,
    ) {
        if self.samples.capacity() == 0
            || objective.is_nan()
            || self.samples.last().is_some_and(|last| last.step == step)
        {
            return;
        }
        if self.samples.len() == MOST_SAMPLES {
            let mut is_kept = false;
            self.samples.retain(|_| {
                is_kept = !is_kept;
                is_kept
            });
            self.thinning += 1;
        }
        if self.checks.trailing_zeros() >= self.thinning {
            self.samples.push(Sample {
                step,
                seconds,
                objective,
                residuals: [r.primal, r.dual, r.gap],
            });
        }
        self.checks += 1;
    }

    pub fn summarise(&mut self, sizes: Vec<String>, summary: Vec<String>) {
        (self.sizes, self.summary) = (sizes, summary);
    }

    /// A refusal is logged too.
    pub fn write(mut self, result: Result<&Outcome, &Failure>) -> Result<(), Failure> {
        if let Ok(outcome @ Outcome { statistics, .. }) = result
            && let Some(point) = outcome.solution()
        {
            let (r, seconds) =
                (point.residuals, statistics.setup_seconds + statistics.solve_seconds);
            self.samples.push(Sample {
                step: statistics.iterations,
                seconds,
                objective: point.objective,
                residuals: [r.primal, r.dual, r.gap],
            });
        }
        let [log, trace, plot] = &self.files;
        // One that fails does not stop the others.
        let written = [
            log.as_ref().map(|file| write_lines(file, &self.log(result))),
            trace.as_ref().map(|file| write_lines(file, &self.trace())),
            plot.as_ref().map(|file| write_lines(file, &self.plot())),
        ];
        written.into_iter().flatten().collect()
    }

    fn plot(&self) -> Vec<String> {
        let curves = self.samples.iter().map(|sample| (sample.step, sample.residuals));
        plot::svg(&self.title, &Vec::from_iter(curves))
    }

    fn log(&self, result: Result<&Outcome, &Failure>) -> Vec<String> {
        let mut lines = self.sizes.clone();
        lines.extend(
            result
                .iter()
                .flat_map(|outcome| &outcome.warnings)
                .map(|warning| format!("warning: {warning}")),
        );
        lines.extend(self.samples.iter().step_by(1 + self.samples.len() / LOGGED_SAMPLES).map(|Sample { step, seconds, objective, residuals: [primal, dual, gap] }| {
            format!("{seconds:7.3} s  step {step:<7} primal {primal:<7.1e} dual {dual:<7.1e} gap {gap:<7.1e} objective {objective:.6e}")
        }));
        lines.extend(
            self.summary
                .iter()
                .cloned()
                .chain(result.err().map(|message| format!("error: {message}"))),
        );
        lines
    }

    fn trace(&self) -> Vec<String> {
        let lines = self.samples.iter().map(
            |Sample { step, seconds, objective, residuals: [primal, dual, gap] }| {
                format!("{step},{seconds:?},{objective:?},{primal:?},{dual:?},{gap:?}")
            },
        );
        ["step,seconds,objective,primal,dual,gap".into()].into_iter().chain(lines).collect()
    }
}

fn write_lines(file: &OutputFile, lines: &[String]) -> Result<(), Failure> {
    file.write(|file| {
        let mut out = BufWriter::new(file);
        lines.iter().try_for_each(|line| writeln!(out, "{}", terminal::printable(line)))?;
        out.flush()
    })
}
