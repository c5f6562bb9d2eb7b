//! What a solve returns, and what it reports on the way.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Basis, Ranging};

/// The end of a solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// What was proved, with the proof.
    pub verdict: Verdict,
    /// What it cost.
    pub statistics: Statistics,
    /// Doubts about the data that did not stop the solve.
    pub warnings: Vec<String>,
    /// The solution's basis, if [`Settings::vertex`](crate::Settings::vertex) asked for one or the solve
    /// started from one. If it was asked for and is missing, a warning says why.
    #[serde(default)]
    pub basis: Option<Basis>,
    /// Likewise for [`Settings::ranging`](crate::Settings::ranging).
    #[serde(default)]
    pub ranging: Option<Ranging>,
}

impl Outcome {
    /// The solution, if the problem was solved.
    pub fn solution(&self) -> Option<&Point> {
        match &self.verdict {
            Verdict::Solved(point) => Some(point),
            _ => None,
        }
    }
}

/// What was proved. Each vector is for the standard form as it was given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Verdict {
    /// The point passes the stopping rule.
    Solved(Point),
    /// No point meets the constraints.
    Infeasible(Infeasibility),
    /// There are feasible points of any objective, however good.
    Unbounded(Unboundedness),
    /// Nothing was proved.
    #[non_exhaustive]
    Undecided {
        /// Why the solve ended.
        reason: Reason,
        /// The point that came nearest to passing the stopping rule. It is not a solution.
        best: Point,
        /// For a solve that stalled, how far it got and why.
        #[serde(default)]
        diagnosis: Option<Diagnosis>,
    },
}

impl Verdict {
    pub(crate) fn undecided(reason: Reason, best: Point) -> Self {
        Self::Undecided { reason, best, diagnosis: None }
    }

    /// For a solve that stalled, how far it got and why.
    pub fn diagnosis(&self) -> Option<&Diagnosis> {
        if let Self::Undecided { diagnosis, .. } = self { diagnosis.as_ref() } else { None }
    }

    /// The `status` of a solution file, such as `solved` or `time_limit`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Solved(_) => "solved",
            Self::Infeasible(_) => "infeasible",
            Self::Unbounded(_) => "unbounded",
            Self::Undecided { reason: Reason::TimeLimit, .. } => "time_limit",
            Self::Undecided { reason: Reason::IterationLimit, .. } => "iteration_limit",
            Self::Undecided { reason: Reason::Interrupted, .. } => "interrupted",
            Self::Undecided { reason: Reason::Stalled, .. } => "stalled",
        }
    }
}

/// Why a solve ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reason {
    /// The time ran out.
    TimeLimit,
    /// The steps ran out.
    IterationLimit,
    /// The progress callback asked to stop.
    Interrupted,
    /// The errors have stopped falling.
    Stalled,
}

/// How far a solve got before it stalled. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// About the least tolerance at which the best point would pass the stopping rule. It is
    /// `f64::MAX` if the problem may have no solution.
    pub accuracy: f64,
    /// The row, cone or variable that is furthest from passing.
    pub place: Place,
    /// The likely cause, in words. It is a guess, and its wording may change.
    pub cause: String,
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.accuracy < 1.0 {
            true => write!(f, "The best point has accuracy {:.0e}", self.accuracy)?,
            false => write!(f, "The best point is far from a solution")?,
        }
        if self.place != Place::Whole {
            write!(f, ", and is worst in {}", self.place)?;
        }
        write!(f, ". Likely cause: {}.", self.cause)
    }
}

/// A part of the standard form. Indices start at zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Place {
    /// The problem as a whole.
    Whole,
    /// A row of A.
    Row(usize),
    /// The rows of a nonlinear cone.
    Cone(Range<usize>),
    /// A variable.
    Column(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Whole => write!(f, "the whole problem"),
            Self::Row(row) => write!(f, "row {row}"),
            Self::Cone(rows) => {
                write!(f, "the cone on rows {} to {}", rows.start, rows.end.saturating_sub(1))
            }
            Self::Column(column) => write!(f, "x[{column}]"),
        }
    }
}

/// A primal-dual point, with s ∈ K and y ∈ K*.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The variables.
    pub x: Vec<f64>,
    /// The multipliers of the rows.
    pub y: Vec<f64>,
    /// The slacks of the rows.
    pub s: Vec<f64>,
    /// The objective, with the problem's own sense and offset.
    pub objective: f64,
    /// How far the point is from optimal.
    pub residuals: Residuals,
}

/// The three errors of a point, on the original data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Residuals {
    /// ‖Ax + s − b‖∞.
    pub primal: f64,
    /// ‖Px + Aᵀy + c‖∞.
    pub dual: f64,
    /// |xᵀPx + cᵀx + bᵀy|.
    pub gap: f64,
}

/// A proof that no point is feasible: y ∈ K*, bᵀy = −1 and Aᵀy ≈ 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Infeasibility {
    /// The weights with which the rows add up to a contradiction.
    pub y: Vec<f64>,
    /// ‖Aᵀy‖∞.
    pub residual: f64,
}

/// A proof of unboundedness: a feasible point, and a ray with s ∈ K, cᵀx = −1, Px ≈ 0, Ax + s ≈ 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unboundedness {
    /// The direction in which the objective improves without end.
    pub x: Vec<f64>,
    /// The slacks of the ray.
    pub s: Vec<f64>,
    /// A point to start from, which passes the stopping rule's tests of the rows.
    pub feasible_x: Vec<f64>,
    /// The larger of ‖Px‖∞ and ‖Ax + s‖∞.
    pub residual: f64,
}

/// The work done.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
// So that a stored outcome can still be read once there are more fields.
#[serde(default)]
#[non_exhaustive]
pub struct Statistics {
    /// Every step, those of rejected trials too.
    pub iterations: usize,
    /// The Newton steps among them.
    pub newton_steps: usize,
    /// The accelerator's trial points that were kept.
    pub accepted_trials: usize,
    /// The accelerator's trial points that were not.
    pub rejected_trials: usize,
    /// Always 0: no step is solved by conjugate gradients.
    pub cg_steps: usize,
    /// Numerical factorisations, but for those of polish and of a basis.
    pub factorisations: usize,
    /// The entries of L in LDLᵀ.
    pub factor_entries: usize,
    /// What presolve left, if it removed anything.
    pub presolved: Option<Size>,
    /// From the data to the first step.
    pub setup_seconds: f64,
    /// All the rest.
    pub solve_seconds: f64,
    /// Solves on an active set. Each takes a factorisation, unless the set is as before.
    pub polish_rounds: usize,
    /// Changes of the basis, in crossover and the simplex method.
    pub pivots: usize,
}

/// The size of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// The columns of A.
    pub variables: usize,
    /// The rows of A.
    pub rows: usize,
    /// The entries of A.
    pub coefficients: usize,
}

/// The state of a running solve, as given to the callback of [`crate::Solver::solve_with`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps so far.
    pub iterations: usize,
    /// The time so far, set-up included.
    pub seconds: f64,
    /// The objective at the latest point checked. Like the residuals it is NaN while there is no
    /// such point, as during set-up or while the iterate looks like a certificate.
    pub objective: f64,
    /// The residuals at that point.
    pub residuals: Residuals,
}
