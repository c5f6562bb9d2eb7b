//! Barriers of degree 3 for the exponential and power cones: f(v) = −ln ψ(v) − Σ kᵢ·ln vᵢ.
//!
//! Each of these cones is a linear image of its dual. So one barrier serves for both, in the
//! coordinates v = T·y, in which y's cone is the primal one.

use cones::Cone;
use nalgebra::{Matrix2, Matrix3, Vector2, Vector3};

type V = Vector3<f64>;

/// Bounds the root finding, which takes about five steps.
const MAX_STEPS: usize = 50;

#[derive(Clone, Copy)]
pub(super) enum Barrier {
    /// ψ = y·ln(z/y) − x.
    Exponential,
    /// ψ = x^2α·y^(2−2α) − z².
    Power(f64),
}

/// ψ and its derivatives at one point.
#[derive(Clone, Copy)]
pub(super) struct Local {
    barrier: Barrier,
    v: V,
    psi: f64,
    slope: V,
}

impl Barrier {
    /// The barrier for the rows of `cone`, and whether their y needs mapping by T.
    pub fn of(cone: Cone) -> Option<(Self, bool)> {
        let power = |alpha: f64| (alpha > 0.0 && alpha < 1.0).then_some(Self::Power(alpha));
        match cone {
            Cone::Exponential => Some((Self::Exponential, true)),
            Cone::DualExponential => Some((Self::Exponential, false)),
            Cone::Power { exponent } => Some((power(exponent)?, true)),
            Cone::DualPower { exponent } => Some((power(exponent)?, false)),
            _ => None,
        }
    }

    /// T·v, for the symmetric T that takes the dual cone to the primal one.
    pub fn to_primal(self, v: V) -> V {
        match self {
            Self::Exponential => V::new(v.x - v.y, -v.x, v.z),
            Self::Power(alpha) => V::new(v.x / alpha, v.y / (1.0 - alpha), v.z),
        }
    }

    /// T⁻¹·v.
    pub fn to_dual(self, v: V) -> V {
        match self {
            Self::Exponential => V::new(-v.y, -v.x - v.y, v.z),
            Self::Power(alpha) => V::new(v.x * alpha, v.y * (1.0 - alpha), v.z),
        }
    }

    /// The point where v = −∇f(v), roughly.
    pub fn centre(self) -> V {
        match self {
            Self::Exponential => V::new(-0.8278, 0.8051, 1.2909),
            Self::Power(alpha) => V::new((1.0 + alpha).sqrt(), (2.0 - alpha).sqrt(), 0.0),
        }
    }

    pub fn is_interior(self, v: V) -> bool {
        match self {
            Self::Exponential => v.y > 0.0 && v.z > 0.0 && v.x < v.y * (v.z / v.y).ln(),
            Self::Power(alpha) => v.x > 0.0 && v.y > 0.0 && v.z.abs() < mean(v, alpha),
        }
    }

    pub fn at(self, v: V) -> Local {
        let (psi, slope) = match self {
            Self::Exponential => {
                let log = (v.z / v.y).ln();
                (v.y * log - v.x, V::new(-1.0, log - 1.0, v.y / v.z))
            }
            Self::Power(alpha) => {
                let mean = mean(v, alpha);
                let half =
                    V::new(alpha * mean * mean / v.x, (1.0 - alpha) * mean * mean / v.y, -v.z);
                ((mean - v.z) * (mean + v.z), 2.0 * half)
            }
        };
        Local { barrier: self, v, psi, slope }
    }

