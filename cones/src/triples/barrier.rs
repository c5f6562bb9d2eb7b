//! Barriers of degree 3: f(v) = −ln ψ(v) − Σ kᵢ·ln vᵢ (Chares, 2009).
//!
//! Each of these cones is a linear image of its dual. So one barrier serves for both, in the
//! coordinates v = T·y, in which y's cone is the primal one.

use nalgebra::{Matrix3, Vector3};

pub(crate) type V = Vector3<f64>;

pub(crate) trait Barrier: Copy + 'static {
    /// T·v, for the symmetric T that takes the dual cone to the primal one.
    fn to_primal(self, v: V) -> V;

    /// T⁻¹·v.
    fn to_dual(self, v: V) -> V;

    /// The point where v = −∇f(v), roughly.
    fn centre(self) -> V;

    fn is_interior(self, v: V) -> bool;

    fn at(self, v: V) -> Local<Self>;

    /// The v with −∇f(v) = s.
    fn preimage(self, s: V) -> V;

    /// k.
    fn log_weights(self) -> V;

    /// A vector normal to v, along which the boundary bends.
    fn tangential(v: V) -> V;

    /// ∇²f⁻¹·r. One unknown is eliminated by hand, as ∇²f is nearly of rank one near the boundary.
    fn solve(local: &Local<Self>, r: V) -> V;

    /// ∇²ψ.
    fn curvature(local: &Local<Self>) -> Matrix3<f64>;

    /// ∇³ψ[a, b].
    fn third_of_psi(local: &Local<Self>, a: V, b: V) -> V;
}

/// ψ and its gradient at one point.
#[derive(Clone, Copy)]
pub(crate) struct Local<B> {
    pub barrier: B,
    pub v: V,
    pub psi: f64,
    pub slope: V,
}

impl<B: Barrier> Local<B> {
    /// −∇f.
    pub fn image(&self) -> V {
        self.slope / self.psi + self.log_terms(1)
    }

    /// ∇²f⁻¹·r.
    pub fn solve(&self, r: V) -> V {
        B::solve(self, r)
    }

    /// ∇³f[a, b].
    pub fn third(&self, a: V, b: V) -> V {
        let (slope, curvature) = (self.slope / self.psi, B::curvature(self) / self.psi);
        let (along_a, along_b, bent_b) = (slope.dot(&a), slope.dot(&b), curvature * b);
        slope * (a.dot(&bent_b) - 2.0 * along_a * along_b)
            + curvature * a * along_b
            + bent_b * along_a
            - B::third_of_psi(self, a, b) / self.psi
            - 2.0 * self.log_terms(3).component_mul(&a).component_mul(&b)
    }

    /// kᵢ/vᵢ^power
    pub fn log_terms(&self, power: i32) -> V {
        let term = |k: f64, v: f64| if k > 0.0 { k / v.powi(power) } else { 0.0 };
        self.barrier.log_weights().zip_map(&self.v, term)
    }

    /// ∇²f.
    #[cfg(test)]
    fn hessian(&self) -> Matrix3<f64> {
        let slope = self.slope / self.psi;
        slope * slope.transpose() - B::curvature(self) / self.psi
            + Matrix3::from_diagonal(&self.log_terms(2))
    }
}

/// Compares a barrier's derivatives with differences, and its inverses with their maps.
#[cfg(test)]
pub(crate) fn assert_consistent(barrier: impl Barrier) {
    #[track_caller]
    fn assert_close(a: V, b: V, tolerance: f64) {
        let (a, b) = (a.as_slice(), b.as_slice());
        approx::assert_relative_eq!(a, b, epsilon = tolerance, max_relative = tolerance);
    }

    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = || V::from_fn(|_, _| random.f64() - 0.5);
    for _ in 0..50 {
        let (v, a, b, h) = (barrier.centre() + 0.8 * draw(), draw(), draw(), 1e-6);
        assert!(barrier.is_interior(v));
        let (local, ahead, behind) = (barrier.at(v), barrier.at(v + h * a), barrier.at(v - h * a));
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
