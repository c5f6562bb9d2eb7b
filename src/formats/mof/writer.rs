//! Writes MathOptFormat, a constraint to a line.

use std::io::{self, Write};

use cones::packed_index;
use foldhash::HashSet;
use serde_json::{Value, json};

use super::sets::{TRIANGLE, upper_triangle};
use crate::Sense;
use crate::base::matrix::Matrix;
use crate::formats::spelling::unused;
use crate::formats::write::{Lack, Sink, description};
use crate::model::{Entry, Interval, Parts, Set};

pub(in crate::formats) fn lack(parts: &Parts) -> Option<Lack> {
    let sides = parts
        .sets
        .iter()
        .filter_map(|set| set.sides())
        .chain(parts.quadratic_rows.iter().map(|row| row.sides));
    let is_beyond =
        |sides: Interval| sides.lower == f64::INFINITY || sides.upper == f64::NEG_INFINITY;
    if sides.chain(parts.bounds.iter().copied()).any(is_beyond)
        || parts.constants.iter().any(|constant| !constant.is_finite())
    {
        return Some("an infinite side that no point meets");
    }
    parts.sets.iter().find_map(|&set| match set {
        Set::Hermitian { .. } => Some(description(set)),
        Set::GeneralisedPower { .. } => Some("a generalised power cone"),
        _ => None,
    })
}

pub(in crate::formats) fn write(out: &mut Sink, parts: &Parts) -> io::Result<()> {
    let writer = Writer { parts, names: variable_names(parts), by_rows: parts.by_rows() };
    write!(out, "{{\"version\": {{\"major\": 1, \"minor\": 7}},\n\"variables\": ")?;
    write_list(out, writer.names.iter().map(|name| json!({"name": name})))?;
    let costs = parts.costs.iter().copied().enumerate().filter(|&(_, cost)| cost != 0.0);
    let sense = if parts.sense == Sense::Maximise { "max" } else { "min" };
    let objective = json!({"sense": sense, "function": writer.scalar(costs, (&parts.hessian, 1.0), parts.offset)});
    write!(out, ",\n\"objective\": {objective},\n\"constraints\": ")?;
    let mut end = 0;
    let constraints = parts.sets.iter().enumerate().filter_map(|(index, &set)| {
        end += set.rows();
        let mut constraint = writer.constraint(index, set, end - set.rows())?;
        if let Some(name) = parts.constraint_names.get(index) {
            constraint["name"] = name.into();
        }
        Some(constraint)
    });
    // JuMP reads a variable's two bounds most easily apart.
    let bounds = parts.bounds.iter().zip(&writer.names).flat_map(|(&bounds, name)| {
        let sides = if bounds.is_point() { [bounds, Interval::FREE] } else { bounds.halves() };
        sides
            .into_iter()
            .filter_map(scalar_set)
            .map(move |set| json!({"function": {"type": "Variable", "name": name}, "set": set}))
    });
    write_list(out, constraints.chain(bounds))?;
    writeln!(out, "}}")
}

fn write_list(out: &mut Sink, items: impl Iterator<Item = Value>) -> io::Result<()> {
    write!(out, "[")?;
    items.enumerate().try_for_each(|(index, item)| {
        write!(out, "{}\n {item}", if index > 0 { "," } else { "" })
    })?;
    write!(out, "]")
}

/// Variables go by name, so each needs its own.
fn variable_names(parts: &Parts) -> Vec<String> {
    let given = (0..parts.bounds.len()).map(|j| parts.variable_names.get(j));
    let (taken, mut seen) = (HashSet::from_iter(given.clone().flatten()), HashSet::default());
    let names = given.enumerate().map(|(j, name)| match name {
        Some(name) if seen.insert(name) => name.into(),
        Some(name) => unused(format!("{name}_{j}"), &taken),
        None => unused(format!("x{j}"), &taken),
    });
    names.collect()
}

