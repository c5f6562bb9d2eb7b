//! Reads the solution file back.

use std::fmt;
use std::path::Path;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};

use super::by_name::{Listed, Pairs};
use super::error::{Fault, malformed, quoted};
use super::number::{Number, Numbers, Whole};
use super::{Cause, ReadError, json, sol_reader, source, text};
use crate::verify::Claim;
use crate::{Basis, NoiseRows, Settings, Stopping};

const VERSION: usize = 1;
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
    values: Option<InOrder>,
    duals: Option<InOrder>,
    reduced_costs: Option<InOrder>,
}

/// An object's members in the order of the text, which may be that of the vectors.
#[derive(Default)]
struct InOrder(Pairs);

impl<'de> Deserialize<'de> for InOrder {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for InOrder {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object of numbers by name")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut members: M) -> Result<Self, M::Error> {
        while let Some((name, Number(number))) = members.next_entry()? {
            self.0.push((name, number));
        }
        Ok(self)
    }
}

/// What a solution file holds. A vector that its status lacks is empty. A file of names and numbers has
/// none until it is [fitted](Self::fit) to a problem.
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
    pub(super) listed: Listed,
    /// Whether y is known.
    pub(super) has_duals: bool,
}

impl SolutionFile {
    /// What the file claims. Without a verdict, that is its best point, as if it were a solution.
    pub fn claim(&self) -> Claim<'_> {
        let Self { x, y, s, feasible_x, objective, .. } = self;
        match self.status.as_str() {
            "infeasible" => Claim::Infeasible { y },
            "unbounded" => Claim::Unbounded { x, s, feasible_x },
            _ if self.has_duals => Claim::Solved { x, y, s, objective: *objective },
            _ => Claim::Feasible { x, objective: *objective },
        }
    }

    pub(super) fn is_certificate(&self) -> bool {
        matches!(&*self.status, "infeasible" | "unbounded")
    }
}

/// Reads a file that [`super::write_solution`] or [`super::write_sol`] wrote, or `name value` lines, packed or
/// not. In JSON only `status` and its vectors, or `values`, are required, so another program can write one too.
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
        let sol_reader::Answer { status, objective, listed } =
            sol_reader::parse(&text.replace('\u{a0}', " "))?;
        let status = match status.as_deref() {
            Some("Optimal") | None => "solved".into(),
            Some(words) => quoted(words).to_string(),
        };
        let (x, y, s, feasible_x, settings) = <_>::default();
        return Ok(SolutionFile {
            status,
            objective,
            x,
            y,
            s,
            feasible_x,
            settings,
            basis: None,
            listed,
            has_duals: false,
        });
    }
    let document: Document = json::from_text(text)?;
    if let Some(Whole(version)) = document.version.filter(|version| version.0 != VERSION) {
        return Err(Cause::Unsupported(format!("version {version} of the solution file")).into());
    }
    let (status, is_by_name) = (document.status, document.x.is_none() && document.values.is_some());
    let needed: &[&str] = match status.as_str() {
        "infeasible" => &["y"],
        "unbounded" => &["x", "s", "feasible_x"],
        status if POINT_STATUSES.contains(&status) && is_by_name => &[],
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
    let basis = match document.tight_rows.zip(document.zero_variables).filter(|_| !is_by_name) {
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
    let [values, reduced_costs, duals] = [document.values, document.reduced_costs, document.duals]
        .map(|list| list.unwrap_or_default().0);
    let listed =
        Listed { values: [values, Vec::new()], duals: [reduced_costs, duals], ..<_>::default() };
    Ok(SolutionFile {
        status,
        objective,
        x,
        y,
        s,
        feasible_x,
        settings,
        basis,
        listed,
        has_duals: !is_by_name,
    })
}
