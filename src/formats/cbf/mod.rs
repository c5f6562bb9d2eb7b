//! The Conic Benchmark Format: Ax + b in a product of cones, and x in another.
//!
//! The model's variables are the scalar ones, then the lower triangles of PSDVAR. Its rows are
//! those of CON, the lower triangles of PSDCON, and then one for each variable, to carry its cone.

mod domains;
mod lines;
mod writer;

use domains::{Exponents, Matrices, Scalars, index, places, read_exponents};
use lines::Lines;
pub(super) use writer::{lacks, write};

use super::declared::Declared;
use super::error::{Fault, malformed, quoted};
use super::fields::{finite, sense, unfinished_last_line, whole};
use super::{Cause, Parsed};
use crate::model::{Entry, Interval, Parts, Set};

const LATEST_VERSION: usize = 4;

pub(super) fn parse(text: &str) -> Result<Parsed, Fault> {
    let (mut lines, mut reader) = (Lines::new(text), Reader::default());
    while let Some(keyword) = lines.next() {
        reader.section(keyword, &mut lines).map_err(|cause| cause.at(lines.number))?;
    }
    reader.require_whole().map_err(|cause| cause.at(lines.number))?;
    let mut warnings = Vec::from_iter(unfinished_last_line(text));
    // The constants come last. Without any, the optimum can only be at zero or at infinity.
    if !reader.has("BCOORD") && !reader.has("DCOORD") {
        warnings.push("there is no BCOORD or DCOORD: check that the file was not cut short".into());
    }
    let integers = reader.integer_line.map(|line| (line, reader.integers.len()));
    Ok(Parsed::new(reader.into_parts(), warnings, integers))
}

#[derive(Default)]
struct Reader {
    seen: Vec<String>,
    declared: Declared,
    /// Of the primal and of the dual power cones.
    exponents: [Exponents; 2],
    variables: Scalars,
    matrix_variables: Matrices,
    rows: Scalars,
    matrix_rows: Matrices,
    integer_line: Option<usize>,
    integers: foldhash::HashSet<u32>,
    /// Only its sense, offset, entries and power cones are filled while reading.
    parts: Parts,
    costs: Vec<(u32, f64)>,
    constants: Vec<(u32, f64)>,
}

impl Reader {
    fn section(&mut self, line: &str, lines: &mut Lines) -> Result<(), Cause> {
        let keyword = line.to_ascii_uppercase();
        if self.seen.is_empty() && keyword != "VER" {
            return Err(malformed!("a CBF file starts with VER, not {}", quoted(line)));
        }
        if self.has(&keyword) {
            return Err(malformed!("{keyword} repeats an earlier section"));
        }
        // Indices are turned into the model's as they are read, which needs every size.
        if matches!(&*keyword, "VAR" | "CON" | "PSDVAR" | "PSDCON") && self.has_coordinates() {
            return Err(malformed!("{keyword} must come before the coordinates"));
        }
        let (exponents, declared) = (&self.exponents, &mut self.declared);
        match &*keyword {
            "VER" => match lines.count("the version")? {
                1..=LATEST_VERSION => {}
                version => return Err(Cause::Unsupported(format!("version {version} of CBF"))),
            },
            "OBJSENSE" => self.parts.sense = sense(lines.fields::<1>("MIN or MAX")?[0])?,
            "POWCONES" => self.exponents[0] = read_exponents(lines)?,
            "POW*CONES" => self.exponents[1] = read_exponents(lines)?,
            "VAR" => {
                self.variables = Scalars::read(
                    lines,
                    "the number of variables",
                    exponents,
                    declared,
                    &mut self.parts,
                )?
            }
            "CON" => {
                self.rows = Scalars::read(
                    lines,
                    "the number of rows",
                    exponents,
                    declared,
                    &mut self.parts,
                )?
            }
            "PSDVAR" => self.matrix_variables = Matrices::read(lines, declared)?,
            "PSDCON" => self.matrix_rows = Matrices::read(lines, declared)?,
            "INT" => {
                let line = lines.number;
                lines.table("an integer variable", |[j]| {
                    self.integer_line = Some(line);
                    self.integers.insert(index(j, self.variables.size, "variable")?);
                    Ok(())
                })?;
            }
            _ => self.coordinates(&keyword, line, lines)?,
        }
        self.seen.push(keyword);
        Ok(())
    }