fn scalar_set(sides: Interval) -> Option<Value> {
    Some(match (sides.lower, sides.upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => return None,
        (f64::NEG_INFINITY, upper) => json!({"type": "LessThan", "upper": upper}),
        (lower, f64::INFINITY) => json!({"type": "GreaterThan", "lower": lower}),
        (value, _) if sides.is_point() => json!({"type": "EqualTo", "value": value}),
        (lower, upper) => json!({"type": "Interval", "lower": lower, "upper": upper}),
    })
}

struct Writer<'a> {
    parts: &'a Parts,
    names: Vec<String>,
    by_rows: Matrix,
}

impl Writer<'_> {
    fn term(&self, (column, value): (usize, f64)) -> Value {
        json!({"coefficient": value, "variable": self.names[column]})
    }

    /// The second derivative is `factor` times `triangle`.
    fn scalar(
        &self,
        terms: impl Iterator<Item = (usize, f64)>,
        (triangle, factor): (&[Entry], f64),
        constant: f64,
    ) -> Value {
        let terms = Vec::from_iter(terms.map(|term| self.term(term)));
        if triangle.is_empty() {
            return json!({"type": "ScalarAffineFunction", "terms": terms, "constant": constant});
        }
        let product = |(i, j, value): (usize, usize, f64)| json!({"coefficient": factor * value, "variable_1": self.names[i], "variable_2": self.names[j]});
        let products = Vec::from_iter(triangle.iter().map(Entry::triplet).map(product));
        json!({"type": "ScalarQuadraticFunction", "affine_terms": terms, "quadratic_terms": products, "constant": constant})
    }

    /// None if it asks for nothing, or is written as a quadratic row.
    fn constraint(&self, index: usize, set: Set, first: usize) -> Option<Value> {
        let sized = |kind: &str| json!({"type": kind, "dimension": set.rows()});
        let mut rows = Vec::from_iter(first..first + set.rows());
        let set = match set {
            _ if rows.is_empty() || self.parts.quadratic_row_with_cone(index).is_some() => {
                return None;
            }
            Set::Interval(sides) => {
                let quadratic = self.parts.quadratic_row_at(index);
                let (sides, products) =
                    quadratic.map_or((sides, &[][..]), |row| (row.sides, &row.products));
                let constant = self.parts.constants[first];
                let set = scalar_set(Interval {
                    lower: sides.lower - constant,
                    upper: sides.upper - constant,
                })?;
                return Some(
                    json!({"function": self.scalar(self.by_rows.column(first), (products, 2.0), 0.0), "set": set}),
                );
            }
            Set::Zero(_) => sized("Zeros"),
            Set::Nonnegative(_) => sized("Nonnegatives"),
            Set::Nonpositive(_) => sized("Nonpositives"),
            Set::SecondOrder(_) => sized("SecondOrderCone"),
            Set::Rotated(_) => sized("RotatedSecondOrderCone"),
            Set::Exponential => json!({"type": "ExponentialCone"}),
            Set::DualExponential => json!({"type": "DualExponentialCone"}),
            Set::Power { alpha } => json!({"type": "PowerCone", "exponent": alpha}),
            Set::DualPower { alpha } => json!({"type": "DualPowerCone", "exponent": alpha}),
            Set::Semidefinite { order } => {
                rows =
                    upper_triangle(order).map(|(i, j)| first + packed_index(order, i, j)).collect();
                json!({"type": TRIANGLE, "side_dimension": order})
            }
            // `lack` has refused the last two.
            Set::Free(_) | Set::Hermitian { .. } | Set::GeneralisedPower { .. } => return None,
        };
        let terms = rows.iter().zip(1..).flat_map(|(&row, output): (_, usize)| {
            self.by_rows
                .column(row)
                .map(move |term| json!({"output_index": output, "scalar_term": self.term(term)}))
        });
        let constants = Vec::from_iter(rows.iter().map(|&row| self.parts.constants[row]));
        Some(
            json!({"function": {"type": "VectorAffineFunction", "terms": Vec::from_iter(terms), "constants": constants}, "set": set}),
        )
    }
}
