//! What the stages of a projection hand to one another.

use crate::numerics::lanes::Octet;

/// A symmetric tridiagonal matrix.
#[derive(Debug)]
pub(super) struct Tridiagonal {
    pub diagonal: Vec<f64>,
    /// Entry i joins rows i − 1 and i. The first is zero.
    pub coupling: Vec<f64>,
    /// Gershgorin's bound on the eigenvalues.
    pub norm: f64,
}

impl Tridiagonal {
    pub fn new(order: usize) -> Self {
        Self { diagonal: vec![0.0; order], coupling: vec![0.0; order], norm: 0.0 }
    }

    #[inline(always)]
    pub fn order(&self) -> usize {
        self.diagonal.len()
    }

    /// The size of a rounding error in an eigenvalue.
    #[inline(always)]
    pub fn rounding(&self) -> f64 {
        f64::EPSILON * self.norm
    }

    /// Sets the norm, and lifts couplings that are far below rounding, so that no recurrence
    /// divides zero by zero.
    #[inline(always)]
    pub fn finish(&mut self) {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let (mut norm, mut next) = (1e-100, 0.0);
        for (diagonal, coupling) in self.diagonal.iter().zip(&self.coupling).rev() {
            norm = larger(diagonal.abs() + coupling.abs() + next, norm);
            next = coupling.abs();
        }
        self.norm = norm;
        let floor = 0.125 * self.rounding();
        for coupling in &mut self.coupling[1..] {
            *coupling = larger(coupling.abs(), floor).copysign(*coupling);
        }
    }
}

/// The eigenvalues of one sign, at most half of them all, and their vectors.
#[derive(Debug)]
pub(super) struct Side {
    /// Whether these are the positive ones.
    pub positive: bool,
    pub values: Vec<f64>,
    /// In groups of eight, one to a lane: entry `g·order + i` is row i of group g.
    vectors: Vec<Octet>,
}

impl Side {
    pub fn new(order: usize) -> Self {
        let vectors = vec![Octet::ZERO; (order / 2).div_ceil(8) * order];
        Self { positive: false, values: vec![0.0; order / 2], vectors }
    }

    #[inline(always)]
    pub fn vectors_mut(&mut self, order: usize) -> &mut [Octet] {
        self.parts(order).1
    }

    #[inline(always)]
    pub fn parts(&mut self, order: usize) -> (&[f64], &mut [Octet]) {
        (&self.values, &mut self.vectors[..self.values.len().div_ceil(8) * order])
    }
}
