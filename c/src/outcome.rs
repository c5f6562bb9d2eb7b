//! Results and certificates.

use std::ffi::{CString, c_char, c_int};
use std::mem::MaybeUninit;
use std::sync::{Arc, OnceLock};

use andercone::model::Names;
use andercone::{Outcome, Reason, Settings, Verdict, formats};

use crate::arrays::{require_length, slice};
use crate::error::{
    ANDERCONE_ERROR_ABSENT, ANDERCONE_ERROR_INTERNAL, Failure, Result, c_string, given, guard,
    invalid, release,
};

/// The point passes the stopping rule.
pub const ANDERCONE_SOLVED: c_int = 1;
/// No point meets the constraints.
pub const ANDERCONE_INFEASIBLE: c_int = 2;
/// There are feasible points of any objective, however good.
pub const ANDERCONE_UNBOUNDED: c_int = 3;
/// Undecided: the time ran out.
pub const ANDERCONE_TIME_LIMIT: c_int = 4;
/// Undecided: the steps ran out.
pub const ANDERCONE_ITERATION_LIMIT: c_int = 5;
/// Undecided: the callback asked to stop.
pub const ANDERCONE_INTERRUPTED: c_int = 6;
/// Undecided: the errors have stopped falling.
pub const ANDERCONE_STALLED: c_int = 7;

/// If solved: the variables.
pub const ANDERCONE_X: c_int = 1;
/// If solved: the multipliers of the rows.
pub const ANDERCONE_Y: c_int = 2;
/// If solved: the slacks of the rows.
pub const ANDERCONE_S: c_int = 3;
/// If infeasible: weights of the rows, in the dual cone, with b'y = -1 and A'y near 0.
pub const ANDERCONE_FARKAS_Y: c_int = 4;
/// If unbounded: a direction with c'x = -1, and Px and Ax + s near 0.
pub const ANDERCONE_RAY_X: c_int = 5;
/// If unbounded: the slacks of that direction.
pub const ANDERCONE_RAY_S: c_int = 6;
/// If unbounded: a feasible point.
pub const ANDERCONE_FEASIBLE_X: c_int = 7;
/// If undecided: x of the best point seen, which is not a solution.
pub const ANDERCONE_BEST_X: c_int = 8;
/// If undecided: its y.
pub const ANDERCONE_BEST_Y: c_int = 9;
/// If undecided: its s.
pub const ANDERCONE_BEST_S: c_int = 10;

/// What a solver shares with its outcomes.
pub struct Origin {
    pub settings: Settings,
    pub names: Option<Names>,
    pub warnings: Vec<String>,
}

/// The end of a solve.
pub struct AnderconeOutcome {
    inner: Outcome,
    origin: Arc<Origin>,
    status: CString,
    warnings: CString,
    json: OnceLock<CString>,
}

/// An outcome in brief. Numbers that do not apply are NaN. The strings belong to the outcome.
#[repr(C)]
pub struct AnderconeSummary {
    /// Such as ANDERCONE_SOLVED.
    pub status: c_int,
    /// Such as "solved".
    pub status_name: *const c_char,
    /// Doubts about the data, one to a line, or "".
    pub warnings: *const c_char,
    /// Of the solution or the best point, with a file's own sense and constant.
    pub objective: f64,
    /// The largest entry of |Ax + s - b| there.
    pub primal_residual: f64,
    /// The largest entry of |Px + A'y + c| there.
    pub dual_residual: f64,
    /// |x'Px + c'x + b'y| there.
    pub gap: f64,
    /// The largest entry of what a certificate should make zero.
    pub certificate_residual: f64,
    /// Every step, with Newton steps.
    pub iterations: i64,
    /// From the data to the first step.
    pub setup_seconds: f64,
    /// All the rest.
    pub solve_seconds: f64,
}

impl AnderconeOutcome {
    pub fn new(mut inner: Outcome, origin: Arc<Origin>) -> Self {
        inner.warnings.splice(..0, origin.warnings.iter().cloned());
        let (status, warnings) = (inner.verdict.status(), inner.warnings.join("\n"));
        let (status, warnings) = (c_string(status), c_string(&warnings));
        Self { inner, origin, status, warnings, json: OnceLock::new() }
    }

