//! The solution file.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::json::write_document;
use super::number::{Number, Numbers};
use crate::model::Names;
use crate::{Error, NoiseRows, Outcome, Residuals, Settings, Stopping, Verdict};

const VERSION: u64 = 1;

#[derive(Serialize)]
struct Document<'a> {
    version: u64,
    status: &'static str,
    iterations: usize,
    newton_steps: usize,
    accepted_trials: usize,
    rejected_trials: usize,
    factorisations: usize,
    setup_seconds: f64,
    solve_seconds: f64,
    eps_abs: f64,
    eps_rel: f64,
    eps_infeas: f64,
    stopping: Stopping,
    noise_rows: NoiseRows,
    #[serde(skip_serializing_if = "Option::is_none")]
    accuracy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diagnosis: Option<String>,
    warnings: &'a [String],
    #[serde(flatten)]
    answer: Answer<'a>,
}

/// The part that depends on the verdict. What a verdict lacks is null.
#[derive(Default, Serialize)]
struct Answer<'a> {
    objective: Option<Number>,
    residuals: Option<PointResiduals>,
    certificate_residual: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<ByName<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duals: Option<ByName<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reduced_costs: Option<ByName<'a>>,
    x: Option<Numbers<'a>>,
    y: Option<Numbers<'a>>,
    s: Option<Numbers<'a>>,
    feasible_x: Option<Numbers<'a>>,
}

#[derive(Serialize)]
struct PointResiduals {
    primal: Number,
    dual: Number,
    gap: Number,
}

impl From<Residuals> for PointResiduals {
    fn from(Residuals { primal, dual, gap }: Residuals) -> Self {
        Self { primal: Number(primal), dual: Number(dual), gap: Number(gap) }
    }
}

struct ByName<'a>(Vec<(&'a str, f64)>);

impl<'a> ByName<'a> {
    fn values(names: &'a Names, x: &[f64]) -> Self {
        Self((0..x.len()).filter_map(|j| Some((names.variable(j)?, x[j]))).collect())
    }
}

impl Serialize for ByName<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|&(name, value)| (name, Number(value))))
    }
}

impl<'a> Answer<'a> {
    fn of(verdict: &'a Verdict, names: Option<&'a Names>) -> Result<Self, Error> {
        Ok(match verdict {
            Verdict::Solved(point) | Verdict::Undecided { best: point, .. } => Self {
                objective: Some(Number(point.objective)),
                residuals: Some(point.residuals.into()),
                values: names.map(|names| ByName::values(names, &point.x)),
                duals: names.map(|names| names.duals(&point.y)).transpose()?.map(ByName),
                reduced_costs: names
                    .map(|names| names.reduced_costs(&point.y))
                    .transpose()?
                    .map(ByName),
                x: Some(Numbers::of(&point.x)),
                y: Some(Numbers::of(&point.y)),
                s: Some(Numbers::of(&point.s)),
                ..Self::default()
            },
            Verdict::Infeasible(proof) => Self {
                certificate_residual: Some(Number(proof.residual)),
                y: Some(Numbers::of(&proof.y)),
                ..Self::default()
            },
            Verdict::Unbounded(proof) => Self {
                certificate_residual: Some(Number(proof.residual)),
                x: Some(Numbers::of(&proof.x)),
                s: Some(Numbers::of(&proof.s)),
                feasible_x: Some(Numbers::of(&proof.feasible_x)),
                ..Self::default()
            },
        })
    }
}

/// Writes an outcome as JSON, with the tolerances that it was judged by. With `names`, a point's
/// values, duals and reduced costs are listed by name too.
pub fn write_solution(
    out: impl Write,
    outcome: &Outcome,
    settings: &Settings,
    names: Option<&Names>,
) -> io::Result<()> {
    let Outcome { verdict, statistics, warnings } = outcome;
    let document = Document {
        version: VERSION,
        status: verdict.status(),
        iterations: statistics.iterations,
        newton_steps: statistics.newton_steps,
        accepted_trials: statistics.accepted_trials,
        rejected_trials: statistics.rejected_trials,
        factorisations: statistics.factorisations,
        setup_seconds: statistics.setup_seconds,
        solve_seconds: statistics.solve_seconds,
        eps_abs: settings.eps_abs,
        eps_rel: settings.eps_rel,
        eps_infeas: settings.eps_infeas,
        stopping: settings.stopping,
        noise_rows: settings.noise_rows,
        accuracy: verdict.diagnosis().map(|diagnosis| diagnosis.accuracy),
        diagnosis: verdict.diagnosis().map(ToString::to_string),
        warnings,
        answer: Answer::of(verdict, names).map_err(io::Error::other)?,
    };
    write_document(out, &document)
}
