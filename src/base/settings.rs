//! What the caller may choose.

use serde::{Deserialize, Serialize};

use crate::Error;

/// The test that a point must pass to be called solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stopping {
    /// Every row and column must pass on its own scale.
    #[default]
    Strict,
    /// SCS's three tests on whole norms, under which one large row excuses the others.
    Scs,
}

/// The algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Splitting, and then Newton steps if those are predicted to finish sooner.
    #[default]
    Auto,
    /// Douglas-Rachford splitting alone.
    Splitting,
}

/// How the splitting iteration is accelerated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Accelerator {
    /// AA-I-S: type I with regularisation, restarts and a safeguard.
    #[default]
    Aa1Safe,
    /// Type I on a sliding window.
    Aa1,
    /// Type II on a sliding window.
    Aa2,
    /// The plain iteration.
    None,
}

/// Whether the weights of the rows change during a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Metric {
    /// Active rows stiffen and slack rows let go, at the price of new factorisations.
    #[default]
    Adaptive,
    /// Keep the starting weights, and so factor once.
    Fixed,
}

/// How the linear system of each step is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LinearSolver {
    /// A factorisation, unless steps without one are predicted to end sooner.
    #[default]
    Auto,
    /// LDLᵀ one row at a time, for thin factors.
    Ldl,
    /// LDLᵀ by dense panels.
    Supernodal,
    /// Another name for no linear solver.
    Cg,
    /// Primal-dual steps, which only multiply by A and Aᵀ. They rule out the Newton finish.
    None,
}

/// What becomes of a linear row that holds only rounding error, such as 0 ≤ −1e-17.
///
/// All its numbers are below 1e-10, each coefficient is below 1e-14 of the largest in its column,
/// and its b is below 1e-14 of the largest finite b.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoiseRows {
    /// Take it as 0 = 0, and warn.
    #[default]
    Ignore,
    /// Enforce it like any other.
    Keep,
}

/// Tolerances, limits and the choice of algorithm. Start from the default, and assign to fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// A residual is small against v if it is at most `eps_abs + eps_rel·v`. Default 1e-6.
    pub eps_abs: f64,
    /// See `eps_abs`. Default 1e-6. Neither may be negative, and one must be positive.
    pub eps_rel: f64,
    /// The tolerance of certificates, above 0. Default 1e-7.
    pub eps_infeas: f64,
    /// Default: strict.
    pub stopping: Stopping,
    /// Seconds, set-up included. Default: none.
    pub time_limit: Option<f64>,
    /// The most steps, those of rejected trials included. Default 1,000,000.
    pub max_iterations: usize,
    /// Default: auto.
    pub method: Method,
    /// Default: AA-I-S.
    pub accelerator: Accelerator,
    /// The secant pairs that the accelerator keeps, from 1 to 200. Each takes two vectors.
    /// Default 5, or 20 with semidefinite cones, or 10 without a factor.
    pub memory: Option<usize>,
    /// Default: adaptive.
    pub metric: Metric,
    /// Default: auto.
    pub linear_solver: LinearSolver,
    /// Whether to remove rows and variables that follow from the rest. Answers are for the problem
    /// as it was given either way. Default: true.
    pub presolve: bool,
    /// At least 1. Default: all. The result does not depend on it beyond rounding.
    pub threads: Option<usize>,
    /// Default: ignore.
    pub noise_rows: NoiseRows,
    /// Whether to put a solution's variables within their bounds exactly, and to solve an LP or QP on
    /// its active set. Default: true.
    pub polish: bool,
    /// Whether to take an LP's solution to a vertex, and give its basis. Default: false.
    pub vertex: bool,
    /// Whether to give the ranges of costs and sides too. It implies `vertex`. Default: false.
    pub ranging: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            eps_abs: 1e-6,
            eps_rel: 1e-6,
            eps_infeas: 1e-7,
            stopping: Stopping::default(),
            time_limit: None,
            max_iterations: 1_000_000,
            method: Method::default(),
            accelerator: Accelerator::default(),
            memory: None,
            metric: Metric::default(),
            linear_solver: LinearSolver::default(),
            presolve: true,
            threads: None,
            noise_rows: NoiseRows::default(),
            polish: true,
            vertex: false,
            ranging: false,
        }
    }
}

impl Settings {
    /// The default settings with both `eps_abs` and `eps_rel` set to `eps`.
    pub fn with_eps(eps: f64) -> Self {
        Self { eps_abs: eps, eps_rel: eps, ..Self::default() }
    }

    /// The chosen accelerator, for a map that is averaged already. `memory` is the default.
    pub(crate) fn build_accelerator(
        &self,
        dimension: usize,
        memory: usize,
        pool: &pool::Pool,
    ) -> Option<anderson::Accelerator> {
        let mut inner = anderson::Settings::for_method(match self.accelerator {
            Accelerator::Aa1Safe => anderson::Method::SafeTypeOne,
            Accelerator::Aa1 => anderson::Method::TypeOne,
            Accelerator::Aa2 => anderson::Method::TypeTwo,
            Accelerator::None => return None,
        });
        (inner.memory, inner.averaging) = (self.memory.unwrap_or(memory), 1.0);
        let accelerator = anderson::Accelerator::new(dimension, &inner);
        Some(accelerator.expect("the memory is validated").pool(pool.clone()))
    }

    /// Checks that every field is in its range. Solving does this too.
    pub fn validate(&self) -> Result<(), Error> {
        let require = |name, value: f64, holds: bool, range| {
            if holds { Ok(()) } else { Err(Error::Setting { name, value, range }) }
        };
        for (name, eps) in [("eps_abs", self.eps_abs), ("eps_rel", self.eps_rel)] {
            require(name, eps, eps.is_finite() && eps >= 0.0, "finite and at least 0")?;
        }
        let some_tolerance = self.eps_abs + self.eps_rel > 0.0;
        require("eps_abs", self.eps_abs, some_tolerance, "above 0 when eps_rel is 0")?;
        let eps = self.eps_infeas;
        require("eps_infeas", eps, eps.is_finite() && eps > 0.0, "finite and above 0")?;
        let seconds = self.time_limit.unwrap_or(0.0);
        require("time_limit", seconds, seconds >= 0.0, "at least 0")?;
        let memory = self.memory.unwrap_or(1);
        let in_range = (1..=anderson::Settings::MAX_MEMORY).contains(&memory);
        require("memory", memory as f64, in_range, "from 1 to 200")?;
        require("threads", 0.0, self.threads != Some(0), "at least 1")
    }
}
