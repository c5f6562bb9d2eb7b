//! Why a product of cones may be refused.

/// Why a product of cones makes no sense.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidCone {
    /// The box's bounds do not pair up.
    #[error("the box cone has {lower} lower bounds but {upper} upper bounds")]
    #[non_exhaustive]
    BoxLengths {
        /// The length of `box_lower`.
        lower: usize,
        /// The length of `box_upper`.
        upper: usize,
    },
    /// A lower bound of the box is above its upper bound.
    #[error("box_lower[{index}] is {lower}, which is above box_upper[{index}], {upper}")]
    #[non_exhaustive]
    CrossedBounds {
        /// The index, from zero.
        index: usize,
        /// The lower bound.
        lower: f64,
        /// The upper bound.
        upper: f64,
    },
    /// A bound or an exponent is NaN or out of its range.
    #[error("{field}[{index}] is {value}, but must be {range}")]
    #[non_exhaustive]
    Value {
        /// The field of [`Cones`](crate::Cones).
        field: &'static str,
        /// The index, from zero.
        index: usize,
        /// The entry.
        value: f64,
        /// The values allowed.
        range: &'static str,
    },
    /// A generalised power cone has no weights, or one that is out of range.
    #[error(
        "generalised power cone {index} needs one or more weights, \
         each finite and above 1e-100 of their sum (found {value:?})"
    )]
    #[non_exhaustive]
    Weight {
        /// The cone's place among those of its kind, from zero.
        index: usize,
        /// The weight, or zero if there is none.
        value: f64,
    },
}

pub(crate) fn require(
    field: &'static str,
    values: &[f64],
    range: &'static str,
    allowed: impl Fn(f64) -> bool,
) -> Result<(), InvalidCone> {
    match values.iter().position(|&value| !allowed(value)) {
        Some(index) => Err(InvalidCone::Value { field, index, value: values[index], range }),
        None => Ok(()),
    }
}
