//! The Jacobian D of the projection onto a dual cone, as H = D⁻¹ − I.
//!
//! Any v splits into y − s, with y ∈ K*, s ∈ K and yᵀs = 0, and a change of v keeps that so if
//! ds = −H·dy. H's eigenvalues run from 0, where a row is active, to ∞, where it is slack (Agrawal and
//! others, 2019). On a symmetric cone the same formulas hold where y ∘ s = μe.

mod curved;
mod matrix;

use std::f64::consts::FRAC_1_SQRT_2;

pub use matrix::Eigenbasis;

use crate::kind::Side;
use crate::newton::smooth;
use crate::numerics::vectors::norm;
use crate::{Cone, Cones};

/// How v is split.
#[derive(Clone, Copy)]
pub struct Sharpness {
    /// μ. Only symmetric cones are smoothed.
    pub smoothing: f64,
    /// Within this distance of a kink, the slack side is taken.
    pub tolerance: f64,
}

/// H on one cone.
pub enum Jacobian {
    /// diag(h).
    Diagonal,
    /// On three rows: 0 along the first vector, this h along the second, and ∞ across both.
    Plane([[f64; 3]; 2], f64),
    /// diag(h), but for two directions.
    Boundary(Boundary),
    /// Diagonal in this basis.
    Matrix(Eigenbasis),
}

/// H⁻¹ = (diag(h) + qqᵀ/stiffness)⁻¹ + ppᵀ/softness. Without smoothing both numbers are 0: the slack
/// moves freely along its own ray, and not at all along the normal.
pub struct Boundary {
    /// p, of length 1.
    pub normal: Vec<f64>,
    /// See above.
    pub softness: f64,
    /// q, of length 1.
    pub ray: Vec<f64>,
    /// See above.
    pub stiffness: f64,
}

/// The split of a vector over a product of cones, and its derivative.
pub struct Linearisation {
    /// The part in K*.
    pub y: Vec<f64>,
    /// The part in K.
    pub s: Vec<f64>,
    /// For the linear rows, and the cones that have one.
    pub h: Vec<f64>,
    /// For each nonlinear cone.
    pub jacobians: Vec<Jacobian>,
    /// The rows, eigenvalues and cones at which the projection has no derivative.
    pub kinks: usize,
}

impl Linearisation {
    /// None if a matrix is not finite. Panics on a box cone, which is to be written as inequalities.
    pub fn new(cones: &Cones, v: &[f64], sharpness: Sharpness) -> Option<Self> {
        let (mut y, [mut s, mut h]) = (v.to_vec(), [(); 2].map(|()| vec![0.0; v.len()]));
        let mut splitter = Splitter { sharpness, kinks: 0 };
        for row in cones.zero..cones.linear_rows() {
            let part = splitter.split(v[row]);
            (y[row], s[row], h[row]) = (part.y, part.s, ratio(part.s, part.active));
        }
        let mut jacobians = Vec::new();
        for (cone, rows) in cones.nonlinear() {
            let (v, out) =
                (&v[rows.clone()], [&mut y, &mut s, &mut h].map(|all| &mut all[rows.clone()]));
            jacobians.push(match cone {
                Cone::Zero | Cone::Nonnegative | Cone::Box { .. } => {
                    unreachable!("it is polyhedral")
                }
                Cone::SecondOrder => second_order(v, &mut splitter, out),
                Cone::Semidefinite { .. } | Cone::ComplexSemidefinite { .. } => {
                    let packing = cone.shape(Side::Primal).geometry().packing()?;
                    Jacobian::Matrix(Eigenbasis::new(packing, v, &mut splitter, out)?)
                }
                Cone::Exponential | Cone::DualExponential => {
                    curved::linearise(cone, &[], v, &mut splitter, out)
                }
                Cone::Power { exponent } | Cone::DualPower { exponent } => {
                    curved::linearise(cone, &[exponent, 1.0 - exponent], v, &mut splitter, out)
                }
                Cone::GeneralisedPower { exponents } | Cone::DualGeneralisedPower { exponents } => {
                    curved::linearise(cone, exponents, v, &mut splitter, out)
                }
            });
        }
        Some(Self { y, s, h, jacobians, kinks: splitter.kinks })
    }
}

/// Splits eigenvalues, and counts the kinks among them.
struct Splitter {
    sharpness: Sharpness,
    kinks: usize,
}

/// An eigenvalue of y and of s.
#[derive(Clone, Copy)]
struct Part {
    y: f64,
    s: f64,
    /// y, or 0 at a kink.
    active: f64,
}

impl Splitter {
    fn split(&mut self, value: f64) -> Part {
        let Sharpness { smoothing, tolerance } = self.sharpness;
        if smoothing > 0.0 {
            let (y, s) = smooth(value, smoothing, 1.0);
            return Part { y, s, active: y };
        }
        self.kinks += usize::from(value.abs() <= tolerance);
        Part {
            y: value.max(0.0),
            s: (-value).max(0.0),
            active: if value > tolerance { value } else { 0.0 },
        }
    }
}

fn ratio(s: f64, y: f64) -> f64 {
    if y > 0.0 { s / y } else { f64::INFINITY }
}

/// H's eigenvalue for the product of two eigenvectors.
fn between(first: Part, second: Part) -> f64 {
    ratio(first.s + second.s, first.active + second.active)
}

fn second_order(v: &[f64], splitter: &mut Splitter, [y, s, h]: [&mut [f64]; 3]) -> Jacobian {
    let Some((&t, z)) = v.split_first() else { return Jacobian::Diagonal };
    let radius = norm(z);
    let (high, low) = (splitter.split(t + radius), splitter.split(t - radius));
    let along = |first: f64, rest: f64| {
        let tail = z.iter().map(move |z| if radius > 0.0 { rest * (z / radius) } else { 0.0 });
        std::iter::once(first).chain(tail)
    };
    for (out, high, low) in [(y, high.y, low.y), (s, high.s, low.s)] {
        out.iter_mut()
            .zip(along(0.5 * (high + low), 0.5 * (high - low)))
            .for_each(|(out, value)| *out = value);
    }
    let [least, middle, most] = [between(high, high), between(high, low), between(low, low)];
    h.fill(middle);
    if least == most {
        return Jacobian::Diagonal;
    }
    let boundary = Boundary {
        normal: along(FRAC_1_SQRT_2, FRAC_1_SQRT_2).collect(),
        softness: if least > 0.0 { (least.recip() - middle.recip()).abs().recip() } else { 0.0 },
        ray: along(FRAC_1_SQRT_2, -FRAC_1_SQRT_2).collect(),
        stiffness: (most - middle).abs().recip(),
    };
    boundary.simplified(h)
}

impl Boundary {
    /// On three rows only one direction is left between the normal and the ray.
    fn simplified(self, h: &[f64]) -> Jacobian {
        let (&[_, _, _], 0.0, 0.0) = (h, self.softness, self.stiffness) else {
            return Jacobian::Boundary(self);
        };
        let (p, q, others) = (&self.normal, &self.ray, [(1, 2), (2, 0), (0, 1)]);
        let weight = |i: usize| h[i].max(1e-100).recip();
        let on_ray: f64 = (0..3).map(|i| weight(i) * q[i] * q[i]).sum();
        let across: f64 =
            others.iter().zip(p).map(|(&(i, j), p)| weight(i) * weight(j) * p * p).sum();
        let tangent = others.map(|(i, j)| p[i] * q[j] - p[j] * q[i]);
        Jacobian::Plane([[p[0], p[1], p[2]], tangent], ratio(on_ray, across))
    }
}
