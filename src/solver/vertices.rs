//! The part of a solve that the settings `vertex` and `ranging` ask for.

use crate::base::Budget;
use crate::vertex::{self, Failure, Vertex};
use crate::{Basis, Outcome, Problem, Settings, Verdict};

/// The vertex that the simplex method reaches from `basis`, unless that takes too long.
pub(super) fn resume(
    problem: &Problem,
    basis: &Basis,
    settings: &Settings,
    budget: &mut Budget,
) -> Option<Vertex> {
    let is_sound = vertex::is_linear(problem) && !problem.b.contains(&f64::NEG_INFINITY);
    is_sound.then(|| vertex::from_basis(problem, basis, settings, budget).ok())?
}

/// Crosses over from a solution, if the settings ask for that.
pub(super) fn cross_over(
    problem: &Problem,
    verdict: &Verdict,
    settings: &Settings,
    budget: &mut Budget,
) -> Result<Option<Vertex>, String> {
    let (Verdict::Solved(point), true) = (verdict, settings.vertex || settings.ranging) else {
        return Ok(None);
    };
    if !vertex::is_linear(problem) {
        return Err("there is no basis, as the problem is not an LP".into());
    }
    let refusal =
        |failure: Failure| format!("there is no basis, as {failure}; the solution stands");
    vertex::from_solution(problem, point, settings, budget).map(Some).map_err(refusal)
}

impl Outcome {
    pub(super) fn take_vertex(&mut self, Vertex { point, basis, ranging }: Vertex) {
        (self.verdict, self.basis) = (Verdict::Solved(point), Some(basis));
        let failure = ranging.as_ref().and_then(|ranging| ranging.as_ref().err());
        self.warnings.extend(failure.map(|failure| format!("there are no ranges, as {failure}")));
        self.ranging = ranging.and_then(Result::ok);
    }
}
