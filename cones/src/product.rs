//! A product of cones, laid out along one vector.

use std::ops::Range;

use crate::{Cone, Cones, InvalidCone};

impl Cones {
    /// The product of no cones.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks the cones' parameters, such as bounds and exponents.
    pub fn validate(&self) -> Result<(), InvalidCone> {
        crate::kinds::validate(self)
    }

    /// The rows of the box cone, which follow the linear rows.
    pub fn box_rows(&self) -> usize {
        if self.box_lower.is_empty() { 0 } else { self.box_lower.len() + 1 }
    }

    /// The zero and nonnegative rows, which come first. Each is a cone by itself.
    pub fn linear_rows(&self) -> usize {
        self.zero.saturating_add(self.nonnegative)
    }

    /// Each cone with its rows: all the zero rows, all the nonnegative rows, then the others.
    pub fn blocks(&self) -> impl Iterator<Item = (Cone<'_>, Range<usize>)> + Clone {
        [(Cone::Zero, 0..self.zero), (Cone::Nonnegative, self.zero..self.linear_rows())]
            .into_iter()
            .chain(self.nonlinear())
    }

    /// Replaces `v` by the nearest point of the product.
    pub fn project(&self, v: &mut [f64]) {
        self.blocks().for_each(|(cone, rows)| cone.project(&mut v[rows]));
    }

    /// Replaces `v` by the nearest point of the dual of the product. In a loop, a
    /// [`Projector`](crate::Projector) is faster.
    pub fn project_dual(&self, v: &mut [f64]) {
        self.blocks().for_each(|(cone, rows)| cone.project_dual(&mut v[rows]));
    }

    /// The largest [`Cone::violation`] among the cones.
    pub fn violation(&self, v: &[f64]) -> f64 {
        self.blocks().map(|(cone, rows)| cone.violation(&v[rows])).fold(0.0, f64::max)
    }

    /// The largest [`Cone::dual_violation`] among the cones.
    pub fn dual_violation(&self, v: &[f64]) -> f64 {
        self.blocks().map(|(cone, rows)| cone.dual_violation(&v[rows])).fold(0.0, f64::max)
    }
}
