//! Equalities, where H = 0, and inequalities, where H = s/y.

use std::ops::Range;

use cones::Cones;

use super::{Family, Pair, outside_band, smooth};
use crate::base::vectors::{assign, largest_of, vectorised};
use crate::kkt::Coupling;

pub(super) struct Linear {
    inequalities: Range<usize>,
    ratios: Vec<f64>,
}

impl Linear {
    pub fn new(cones: &Cones) -> Self {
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

    fn scale(&mut self, Pair { y, s }: Pair, diagonal: &mut [f64], _: &mut Coupling) {
        let first = self.inequalities.start;
        assign(&mut self.ratios[first..], &s[first..], &y[first..], |s, y| s / y);
        diagonal[..self.ratios.len()].copy_from_slice(&self.ratios);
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