    /// The v with −∇f(v) = s.
    pub fn preimage(self, s: V) -> V {
        match self {
            Self::Exponential => {
                let (a, log) = (-s.x, (-s.x / s.z).ln());
                let depth = s.y / a + 1.0 - log;
                let omega =
                    newton(0.5 * depth, |w| (w + w.ln_1p() - depth) * (1.0 + w) / (2.0 + w));
                let y = 1.0 / (a * omega);
                V::new(y * (log + omega.ln_1p()) - 1.0 / a, y, (a * y + 1.0) / s.z)
            }
            Self::Power(alpha) => {
                // With t = z²/ψ, the unknown is ln(1 + 1/t).
                let beta = 1.0 - alpha;
                let depth = (mean(self.to_primal(s), alpha) / s.z.abs()).ln().min(300.0);
                let (p, q) = ((1.0 + alpha) / (2.0 * alpha), (1.0 + beta) / (2.0 * beta));
                let log = newton(depth, |log| {
                    let u = log.exp_m1();
                    let value =
                        alpha * (p * u).ln_1p() + beta * (q * u).ln_1p() - 0.5 * log - depth;
                    let slope =
                        (1.0 + u) * (alpha * p / (1.0 + p * u) + beta * q / (1.0 + q * u)) - 0.5;
                    (value / slope).min(0.9 * log)
                });
                let t = 1.0 / log.exp_m1();
                let z = if depth < 300.0 { -2.0 * t / s.z } else { 0.0 };
                V::new(2.0 * alpha * (t + p) / s.x, 2.0 * beta * (t + q) / s.y, z)
            }
        }
    }

    fn log_weights(self) -> V {
        match self {
            Self::Exponential => V::new(0.0, 1.0, 1.0),
            Self::Power(alpha) => V::new(1.0 - alpha, alpha, 0.0),
        }
    }
}

impl Local {
    /// −∇f.
    pub fn image(&self) -> V {
        self.slope / self.psi + self.log_terms(1)
    }

    /// A vector normal to v, along which the boundary bends.
    pub fn tangential(&self) -> V {
        match self.barrier {
            Barrier::Exponential => V::new(0.0, 1.0 / self.v.y, -1.0 / self.v.z),
            Barrier::Power(_) => V::new(1.0 / self.v.x, -1.0 / self.v.y, 0.0),
        }
    }

    /// ∇²f.
    #[cfg(test)]
    fn hessian(&self) -> Matrix3<f64> {
        let slope = self.slope / self.psi;
        slope * slope.transpose() - self.curvature() / self.psi
            + Matrix3::from_diagonal(&self.log_terms(2))
    }

    /// ∇²f⁻¹·r. One unknown is eliminated by hand, as ∇²f is nearly of rank one near the boundary.
    pub fn solve(&self, r: V) -> V {
        let (Self { v, psi, slope, .. }, logs) = (*self, self.log_terms(2));
        match self.barrier {
            Barrier::Exponential => {
                let rhs = r.yz() + slope.yz() * r.x;
                let rest =
                    solve_two(logs.yz(), v.y / psi, Vector2::new(1.0 / v.y, -1.0 / v.z), rhs);
                V::new(slope.yz().dot(&rest) + psi * psi * r.x, rest.x, rest.y)
            }
            Barrier::Power(alpha) => {
                let (square, sum) = (psi + v.z * v.z, psi + 2.0 * v.z * v.z);
                let (rise, turn) =
                    (slope.xy() / (2.0 * square), Vector2::new(1.0 / v.x, -1.0 / v.y));
                let share = 2.0 * square * v.z / sum;
                let matrix = Matrix2::from_diagonal(&logs.xy())
                    + turn * turn.transpose() * (2.0 * alpha * (1.0 - alpha) * square / psi)
                    + rise * rise.transpose() * (2.0 * square / sum);
                let rhs = r.xy() + rise * (share * r.z);
                let rest = matrix.try_inverse().unwrap_or_default() * rhs;
                V::new(rest.x, rest.y, r.z * psi * psi / (2.0 * sum) + share * rise.dot(&rest))
            }
        }
    }

    /// ∇³f[a, b].
    pub fn third(&self, a: V, b: V) -> V {
        let (slope, curvature) = (self.slope / self.psi, self.curvature() / self.psi);
        let (along_a, along_b, bent_b) = (slope.dot(&a), slope.dot(&b), curvature * b);
        slope * (a.dot(&bent_b) - 2.0 * along_a * along_b)
            + curvature * a * along_b
            + bent_b * along_a
            - self.third_of_psi(a, b) / self.psi
            - 2.0 * self.log_terms(3).component_mul(&a).component_mul(&b)
    }

