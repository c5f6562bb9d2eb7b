//! A list of cones as their product.

use std::ffi::c_int;

use andercone::{Cones, PowerCone};

use crate::arrays::{ANDERCONE_MAX_DIMENSION, count, dimension, require_length, slice};
use crate::error::{Result, invalid};

/// `size` rows that equal zero.
pub const ANDERCONE_ZERO: c_int = 1;
/// `size` rows that are nonnegative.
pub const ANDERCONE_NONNEGATIVE: c_int = 2;
/// The one box cone, of `size` + 1 rows. Parameters: `size` lower bounds, then as many upper.
pub const ANDERCONE_BOX: c_int = 3;
/// A second-order cone of `size` rows.
pub const ANDERCONE_SECOND_ORDER: c_int = 4;
/// A semidefinite cone of order `size`, which has size * (size + 1) / 2 rows.
pub const ANDERCONE_SEMIDEFINITE: c_int = 5;
/// A complex semidefinite cone of order `size`, which has size * size rows.
pub const ANDERCONE_COMPLEX_SEMIDEFINITE: c_int = 6;
/// `size` exponential cones, of three rows each.
pub const ANDERCONE_EXPONENTIAL: c_int = 7;
/// `size` dual exponential cones, of three rows each.
pub const ANDERCONE_DUAL_EXPONENTIAL: c_int = 8;
/// `size` power cones, of three rows each. Parameters: each exponent, negated for a dual cone.
pub const ANDERCONE_POWER: c_int = 9;
/// A generalised power cone: a row for each weight, then `size` more. Parameters: the weights.
pub const ANDERCONE_GENERALISED_POWER: c_int = 10;
/// Its dual. The two may come in any order among themselves.
pub const ANDERCONE_DUAL_GENERALISED_POWER: c_int = 11;

/// The cone of some consecutive rows. Cones must come in the order of their kinds' numbers.
#[repr(C)]
pub struct AnderconeCone {
    /// Such as ANDERCONE_NONNEGATIVE.
    pub kind: c_int,
    /// Its meaning depends on the kind.
    pub size: i64,
    /// Null for a kind that has none.
    pub parameters: *const f64,
    /// The length of `parameters`.
    pub parameter_count: i64,
}

/// # Safety
/// Each cone's parameters are null, or as many as it says.
pub unsafe fn product(list: &[AnderconeCone], rows: usize) -> Result<Cones> {
    let (mut cones, mut last, mut parameters_left) = (Cones::new(), 0, 2 * rows);
    for (index, cone) in list.iter().enumerate() {
        let mut add = || {
            if !(ANDERCONE_ZERO..=ANDERCONE_DUAL_GENERALISED_POWER).contains(&cone.kind) {
                return Err(invalid(format!("there is no kind {}", cone.kind)));
            }
            let rank = cone.kind.min(ANDERCONE_GENERALISED_POWER);
            if rank < last || rank == last && rank == ANDERCONE_BOX {
                return Err(invalid("cones must come in the order of their kinds, with one box"));
            }
            last = rank;
            let size = dimension("size", cone.size)?;
            let length =
                count("parameter_count", cone.parameter_count, 2 * ANDERCONE_MAX_DIMENSION)?;
            let expected = match rank {
                ANDERCONE_BOX => 2 * size,
                ANDERCONE_POWER => size,
                ANDERCONE_GENERALISED_POWER => length,
                _ => 0,
            };
            require_length("parameters", cone.parameter_count, expected)?;
            // Cones may share an array, so its size is no bound on the copies.
            parameters_left = (parameters_left.checked_sub(length))
                .ok_or_else(|| invalid(format!("the cones have more than A's {rows} rows")))?;
            // SAFETY: the caller vouches for the length.
            append(&mut cones, cone.kind, size, unsafe {
                slice("parameters", cone.parameters, length)
            }?);
            Ok(())
        };
        add().map_err(|mut failure| {
            failure.message.insert_str(0, &format!("cones[{index}]: "));
            failure
        })?;
    }
    Ok(cones)
}

fn append(cones: &mut Cones, kind: c_int, size: usize, parameters: &[f64]) {
    let grow = |total: &mut usize, size| *total = total.saturating_add(size);
    let weighted = || PowerCone::new(parameters.iter().copied(), size);
    match kind {
        ANDERCONE_ZERO => grow(&mut cones.zero, size),
        ANDERCONE_NONNEGATIVE => grow(&mut cones.nonnegative, size),
        // With no bounds, t ≥ 0 is all that is left.
        ANDERCONE_BOX if size == 0 => grow(&mut cones.nonnegative, 1),
        ANDERCONE_BOX => {
            let (lower, upper) = parameters.split_at(size);
            (cones.box_lower, cones.box_upper) = (lower.to_vec(), upper.to_vec());
        }
        ANDERCONE_SECOND_ORDER => cones.second_order.push(size),
        ANDERCONE_SEMIDEFINITE => cones.semidefinite.push(size),
        ANDERCONE_COMPLEX_SEMIDEFINITE => cones.complex_semidefinite.push(size),
        ANDERCONE_EXPONENTIAL => grow(&mut cones.exponential, size),
        ANDERCONE_DUAL_EXPONENTIAL => grow(&mut cones.dual_exponential, size),
        ANDERCONE_POWER => cones.power.extend(parameters),
        ANDERCONE_GENERALISED_POWER => cones.generalised_power.push(weighted()),
        _ => cones.generalised_power.push(weighted().dual()),
    }
}
