//! Points of the problem, and of its homogeneous self-dual embedding.

use super::vectors::{add_multiple, dot};

/// x, y and s, of a point or of a certificate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vectors {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub s: Vec<f64>,
}

impl Vectors {
    pub fn zeros((rows, variables): (usize, usize)) -> Self {
        Self { x: vec![0.0; variables], y: vec![0.0; rows], s: vec![0.0; rows] }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.x.clone_from(&other.x);
        self.y.clone_from(&other.y);
        self.s.clone_from(&other.s);
    }
}

/// A point of the embedding, or a step from one. It stands for v/τ, or if τ = 0 for a certificate.
#[derive(Clone, Debug)]
pub(crate) struct Iterate {
    pub v: Vectors,
    pub tau: f64,
    pub kappa: f64,
}

impl From<Vectors> for Iterate {
    fn from(v: Vectors) -> Self {
        Self { v, tau: 1.0, kappa: 0.0 }
    }
}

impl Iterate {
    /// The cold start: x, y and s are zero, and τ = 1.
    pub fn origin(shape: (usize, usize)) -> Self {
        Vectors::zeros(shape).into()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.v.copy_from(&other.v);
        (self.tau, self.kappa) = (other.tau, other.kappa);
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