    /// kᵢ/vᵢ^power
    fn log_terms(&self, power: i32) -> V {
        let term = |k: f64, v: f64| if k > 0.0 { k / v.powi(power) } else { 0.0 };
        self.barrier.log_weights().zip_map(&self.v, term)
    }

    /// ∇²ψ.
    fn curvature(&self) -> Matrix3<f64> {
        let Self { v, slope, .. } = *self;
        match self.barrier {
            Barrier::Exponential => Matrix3::new(
                0.0,
                0.0,
                0.0,
                0.0,
                -1.0 / v.y,
                1.0 / v.z,
                0.0,
                1.0 / v.z,
                -slope.z / v.z,
            ),
            Barrier::Power(alpha) => {
                let (p, q) = (2.0 * alpha, 2.0 - 2.0 * alpha);
                let (xx, xy, yy) =
                    (slope.x * (p - 1.0) / v.x, slope.x * q / v.y, slope.y * (q - 1.0) / v.y);
                Matrix3::new(xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, -2.0)
            }
        }
    }

    fn third_of_psi(&self, a: V, b: V) -> V {
        let v = self.v;
        match self.barrier {
            Barrier::Exponential => {
                let (yy, zz) = (a.y * b.y / (v.y * v.y), a.z * b.z / (v.z * v.z));
                V::new(0.0, yy - zz, 2.0 * zz * v.y / v.z - (a.y * b.z + a.z * b.y) / (v.z * v.z))
            }
            Barrier::Power(alpha) => {
                // The exponents of x and y add up to 2, which makes this term of rank one.
                let (p, q) = (2.0 * alpha, 2.0 - 2.0 * alpha);
                let turn = V::new(1.0 / v.x, -1.0 / v.y, 0.0);
                turn * ((self.psi + v.z * v.z) * p * q * (1.0 - p) * turn.dot(&a) * turn.dot(&b))
            }
        }
    }
}

/// x^α·y^(1−α)
fn mean(v: V, alpha: f64) -> f64 {
    v.y * (v.x / v.y).powf(alpha)
}

/// Solves (diag(d) + weight·uuᵀ)·x = r.
fn solve_two(d: Vector2<f64>, weight: f64, u: Vector2<f64>, r: Vector2<f64>) -> Vector2<f64> {
    let across = Vector2::new(-u.y, u.x);
    let determinant = d.x * d.y + weight * (d.x * u.y * u.y + d.y * u.x * u.x);
    (Vector2::new(d.y * r.x, d.x * r.y) + across * (weight * across.dot(&r))) / determinant
}

/// Newton's method for a positive root, given value/slope.
fn newton(mut root: f64, step: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..MAX_STEPS {
        let change = step(root);
        root -= change;
        if change.abs() <= 1e-7 * root || root.is_nan() {
            break;
        }
    }
    root
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[track_caller]
    fn assert_close(a: V, b: V, tolerance: f64) {
        assert_relative_eq!(
            a.as_slice(),
            b.as_slice(),
            epsilon = tolerance,
            max_relative = tolerance
        );
    }

    #[test]
    fn derivatives_and_inverses_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || V::from_fn(|_, _| random.f64() - 0.5);
        for barrier in [Barrier::Exponential, Barrier::Power(0.3), Barrier::Power(0.95)] {
            for _ in 0..50 {
                let (v, a, b, h) = (barrier.centre() + 0.8 * draw(), draw(), draw(), 1e-6);
                assert!(barrier.is_interior(v));
                let (local, ahead, behind) =
                    (barrier.at(v), barrier.at(v + h * a), barrier.at(v - h * a));
                let slope = (behind.image() - ahead.image()) / (2.0 * h);
                assert_close(local.hessian() * a, slope, 1e-6);
                let bend = (ahead.hessian() - behind.hessian()) * b / (2.0 * h);
                assert_close(local.third(a, b), bend, 1e-5);
                assert_close(local.solve(local.hessian() * a), a, 1e-9);
                assert_close(barrier.preimage(local.image()), v, 1e-9);
                assert!(barrier.is_interior(barrier.to_primal(local.image())));
                assert_close(barrier.to_dual(barrier.to_primal(a)), a, 1e-12);
            }
        }
    }
}
