//! The cones that CBF puts on variables and on rows.

use cones::packed_index;

use super::lines::Lines;
use crate::formats::declared::Declared;
use crate::formats::error::{malformed, quoted};
use crate::formats::fields::{finite, whole};
use crate::formats::{Cause, power};
use crate::model::{Parts, Set};

/// The weights of each cone of POWCONES or POW*CONES.
pub(super) type Exponents = Vec<Vec<f64>>;

pub(super) fn read_exponents(lines: &mut Lines) -> Result<Exponents, Cause> {
    let [cones, total] = lines.fields("the numbers of cones and of weights")?;
    let (mut exponents, mut found) = (Vec::new(), 0);
    for _ in 0..whole(cones)? {
        let mut weights = Vec::new();
        lines.table("a weight", |[field]| {
            weights.push(finite(field)?);
            let positive = weights[weights.len() - 1] > 0.0;
            if positive { Ok(()) } else { Err(malformed!("the weight {field} must be above 0")) }
        })?;
        found += weights.len();
        exponents.push(weights);
    }
    if found != whole(total)? {
        return Err(malformed!("the cones have {found} weights in all, but {total} were declared"));
    }
    Ok(exponents)
}

/// The section VAR or CON.
#[derive(Default)]
pub(super) struct Scalars {
    pub size: usize,
    pub sets: Vec<Set>,
}

impl Scalars {
    pub fn read(
        lines: &mut Lines,
        what: &'static str,
        exponents: &[Exponents; 2],
        declared: &mut Declared,
        parts: &mut Parts,
    ) -> Result<Self, Cause> {
        let [size, cones] = lines.fields("the total size and the number of cones")?;
        let (size, mut sets, mut found) = (whole(size)?, Vec::new(), 0usize);
        declared.scalars(what, size)?;
        for _ in 0..whole(cones)? {
            let [name, rows] = lines.fields("a cone and its size")?;
            let rows = whole(rows)?;
            found = found.saturating_add(rows);
            // A cone's weights take memory, and so must fit before they are made.
            if found > size {
                return Err(malformed!(
                    "the cones' sizes add up to {found} or more, but {what} is {size}"
                ));
            }
            let set = set(name, rows, exponents, parts)?;
            sets.push(set);
        }
        if found != size {
            return Err(malformed!("the cones' sizes add up to {found}, but {what} is {size}"));
        }
        Ok(Self { size, sets })
    }
}

fn set(name: &str, rows: usize, tables: &[Exponents; 2], parts: &mut Parts) -> Result<Set, Cause> {
    let upper = name.to_ascii_uppercase();
    let (index, kind) =
        upper.strip_prefix('@').and_then(|rest| rest.split_once(':')).unwrap_or(("", &upper));
    let weights = |is_dual: bool| {
        let keyword = if is_dual { "POW*CONES" } else { "POWCONES" };
        let found = tables[usize::from(is_dual)].get(whole(index)?);
        found.ok_or_else(|| malformed!("the cone {} is not in {keyword} above", quoted(name)))
    };
    let set = match (index.is_empty(), kind) {
        (true, "F") => Set::Free(rows),
        (true, "L=") => Set::Zero(rows),
        (true, "L+") => Set::Nonnegative(rows),
        (true, "L-") => Set::Nonpositive(rows),
        (true, "Q") => Set::SecondOrder(rows),
        (true, "QR") => Set::Rotated(rows.max(2)),
        (true, "EXP") => Set::Exponential,
        (true, "EXP*") => Set::DualExponential,
        (false, "POW" | "POW*") => {
            power::set(weights(kind == "POW*")?, rows, kind == "POW*", parts)?
        }
        (true, "GMEANABS" | "GMEANABS*") => {
            power::set(&vec![1.0; rows.max(2) - 1], rows.max(2), kind == "GMEANABS*", parts)?
        }
        _ => return Err(Cause::Unsupported(format!("the cone {}", quoted(name)))),
    };
    if set.rows() != rows {
        let needs = if matches!(set, Set::GeneralisedPower { .. }) {
            ": it needs a row for each weight"
        } else {
            ""
        };
        return Err(malformed!("the cone {name} cannot have size {rows}{needs}"));
    }
    Ok(set)
}

/// For each of a file's rows, its place in a model: CBF's exponential cones run backwards.
pub(super) fn places(sets: &[Set]) -> Vec<u32> {
    let mut places = Vec::new();
    for set in sets {
        let rows = places.len() as u32..(places.len() + set.rows()) as u32;
        match set {
            Set::Exponential | Set::DualExponential => places.extend(rows.rev()),
            _ => places.extend(rows),
        }
    }
    places
}

/// The section PSDVAR or PSDCON. The matrices' lower triangles are numbered one after another.
#[derive(Default)]
pub(super) struct Matrices {
    pub size: usize,
    /// (order, start)
    blocks: Vec<(usize, usize)>,
}

impl Matrices {
    pub fn read(lines: &mut Lines, declared: &mut Declared) -> Result<Self, Cause> {
        let mut matrices = Self::default();
        lines.table("the order of a matrix", |[order]| {
            let order = whole(order)?;
            matrices.blocks.push((order, matrices.size));
            matrices.size = declared.matrix(order, matrices.size)?;
            Ok(())
        })?;
        Ok(matrices)
    }

    pub fn sets(&self) -> impl Iterator<Item = Set> {
        self.blocks.iter().map(|&(order, _)| Set::Semidefinite { order })
    }

    /// The number of an entry, and how often the entry appears in the whole matrix.
    pub fn locate(&self, [matrix, row, column]: [&str; 3]) -> Result<(u32, f64), Cause> {
        let (order, start) = self.blocks[index(matrix, self.blocks.len(), "matrix")? as usize];
        let (row, column) =
            (index(row, order, "matrix row")?, index(column, order, "matrix column")?);
        let number = start + packed_index(order, row as usize, column as usize);
        Ok((number as u32, if row == column { 1.0 } else { 2.0 }))
    }
}

#[inline]
pub(super) fn index(field: &str, count: usize, what: &str) -> Result<u32, Cause> {
    match whole(field)? {
        index if index < count => Ok(index as u32),
        index => {
            Err(malformed!("there is no {what} {index}: {count} were declared, counted from 0"))
        }
    }
}
