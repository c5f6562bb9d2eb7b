//! The solver, judged from outside: every answer is rechecked from the original data.

mod allocation;
mod batches;
mod certificates;
mod commands;
mod derivatives;
mod explain;
mod false_claims;
mod large;
mod limits;
mod noise_rows;
mod odd_problems;
mod planted;
mod scaling;
mod semidefinite;
mod solutions;
mod unfactored;
mod units;
mod updates;
mod verify;
mod vertices;

use andercone::{Method, Outcome, Problem, Settings, Verdict};

const METHODS: [Method; 2] = [Method::Auto, Method::Splitting];
/// Each method, with presolve on and off.
const WAYS: [(Method, bool); 4] = [
    (Method::Auto, true),
    (Method::Auto, false),
    (Method::Splitting, true),
    (Method::Splitting, false),
];

fn capped_way((method, presolve): (Method, bool), max_iterations: usize) -> Settings {
    let mut settings = capped(method, max_iterations);
    settings.presolve = presolve;
    settings
}

/// The default settings, on one thread and with a ceiling on the steps.
fn capped(method: Method, max_iterations: usize) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.max_iterations, settings.threads) =
        (method, max_iterations, Some(1));
    settings
}

/// Solves a problem. A verdict must be the `truth`, and pass `verify`.
fn judge(problem: &Problem, settings: &Settings, truth: &str) -> Result<Outcome, String> {
    let outcome = problem.solve(settings).map_err(|error| error.to_string())?;
    let (status, report) = (outcome.verdict.status(), problem.verify(&outcome, settings).unwrap());
    match outcome.verdict {
        Verdict::Undecided { .. } => Ok(outcome),
        _ if status != truth => Err(format!("FALSE VERDICT: {status}, not {truth}")),
        _ if !report.passed() => Err(format!("{status}, but not proved:\n{report}")),
        _ => Ok(outcome),
    }
}

/// Like [`judge`], where there must be a verdict.
fn prove(problem: &Problem, settings: &Settings, truth: &str) -> Result<Outcome, String> {
    let outcome = judge(problem, settings, truth)?;
    let status = outcome.verdict.status();
    if status == truth { Ok(outcome) } else { Err(format!("{status}, not {truth}")) }
}

fn require_objective(outcome: &Outcome, optimum: f64, allowed: f64) -> Result<(), String> {
    match outcome.solution().map(|point| point.objective) {
        Some(found) if (found - optimum).abs() > allowed => {
            Err(format!("the objective is {found:e}, not {optimum:e}"))
        }
        _ => Ok(()),
    }
}

/// Collects the faults of many cases, so that one run shows them all.
#[derive(Default)]
struct Faults(Vec<String>);

impl Faults {
    fn note<T>(&mut self, case: impl std::fmt::Debug, result: Result<T, String>) -> Option<T> {
        result.map_err(|fault| self.0.push(format!("{case:?}: {fault}"))).ok()
    }

    #[track_caller]
    fn assert_none(self) {
        assert!(self.0.is_empty(), "{} faults:\n{}", self.0.len(), self.0.join("\n"));
    }
}
