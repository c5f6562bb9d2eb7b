//! MathOptFormat, version 1 (Legat and others, 2022): each constraint is a function in a set.

mod document;
mod sets;
mod writer;

use document::{Constraint, Document, Function};
use foldhash::{HashMap, HashSet};
pub(super) use writer::{lack, write};

use super::error::{Fault, malformed, quoted};
use super::quadratic::{Products, add_cones};
use super::spelling::unused;
use super::{Cause, Parsed, json};
use crate::Sense;
use crate::model::{Entry, Interval, Parts, Set};

/// Whether JSON is this and not our own, whatever the file's name.
pub(super) fn is_mof(text: &str, is_named_so: bool) -> bool {
    text.contains("\"major\"") && text.contains("\"variables\"")
        || is_named_so && !text.contains("\"cone\"")
}

pub(super) fn parse(text: &str) -> Result<Parsed, Fault> {
    document::require_version_1(text)?;
    let Document { variables, objective, constraints } = json::from_text(text)?;
    let mut reader = Reader::default();
    for variable in &variables {
        let column = reader.parts.add_variable(&variable.name, Interval::FREE);
        if reader.columns.insert(&variable.name, column).is_some() {
            return Err(malformed!("two variables are named {}", quoted(&variable.name)).into());
        }
    }
    reader
        .objective(&objective.sense, objective.function.as_ref())
        .map_err(within("the objective".into()))?;
    let taken = HashSet::from_iter(constraints.iter().map(|constraint| &*constraint.name));
    // Quadratic rows need the scalar constraints to come first.
    for is_vector in [false, true] {
        for (index, constraint) in
            constraints.iter().enumerate().filter(|(_, it)| it.function.is_vector() == is_vector)
        {
            let name = match &*constraint.name {
                "" => unused(format!("c{}", index + 1), &taken),
                name => name.to_owned(),
            };
            let added = if is_vector {
                reader.vector(&name, constraint)
            } else {
                reader.scalar(&name, constraint)
            };
            added.map_err(|cause| within(format!("constraints[{index}]"))(cause))?;
        }
    }
    let Reader { mut parts, products, integers, .. } = reader;
    let warnings = add_cones(&mut parts, products)?;
    Ok(Parsed {
        parts,
        warnings,
        integers: (!integers.is_empty()).then_some((None, integers.len())),
    })
}

fn within(place: String) -> impl FnOnce(Cause) -> Cause {
    move |cause| match cause {
        Cause::Malformed(text) => malformed!("in {place}, {text}"),
        Cause::Unsupported(text) => Cause::Unsupported(format!("in {place}, {text}")),
        cause => cause,
    }
}

#[derive(Default)]
struct Reader<'a> {
    parts: Parts,
    columns: HashMap<&'a str, u32>,
    products: Vec<Products>,
    integers: HashSet<u32>,
}

impl Reader<'_> {
    fn column(&self, name: &str) -> Result<u32, Cause> {
        self.columns
            .get(name)
            .copied()
            .ok_or_else(|| malformed!("the variable {} is not declared", quoted(name)))
    }

    /// The upper triangle of `factor` times the second derivative.
    fn triangle(&self, function: &Function, factor: f64) -> Result<Vec<Entry>, Cause> {
        let entries = function.products()?.iter().map(|term| {
            let (i, j) = (self.column(&term.variable_1)?, self.column(&term.variable_2)?);
            Ok(Entry::new(i.min(j), i.max(j), factor * term.coefficient))
        });
        entries.collect()
    }

    fn objective(&mut self, sense: &str, function: Option<&Function>) -> Result<(), Cause> {
        self.parts.sense = match sense {
            "feasibility" => return Ok(()),
            "min" => Sense::Minimise,
            "max" => Sense::Maximise,
            _ => {
                return Err(malformed!(
                    "the sense {} is not min, max or feasibility",
                    quoted(sense)
                ));
            }
        };
        let function = function.ok_or_else(|| malformed!("the function is missing"))?;
        if function.is_vector() {
            return Err(Cause::Unsupported("a problem with several objectives".into()));
        }
        let (terms, constants) = function.affine()?;
        for (_, name, cost) in terms {
            let column = self.column(name)?;
            self.parts.costs[column as usize] += cost;
        }
        (self.parts.offset, self.parts.hessian) = (constants[0], self.triangle(function, 1.0)?);
        Ok(())
    }

    fn scalar(
        &mut self,
        name: &str,
        Constraint { function, set, .. }: &Constraint,
    ) -> Result<(), Cause> {
        let ((terms, constants), (sides, is_integer)) = (function.affine()?, sets::interval(set)?);
        if function.kind == "Variable" {
            let column = self.column(terms[0].1)?;
            self.integers.extend(is_integer.then_some(column));
            let bounds = &mut self.parts.bounds[column as usize];
            *bounds = Interval {
                lower: bounds.lower.max(sides.lower),
                upper: bounds.upper.min(sides.upper),
            };
            return Ok(());
        }
        if is_integer {
            return Err(Cause::Unsupported("an expression that must be an integer".into()));
        }
        let sides =
            Interval { lower: sides.lower - constants[0], upper: sides.upper - constants[0] };
        let (row, entries) =
            (self.parts.add_constraint(name, Set::Interval(sides)), self.triangle(function, 0.5)?);
        for (_, name, value) in terms {
            self.parts.entries.push(Entry::new(row, self.column(name)?, value));
        }
        self.products.extend((!entries.is_empty()).then_some(Products {
            row,
            entries,
            line: None,
        }));
        Ok(())
    }

    fn vector(
        &mut self,
        name: &str,
        Constraint { function, set, .. }: &Constraint,
    ) -> Result<(), Cause> {
        let (terms, constants) = function.affine()?;
        let places = sets::add_cone(&mut self.parts, name, set, constants.len())?;
        for (places, constant) in places.iter().zip(constants) {
            places
                .iter()
                .flatten()
                .for_each(|&(row, factor)| self.parts.constants[row as usize] += factor * constant);
        }
        for (output, name, value) in terms {
            let column = self.column(name)?;
            self.parts.entries.extend(
                places[output]
                    .iter()
                    .flatten()
                    .map(|&(row, factor)| Entry::new(row, column, factor * value)),
            );
        }
        Ok(())
    }
}
