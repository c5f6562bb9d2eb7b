//! Watches the iterates of the embedding, for either phase.
//!
//! It measures an iterate's residuals r = (Px + Aᵀy + cτ, Ax + s − bτ) on the scaled problem, and
//! keeps the best. One that looks like a solution (τ > 0 and r small) or like a certificate (bᵀy < 0
//! or cᵀx < 0) is taken back to the user's data, where [`crate::verdict`] decides. The three cases
//! are those of O'Donoghue, Chu, Parikh and Boyd (2016).

mod bounds;
mod certificates;
mod points;
mod residuals;
mod tuning;

use certificates::{Approach, Candidate};
use pool::Pool;
use residuals::{Norms, ResidualNorms};
use tuning::{MOST_REFUSALS, UNBALANCED, UNBALANCED_IF_FAILED};

use crate::base::{Budget, Iterate, Vectors, work};
use crate::prepare::Prepared;
use crate::problem::{Bounds, is_curved};
use crate::verdict::{Drift, Merit, Termination};
use crate::{Infeasibility, Point, Problem, Reason, Settings, Unboundedness};

/// How a phase ended, unless a limit stopped it.
pub(crate) enum Ending {
    Solved(Point),
    Infeasible(Infeasibility),
    /// The dual is infeasible. The problem is unbounded if `feasible_x`, still empty, can be found.
    Ray(Unboundedness),
    /// The iterate shows that the cones need scaling afresh.
    Unbalanced,
    /// The finish costs less without chordal decomposition.
    Undivide,
    /// This phase has no more to give, but the other may.
    Inconclusive,
    /// Neither has.
    Stalled,
}

/// What an iterate has shown.
pub(crate) enum Check {
    Ended(Ending),
    Open(Assessment),
}

/// The errors of an iterate on the scaled problem.
#[derive(Clone, Copy)]
pub(crate) struct Assessment {
    /// Each residual against its own terms. These do not depend on τ.
    pub primal: f64,
    pub dual: f64,
    /// The worst error of the stopping rule, as a multiple of what is allowed.
    pub error_ratio: f64,
    /// A ray is nearly proved. Its y is noise, and a metric fitted to that would lose it.
    pub near_ray: bool,
    /// Its residual as each kind of certificate, or 1 if that is large.
    pub as_proof: f64,
    pub as_ray: f64,
    pub steps: usize,
    /// It looked like a certificate, and was none.
    pub false_certificate: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trouble {
    Suspected,
    Failed,
}

/// What a run saw, for the diagnosis of a stall.
#[derive(Clone, Copy)]
pub(crate) struct Symptoms {
    /// The best point's error by all the solver's tests, as a multiple of what is allowed.
    pub error_ratio: f64,
    /// Certificates that met their tolerance, but could not be made exact.
    pub near_proof: bool,
    pub near_ray: bool,
    /// The slacks kept growing as the residual fell.
    pub running_away: bool,
}

pub(crate) struct Monitor<'a, 'b> {
    pub budget: &'a mut Budget<'b>,
    pub may_rescale: bool,
    /// Whether a point that passes will be polished, and so need not be within its bounds yet.
    pub will_polish: bool,
    original: &'a Problem,
    prepared: &'a Prepared,
    settings: &'a Settings,
    termination: Termination<'a>,
    norms: ResidualNorms,
    /// A copy of the last iterate, with its slacks fitted; the best; and either on the user's data.
    latest: Iterate,
    best: Iterate,
    restored: Vectors,
    best_merit: Merit,
    drift: Drift,
    proof: Candidate,
    ray: Candidate,
    approach: Approach,
    /// Whether a point has passed the tests on whole norms, and whether the last one was running away.
    has_judged: bool,
    running_away: bool,
    /// The certificates and settled points that have failed on the user's data.
    refusals: usize,
    /// Whether the latest iterate is a polished one, and the error ratio of the last point proved.
    is_polished: bool,
    proved_ratio: f64,
    /// Set up when a point first passes.
    bounds: Option<Bounds>,
    /// A point that has passed, but not within its bounds, and the step at which it will do.
    outside: Option<(Point, usize)>,
}

impl<'a, 'b> Monitor<'a, 'b> {
    pub fn new(
        original: &'a Problem,
        prepared: &'a Prepared,
        settings: &'a Settings,
        budget: &'a mut Budget<'b>,
        pool: Pool,
    ) -> Self {
        Self {
            budget,
            may_rescale: false,
            will_polish: false,
            original,
            prepared,
            settings,
            termination: Termination::new(original),
            norms: ResidualNorms::new(original, prepared, pool),
            latest: Iterate::origin(prepared.problem.shape()),
            best: Iterate::origin(prepared.problem.shape()),
            restored: Vectors::zeros(original.shape()),
            best_merit: Merit::WORST,
            drift: Drift::new(),
            proof: Candidate::NONE,
            ray: Candidate::NONE,
            approach: Approach::NONE,
            has_judged: false,
            running_away: false,
            refusals: 0,
            is_polished: false,
            proved_ratio: 1.0,
            bounds: None,
            outside: None,
        }
    }