    fn coordinates(&mut self, keyword: &str, line: &str, lines: &mut Lines) -> Result<(), Cause> {
        let Self { parts: Parts { entries, offset, .. }, costs, constants, .. } = self;
        let variable = |j: &str| index(j, self.variables.size, "variable");
        let row = |i: &str| index(i, self.rows.size, "row");
        // In an inner product with a matrix variable, an entry off the diagonal counts twice.
        let matrix_variable = |place: [&str; 3], value: &str| {
            let (number, count) = self.matrix_variables.locate(place)?;
            Ok::<_, Cause>((self.variables.size as u32 + number, count * finite(value)?))
        };
        let matrix_row = |place: [&str; 3]| {
            self.matrix_rows.locate(place).map(|(number, _)| self.rows.size as u32 + number)
        };
        match keyword {
            "OBJBCOORD" => finite(lines.fields::<1>("the objective's constant")?[0])
                .map(|value| *offset = value),
            "OBJACOORD" => lines.table("a variable and a value, for OBJACOORD", |[j, value]| {
                costs.push((variable(j)?, finite(value)?));
                Ok(())
            }),
            "OBJFCOORD" => lines
                .table("three indices and a value, for OBJFCOORD", |[j, k, l, value]| {
                    matrix_variable([j, k, l], value).map(|cost| costs.push(cost))
                }),
            "ACOORD" => {
                lines.table("a row, a variable and a value, for ACOORD", |[i, j, value]| {
                    entries.push(Entry::new(row(i)?, variable(j)?, finite(value)?));
                    Ok(())
                })
            }
            "FCOORD" => {
                lines.table("four indices and a value, for FCOORD", |[i, j, k, l, value]| {
                    let (column, value) = matrix_variable([j, k, l], value)?;
                    row(i).map(|row| entries.push(Entry::new(row, column, value)))
                })
            }
            "HCOORD" => {
                lines.table("four indices and a value, for HCOORD", |[i, j, k, l, value]| {
                    entries.push(Entry::new(matrix_row([i, k, l])?, variable(j)?, finite(value)?));
                    Ok(())
                })
            }
            "BCOORD" => lines.table("a row and a value, for BCOORD", |[i, value]| {
                constants.push((row(i)?, finite(value)?));
                Ok(())
            }),
            "DCOORD" => lines.table("three indices and a value, for DCOORD", |[i, k, l, value]| {
                constants.push((matrix_row([i, k, l])?, finite(value)?));
                Ok(())
            }),
            "CHANGE" => Err(Cause::Unsupported("CHANGE (several problems in one file)".into())),
            _ if line.split_ascii_whitespace().next().is_some_and(|first| whole(first).is_ok()) => {
                Err(malformed!(
                    "expected a keyword: the section above has more lines than its count"
                ))
            }
            _ => Err(malformed!("{} is not a keyword of CBF", quoted(line))),
        }
    }

    fn has(&self, keyword: &str) -> bool {
        self.seen.iter().any(|seen| seen == keyword)
    }

    fn has_coordinates(&self) -> bool {
        self.seen.iter().any(|seen| seen.ends_with("COORD") && seen != "OBJBCOORD")
    }

    /// The format has no closing keyword, so a cut between sections shows only in what is missing.
    fn require_whole(&self) -> Result<(), Cause> {
        let missing = if !self.has("OBJSENSE") {
            "OBJSENSE"
        } else if !self.has("VAR") && !self.has("PSDVAR") {
            "VAR"
        } else if self.rows.size > 0 && !self.has("ACOORD") && !self.has("FCOORD") {
            "ACOORD for the rows of CON"
        } else if self.matrix_rows.size > 0 && !self.has("HCOORD") {
            "HCOORD for the matrices of PSDCON"
        } else if !self.has_coordinates() {
            "coordinates"
        } else {
            let coefficients = self.parts.entries.len() + self.costs.len() + self.constants.len();
            return self.declared.require_backed_by(coefficients);
        };
        Err(malformed!("the file has no {missing}: it may be cut short"))
    }

    fn into_parts(self) -> Parts {
        let mut parts = self.parts;
        for _ in 0..self.variables.size + self.matrix_variables.size {
            parts.add_variable("", Interval::FREE);
        }
        self.costs.into_iter().for_each(|(column, cost)| parts.costs[column as usize] += cost);

        let first_variable = (self.rows.size + self.matrix_rows.size) as u32;
        let on_rows = self.rows.sets.into_iter().chain(self.matrix_rows.sets());
        for set in on_rows.chain(self.variables.sets).chain(self.matrix_variables.sets()) {
            let first = parts.add_constraint("", set);
            if first >= first_variable && !matches!(set, Set::Free(_)) {
                let rows = (first..).take(set.rows());
                parts.entries.extend(rows.map(|row| Entry::new(row, row - first_variable, 1.0)));
            }
        }
        let places = places(&parts.sets);
        parts.entries.iter_mut().for_each(|entry| entry.row = places[entry.row as usize]);
        for (row, constant) in self.constants {
            parts.constants[places[row as usize] as usize] += constant;
        }
        parts
    }
}
