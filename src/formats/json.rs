//! The standard form as JSON.

use std::io::{self, BufWriter, Write};

use cones::{Cones, PowerCone};
use serde::{Deserialize, Serialize};

use super::Cause;
use super::error::{Fault, malformed};
use super::number::{Number, Numbers, Whole};
use crate::base::limits::{MAX_DIMENSION, require_at_most};
use crate::base::matrix::Matrix;
use crate::{Problem, Sense};

const VERSION: usize = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with the keys A, b, c and cone")]
struct Document<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    about: Option<String>,
    version: Option<Whole>,
    #[serde(default)]
    sense: Sense,
    #[serde(default)]
    offset: Number,
    #[serde(rename = "P", skip_serializing_if = "Option::is_none")]
    p: Option<Triplets<'a>>,
    #[serde(rename = "A")]
    a: Triplets<'a>,
    b: Numbers<'a>,
    c: Numbers<'a>,
    cone: ConeSizes<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with the keys shape, rows, cols and values")]
struct Triplets<'a> {
    shape: (Whole, Whole),
    rows: Vec<Whole>,
    cols: Vec<Whole>,
    values: Numbers<'a>,
}

/// SCS's keys, and `gp`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object of cone sizes")]
struct ConeSizes<'a> {
    z: Whole,
    l: Whole,
    bl: Numbers<'a>,
    bu: Numbers<'a>,
    q: Vec<Whole>,
    s: Vec<Whole>,
    cs: Vec<Whole>,
    ep: Whole,
    ed: Whole,
    p: Numbers<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    gp: Vec<GeneralisedPower<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with the keys weights and norm_rows")]
struct GeneralisedPower<'a> {
    weights: Numbers<'a>,
    norm_rows: Whole,
    #[serde(default)]
    dual: bool,
}

impl<'a> GeneralisedPower<'a> {
    fn of(cone: &'a PowerCone) -> Self {
        let (weights, norm_rows) = (Numbers::of(cone.exponents()), Whole(cone.norm_rows()));
        Self { weights, norm_rows, dual: cone.is_dual() }
    }

    fn into_cone(self) -> PowerCone {
        let cone = PowerCone::new(self.weights.into_vec(), self.norm_rows.0);
        if self.dual { cone.dual() } else { cone }
    }
}

impl<'a> ConeSizes<'a> {
    fn of(cones: &'a Cones) -> Self {
        let sizes = |sizes: &[usize]| sizes.iter().copied().map(Whole).collect();
        Self {
            z: Whole(cones.zero),
            l: Whole(cones.nonnegative),
            bl: Numbers::of(&cones.box_lower),
            bu: Numbers::of(&cones.box_upper),
            q: sizes(&cones.second_order),
            s: sizes(&cones.semidefinite),
            cs: sizes(&cones.complex_semidefinite),
            ep: Whole(cones.exponential),
            ed: Whole(cones.dual_exponential),
            p: Numbers::of(&cones.power),
            gp: cones.generalised_power.iter().map(GeneralisedPower::of).collect(),
        }
    }

    fn into_cones(self) -> Cones {
        let sizes = |sizes: Vec<Whole>| sizes.into_iter().map(|size| size.0);
        let mut cones = Cones::new().zero(self.z.0).nonnegative(self.l.0);
        // Not through pairs, which would hide a difference in length from the validation.
        (cones.box_lower, cones.box_upper) = (self.bl.into_vec(), self.bu.into_vec());
        cones
            .second_order(sizes(self.q))
            .semidefinite(sizes(self.s))
            .complex_semidefinite(sizes(self.cs))
            .exponential(self.ep.0)
            .dual_exponential(self.ed.0)
            .power(self.p.into_vec())
            .generalised_power(self.gp.into_iter().map(GeneralisedPower::into_cone))
    }
}

impl<'a> Triplets<'a> {
    fn of(matrix: &'a Matrix) -> Self {
        Self {
            shape: (Whole(matrix.rows), Whole(matrix.columns())),
            rows: matrix.entries().map(|(row, _, _)| Whole(row)).collect(),
            cols: matrix.entries().map(|(_, column, _)| Whole(column)).collect(),
            values: Numbers::of(&matrix.values),
        }
    }

