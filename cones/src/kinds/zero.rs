//! The zero cone {0}, whose dual is the whole space. In a Newton step its rows have H = 0, which the
//! nonnegative cone writes.

use crate::geometry::Geometry;
use crate::kind::{Kind, Mixing, Names, Side};
use crate::newton::{Block, Family};
use crate::shard::Piece;
use crate::{Cones, InvalidCone};

#[derive(Clone, Copy)]
pub struct Zero(pub Side);

impl Cones {
    /// Adds rows that equal zero.
    #[must_use]
    pub fn zero(mut self, rows: usize) -> Self {
        self.zero = self.zero.saturating_add(rows);
        self
    }
}

impl Kind for Zero {
    fn names(&self) -> Names {
        Names { words: "zero", key: "z", cbf: Some("L=") }
    }

    fn add_to(&self, cones: Cones, rows: usize) -> Cones {
        cones.zero(rows)
    }

    fn project(&self, v: &mut [f64]) {
        if self.0 == Side::Primal {
            v.fill(0.0);
        }
    }

    fn violation(&self, v: &[f64]) -> f64 {
        if self.0 == Side::Primal { v.iter().fold(0.0, |worst, v| v.abs().max(worst)) } else { 0.0 }
    }

    fn geometry(&self) -> Option<&dyn Geometry> {
        None
    }

    fn mixing(&self, _: usize) -> Option<&'static Mixing> {
        None
    }

    fn block(&self, _: usize) -> Option<Block> {
        Some(Block { work: 0.0, signs: &[] })
    }

    fn validate(_: &Cones) -> Result<(), InvalidCone> {
        Ok(())
    }

    fn pieces(cones: &Cones) -> Vec<Piece> {
        vec![Piece::new(cones.zero, 0.0, |_, _| {})]
    }

    fn family(_: &Cones) -> Option<Box<dyn Family>> {
        None
    }
}
