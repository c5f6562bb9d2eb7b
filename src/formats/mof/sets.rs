//! The sets that a function may lie in.

use std::f64::consts::FRAC_1_SQRT_2;

use cones::{packed_index, packed_size};
use serde_json::Value;

use crate::formats::Cause;
use crate::formats::error::{malformed, quoted};
use crate::model::{Interval, Parts, Set};

pub(super) const TRIANGLE: &str = "PositiveSemidefiniteConeTriangle";

fn kind(set: &Value) -> Result<&str, Cause> {
    set["type"].as_str().ok_or_else(|| malformed!("the set has no type"))
}

fn real(set: &Value, key: &str) -> Result<f64, Cause> {
    set[key].as_f64().ok_or_else(|| malformed!("the set needs a number for {key}"))
}

fn size(set: &Value, key: &str) -> Result<usize, Cause> {
    let size = set[key].as_u64().and_then(|size| u32::try_from(size).ok());
    size.map(|size| size as usize).ok_or_else(|| malformed!("the set needs a count for {key}"))
}

fn unsupported(kind: &str) -> Cause {
    Cause::Unsupported(format!("the set {}", quoted(kind)))
}

/// A scalar set, and whether it holds only integers.
pub(super) fn interval(set: &Value) -> Result<(Interval, bool), Cause> {
    let sides = match kind(set)? {
        "LessThan" => Interval { upper: real(set, "upper")?, ..Interval::FREE },
        "GreaterThan" => Interval { lower: real(set, "lower")?, ..Interval::FREE },
        "Interval" => Interval { lower: real(set, "lower")?, upper: real(set, "upper")? },
        "EqualTo" | "Parameter" => Interval::point(real(set, "value")?),
        "Integer" => return Ok((Interval::FREE, true)),
        "ZeroOne" => return Ok((Interval { lower: 0.0, upper: 1.0 }, true)),
        kind => return Err(unsupported(kind)),
    };
    Ok((sides, false))
}

/// The rows that one output of a function goes to, with their factors.
type Places = [Option<(u32, f64)>; 2];

/// Adds a vector set's rows, all zero, and returns the places of the function's `outputs`.
pub(super) fn add_cone(
    parts: &mut Parts,
    name: &str,
    set: &Value,
    outputs: usize,
) -> Result<Vec<Places>, Cause> {
    let (set, is_scaled) = if kind(set)? == "Scaled" { (&set["set"], true) } else { (set, false) };
    let (kind, is_scaled) =
        kind(set)?.strip_prefix("Scaled").map_or((kind(set)?, is_scaled), |kind| (kind, true));
    let (dimension, order) = (|| size(set, "dimension"), || size(set, "side_dimension"));
    let is_square = kind == "PositiveSemidefiniteConeSquare";
    let cone = match kind {
        TRIANGLE => Set::Semidefinite { order: order()? },
        _ if is_scaled => return Err(unsupported(&format!("Scaled {kind}"))),
        _ if is_square => Set::Semidefinite { order: order()? },
        "Reals" => Set::Free(dimension()?),
        "Zeros" => Set::Zero(dimension()?),
        "Nonnegatives" => Set::Nonnegative(dimension()?),
        "Nonpositives" => Set::Nonpositive(dimension()?),
        "SecondOrderCone" => Set::SecondOrder(dimension()?.max(1)),
        "RotatedSecondOrderCone" => Set::Rotated(dimension()?.max(2)),
        "ExponentialCone" => Set::Exponential,
        "DualExponentialCone" => Set::DualExponential,
        "PowerCone" | "DualPowerCone" => match real(set, "exponent")? {
            alpha if !(0.0 < alpha && alpha < 1.0) => {
                return Err(malformed!("the exponent must lie between 0 and 1"));
            }
            alpha if kind == "PowerCone" => Set::Power { alpha },
            alpha => Set::DualPower { alpha },
        },
        _ => return Err(unsupported(kind)),
    };
    let needed = if is_square { order()?.saturating_mul(order()?) } else { cone.rows() };
    if needed != outputs {
        return Err(malformed!("the function has {outputs} outputs, but its set needs {needed}"));
    }
    let first = parts.add_constraint(name, cone);
    let Set::Semidefinite { order } = cone else {
        return Ok((first..).take(outputs).map(|row| [Some((row, 1.0)), None]).collect());
    };
    let entry = |i: usize, j: usize| first + packed_index(order, i, j) as u32;
    if !is_square {
        let factor = |i, j| if is_scaled && i != j { FRAC_1_SQRT_2 } else { 1.0 };
        return Ok(upper_triangle(order)
            .map(|(i, j)| [Some((entry(i, j), factor(i, j))), None])
            .collect());
    }
    // A whole matrix must be symmetric too.
    let equations =
        parts.add_constraint(&format!("{name}.symmetry"), Set::Zero(packed_size(order) - order));
    let equation = |i: usize, j: usize| equations + (packed_size(i.max(j) - 1) + i.min(j)) as u32;
    let places = |(i, j): (usize, usize)| {
        [
            (i <= j).then(|| (entry(i, j), 1.0)),
            (i != j).then(|| (equation(i, j), if i < j { 1.0 } else { -1.0 })),
        ]
    };
    Ok((0..outputs).map(|output| places((output % order, output / order))).collect())
}

/// (row, column) in the order of a triangle's outputs.
pub(super) fn upper_triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|column| (0..=column).map(move |row| (row, column)))
}
