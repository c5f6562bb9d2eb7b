//! Sizes that a file declares, held against the data that it really has.
//!
//! CBF and SDPA can ask for a hundred million rows in one line. Their readers store only what they
//! have read until these checks pass.

use super::Cause;
use super::error::malformed;
use crate::base::limits::{MAX_DIMENSION, MAX_UNUSED_DIMENSION, MAX_UNUSED_ORDER, require_at_most};

#[derive(Default)]
pub(super) struct Declared {
    /// Scalar variables and rows.
    scalars: usize,
    /// The sum of the orders of the matrices, which may be sparse but seldom lack a diagonal.
    orders: usize,
}

impl Declared {
    pub fn scalars(&mut self, what: &'static str, count: usize) -> Result<(), Cause> {
        require_at_most(what, count, MAX_DIMENSION)?;
        self.scalars = self.scalars.saturating_add(count);
        Ok(())
    }

    /// Returns where the next matrix starts, if this one starts at `start`.
    pub fn matrix(&mut self, order: usize, start: usize) -> Result<usize, Cause> {
        let end = start.saturating_add(cones::packed_size(order));
        require_at_most("the number of entries in the matrices' triangles", end, MAX_DIMENSION)?;
        self.orders += order;
        Ok(end)
    }

    /// One coefficient can be the use of one row and one variable, or of two rows of a matrix.
    pub fn require_backed_by(&self, coefficients: usize) -> Result<(), Cause> {
        let Self { scalars, orders } = *self;
        let declared = if scalars > MAX_UNUSED_DIMENSION + 2 * coefficients {
            format!("{scalars} variables and rows")
        } else if orders > MAX_UNUSED_ORDER + 2 * coefficients {
            format!("matrices of total order {orders}")
        } else {
            return Ok(());
        };
        Err(malformed!(
            "the file declares {declared} but has only {coefficients} coefficients: it may be cut short"
        ))
    }
}
