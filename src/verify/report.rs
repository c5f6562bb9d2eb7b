//! What a recheck found.

use std::fmt;

use crate::base::outcome::Place;

/// The findings that a check keeps.
const KEPT: usize = 5;

/// The result of [`crate::Problem::verify`]. It prints as one line for each check.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a report may be of a failure: see `passed`"]
pub struct Report {
    /// Every test that the claim must pass.
    pub checks: Vec<Check>,
    /// Doubts about the data, such as rows that were taken as 0 = 0.
    pub warnings: Vec<String>,
}

impl Report {
    /// Whether every check passed.
    pub fn passed(&self) -> bool {
        self.checks.iter().all(Check::passed)
    }
}

/// One test, over all the places that it applies to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Check {
    /// What was tested.
    pub test: Test,
    /// The number of places that fail.
    pub failures: usize,
    /// Up to five places with the largest [`Finding::error_ratio`] above zero, worst first.
    pub worst: Vec<Finding>,
}

impl Check {
    /// Whether no place fails.
    pub fn passed(&self) -> bool {
        self.failures == 0
    }

    pub(super) fn of(test: Test, findings: impl IntoIterator<Item = Finding>) -> Self {
        let (mut failures, mut worst) = (0, Vec::<Finding>::new());
        for finding in findings.into_iter().filter(|finding| finding.error_ratio() > 0.0) {
            failures += usize::from(finding.error_ratio() > 1.0);
            let rank = worst.partition_point(|kept| kept.error_ratio() >= finding.error_ratio());
            worst.insert(rank, finding);
            worst.truncate(KEPT);
        }
        Self { test, failures, worst }
    }
}

/// A condition on an answer. r_p is Ax + s − b, and r_d is Px + Aᵀy + c.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Test {
    /// s ∈ K.
    SlackCone,
    /// y ∈ K*.
    MultiplierCone,
    /// Each entry of r_p is small.
    PrimalResidual,
    /// Each entry of r_d is small.
    DualResidual,
    /// xᵀPx + cᵀx + bᵀy is small.
    Gap,
    /// Each of yᵀr_p, xᵀr_d and sᵀy is small. Strict rule only.
    GapTerms,
    /// The objective claimed is that of x.
    Objective,
    /// bᵀy, or a ray's cᵀx, is negative by more than rounding.
    Sign,
    /// Each entry of a certificate's Aᵀy is small.
    Combination,
    /// Each entry of a ray's Ax + s is small.
    RayRows,
    /// Each entry of a ray's Px is small.
    RayCurvature,
    /// A point without multipliers, such as the start of a ray, meets the constraints.
    FeasiblePoint,
    /// b − Ax meets each cone's nearest tangents, on their own scale. Strict rule only.
    Tangents,
    /// So does y, in the dual cones. Strict rule only.
    DualTangents,
    /// A certificate that rests on curved cones can be made exact to rounding. Strict rule only.
    Exactness,
}

/// The error at one place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Where it is.
    pub place: Place,
    /// Its size.
    pub error: f64,
    /// The largest size that passes.
    pub allowed: f64,
}

impl Finding {
    pub(super) fn new(place: Place, error: f64, allowed: f64) -> Self {
        Self { place, error: error.abs(), allowed }
    }

    /// The error as a multiple of what is allowed. Infinite if either is not finite.
    pub fn error_ratio(&self) -> f64 {
        match (self.error + self.allowed).is_finite() {
            true => self.error / self.allowed.max(f64::MIN_POSITIVE),
            false => f64::INFINITY,
        }
    }

    /// The same as [`error_ratio`](Self::error_ratio).
    pub fn excess(&self) -> f64 {
        self.error_ratio()
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::SlackCone => "s in its cone",
            Self::MultiplierCone => "y in its cone",
            Self::PrimalResidual => "primal residual",
            Self::DualResidual => "dual residual",
            Self::Gap => "gap",
            Self::GapTerms => "terms of the gap",
            Self::Objective => "objective",
            Self::Sign => "sign of the proof",
            Self::Combination => "A'y = 0",
            Self::RayRows => "Ax + s = 0",
            Self::RayCurvature => "Px = 0",
            Self::FeasiblePoint => "feasible point",
            Self::Tangents => "x in the cones",
            Self::DualTangents => "y on its own scale",
            Self::Exactness => "exact when refined",
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for check in &self.checks {
            write!(f, "{}: {}", check.test, if check.passed() { "passed" } else { "FAILED" })?;
            if let Some(Finding { place, error, allowed }) = check.worst.first() {
                write!(f, ", with {error:.1e} where {allowed:.1e} is allowed, in {place}")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
