//! Each nonlinear cone in coordinates where every entry has a scale of its own.
//!
//! A second-order cone that stands for a rotated one is taken to the form uv ≥ ‖z‖² first. The
//! automorphisms that a change of units brings are then diagonal, but for the exponential cone's
//! shear, and whatever is judged entry by entry does not depend on them.

mod confine;
mod matrices;
mod rotation;
mod stiffness;
mod tangents;
#[cfg(test)]
mod tests;

use cones::{Cone, Cones};
pub(crate) use rotation::Rotation;
pub(crate) use stiffness::Stiffness;
pub(crate) use tangents::{Tangent, Tangents};

use crate::base::vectors::norm;

/// Whether a vector lies in K, as s does, or in K*, as y does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Primal,
    Dual,
}

/// The set that one cone's part of s, or of y, lies in.
#[derive(Clone, Copy)]
pub(crate) enum Shape<'a> {
    Box {
        lower: &'a [f64],
        upper: &'a [f64],
        side: Side,
    },
    /// ‖(v₁, …)‖ ≤ v₀.
    Lorentz,
    /// Power cones and rotated second-order cones.
    Mean(Mean),
    Matrix(Packing),
    /// The exponential cone, or its dual.
    Exponential(Side),
}

/// ‖(v₂, …)‖ ≤ (v₀/d₀)^α·(v₁/d₁)^(1−α), where d are the divisors.
#[derive(Clone, Copy)]
pub(crate) struct Mean {
    pub alpha: f64,
    divisors: [f64; 2],
}

/// How a Hermitian matrix lies in a vector. An entry off the diagonal takes `parts` numbers.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    pub order: usize,
    parts: usize,
}

impl Mean {
    fn new(alpha: f64, weighted: bool) -> Self {
        let divisor = |weight: f64| if weighted && weight > 0.0 { weight } else { 1.0 };
        Self { alpha, divisors: [divisor(alpha), divisor(1.0 - alpha)] }
    }

    fn bases(self, v: &[f64]) -> [f64; 2] {
        [v[0] / self.divisors[0], v[1] / self.divisors[1]]
    }

    fn of(self, v: &[f64]) -> f64 {
        let [first, second] = self.bases(v).map(|base| base.max(0.0));
        first.powf(self.alpha) * second.powf(1.0 - self.alpha)
    }
}

impl Packing {
    /// The row, column and part (1 for imaginary) of each number.
    pub fn places(self) -> impl Iterator<Item = (usize, usize, usize)> {
        let Self { order, parts } = self;
        let lower = (0..order).flat_map(move |j| (j..order).map(move |i| (i, j)));
        lower.flat_map(move |(i, j)| (0..if i == j { 1 } else { parts }).map(move |k| (i, j, k)))
    }

    /// Where the diagonal entry of column `j` lies.
    pub fn diagonal(self, j: usize) -> usize {
        j + self.parts * (j * self.order - j * (j + 1) / 2)
    }
}

impl<'a> Shape<'a> {
    fn new(cone: Cone<'a>, rotated: bool, side: Side) -> Self {
        let other = if side == Side::Primal { Side::Dual } else { Side::Primal };
        match cone {
            Cone::Box { lower, upper } => Self::Box { lower, upper, side },
            Cone::SecondOrder if rotated => Self::Mean(Mean::new(0.5, side == Side::Primal)),
            Cone::SecondOrder => Self::Lorentz,
            Cone::Semidefinite { order } => Self::Matrix(Packing { order, parts: 1 }),
            Cone::ComplexSemidefinite { order } => Self::Matrix(Packing { order, parts: 2 }),
            Cone::Exponential => Self::Exponential(side),
            Cone::DualExponential => Self::Exponential(other),
            Cone::Power { exponent } => Self::Mean(Mean::new(exponent, side == Side::Dual)),
            Cone::DualPower { exponent } => Self::Mean(Mean::new(exponent, side == Side::Primal)),
            _ => unreachable!("{cone:?} has no shape"),
        }
    }

    /// The scale of each entry of a point of the cone: a change by a small share of it keeps the
    /// point within about that share of the boundary.
    pub fn sizes(self, v: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(v).for_each(|(size, v)| *size = v.abs());
        match self {
            Self::Box { .. } => {}
            Self::Lorentz => out.fill(v[0].max(norm(&v[1..]))),
            Self::Mean(mean) => out[2..].fill(mean.of(v).max(norm(&v[2..]))),
            Self::Matrix(packing) => {
                let root = |j: usize| v[packing.diagonal(j)].abs().sqrt();
                for (size, (i, j, _)) in out.iter_mut().zip(packing.places()) {
                    *size = root(i) * root(j);
                }
            }
            Self::Exponential(Side::Primal) => out[0] += out[1],
            Self::Exponential(Side::Dual) => out[1] += out[0],
        }
    }

    /// A cheap test, which no point outside passes.
    pub fn is_plainly_inside(self, v: &[f64]) -> bool {
        match self {
            Self::Lorentz => norm(&v[1..]) <= v[0],
            Self::Mean(mean) => v[0].min(v[1]) >= 0.0 && norm(&v[2..]) <= mean.of(v),
            Self::Exponential(Side::Primal) => v[1] > 0.0 && v[0] < v[1] * (v[2] / v[1]).ln(),
            Self::Exponential(Side::Dual) | Self::Box { .. } | Self::Matrix(_) => false,
        }
    }
}

/// The rows before this one describe a polyhedron.
pub(crate) fn first_curved_row(cones: &Cones) -> usize {
    cones.linear_rows() + cones.box_rows()
}

pub(crate) fn is_curved(cones: &Cones) -> bool {
    cones.rows() > first_curved_row(cones)
}

/// The symmetric map that takes the dual exponential cone onto the primal one.
fn to_primal_exponential([u, v, w]: [f64; 3]) -> [f64; 3] {
    [u - v, -u, w]
}
