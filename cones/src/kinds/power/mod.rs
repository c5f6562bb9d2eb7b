//! The power cone {(x, y, z): x^α·y^(1−α) ≥ |z|, x ≥ 0, y ≥ 0}, and its dual, in which x and y are
//! divided by their exponents (Chares, 2009). With α = 0 or 1 it has no barrier.

mod barrier;
mod projection;

use barrier::PowerBarrier;
use projection::PowerRays;

use crate::geometry::Geometry;
use crate::kind::{Kind, Mixing, Names, Side, if_finite};
use crate::kinds::Shape;
use crate::mean::Mean;
use crate::newton::{Block, Family};
use crate::shard::Piece;
use crate::triples::batch;
use crate::triples::projection::Triple;
use crate::triples::scaling::{BLOCK, Triples};
use crate::validate::require;
use crate::{Cones, InvalidCone};

/// Floating-point operations for one projection.
const WORK: f64 = 400.0;

#[derive(Clone, Copy)]
pub struct Power {
    alpha: f64,
    side: Side,
    mean: Mean,
}

impl Power {
    pub fn new(alpha: f64, side: Side) -> Self {
        Self { alpha, side, mean: Mean::new(alpha, side == Side::Dual) }
    }

    fn barrier(self) -> Option<(PowerBarrier, Side)> {
        (self.alpha > 0.0 && self.alpha < 1.0).then_some((PowerBarrier(self.alpha), self.side))
    }
}

impl Cones {
    /// Adds power cones with exponents in [−1, 1]. A negative one gives the dual cone.
    #[must_use]
    pub fn power(mut self, exponents: impl IntoIterator<Item = f64>) -> Self {
        self.power.extend(exponents);
        self
    }
}

impl Kind for Power {
    fn names(&self) -> Names {
        match self.side {
            Side::Primal => Names { words: "power", key: "p", cbf: Some("POW") },
            Side::Dual => Names { words: "dual power", key: "p", cbf: Some("POW*") },
        }
    }

    fn add_to(&self, cones: Cones, _: usize) -> Cones {
        cones.power([if self.side == Side::Primal { self.alpha } else { -self.alpha }])
    }

    fn project(&self, v: &mut [f64]) {
        match self.side {
            Side::Primal => PowerRays(self.alpha).project(v),
            Side::Dual => PowerRays(self.alpha).project_dual(v),
        }
    }

    fn violation(&self, v: &[f64]) -> f64 {
        if_finite(v, || match self.side {
            Side::Primal => PowerRays(self.alpha).violation(v),
            Side::Dual => PowerRays(self.alpha).dual_violation(v),
        })
    }

    fn geometry(&self) -> Option<&dyn Geometry> {
        Some(&self.mean)
    }

    fn mixing(&self, _: usize) -> Option<&'static Mixing> {
        None
    }

    fn block(&self, _: usize) -> Option<Block> {
        self.barrier().map(|_| BLOCK)
    }

    fn validate(cones: &Cones) -> Result<(), InvalidCone> {
        require("power", &cones.power, "between -1 and 1", |exponent| exponent.abs() <= 1.0)
    }

    fn pieces(cones: &Cones) -> Vec<Piece> {
        let all = cones.power.iter().map(|&alpha| (PowerRays(alpha.abs()), alpha >= 0.0));
        batch::pieces(&all.collect::<Vec<_>>(), WORK)
    }

    fn family(cones: &Cones) -> Option<Box<dyn Family>> {
        Some(Box::new(Triples::new(cones, |cone| {
            let Shape::Power(power) = cone.shape(Side::Primal) else { return None };
            power.barrier()
        })))
    }
}
