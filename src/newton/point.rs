//! A point of the embedding, or a step from one.

use super::scaling::Pair;
use crate::Problem;
use crate::vectors::{add_multiple, dot};
use crate::verdict::Vectors;

pub(super) struct Point {
    pub v: Vectors,
    pub tau: f64,
    pub kappa: f64,
}

impl Point {
    pub fn zeros(problem: &Problem) -> Self {
        Self { v: Vectors::zeros(problem), tau: 0.0, kappa: 0.0 }
    }

    pub fn clear(&mut self) {
        [&mut self.v.x, &mut self.v.y, &mut self.v.s].into_iter().for_each(|v| v.fill(0.0));
        (self.tau, self.kappa) = (0.0, 0.0);
    }

    pub fn pair(&self) -> Pair<'_> {
        Pair { y: &self.v.y, s: &self.v.s }
    }

    /// sᵀy + τκ
    pub fn gap(&self) -> f64 {
        dot(&self.v.s, &self.v.y) + self.tau * self.kappa
    }

    pub fn advance(&mut self, length: f64, step: &Self) {
        add_multiple(&mut self.v.x, length, &step.v.x);
        add_multiple(&mut self.v.y, length, &step.v.y);
        add_multiple(&mut self.v.s, length, &step.v.s);
        self.tau += length * step.tau;
        self.kappa += length * step.kappa;
    }
}