    /// The shape must be the one that the vectors imply, so that nothing is reserved on its word.
    fn into_matrix(self, key: &str, expected: (usize, usize), from: &str) -> Result<Matrix, Cause> {
        let Self { shape: (Whole(m), Whole(n)), rows, cols, values: Numbers(values) } = self;
        if (m, n) != expected {
            let (rows, columns) = expected;
            return Err(malformed!(
                "the shape of {key} is [{m}, {n}], but must be [{rows}, {columns}], from {from}"
            ));
        }
        for (list, indices, size) in [("rows", &rows, m), ("cols", &cols, n)] {
            if indices.len() != values.len() {
                let (found, values) = (indices.len(), values.len());
                return Err(malformed!(
                    "{key}.{list} has {found} entries, but {key}.values has {values}"
                ));
            }
            if let Some(place) = indices.iter().position(|index| index.0 >= size) {
                let index = indices[place].0;
                return Err(malformed!(
                    "{key}.{list}[{place}] is {index}, but must be below {size}: indices start at 0"
                ));
            }
        }
        let entries = (0..values.len()).map(|k| (rows[k].0, cols[k].0, values[k]));
        Ok(Matrix::from_entries((m, n), entries))
    }
}

pub(super) fn parse(text: String) -> Result<Problem, Fault> {
    let document: Document = from_text(&text)?;
    drop(text);
    if let Some(Whole(version)) = document.version.filter(|version| version.0 != VERSION) {
        return Err(Cause::Unsupported(format!("version {version} of the JSON format")).into());
    }
    let (b, c) = (document.b.into_vec(), document.c.into_vec());
    let (m, n) = (b.len(), c.len());
    require_at_most("the length of b", m, MAX_DIMENSION)?;
    require_at_most("the length of c", n, MAX_DIMENSION)?;
    let a = document.a.into_matrix("A", (m, n), "the lengths of b and c")?;
    let mut problem = Problem::from_parts(c, a, b, document.cone.into_cones())?;
    if let Some(p) = document.p {
        problem = problem.with_p(p.into_matrix("P", (n, n), "the length of c")?)?;
    }
    Ok(problem.reported_as(document.sense, document.offset.0)?)
}

pub(super) fn from_text<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Fault> {
    serde_json::from_str(text).map_err(|error| {
        // Tracking the field slows reading, so it waits for a fault.
        let again =
            serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let field = again.err().filter(|again| error.is_data() && again.path().iter().len() > 0);
        locate(&error, field.map(|again| again.path().to_string()), text)
    })
}

fn locate(error: &serde_json::Error, field: Option<String>, text: &str) -> Fault {
    let (line, column) = (error.line(), error.column());
    if error.is_eof() {
        return malformed!("the file ends in the middle of the JSON: it may be cut short").at(line);
    }
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(message, _)| message);
    let from_fault = text
        .lines()
        .nth(line.saturating_sub(1))
        .and_then(|line| line.get(column.saturating_sub(1)..));
    // Python's json module writes these bare words.
    let hint = match from_fault {
        Some(rest) if rest.starts_with("Infinity") || rest.starts_with("NaN") => {
            r#": write numbers that are not finite as "inf", "-inf" and "nan", in quotes"#
        }
        Some(rest) if rest.starts_with(['/', '#']) => ": JSON has no comments",
        _ => "",
    };
    // The precision keeps a huge string in the file from being repeated whole.
    let field = field.map_or(String::new(), |field| format!(" (in {field:.80})"));
    malformed!("{message:.200}, at column {column}{hint}{field}").at(line)
}

/// Writes a problem as a JSON file that [`super::read`] reads back exactly. `about` is free text.
pub fn write_json(out: impl Write, problem: &Problem, about: Option<&str>) -> io::Result<()> {
    let cone = ConeSizes::of(&problem.cones);
    let keys = serde_json::to_value(&cone)?;
    if let Some((lost, _)) = problem.cones.nonlinear().find(|(it, _)| keys.get(it.key()).is_none())
    {
        return Err(io::Error::other(format!("JSON cannot hold a {} cone", lost.name())));
    }
    let document = Document {
        about: about.map(str::to_owned),
        version: Some(Whole(VERSION)),
        sense: problem.sense,
        offset: Number(problem.offset),
        p: (!problem.p.values.is_empty()).then(|| Triplets::of(&problem.p)),
        a: Triplets::of(&problem.a),
        b: Numbers::of(&problem.b),
        c: Numbers::of(&problem.c),
        cone,
    };
    write_document(out, &document)
}

pub(super) fn write_document(out: impl Write, document: &impl Serialize) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    serde_json::to_writer(&mut out, document)?;
    writeln!(out)?;
    out.flush()
}
