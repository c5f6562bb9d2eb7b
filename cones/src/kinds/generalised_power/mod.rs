//! The generalised power cone {(x, z): Π xᵢ^αᵢ ≥ ‖z‖, x ≥ 0}, where the αᵢ are positive and add up
//! to 1, and its dual, in which each xᵢ is divided by αᵢ (Chares, 2009).
//!
//! Each xᵢ may be scaled freely, if z is scaled by the same mean of the factors.

mod barrier;
mod projection;
mod scaling;

use crate::geometry::{Geometry, Offer, Tie, inwards, offer_steepest};
use crate::kind::{Kind, Mixing, Names, Side, if_finite};
use crate::newton::{Block, Family};
use crate::numerics::hermitian::{Packing, Spectrum};
use crate::numerics::lanes::binary_scale;
use crate::numerics::vectors::{larger, norm, scale};
use crate::shard::{Piece, runs};
use crate::{Cone, Cones, InvalidCone};

/// Operations for a row: in a projection, and in a Newton step.
const PROJECTION_WORK: f64 = 150.0;
const NEWTON_WORK: f64 = 500.0;
/// Below this share of their sum, a weight's reciprocal could overflow in the dual cone.
const LEAST_EXPONENT: f64 = 1e-100;
/// So many of the smallest entries get a tangent of their own.
const LONE_MOVES: usize = 16;

/// The parameters of a generalised power cone: Π xᵢ^αᵢ ≥ ‖z‖, on the rows x and then z.
#[derive(Clone, Debug, PartialEq)]
pub struct PowerCone {
    exponents: Vec<f64>,
    norm_rows: usize,
    side: Side,
}

impl PowerCone {
    /// The exponents are the `weights`, which must be positive, over their sum. z has `norm_rows`.
    pub fn new(weights: impl IntoIterator<Item = f64>, norm_rows: usize) -> Self {
        let mut exponents: Vec<f64> = weights.into_iter().collect();
        let sum: f64 = exponents.iter().sum();
        // Exponents that have been through here once stay as they are, so files read back exactly.
        let is_one = (sum - 1.0).abs() <= f64::EPSILON * exponents.len() as f64;
        if !is_one && exponents.iter().all(|weight| *weight > 0.0 && weight.is_finite()) {
            let largest = binary_scale(&exponents);
            let sum: f64 = exponents.iter().map(|weight| weight / largest).sum();
            exponents.iter_mut().for_each(|weight| *weight = *weight / largest / sum);
        }
        Self { exponents, norm_rows, side: Side::Primal }
    }

    /// Its dual cone: Π (xᵢ/αᵢ)^αᵢ ≥ ‖z‖.
    #[must_use]
    pub fn dual(self) -> Self {
        Self { side: self.side.other(), ..self }
    }

    /// α.
    pub fn exponents(&self) -> &[f64] {
        &self.exponents
    }

    /// The length of z.
    pub fn norm_rows(&self) -> usize {
        self.norm_rows
    }

    /// Whether it is the dual cone.
    pub fn is_dual(&self) -> bool {
        self.side == Side::Dual
    }

    /// The rows of x and z, or `usize::MAX` if there are more.
    pub fn rows(&self) -> usize {
        self.exponents.len().saturating_add(self.norm_rows)
    }

    /// The cone that it describes.
    pub fn cone(&self) -> Cone<'_> {
        match self.side {
            Side::Primal => Cone::GeneralisedPower { exponents: &self.exponents },
            Side::Dual => Cone::DualGeneralisedPower { exponents: &self.exponents },
        }
    }

    /// The first weight that is out of range, or zero if it has none at all.
    pub fn faulty_weight(&self) -> Option<f64> {
        let faulty =
            self.exponents.iter().find(|alpha| !(LEAST_EXPONENT..f64::MAX).contains(alpha));
        faulty.copied().or(self.exponents.is_empty().then_some(0.0))
    }

    /// The set that s lies in, or on the dual `side` y.
    fn on(&self, side: Side) -> GeneralisedPower<'_> {
        let side = if side == Side::Primal { self.side } else { self.side.other() };
        GeneralisedPower { exponents: &self.exponents, side }
    }
}

