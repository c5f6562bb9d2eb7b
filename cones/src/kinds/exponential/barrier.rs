//! The barrier −ln ψ − ln y − ln z, with ψ = y·ln(z/y) − x.

use nalgebra::{Matrix3, Vector2};

use crate::numerics::roots::newton;
use crate::triples::barrier::{Barrier, Local, V};

#[derive(Clone, Copy)]
pub(super) struct ExponentialBarrier;

impl Barrier for ExponentialBarrier {
    fn to_primal(self, v: V) -> V {
        super::to_primal(v.into()).into()
    }

    fn to_dual(self, v: V) -> V {
        V::new(-v.y, -v.x - v.y, v.z)
    }

    fn centre(self) -> V {
        V::new(-0.8278, 0.8051, 1.2909)
    }

    fn is_interior(self, v: V) -> bool {
        v.y > 0.0 && v.z > 0.0 && v.x < v.y * (v.z / v.y).ln()
    }

    fn at(self, v: V) -> Local<Self> {
        let log = (v.z / v.y).ln();
        Local { barrier: self, v, psi: v.y * log - v.x, slope: V::new(-1.0, log - 1.0, v.y / v.z) }
    }

    fn preimage(self, s: V) -> V {
        let (a, log) = (-s.x, (-s.x / s.z).ln());
        let depth = s.y / a + 1.0 - log;
        let omega = newton(0.5 * depth, |w| (w + w.ln_1p() - depth) * (1.0 + w) / (2.0 + w));
        let y = 1.0 / (a * omega);
        V::new(y * (log + omega.ln_1p()) - 1.0 / a, y, (a * y + 1.0) / s.z)
    }

    fn log_weights(self) -> V {
        V::new(0.0, 1.0, 1.0)
    }

    fn tangential(v: V) -> V {
        V::new(0.0, 1.0 / v.y, -1.0 / v.z)
    }

    fn solve(local: &Local<Self>, r: V) -> V {
        let (Local { v, psi, slope, .. }, logs) = (*local, local.log_terms(2));
        let rhs = r.yz() + slope.yz() * r.x;
        let rest = solve_two(logs.yz(), v.y / psi, Vector2::new(1.0 / v.y, -1.0 / v.z), rhs);
        V::new(slope.yz().dot(&rest) + psi * psi * r.x, rest.x, rest.y)
    }

    fn curvature(&Local { v, slope, .. }: &Local<Self>) -> Matrix3<f64> {
        let (yy, yz, zz) = (-1.0 / v.y, 1.0 / v.z, -slope.z / v.z);
        Matrix3::new(0.0, 0.0, 0.0, 0.0, yy, yz, 0.0, yz, zz)
    }

    fn third_of_psi(&Local { v, .. }: &Local<Self>, a: V, b: V) -> V {
        let (yy, zz) = (a.y * b.y / (v.y * v.y), a.z * b.z / (v.z * v.z));
        V::new(0.0, yy - zz, 2.0 * zz * v.y / v.z - (a.y * b.z + a.z * b.y) / (v.z * v.z))
    }
}

/// Solves (diag(d) + weight·uuᵀ)·x = r.
fn solve_two(d: Vector2<f64>, weight: f64, u: Vector2<f64>, r: Vector2<f64>) -> Vector2<f64> {
    let across = Vector2::new(-u.y, u.x);
    let determinant = d.x * d.y + weight * (d.x * u.y * u.y + d.y * u.x * u.x);
    (Vector2::new(d.y * r.x, d.x * r.y) + across * (weight * across.dot(&r))) / determinant
}

#[test]
fn derivatives_and_inverses_agree() {
    crate::triples::barrier::assert_consistent(ExponentialBarrier);
}
