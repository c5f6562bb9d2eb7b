//! What a derivative takes and gives.

use std::fmt;

use sprs::{CsMatViewI, SpIndex};

use crate::base::matrix::Matrix;

/// A change of the data. What is not given does not change.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Perturbation {
    pub(super) p: Option<Matrix>,
    pub(super) a: Option<Matrix>,
    pub(super) b: Vec<f64>,
    pub(super) c: Vec<f64>,
}

impl Perturbation {
    /// dP: its upper triangle, or the whole symmetric matrix. Any pattern will do.
    pub fn p<I: SpIndex, J: SpIndex>(self, change: CsMatViewI<f64, I, J>) -> Self {
        Self { p: Some(Matrix::from_sprs(change)), ..self }
    }

    /// dA. Any pattern will do.
    pub fn a<I: SpIndex, J: SpIndex>(self, change: CsMatViewI<f64, I, J>) -> Self {
        Self { a: Some(Matrix::from_sprs(change)), ..self }
    }

    /// db.
    pub fn b(self, change: &[f64]) -> Self {
        Self { b: change.to_vec(), ..self }
    }

    /// dc.
    pub fn c(self, change: &[f64]) -> Self {
        Self { c: change.to_vec(), ..self }
    }
}

/// The change of a solution, to first order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variation {
    /// dx.
    pub x: Vec<f64>,
    /// dy.
    pub y: Vec<f64>,
    /// ds.
    pub s: Vec<f64>,
    /// How far it can be trusted.
    pub quality: Quality,
}

/// A gradient with respect to the data. Those for A and P have rank two, so any entry can be asked for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gradient {
    /// With respect to b.
    pub b: Vec<f64>,
    /// With respect to c.
    pub c: Vec<f64>,
    /// How far it can be trusted.
    pub quality: Quality,
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
}

impl Gradient {
    /// With respect to one entry of A. Panics if that is outside the matrix.
    #[inline]
    pub fn a(&self, row: usize, column: usize) -> f64 {
        self.y[row] * self.c[column] - self.b[row] * self.x[column]
    }

    /// With respect to one entry of the whole P. An entry of a triangle stands for two, so off the diagonal
    /// its gradient is twice this. Panics if it is outside the matrix.
    #[inline]
    pub fn p(&self, row: usize, column: usize) -> f64 {
        0.5 * (self.c[row] * self.x[column] + self.x[row] * self.c[column])
    }
}

/// Whether the solution is degenerate, and how exact its derivative is. It prints as a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The rows, eigenvalues and cones where y and s are both zero. There is no derivative there, and the
    /// one for the slack side is given.
    pub kinks: usize,
    /// Whether x or y is not unique, or nearly so. The least-squares derivative is then given.
    pub is_singular: bool,
    /// How far the point is from the optimality conditions, on scaled data.
    pub point_residual: f64,
    /// The relative residual of the linear system.
    pub residual: f64,
}

impl Quality {
    /// Whether there is a kink, or the system is singular.
    pub fn is_degenerate(&self) -> bool {
        self.kinks > 0 || self.is_singular
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.kinks > 0 {
            write!(
                f,
                "y and s are both zero in {} place(s), which are taken as slack; ",
                self.kinks
            )?;
        }
        if self.is_singular {
            write!(f, "x or y is not unique, so the derivative is that of least squares; ")?;
        }
        write!(
            f,
            "the residual is {:.0e} for the point and {:.0e} for its derivative",
            self.point_residual, self.residual
        )
    }
}
