//! The solution file.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::json::write_document;
use super::number::{Number, Numbers};
use crate::model::{Names, Standing};
use crate::{Error, NoiseRows, Outcome, Residuals, Settings, Status, Stopping, Verdict};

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
    polish_rounds: usize,
    pivots: usize,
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
    #[serde(flatten)]
    vertex: Option<Vertex<'a>>,
}

/// A basis and its ranges: by name, and then for the standard form.
#[derive(Serialize)]
struct Vertex<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    statuses: Option<ByName<'a, Status>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row_statuses: Option<ByName<'a, Status>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_ranges: Option<ByName<'a, [Number; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    side_ranges: Option<ByName<'a, [Number; 2]>>,
    tight_rows: Vec<usize>,
    zero_variables: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    c_ranges: Option<Vec<[Number; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    b_ranges: Option<Vec<[Number; 2]>>,
}

impl<'a> Vertex<'a> {
    fn of(outcome: &Outcome, names: Option<&'a Names>) -> Result<Option<Self>, Error> {
        let (Some(basis), ranging) = (&outcome.basis, outcome.ranging.as_ref()) else {
            return Ok(None);
        };
        let standings = names.map(|names| names.standings(outcome)).transpose()?.flatten();
        let lists =
            standings.map_or([None, None], |all| [Some(all.variables), Some(all.constraints)]);
        let statuses = |list: &Vec<Standing<'a>>| {
            ByName(list.iter().filter_map(|one| Some((one.name?, one.status))).collect())
        };
        let ranges = |list: &Vec<Standing<'a>>| {
            ranging.map(|_| {
                ByName(
                    list.iter()
                        .filter_map(|one| Some((one.name?, one.range?.map(Number))))
                        .collect(),
                )
            })
        };
        let indices = |marks: &[bool]| (0..marks.len()).filter(|&index| marks[index]).collect();
        let numbers = |ranges: &[[f64; 2]]| ranges.iter().map(|range| range.map(Number)).collect();
        Ok(Some(Self {
            statuses: lists[0].as_ref().map(statuses),
            row_statuses: lists[1].as_ref().map(statuses),
            cost_ranges: lists[0].as_ref().and_then(ranges),
            side_ranges: lists[1].as_ref().and_then(ranges),
            tight_rows: indices(&basis.tight_rows),
            zero_variables: indices(&basis.zero_variables),
            c_ranges: ranging.map(|ranging| numbers(&ranging.c)),
            b_ranges: ranging.map(|ranging| numbers(&ranging.b)),
        }))
    }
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

struct ByName<'a, T = Number>(Vec<(&'a str, T)>);

impl<'a> ByName<'a> {
    fn numbers(pairs: Vec<(&'a str, f64)>) -> Self {
        Self(pairs.into_iter().map(|(name, value)| (name, Number(value))).collect())
    }

    fn values(names: &'a Names, x: &[f64]) -> Self {
        Self((0..x.len()).filter_map(|j| Some((names.variable(j)?, Number(x[j])))).collect())
    }
}

impl<T: Serialize> Serialize for ByName<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'a> Answer<'a> {
    fn of(verdict: &'a Verdict, names: Option<&'a Names>) -> Result<Self, Error> {
        Ok(match verdict {
            Verdict::Solved(point) | Verdict::Undecided { best: point, .. } => Self {
                objective: Some(Number(point.objective)),
                residuals: Some(point.residuals.into()),
                values: names.map(|names| ByName::values(names, &point.x)),
                duals: names.map(|names| names.duals(&point.y)).transpose()?.map(ByName::numbers),
                reduced_costs: names
                    .map(|names| names.reduced_costs(&point.y))
                    .transpose()?
                    .map(ByName::numbers),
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
/// values, duals, reduced costs, statuses and ranges are listed by name too.
pub fn write_solution(
    out: impl Write,
    outcome: &Outcome,
    settings: &Settings,
    names: Option<&Names>,
) -> io::Result<()> {
    let Outcome { verdict, statistics, warnings, .. } = outcome;
    let document = Document {
        version: VERSION,
        status: verdict.status(),
        iterations: statistics.iterations,
        newton_steps: statistics.newton_steps,
        accepted_trials: statistics.accepted_trials,
        rejected_trials: statistics.rejected_trials,
        factorisations: statistics.factorisations,
        polish_rounds: statistics.polish_rounds,
        pivots: statistics.pivots,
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
        vertex: Vertex::of(outcome, names).map_err(io::Error::other)?,
    };
    write_document(out, &document)
}
