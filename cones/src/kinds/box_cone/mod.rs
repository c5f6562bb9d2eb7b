//! The box cone {(t, x): t·l ≤ x ≤ t·u, t ≥ 0}, whose dual is {(τ, y): τ + Σ min(lᵢyᵢ, uᵢyᵢ) ≥ 0}.
//!
//! It has no barrier, since the solver writes it as inequalities.

mod projection;

use crate::geometry::{Geometry, Offer, Tie, support_tail};
use crate::kind::{Kind, Mixing, Names, Side, if_finite};
use crate::newton::{Block, Family};
use crate::numerics::hermitian::{Packing, Spectrum};
use crate::shard::Piece;
use crate::validate::require;
use crate::{Cones, InvalidCone};

/// A bound of this size or more is no bound.
pub const INFINITE_BOUND: f64 = 1e20;
/// Floating-point operations for a row.
const WORK: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct BoxCone<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub side: Side,
}

impl Cones {
    /// Adds (lower, upper) bounds to the box cone.
    #[must_use]
    pub fn box_bounds(mut self, bounds: impl IntoIterator<Item = (f64, f64)>) -> Self {
        for (lower, upper) in bounds {
            self.box_lower.push(lower);
            self.box_upper.push(upper);
        }
        self
    }
}

impl Kind for BoxCone<'_> {
    fn names(&self) -> Names {
        Names { words: "box", key: "bl", cbf: None }
    }

    fn add_to(&self, cones: Cones, _: usize) -> Cones {
        cones.box_bounds(self.lower.iter().copied().zip(self.upper.iter().copied()))
    }

    fn project(&self, v: &mut [f64]) {
        match self.side {
            Side::Primal => projection::project(self.lower, self.upper, v),
            Side::Dual => projection::project_dual(self.lower, self.upper, v, &mut 1.0),
        }
    }

    fn violation(&self, v: &[f64]) -> f64 {
        if_finite(v, || match self.side {
            Side::Primal => projection::violation(self.lower, self.upper, v),
            Side::Dual => projection::dual_violation(self.lower, self.upper, v),
        })
    }

    fn geometry(&self) -> Option<&dyn Geometry> {
        Some(self)
    }

    fn mixing(&self, _: usize) -> Option<&'static Mixing> {
        None
    }

    fn block(&self, _: usize) -> Option<Block> {
        None
    }

    fn validate(cones: &Cones) -> Result<(), InvalidCone> {
        let (lower, upper) = (&cones.box_lower, &cones.box_upper);
        if lower.len() != upper.len() {
            return Err(InvalidCone::BoxLengths { lower: lower.len(), upper: upper.len() });
        }
        require("box_lower", lower, "below 1e20", |bound| bound < INFINITE_BOUND)?;
        require("box_upper", upper, "above -1e20", |bound| bound > -INFINITE_BOUND)?;
        if let Some(index) = (0..lower.len()).find(|&index| lower[index] > upper[index]) {
            let (lower, upper) = (lower[index], upper[index]);
            return Err(InvalidCone::CrossedBounds { index, lower, upper });
        }
        Ok(())
    }

    fn pieces(cones: &Cones) -> Vec<Piece> {
        let (lower, upper, mut height) = (cones.box_lower.clone(), cones.box_upper.clone(), 1.0);
        let rows = cones.box_rows();
        vec![Piece::new(rows, WORK * rows as f64, move |v, _| {
            projection::project_dual(&lower, &upper, v, &mut height)
        })]
    }

    fn family(_: &Cones) -> Option<Box<dyn Family>> {
        None
    }
}

impl Geometry for BoxCone<'_> {
    fn widen(&self, _: &[f64], _: &mut [f64]) {}

    fn is_plainly_inside(&self, _: &[f64]) -> bool {
        false
    }

    fn tangents(&self, v: &[f64], _: &mut Option<Spectrum>, offer: Offer) {
        let Self { lower, upper, side } = *self;
        let is_present = |bound: f64| bound.abs() < INFINITE_BOUND;
        let bounds = || (1..).zip(lower.iter().zip(upper));
        if side == Side::Dual {
            let corner = bounds().map(|(i, (&lower, &upper))| {
                let (worst, other) = if v[i] < 0.0 { (upper, lower) } else { (lower, upper) };
                (i, [worst, other].into_iter().find(|&bound| is_present(bound)).unwrap_or(0.0))
            });
            offer(&mut [(0, 1.0)].into_iter().chain(corner));
        } else {
            offer(&mut [(0, 1.0)].into_iter());
        }
        for (i, (&lower, &upper)) in bounds() {
            for (bound, sign) in [(lower, 1.0), (upper, -1.0)] {
                match (side, is_present(bound)) {
                    (Side::Primal, true) => offer(&mut [(0, -sign * bound), (i, sign)].into_iter()),
                    (Side::Dual, false) => offer(&mut [(i, -sign)].into_iter()),
                    _ => {}
                }
            }
        }
    }

    fn confine(&self, v: &mut [f64]) {
        match self.side {
            Side::Primal => confine(self.lower, self.upper, v),
            Side::Dual => confine_dual(self.lower, self.upper, v),
        }
    }

    fn leaders(&self, visit: &mut dyn FnMut(usize)) {
        visit(0);
    }

    fn ties(&self, rows: usize, visit: Tie) {
        visit(1..rows, &mut [(0, 1.0)].into_iter());
    }

    fn shear(&self) -> Option<[usize; 2]> {
        None
    }

    fn packing(&self) -> Option<Packing> {
        None
    }
}

fn confine(lower: &[f64], upper: &[f64], v: &mut [f64]) {
    let t = v[0].max(0.0);
    v[0] = t;
    for (x, (&lower, &upper)) in v[1..].iter_mut().zip(lower.iter().zip(upper)) {
        *x = if lower > -INFINITE_BOUND { x.max(t * lower) } else { *x };
        *x = if upper < INFINITE_BOUND { x.min(t * upper) } else { *x };
    }
}

fn confine_dual(lower: &[f64], upper: &[f64], v: &mut [f64]) {
    let (mut needed, mut size) = (0.0, 0.0);
    for (y, (&lower, &upper)) in v[1..].iter_mut().zip(lower.iter().zip(upper)) {
        match if *y < 0.0 { upper } else { lower } {
            bound if bound.abs() >= INFINITE_BOUND => *y = 0.0,
            bound => (needed, size) = (needed - *y * bound, size + (*y * bound).abs()),
        }
    }
    support_tail(v, needed, size);
}
