//! Rechecks a solution or a certificate from the data alone: see [`Problem::verify`].
//!
//! This is a second, plain statement of the rules. It shares no code with the iteration or with
//! the solver's own tests, so that a fault in either cannot vouch for itself. Where it
//! asks for a certificate to be refined, it checks the result like any other claim.

mod certificate;
mod exactness;
mod membership;
mod noise;
mod point;
mod report;
mod sets;
mod sum;
mod tangents;

pub(crate) use point::optimality;
pub use report::{Check, Finding, Report, Test};

pub use crate::base::outcome::Place;
use crate::problem::require_size;
use crate::{Error, Outcome, Problem, Settings, Verdict};

/// An answer to be checked, from this solver or from any other. Vectors are the standard form's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Claim<'a> {
    /// The point is optimal.
    Solved {
        /// The variables.
        x: &'a [f64],
        /// The multipliers.
        y: &'a [f64],
        /// The slacks.
        s: &'a [f64],
        /// The objective with the problem's own sense and offset, if that is claimed too.
        objective: Option<f64>,
    },
    /// No point is feasible.
    Infeasible {
        /// The certificate, at any scale.
        y: &'a [f64],
    },
    /// The objective improves without end.
    Unbounded {
        /// The ray, at any scale.
        x: &'a [f64],
        /// The ray's slacks.
        s: &'a [f64],
        /// A point to start from.
        feasible_x: &'a [f64],
    },
    /// The point meets the constraints, which is all that x can show without multipliers.
    Feasible {
        /// The variables.
        x: &'a [f64],
        /// The objective there, if that is claimed too.
        objective: Option<f64>,
    },
}

/// Without a verdict, the best point is checked as if it were a solution.
impl<'a> From<&'a Verdict> for Claim<'a> {
    fn from(verdict: &'a Verdict) -> Self {
        match verdict {
            Verdict::Solved(point) | Verdict::Undecided { best: point, .. } => Self::Solved {
                x: &point.x,
                y: &point.y,
                s: &point.s,
                objective: Some(point.objective),
            },
            Verdict::Infeasible(proof) => Self::Infeasible { y: &proof.y },
            Verdict::Unbounded(ray) => {
                Self::Unbounded { x: &ray.x, s: &ray.s, feasible_x: &ray.feasible_x }
            }
        }
    }
}

impl<'a> From<&'a Outcome> for Claim<'a> {
    fn from(outcome: &'a Outcome) -> Self {
        Self::from(&outcome.verdict)
    }
}

impl Problem {
    /// Rechecks an [`Outcome`], a [`Verdict`] or a [`Claim`], by the tolerances and the stopping
    /// rule in `settings`. A wrong answer is a report that has not passed. The errors are a vector
    /// of the wrong length, settings out of range, and a solution to an objective that is not convex.
    ///
    /// ```
    /// # use andercone::{Settings, formats};
    /// # let problem = formats::read("data/diet.mps", &Default::default())?.problem;
    /// # let settings = Settings::default();
    /// let outcome = problem.solve(&settings)?;
    /// let report = problem.verify(&outcome, &settings)?;
    /// assert!(report.passed(), "{report}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn verify<'a>(
        &self,
        claim: impl Into<Claim<'a>>,
        settings: &Settings,
    ) -> Result<Report, Error> {
        settings.validate()?;
        let by_column =
            |what, v: &[f64]| require_size(what, v.len(), self.c.len(), "the number of variables");
        let by_row =
            |what, v: &[f64]| require_size(what, v.len(), self.b.len(), "the number of rows");
        let (problem, warnings) = noise::removed(self, settings);
        let problem = &*problem;
        let checks = match claim.into() {
            Claim::Solved { x, y, s, objective } => {
                by_column("the length of x", x)?;
                by_row("the length of y", y)?;
                by_row("the length of s", s)?;
                // Without convexity, the conditions hold at saddle points too.
                self.check_convexity()?;
                point::optimality(problem, [x, y, s], objective, settings)
            }
            Claim::Feasible { x, objective } => {
                by_column("the length of x", x)?;
                let objective =
                    objective.map(|claimed| point::objective(problem, x, claimed, 0.0, settings));
                [point::feasibility(problem, x, settings)].into_iter().chain(objective).collect()
            }
            Claim::Infeasible { y } => {
                by_row("the length of y", y)?;
                certificate::infeasibility(problem, y, settings)
            }
            Claim::Unbounded { x, s, feasible_x } => {
                by_column("the length of x", x)?;
                by_row("the length of s", s)?;
                by_column("the length of feasible_x", feasible_x)?;
                let mut checks = certificate::ray(problem, x, s, settings);
                checks.push(point::feasibility(problem, feasible_x, settings));
                checks
            }
        };
        Ok(Report { checks, warnings })
    }
}
