//! The nonnegative orthant, which is its own dual.

use std::ops::Range;

use crate::geometry::Geometry;
use crate::kind::{Kind, Mixing, Names};
use crate::newton::{Block, Family, Pair, Scaling, outside_band, smooth};
use crate::numerics::vectors::{assign, largest_of, vectorised};
use crate::shard::Piece;
use crate::{Cones, InvalidCone};

#[derive(Clone, Copy)]
pub struct Nonnegative;

impl Cones {
    /// Adds nonnegative rows.
    #[must_use]
    pub fn nonnegative(mut self, rows: usize) -> Self {
        self.nonnegative = self.nonnegative.saturating_add(rows);
        self
    }
}

impl Kind for Nonnegative {
    fn names(&self) -> Names {
        Names { words: "nonnegative", key: "l", cbf: Some("L+") }
    }

    fn add_to(&self, cones: Cones, rows: usize) -> Cones {
        cones.nonnegative(rows)
    }

    fn project(&self, v: &mut [f64]) {
        for v in v {
            // Not `max`, which would hide a NaN.
            *v = if *v < 0.0 { 0.0 } else { *v };
        }
    }

    fn violation(&self, v: &[f64]) -> f64 {
        v.iter().fold(0.0, |worst, v| if -v > worst { -v } else { worst })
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
        vec![Piece::new(cones.nonnegative, cones.nonnegative as f64, |v, _| Self.project(v))]
    }

    fn family(cones: &Cones) -> Option<Box<dyn Family>> {
        Some(Box::new(Linear::new(cones)))
    }
}

/// Equalities, where H = 0, and inequalities, where H = s/y.
struct Linear {
    inequalities: Range<usize>,
    ratios: Vec<f64>,
}

impl Linear {
    fn new(cones: &Cones) -> Self {
        Self {
            inequalities: cones.zero..cones.linear_rows(),
            ratios: vec![0.0; cones.linear_rows()],
        }
    }
}

impl Family for Linear {
    fn degree(&self) -> usize {
        self.inequalities.len()
    }

    fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64) {
        for row in self.inequalities.clone() {
            (y[row], s[row]) = smooth(y[row] - ratio * s[row], mu, ratio);
        }
    }

    fn scale(&mut self, Pair { y, s }: Pair, h: &mut Scaling) {
        let first = self.inequalities.start;
        assign(&mut self.ratios[first..], &s[first..], &y[first..], |s, y| s / y);
        h.diagonal[..self.ratios.len()].copy_from_slice(&self.ratios);
    }

    fn multiply(&mut self, v: &[f64], out: &mut [f64]) {
        assign(out, &self.ratios, v, |ratio, v| ratio * v);
    }

    fn target(&mut self, Pair { y, s }: Pair, predicted: Pair, mu: f64, out: &mut [f64]) {
        out[..self.inequalities.start].fill(0.0);
        for row in self.inequalities.clone() {
            out[row] = s[row] + (predicted.y[row] * predicted.s[row] - mu) / y[row];
        }
    }

    fn recentre(
        &mut self,
        Pair { y, s }: Pair,
        step: Pair,
        length: f64,
        mu: f64,
        target: &mut [f64],
    ) {
        for row in self.inequalities.clone() {
            let product = (y[row] + length * step.y[row]) * (s[row] + length * step.s[row]);
            target[row] += outside_band(product, mu) / y[row];
        }
    }

    fn keep_inside(&mut self, _: &mut [f64], _: &mut [f64]) {}

    fn longest_step(&mut self, point: Pair, step: Pair, limit: f64) -> f64 {
        let fastest_fall = |v: &[f64], change: &[f64]| {
            let rows = self.inequalities.clone();
            vectorised(
                #[inline(always)]
                || largest_of(&v[rows.clone()], &change[rows], |v, change| change.min(0.0) / v),
            )
        };
        limit.min(1.0 / fastest_fall(point.y, step.y).max(fastest_fall(point.s, step.s)))
    }
}