    /// The work of one assessment.
    pub fn work(&self) -> f64 {
        let Problem { a, p, b, c, .. } = &self.prepared.problem;
        work::of_check(a.values.len() + p.values.len(), b.len() + c.len())
    }

    /// Assesses an iterate that has y ∈ K* and s ∈ K.
    pub fn assess(&mut self, iterate: &Iterate) -> Result<Check, Reason> {
        let (norms, gap_terms @ [xpx, cx, by]) = self.measure(iterate);
        if !(xpx + cx + by + iterate.tau).is_finite() {
            return Ok(Check::Ended(Ending::Stalled));
        }
        let error_ratio = match self.as_solution(norms, gap_terms) {
            Judged::Proved(point) => return Ok(Check::Ended(Ending::Solved(point))),
            Judged::Error(ratio) => ratio,
        };
        let certificates = match self.as_certificate(cx, by) {
            Ok(residuals) => residuals,
            Err(ending) => return Ok(Check::Ended(ending)),
        };
        self.conclude(norms[0], error_ratio, certificates)
    }

    /// For a method with no embedding: assesses its point, given the residuals of its directions.
    pub fn assess_point(
        &mut self,
        point: &Iterate,
        certificates: [f64; 2],
    ) -> Result<Check, Reason> {
        let (norms, gap_terms) = self.measure(point);
        if gap_terms.iter().any(|term| term.is_nan()) {
            return Ok(Check::Ended(Ending::Stalled));
        }
        match self.as_solution(norms, gap_terms) {
            Judged::Proved(point) => Ok(Check::Ended(Ending::Solved(point))),
            Judged::Error(ratio) => self.conclude(norms[0], ratio, certificates),
        }
    }

    fn conclude(
        &mut self,
        scaled: Norms,
        error_ratio: f64,
        [as_proof, as_ray]: [f64; 2],
    ) -> Result<Check, Reason> {
        let steps = self.budget.statistics.iterations;
        if self.outside.as_ref().is_some_and(|&(_, due)| steps >= due) {
            return Ok(Check::Ended(Ending::Stalled));
        }
        if self.prepared.presolved().is_some() && self.refusals >= MOST_REFUSALS {
            return Ok(Check::Ended(Ending::Stalled));
        }
        self.budget.poll()?;
        Ok(Check::Open(Assessment {
            primal: scaled.primal / scaled.primal_terms.max(f64::MIN_POSITIVE),
            dual: scaled.dual / scaled.dual_terms.max(f64::MIN_POSITIVE),
            error_ratio,
            near_ray: self.approach.is_closing_in(steps),
            as_proof,
            as_ray,
            steps,
            false_certificate: self.proof.was_refused_at(steps) || self.ray.was_refused_at(steps),
        }))
    }

    /// The norms in the scaled units and in the user's, and xᵀPx, cᵀx and bᵀy.
    fn measure(&mut self, iterate: &Iterate) -> ([Norms; 2], [f64; 3]) {
        let problem = &self.prepared.problem;
        self.latest.copy_from(iterate);
        self.norms.multiply(problem, &self.latest.v);
        self.norms.fit_slacks(problem, &mut self.latest);
        self.norms.measure(problem, &self.latest)
    }

    /// The larger of an iterate's residuals, against its own terms.
    pub fn relative_residual(&mut self, iterate: &Iterate) -> f64 {
        let ([scaled, _], _) = self.measure(iterate);
        (scaled.primal / scaled.primal_terms).max(scaled.dual / scaled.dual_terms)
    }

    /// The iterate that was last measured, with the slacks that suit its x best.
    pub fn latest(&self) -> &Iterate {
        &self.latest
    }

    pub fn latest_and_budget(&mut self) -> (&Iterate, &mut Budget<'b>) {
        (&self.latest, self.budget)
    }

    /// The iterate that came nearest to the stopping rule, or the origin if there was none.
    pub fn best(&self) -> &Iterate {
        &self.best
    }

    /// Whether scaling the cones to suit the latest iterate is allowed, and would change them much.
    pub fn is_unbalanced(&self, trouble: Trouble) -> bool {
        let most = if trouble == Trouble::Failed { UNBALANCED_IF_FAILED } else { UNBALANCED };
        self.may_rescale
            && is_curved(&self.prepared.problem.cones)
            && self.prepared.imbalance_at(&self.latest) > most
    }

    /// The problem before its chordal decomposition, if it has one.
    pub fn undivided(&self) -> Option<&'a Problem> {
        self.prepared.undivided()
    }

    pub fn symptoms(&self) -> Symptoms {
        Symptoms {
            error_ratio: self.best_merit.error_ratio,
            near_proof: self.proof.was_refused(),
            near_ray: self.ray.was_refused(),
            running_away: self.running_away,
        }
    }

    fn objective_unit(&self) -> f64 {
        1.0 / (self.prepared.scaling.primal * self.prepared.scaling.dual)
    }
}

/// An iterate as one kind of answer.
enum Judged<T> {
    Proved(T),
    Error(f64),
}
