//! The barrier −ln ψ − (1 − α)·ln x − α·ln y, with ψ = x^2α·y^(2−2α) − z².

use nalgebra::{Matrix2, Matrix3, Vector2};

use crate::numerics::roots::newton;
use crate::triples::barrier::{Barrier, Local, V};

/// Holds α, which is neither 0 nor 1.
#[derive(Clone, Copy)]
pub(super) struct PowerBarrier(pub f64);

impl Barrier for PowerBarrier {
    fn to_primal(self, v: V) -> V {
        V::new(v.x / self.0, v.y / (1.0 - self.0), v.z)
    }

    fn to_dual(self, v: V) -> V {
        V::new(v.x * self.0, v.y * (1.0 - self.0), v.z)
    }

    fn centre(self) -> V {
        V::new((1.0 + self.0).sqrt(), (2.0 - self.0).sqrt(), 0.0)
    }

    fn is_interior(self, v: V) -> bool {
        v.x > 0.0 && v.y > 0.0 && v.z.abs() < mean(v, self.0)
    }

    fn at(self, v: V) -> Local<Self> {
        let (alpha, mean) = (self.0, mean(v, self.0));
        let half = V::new(alpha * mean * mean / v.x, (1.0 - alpha) * mean * mean / v.y, -v.z);
        Local { barrier: self, v, psi: (mean - v.z) * (mean + v.z), slope: 2.0 * half }
    }

    fn preimage(self, s: V) -> V {
        // With t = z²/ψ, the unknown is ln(1 + 1/t).
        let (alpha, beta) = (self.0, 1.0 - self.0);
        let depth = (mean(self.to_primal(s), alpha) / s.z.abs()).ln().min(300.0);
        let (p, q) = ((1.0 + alpha) / (2.0 * alpha), (1.0 + beta) / (2.0 * beta));
        let log = newton(depth, |log| {
            let u = log.exp_m1();
            let value = alpha * (p * u).ln_1p() + beta * (q * u).ln_1p() - 0.5 * log - depth;
            let slope = (1.0 + u) * (alpha * p / (1.0 + p * u) + beta * q / (1.0 + q * u)) - 0.5;
            (value / slope).min(0.9 * log)
        });
        let t = 1.0 / log.exp_m1();
        let z = if depth < 300.0 { -2.0 * t / s.z } else { 0.0 };
        V::new(2.0 * alpha * (t + p) / s.x, 2.0 * beta * (t + q) / s.y, z)
    }

    fn log_weights(self) -> V {
        V::new(1.0 - self.0, self.0, 0.0)
    }

    fn tangential(v: V) -> V {
        V::new(1.0 / v.x, -1.0 / v.y, 0.0)
    }

    fn solve(local: &Local<Self>, r: V) -> V {
        let (Local { barrier: Self(alpha), v, psi, slope }, logs) = (*local, local.log_terms(2));
        let (square, sum) = (psi + v.z * v.z, psi + 2.0 * v.z * v.z);
        let (rise, turn) = (slope.xy() / (2.0 * square), Vector2::new(1.0 / v.x, -1.0 / v.y));
        let share = 2.0 * square * v.z / sum;
        let matrix = Matrix2::from_diagonal(&logs.xy())
            + turn * turn.transpose() * (2.0 * alpha * (1.0 - alpha) * square / psi)
            + rise * rise.transpose() * (2.0 * square / sum);
        let rhs = r.xy() + rise * (share * r.z);
        let rest = matrix.try_inverse().unwrap_or_default() * rhs;
        V::new(rest.x, rest.y, r.z * psi * psi / (2.0 * sum) + share * rise.dot(&rest))
    }

    fn curvature(&Local { barrier: Self(alpha), v, slope, .. }: &Local<Self>) -> Matrix3<f64> {
        let (p, q) = (2.0 * alpha, 2.0 - 2.0 * alpha);
        let (xx, xy, yy) =
            (slope.x * (p - 1.0) / v.x, slope.x * q / v.y, slope.y * (q - 1.0) / v.y);
        Matrix3::new(xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, -2.0)
    }

    fn third_of_psi(&Local { barrier: Self(alpha), v, psi, .. }: &Local<Self>, a: V, b: V) -> V {
        // The exponents of x and y add up to 2, which makes this term of rank one.
        let (p, q) = (2.0 * alpha, 2.0 - 2.0 * alpha);
        let turn = Self::tangential(v);
        turn * ((psi + v.z * v.z) * p * q * (1.0 - p) * turn.dot(&a) * turn.dot(&b))
    }
}

/// x^α·y^(1−α)
fn mean(v: V, alpha: f64) -> f64 {
    v.y * (v.x / v.y).powf(alpha)
}

#[test]
fn derivatives_and_inverses_agree() {
    [0.3, 0.95].map(PowerBarrier).into_iter().for_each(crate::triples::barrier::assert_consistent);
}
