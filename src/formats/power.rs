//! Power cones, as files give them: by weights of any sum.

use super::Cause;
use super::error::malformed;
use crate::PowerCone;
use crate::model::{Parts, Set};

/// It has more than `rows` if the weights need more.
pub(super) fn set(
    weights: &[f64],
    rows: usize,
    is_dual: bool,
    parts: &mut Parts,
) -> Result<Set, Cause> {
    if let (&[first, second], 3) = (weights, rows) {
        // Kept above zero, since the sign of the exponent is what marks a dual cone.
        let alpha = (first / (first + second)).max(f64::MIN_POSITIVE);
        return Ok(if is_dual { Set::DualPower { alpha } } else { Set::Power { alpha } });
    }
    let cone = PowerCone::new(weights.iter().copied(), rows.saturating_sub(weights.len()));
    if cone.faulty_weight().is_some() {
        return Err(malformed!("a power cone needs weights, each above 1e-100 of their sum"));
    }
    Ok(parts.add_power_cone(if is_dual { cone.dual() } else { cone }))
}
