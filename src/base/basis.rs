//! What a vertex of an LP comes with.

use serde::{Deserialize, Serialize};

/// Where a variable or a row stands at a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Its value follows from the others.
    Basic,
    /// It is held at its lower bound or side.
    Lower,
    /// It is held at its upper one.
    Upper,
    /// It has no bound, and is held at zero.
    Zero,
}

impl Status {
    /// `basic`, `lower`, `upper` or `zero`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Basic => "basic",
            Self::Lower => "lower",
            Self::Upper => "upper",
            Self::Zero => "zero",
        }
    }
}

/// A basis of the standard form, in which bounds are rows. As many rows and variables are held as there
/// are variables, and together they fix x. [`Names::standings`](crate::model::Names::standings) gives
/// it in the terms of a file or a model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Basis {
    /// Whether each row is held at Ax = b.
    pub tight_rows: Vec<bool>,
    /// Whether each variable is held at zero. Only one with no bound can be.
    pub zero_variables: Vec<bool>,
}

impl Basis {
    /// A solver that starts from it repairs it, if too many or too few are held.
    pub fn new(tight_rows: Vec<bool>, zero_variables: Vec<bool>) -> Self {
        Self { tight_rows, zero_variables }
    }
}

/// How far each number of the standard form can go, by itself, with the basis still optimal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ranging {
    /// The least and the greatest value of each entry of c.
    pub c: Vec<[f64; 2]>,
    /// Likewise for b.
    pub b: Vec<[f64; 2]>,
}