impl Cones {
    /// Adds generalised power cones.
    #[must_use]
    pub fn generalised_power(mut self, cones: impl IntoIterator<Item = PowerCone>) -> Self {
        self.generalised_power.extend(cones);
        self
    }
}

#[derive(Clone, Copy)]
pub struct GeneralisedPower<'a> {
    pub exponents: &'a [f64],
    pub side: Side,
}

impl GeneralisedPower<'_> {
    fn len(self) -> usize {
        self.exponents.len()
    }

    fn divisor(self, i: usize) -> f64 {
        if self.side == Side::Dual { self.exponents[i] } else { 1.0 }
    }

    /// The weighted geometric mean of the bases xᵢ/divisorᵢ, or zero if one is not positive.
    fn mean(self, x: impl Fn(usize) -> f64) -> f64 {
        let base = |i: usize| x(i) / self.divisor(i);
        // Logarithms of ratios lose fewer digits.
        let unit = (0..self.len()).map(base).fold(f64::MIN_POSITIVE, larger);
        let log = |(i, alpha): (usize, &f64)| alpha * (base(i).max(0.0) / unit).ln();
        unit * self.exponents.iter().enumerate().map(log).sum::<f64>().exp()
    }

    /// The level to which the smallest bases must all rise for the mean to reach `radius`.
    fn level(self, x: &[f64], radius: f64) -> f64 {
        // In logarithms the mean is convex and piecewise linear in the level.
        let mut level = radius;
        for _ in 0..=self.len() {
            let is_raised = |&i: &usize| x[i] < level * self.divisor(i);
            let slope: f64 = (0..self.len()).filter(is_raised).map(|i| self.exponents[i]).sum();
            let mean = self.mean(|i| x[i].max(level * self.divisor(i)));
            let lower = level * (radius / mean).powf(slope.recip());
            if !(lower < (1.0 - 1e-9) * level && lower > 0.0) {
                break;
            }
            level = lower;
        }
        level
    }

    /// The tangent that touches at x.
    fn offer_at(self, x: impl Fn(usize) -> f64, z: &[f64], offer: Offer) {
        let mean = self.mean(&x);
        if mean > 0.0 {
            let head = self.exponents.iter().enumerate().map(|(i, alpha)| alpha * mean / x(i));
            offer(&mut head.chain(inwards(z)).enumerate());
        }
    }
}

impl Kind for GeneralisedPower<'_> {
    fn names(&self) -> Names {
        match self.side {
            Side::Primal => Names { words: "generalised power", key: "gp", cbf: Some("POW") },
            Side::Dual => Names { words: "dual generalised power", key: "gp", cbf: Some("POW*") },
        }
    }

    fn add_to(&self, cones: Cones, rows: usize) -> Cones {
        let (exponents, norm_rows) = (self.exponents.to_vec(), rows - self.len());
        cones.generalised_power([PowerCone { exponents, norm_rows, side: self.side }])
    }

    fn project(&self, v: &mut [f64]) {
        projection::project(*self, v, &mut 0.0);
    }

    /// The shortest of three moves: z shrinks, the smallest entries of x rise, or both a little.
    fn violation(&self, v: &[f64]) -> f64 {
        if_finite(v, || {
            let unit = binary_scale(v);
            let scaled: Vec<f64> = v.iter().map(|v| v / unit).collect();
            let (x, z) = scaled.split_at(self.len());
            let rise_to = |level: f64| {
                x.iter().enumerate().map(|(i, x)| level * self.divisor(i) - x).fold(0.0, larger)
            };
            let shrink = (norm(z) - self.mean(|i| x[i])).max(0.0);
            let rise = if shrink > 0.0 { rise_to(self.level(x, norm(z))) } else { 0.0 };
            // With an exponent near zero, the step from 0 to a rounding error is most of the mean.
            let floored = self.mean(|i| x[i].max(f64::EPSILON * self.divisor(i)));
            let both = (norm(z) - floored).max(rise_to(f64::EPSILON));
            unit * shrink.min(rise).min(both).max(rise_to(0.0))
        })
    }

    fn geometry(&self) -> Option<&dyn Geometry> {
        Some(self)
    }

    fn mixing(&self, _: usize) -> Option<&'static Mixing> {
        None
    }

    fn block(&self, rows: usize) -> Option<Block> {
        Some(Block { work: NEWTON_WORK * rows as f64, signs: &scaling::SIGNS })
    }

    fn validate(cones: &Cones) -> Result<(), InvalidCone> {
        for (index, cone) in cones.generalised_power.iter().enumerate() {
            cone.faulty_weight()
                .map_or(Ok(()), |value| Err(InvalidCone::Weight { index, value }))?;
        }
        Ok(())
    }

    fn pieces(cones: &Cones) -> Vec<Piece> {
        let sizes: Vec<usize> = cones.generalised_power.iter().map(PowerCone::rows).collect();
        let mut rest = cones.generalised_power.iter().map(|cone| (cone.clone(), 0.0));
        let piece = |(sizes, work): (&[usize], f64)| {
            let mut run: Vec<_> = rest.by_ref().take(sizes.len()).collect();
            Piece::new(sizes.iter().sum(), work, move |mut v, _| {
                for (cone, start) in &mut run {
                    let own = v.split_off_mut(..cone.rows()).unwrap_or_default();
                    projection::project(cone.on(Side::Dual), own, start);
                }
            })
        };
        runs(&sizes, |rows| PROJECTION_WORK * rows as f64).map(piece).collect()
    }

    fn family(cones: &Cones) -> Option<Box<dyn Family>> {
        Some(Box::new(scaling::QuasiNewton::new(cones)))
    }
}

