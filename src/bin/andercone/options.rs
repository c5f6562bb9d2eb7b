//! The flags of `solve` that are the solver's settings.

use andercone::{Accelerator, Error, LinearSolver, Method, Metric, NoiseRows, Settings, Stopping};
use clap::Args;

use crate::Failure;

#[derive(Args)]
pub struct Options {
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

impl Options {
    pub fn settings(&self) -> Result<Settings, Failure> {
        let Self { limits, algorithm } = self;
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
}
