//! Reads the solution file back.

use std::collections::BTreeMap;
use std::path::Path;

use foldhash::HashMap;
use serde::Deserialize;

use super::error::{Fault, malformed, quoted};
use super::number::{Number, Numbers, Whole};
use super::write::Decimal;
use super::{Cause, ReadError, json, source, text};
use crate::model::Names;
use crate::verify::Claim;
use crate::{Basis, Error, NoiseRows, Settings, Stopping};

const VERSION: usize = 1;
/// A number by name may differ from its vector's by this share, as printing may round it.
const AGREEMENT: f64 = 1e-9;
/// The statuses that come with a point: the verdict, then those that are none.
const POINT_STATUSES: [&str; 5] =
    ["solved", "time_limit", "iteration_limit", "interrupted", "stalled"];

/// Other keys are passed over.
#[derive(Deserialize)]
#[serde(expecting = "an object with the keys status, x, y and s")]
struct Document {
    version: Option<Whole>,
    status: String,
    objective: Option<Number>,
    x: Option<Numbers<'static>>,
    y: Option<Numbers<'static>>,
    s: Option<Numbers<'static>>,
    feasible_x: Option<Numbers<'static>>,
    eps_abs: Option<f64>,
    eps_rel: Option<f64>,
    eps_infeas: Option<f64>,
    stopping: Option<Stopping>,
    noise_rows: Option<NoiseRows>,
    tight_rows: Option<Vec<Whole>>,
    zero_variables: Option<Vec<Whole>>,
    values: Option<BTreeMap<String, Number>>,
    duals: Option<BTreeMap<String, Number>>,
    reduced_costs: Option<BTreeMap<String, Number>>,
}

/// What a solution file holds. A vector that its status lacks is empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionFile {
    /// As [`crate::Verdict::status`] gives it.
    pub status: String,
    /// A point's objective, with the problem's own sense and offset.
    pub objective: Option<f64>,
    /// A point's variables, or a ray.
    pub x: Vec<f64>,
    /// A point's multipliers, or a certificate of infeasibility.
    pub y: Vec<f64>,
    /// The slacks of a point or of a ray.
    pub s: Vec<f64>,
    /// The point from which a ray starts.
    pub feasible_x: Vec<f64>,
    /// The default settings, with the tolerances and the stopping rule that the file records.
    pub settings: Settings,
    /// A vertex's basis.
    pub basis: Option<Basis>,
    /// The values, the duals and the reduced costs.
    by_name: [Vec<(String, f64)>; 3],
}

impl SolutionFile {
    /// What the file claims. Without a verdict, that is its best point, as if it were a solution.
    pub fn claim(&self) -> Claim<'_> {
        let Self { x, y, s, feasible_x, objective, .. } = self;
        match self.status.as_str() {
            "infeasible" => Claim::Infeasible { y },
            "unbounded" => Claim::Unbounded { x, s, feasible_x },
            _ => Claim::Solved { x, y, s, objective: *objective },
        }
    }

    /// A sentence for each value, dual or reduced cost that the file gives by name, and that does not
    /// follow from its x and y. [`crate::Problem::verify`] tests only those.
    pub fn disagreements(&self, names: &Names) -> Result<Vec<String>, Error> {
        if self.by_name.iter().all(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let values = self.x.iter().enumerate().filter_map(|(j, &x)| Some((names.variable(j)?, x)));
        let (duals, reduced_costs) = match self.claim() {
            Claim::Solved { y, .. } => (names.duals(y)?, names.reduced_costs(y)?),
            _ => <_>::default(),
        };
        let lists = [
            ("value", "x", values.collect()),
            ("dual", "y", duals),
            ("reduced cost", "y", reduced_costs),
        ];
        let mut sentences = Vec::new();
        for ((what, vector, true_ones), given) in lists.into_iter().zip(&self.by_name) {
            // Of a repeated name JSON keeps the last, as this does.
            let true_ones = HashMap::<&str, f64>::from_iter(true_ones);
            sentences.extend(given.iter().filter_map(|(name, number)| {
                let truth = match true_ones.get(&**name) {
                    Some(truth)
                        if truth == number || (truth - number).abs() <= AGREEMENT * truth.abs() =>
                    {
                        return None;
                    }
                    Some(truth) => format!("{vector} makes it {}", Decimal(*truth)),
                    None => "the problem has none of that name".into(),
                };
                Some(format!(
                    "The {what} of {} is given as {}, but {truth}.",
                    quoted(name),
                    Decimal(*number)
                ))
            }));
        }
        Ok(sentences)
    }
}