impl Geometry for GeneralisedPower<'_> {
    fn widen(&self, v: &[f64], sizes: &mut [f64]) {
        sizes[self.len()..].fill(self.mean(|i| v[i]).max(norm(&v[self.len()..])));
    }

    fn is_plainly_inside(&self, v: &[f64]) -> bool {
        let (x, z) = v.split_at(self.len());
        x.iter().all(|&x| x >= 0.0) && norm(z) <= self.mean(|i| x[i])
    }

    /// Where z would move to, where the smallest entries would together, and where each would alone.
    fn tangents(&self, v: &[f64], _: &mut Option<Spectrum>, offer: Offer) {
        let (x, z) = v.split_at(self.len());
        let radius = norm(z);
        self.offer_at(|i| x[i], z, offer);
        if radius > self.mean(|i| x[i]) {
            (0..self.len())
                .filter(|&i| x[i] == 0.0)
                .for_each(|i| offer_steepest(i, x.len(), v, offer));
            let level = self.level(x, radius);
            self.offer_at(|i| x[i].max(level * self.divisor(i)), z, offer);
            let mut last = (f64::NEG_INFINITY, 0);
            for _ in 0..LONE_MOVES {
                let later = x.iter().copied().zip(0..).filter(|&entry| entry > last);
                let Some(next @ (_, j)) = later.reduce(|a, b| if b < a { b } else { a }) else {
                    break;
                };
                let with = |value: f64| move |i: usize| if i == j { value } else { x[i] };
                let needed = (radius / self.mean(with(1.0))).powf(self.exponents[j].recip());
                self.offer_at(with(needed), z, offer);
                last = next;
            }
        }
        (0..self.len()).for_each(|i| offer(&mut [(i, 1.0)].into_iter()));
    }

    fn confine(&self, v: &mut [f64]) {
        let (x, z) = v.split_at_mut(self.len());
        x.iter_mut().for_each(|x| *x = x.max(0.0));
        scale(z, (self.mean(|i| x[i]) / norm(z)).min(1.0));
    }

    fn leaders(&self, visit: &mut dyn FnMut(usize)) {
        (0..self.len()).for_each(visit);
    }

    fn ties(&self, rows: usize, visit: Tie) {
        visit(self.len()..rows, &mut self.exponents.iter().copied().enumerate());
    }

    fn shear(&self) -> Option<[usize; 2]> {
        None
    }

    fn packing(&self) -> Option<Packing> {
        None
    }
}
