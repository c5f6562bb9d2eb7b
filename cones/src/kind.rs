//! What each kind of cone must provide. No method has a default, so none can be forgotten.

use crate::geometry::Geometry;
use crate::newton::{Block, Family};
use crate::shard::Piece;
use crate::{Cones, InvalidCone};

/// Whether a vector lies in a cone K, as a slack does, or in K*, as a multiplier does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    /// In K.
    Primal,
    /// In K*.
    Dual,
}

impl Side {
    /// The dual side.
    pub fn other(self) -> Self {
        if self == Self::Primal { Self::Dual } else { Self::Primal }
    }
}

/// What a cone is called.
#[derive(Clone, Copy)]
pub struct Names {
    /// In a sentence, before "cone".
    pub words: &'static str,
    /// In JSON files and Python's dictionaries.
    pub key: &'static str,
    /// As a domain of CBF, if it is one.
    pub cbf: Option<&'static str>,
}

/// One cone, or the dual of one.
pub trait Kind {
    /// What it is called.
    fn names(&self) -> Names;

    /// Adds itself to a product.
    fn add_to(&self, cones: Cones, rows: usize) -> Cones;

    /// Replaces `v` by the nearest point.
    fn project(&self, v: &mut [f64]);

    /// See [`crate::Cone::violation`]. `v` holds no NaN.
    fn violation(&self, v: &[f64]) -> f64;

    /// None for linear rows, each of which is a cone by itself.
    fn geometry(&self) -> Option<&dyn Geometry>;

    /// The automorphisms that splitting may use beside the diagonal ones.
    fn mixing(&self, rows: usize) -> Option<&'static Mixing>;

    /// Its part of a Newton step. None if it has no barrier.
    fn block(&self, rows: usize) -> Option<Block>;

    /// Checks the parameters of all the cones of this kind.
    fn validate(cones: &Cones) -> Result<(), InvalidCone>
    where
        Self: Sized;

    /// Their repeated projections onto the duals, in the order of the rows.
    fn pieces(cones: &Cones) -> Vec<Piece>
    where
        Self: Sized;

    /// Their scalings for Newton steps, which only the cones with a [`Block`] need.
    fn family(cones: &Cones) -> Option<Box<dyn Family>>
    where
        Self: Sized;
}

/// Automorphisms W(t) that mix a cone's first two rows, and may scale its third.
pub struct Mixing {
    /// Whether the first row takes a part of the second, and the second of the first.
    pub takes: [bool; 2],
    /// Whether the third entry of `matrix` is used.
    pub scales_third: bool,
    /// The largest t. A term that vanishes at the solution would draw it on without end.
    pub reach: f64,
    /// W's block on the first two rows, and its third entry.
    pub matrix: fn(f64) -> ([[f64; 2]; 2], f64),
    /// The t that would bring a complementary y and s to the middle of the boundary.
    pub aim: fn(&[f64], &[f64]) -> Option<f64>,
}

/// A violation that is defined for finite entries alone.
pub(crate) fn if_finite(v: &[f64], violation: impl FnOnce() -> f64) -> f64 {
    if v.iter().all(|v| v.is_finite()) { violation() } else { f64::INFINITY }
}
