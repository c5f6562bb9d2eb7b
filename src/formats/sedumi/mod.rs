//! SeDuMi's data: minimise cᵀx with Ax = b and x ∈ K.
//!
//! A semidefinite block of x is a whole matrix. The model has its lower triangle, so the coefficients of
//! mirror entries are summed.

mod matlab;

use cones::packed_index;
use matlab::Array;
pub(super) use matlab::is_matlabs;

use super::declared::Declared;
use super::error::{Fault, malformed, quoted};
use super::{Cause, Parsed};
use crate::model::{Entry, Interval, Parts, Set};

const FIELDS: [&str; 5] = ["K.f", "K.l", "K.q", "K.r", "K.s"];

pub(super) fn parse(bytes: Vec<u8>) -> Result<Parsed, Fault> {
    let arrays = matlab::read(&bytes, &["A", "At", "b", "c", "C", "K"])?;
    drop(bytes);
    let find = |names: &[&str]| {
        let found = names.iter().find_map(|name| arrays.iter().find(|(other, _)| other == name));
        found.ok_or_else(|| {
            malformed!("the file has no {}: SeDuMi's data are A or At, b, c and K", names[0])
        })
    };
    let ((a_name, a), (b, m), (c, n)) =
        (find(&["A", "At"])?, vector(find(&["b"])?)?, vector(find(&["c", "C"])?)?);
    let is_transposed = match (a.shape == [m, n], a.shape == [n, m]) {
        (false, false) => {
            return Err(malformed!(
                "{a_name} is {} by {}, but b has {m} entries and c has {n}",
                a.shape[0],
                a.shape[1]
            )
            .into());
        }
        (true, true) => a_name == "At",
        (_, is_transposed) => is_transposed,
    };
    let mut declared = Declared::default();
    declared.scalars("the length of b", m)?;
    let blocks = blocks(&arrays, n, &mut declared)?;
    declared.require_backed_by(a.entries.len() + b.len() + c.len())?;

    let mut parts = Parts::default();
    parts.add_constraint("", Set::Zero(m));
    for &Block { set, .. } in &blocks {
        let (sides, first) = (set.sides(), parts.bounds.len() as u32);
        (0..set.rows()).for_each(|_| _ = parts.add_variable("", sides.unwrap_or(Interval::FREE)));
        if sides.is_none() {
            let places = (parts.add_constraint("", set)..).zip(first..).take(set.rows());
            parts.entries.extend(places.map(|(row, column)| Entry::new(row, column, 1.0)));
        }
    }
    let variable = |place: usize| {
        blocks[blocks.partition_point(|block| block.start <= place) - 1].variable(place)
    };
    for &(i, j, value) in &a.entries {
        let (row, place) = if is_transposed { (j, i) } else { (i, j) };
        parts.entries.push(Entry::new(row, variable(place as usize) as u32, value));
    }
    b.into_iter().for_each(|(row, value)| parts.constants[row] -= value);
    c.into_iter().for_each(|(place, value)| parts.costs[variable(place)] += value);
    let has_both = a_name == "A" && find(&["At"]).is_ok();
    let warning = has_both.then(|| "the file has both A and At, and A is used".into());
    Ok(Parsed::new(parts, Vec::from_iter(warning), None))
}

/// The entries of a row or a column, and its length.
fn vector(
    (name, Array { shape, entries }): &(String, Array),
) -> Result<(Vec<(usize, f64)>, usize), Cause> {
    if shape[0].min(shape[1]) > 1 {
        return Err(malformed!("{name} is {} by {}, but must be a vector", shape[0], shape[1]));
    }
    Ok((
        entries.iter().map(|&(i, j, value)| ((i + j) as usize, value)).collect(),
        shape[0] * shape[1],
    ))
}

struct Block {
    set: Set,
    /// Its first place in the file's x, and in the model's.
    start: usize,
    first: usize,
}

impl Block {
    fn variable(&self, place: usize) -> usize {
        let offset = place - self.start;
        self.first
            + if let Set::Semidefinite { order } = self.set {
                packed_index(order, offset % order, offset / order)
            } else {
                offset
            }
    }
}

fn blocks(
    arrays: &[(String, Array)],
    n: usize,
    declared: &mut Declared,
) -> Result<Vec<Block>, Cause> {
    let mut fields =
        arrays.iter().filter(|(name, array)| name.starts_with('K') && !array.entries.is_empty());
    if let Some((name, _)) = fields.find(|(name, _)| !FIELDS.contains(&&**name)) {
        return Err(Cause::Unsupported(format!("the cone {}", quoted(name))));
    }
    let (mut blocks, mut start, mut first) = (Vec::new(), 0usize, 0);
    for field in FIELDS {
        let sizes =
            arrays.iter().filter(|(name, _)| name == field).flat_map(|(_, array)| &array.entries);
        for &(.., given) in sizes {
            let size = given as u32 as usize;
            let set = match field {
                _ if size as f64 != given || field == "K.r" && size < 2 => {
                    return Err(malformed!("{field} cannot hold the size {given:e}"));
                }
                "K.f" => Set::Free(size),
                "K.l" => Set::Nonnegative(size),
                "K.q" => Set::SecondOrder(size),
                "K.r" => Set::Rotated(size),
                _ => Set::Semidefinite { order: size },
            };
            let length = match field {
                "K.s" => declared.matrix(size, first).map(|_| size * size)?,
                _ => declared.scalars("the size of a cone", size).map(|()| size)?,
            };
            blocks.push(Block { set, start, first });
            (start, first) = (start + length, first + set.rows());
        }
    }
    // A file that is cut between two arrays may have lost K, so there is no default.
    if blocks.is_empty() && n > 0 {
        Err(malformed!(
            "the file has no K, or an empty one: K.l = {n} makes every variable nonnegative"
        ))
    } else if start == n {
        Ok(blocks)
    } else {
        Err(malformed!("the sizes in K add up to {start}, but c has {n} entries"))
    }
}