/// Reads a file that [`super::write_solution`] wrote, packed or not. Only `status` and its
/// vectors are required, so another program can write one too.
pub fn read_solution(path: impl AsRef<Path>) -> Result<SolutionFile, ReadError> {
    let path = path.as_ref();
    let read = || {
        parse(&text::decode(source::from_file(source::open(path)?, &mut |_| {
            Ok(text::Lines::Any)
        })?)?)
    };
    read().map_err(|fault| fault.in_file(path))
}

fn parse(text: &str) -> Result<SolutionFile, Fault> {
    if !text.trim_start().starts_with('{') {
        return Err(
            malformed!("a solution file must be a JSON object, which starts with {{; a .sol file cannot be read back, and a .bas file holds no values").into()
        );
    }
    let document: Document = json::from_text(text)?;
    if let Some(Whole(version)) = document.version.filter(|version| version.0 != VERSION) {
        return Err(Cause::Unsupported(format!("version {version} of the solution file")).into());
    }
    let status = document.status;
    let needed: &[&str] = match status.as_str() {
        "infeasible" => &["y"],
        "unbounded" => &["x", "s", "feasible_x"],
        status if POINT_STATUSES.contains(&status) => &["x", "y", "s"],
        _ => {
            let (found, known) = (quoted(&status), POINT_STATUSES.join(", "));
            let cause = malformed!("the status {found} is none of {known}, infeasible, unbounded");
            return Err(cause.into());
        }
    };
    let vector = |key: &str, numbers: Option<Numbers>| match numbers {
        _ if !needed.contains(&key) => Ok(Vec::new()),
        Some(numbers) => Ok(numbers.into_vec()),
        None => Err(malformed!("the status is {status}, but {key} is missing or null")),
    };
    let (x, y) = (vector("x", document.x)?, vector("y", document.y)?);
    let (s, feasible_x) = (vector("s", document.s)?, vector("feasible_x", document.feasible_x)?);

    let marks = |key: &str, indices: Vec<Whole>, len: usize| {
        let mut marks = vec![false; len];
        for Whole(index) in indices {
            *marks
                .get_mut(index)
                .ok_or_else(|| malformed!("{key} has {index}, but must be below {len}"))? = true;
        }
        Ok::<_, Cause>(marks)
    };
    let basis = match document.tight_rows.zip(document.zero_variables) {
        Some((rows, variables)) => Some(Basis::new(
            marks("tight_rows", rows, y.len())?,
            marks("zero_variables", variables, x.len())?,
        )),
        None => None,
    };

    let default = Settings::default();
    let settings = Settings {
        eps_abs: document.eps_abs.unwrap_or(default.eps_abs),
        eps_rel: document.eps_rel.unwrap_or(default.eps_rel),
        eps_infeas: document.eps_infeas.unwrap_or(default.eps_infeas),
        stopping: document.stopping.unwrap_or(default.stopping),
        noise_rows: document.noise_rows.unwrap_or(default.noise_rows),
        ..default
    };
    settings.validate()?;
    let objective = document.objective.map(|number| number.0);
    let by_name = [document.values, document.duals, document.reduced_costs]
        .map(|list| list.into_iter().flatten().map(|(name, number)| (name, number.0)).collect());
    Ok(SolutionFile { status, objective, x, y, s, feasible_x, settings, basis, by_name })
}