    fn summary(&self) -> AnderconeSummary {
        let (status, point, certificate) = match &self.inner.verdict {
            Verdict::Solved(point) => (ANDERCONE_SOLVED, Some(point), f64::NAN),
            Verdict::Infeasible(proof) => (ANDERCONE_INFEASIBLE, None, proof.residual),
            Verdict::Unbounded(proof) => (ANDERCONE_UNBOUNDED, None, proof.residual),
            Verdict::Undecided { reason, best, .. } => {
                let status = match reason {
                    Reason::TimeLimit => ANDERCONE_TIME_LIMIT,
                    Reason::IterationLimit => ANDERCONE_ITERATION_LIMIT,
                    Reason::Interrupted => ANDERCONE_INTERRUPTED,
                    _ => ANDERCONE_STALLED,
                };
                (status, Some(best), f64::NAN)
            }
            _ => (ANDERCONE_STALLED, None, f64::NAN),
        };
        let work = &self.inner.statistics;
        AnderconeSummary {
            status,
            status_name: self.status.as_ptr(),
            warnings: self.warnings.as_ptr(),
            objective: point.map_or(f64::NAN, |point| point.objective),
            primal_residual: point.map_or(f64::NAN, |point| point.residuals.primal),
            dual_residual: point.map_or(f64::NAN, |point| point.residuals.dual),
            gap: point.map_or(f64::NAN, |point| point.residuals.gap),
            certificate_residual: certificate,
            iterations: work.iterations as i64,
            setup_seconds: work.setup_seconds,
            solve_seconds: work.solve_seconds,
        }
    }

    fn vector(&self, which: c_int) -> Result<&[f64]> {
        Ok(match (&self.inner.verdict, which) {
            (Verdict::Solved(point), ANDERCONE_X) => &point.x,
            (Verdict::Solved(point), ANDERCONE_Y) => &point.y,
            (Verdict::Solved(point), ANDERCONE_S) => &point.s,
            (Verdict::Infeasible(proof), ANDERCONE_FARKAS_Y) => &proof.y,
            (Verdict::Unbounded(proof), ANDERCONE_RAY_X) => &proof.x,
            (Verdict::Unbounded(proof), ANDERCONE_RAY_S) => &proof.s,
            (Verdict::Unbounded(proof), ANDERCONE_FEASIBLE_X) => &proof.feasible_x,
            (Verdict::Undecided { best, .. }, ANDERCONE_BEST_X) => &best.x,
            (Verdict::Undecided { best, .. }, ANDERCONE_BEST_Y) => &best.y,
            (Verdict::Undecided { best, .. }, ANDERCONE_BEST_S) => &best.s,
            (verdict, ANDERCONE_X..=ANDERCONE_BEST_S) => {
                let message =
                    format!("the status is {}, which has no such vector", verdict.status());
                return Err(Failure::new(ANDERCONE_ERROR_ABSENT, message));
            }
            _ => return Err(invalid(format!("there is no vector {which}"))),
        })
    }

    fn json(&self) -> Result<&CString> {
        if let Some(json) = self.json.get() {
            return Ok(json);
        }
        let (mut bytes, Origin { settings, names, .. }) = (Vec::new(), &*self.origin);
        formats::write_solution(&mut bytes, &self.inner, settings, names.as_ref())
            .map_err(|error| Failure::new(ANDERCONE_ERROR_INTERNAL, error))?;
        Ok(self.json.get_or_init(|| c_string(&String::from_utf8_lossy(&bytes))))
    }
}

/// Gives the status, the objective, the residuals and the work.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_outcome_summary(
    outcome: Option<&AnderconeOutcome>,
    summary: Option<&mut MaybeUninit<AnderconeSummary>>,
) -> c_int {
    guard(|| {
        given("summary", summary)?.write(given("outcome", outcome)?.summary());
        Ok(())
    })
}

/// Copies a vector, such as ANDERCONE_X, to `values`, whose length must be the vector's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn andercone_outcome_vector(
    outcome: Option<&AnderconeOutcome>,
    which: c_int,
    values: *mut f64,
    length: i64,
) -> c_int {
    guard(|| {
        let vector = given("outcome", outcome)?.vector(which)?;
        require_length("values", length, vector.len())?;
        // SAFETY: that is the length that the caller states, and `slice` checks the pointer.
        unsafe {
            if !slice("values", values.cast::<MaybeUninit<f64>>(), vector.len())?.is_empty() {
                values.copy_from_nonoverlapping(vector.as_ptr(), vector.len());
            }
        }
        Ok(())
    })
}

/// Gives the text of the JSON solution file, which also has a file's names, a basis and ranges.
/// It belongs to the outcome.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_outcome_json(
    outcome: Option<&AnderconeOutcome>,
    json: Option<&mut MaybeUninit<*const c_char>>,
) -> c_int {
    guard(|| {
        given("json", json)?.write(given("outcome", outcome)?.json()?.as_ptr());
        Ok(())
    })
}

/// Frees an outcome, with its strings.
#[unsafe(no_mangle)]
pub extern "C" fn andercone_outcome_free(outcome: Option<Box<AnderconeOutcome>>) {
    release(outcome);
}
