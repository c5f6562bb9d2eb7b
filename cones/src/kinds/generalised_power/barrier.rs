//! The barrier f(x, z) = −ln(φ² − ‖z‖²) − Σ (1 − αᵢ)·ln xᵢ, where φ is the mean of x. Its degree is
//! one more than the length of x (Roy and Xiao, 2022).
//!
//! Below, ψ = φ² − ‖z‖², and a change of x is written by its shares aᵢ, whose mean is ā = Σ αᵢaᵢ.

use super::GeneralisedPower;
use crate::numerics::roots::newton;
use crate::numerics::vectors::{assign, dot, norm};

/// f at one interior point.
#[derive(Clone, Copy)]
pub(super) struct Local<'a> {
    alpha: &'a [f64],
    x: &'a [f64],
    z: &'a [f64],
    phi: f64,
    psi: f64,
}

impl<'a> Local<'a> {
    /// `phi` is the mean at `v`, which is dear to find.
    pub fn new(alpha: &'a [f64], v: &'a [f64], phi: f64) -> Self {
        let (x, z) = v.split_at(alpha.len());
        Self { alpha, x, z, phi, psi: (phi - norm(z)) * (phi + norm(z)) }
    }

    /// 2φ²/ψ.
    fn steepness(self) -> f64 {
        2.0 * self.phi * self.phi / self.psi
    }

    fn weight(self, i: usize) -> f64 {
        self.steepness() * self.alpha[i] + 1.0 - self.alpha[i]
    }

    fn mean_share(self, v: &[f64]) -> f64 {
        self.alpha.iter().zip(self.x).zip(v).map(|((alpha, x), v)| alpha * v / x).sum()
    }

    /// Entry i of −∇f.
    pub fn image(self, i: usize) -> f64 {
        match self.x.get(i) {
            Some(x) => self.weight(i) / x,
            None => -2.0 * self.z[i - self.x.len()] / self.psi,
        }
    }

    /// Entry i of a diagonal from which ∇²f differs only along (α/x, 0) and (0, z).
    pub fn diagonal(self, i: usize) -> f64 {
        self.x.get(i).map_or(2.0 / self.psi, |x| self.weight(i) / (x * x))
    }

    /// out ← Gᵀv, where ∇²f = GGᵀ. Formed whole, ∇²f would lose its least eigenvalue. As a sum of
    /// squares it is Σ (2φ²/ψ)·αᵢ(aᵢ − ā)² + Σ (1 − αᵢ)·aᵢ², plus the second-order cone's at (φ, z).
    pub fn root_transposed(self, v: &[f64], out: &mut [f64]) {
        let (n, mean) = (self.x.len(), self.mean_share(v));
        for (i, alpha) in self.alpha.iter().enumerate() {
            out[i] = (self.steepness() * alpha).sqrt() * (v[i] / self.x[i] - mean);
            out[n + i] = (1.0 - alpha).max(0.0).sqrt() * v[i] / self.x[i];
        }
        out[2 * n] = self.phi * mean;
        out[2 * n + 1..].copy_from_slice(&v[n..]);
        self.boost(&mut out[2 * n..]);
    }

    /// Gᵀ times the point itself, without rounding.
    pub fn root_of_point(self, out: &mut [f64]) {
        let n = self.x.len();
        out.fill(0.0);
        assign(&mut out[n..], self.alpha, self.alpha, |alpha, _| (1.0 - alpha).max(0.0).sqrt());
        out[2 * n] = std::f64::consts::SQRT_2;
    }

    /// out ← Gw, which overwrites `w`.
    pub fn root(self, w: &mut [f64], out: &mut [f64]) {
        let n = self.x.len();
        self.boost(&mut w[2 * n..]);
        w.iter_mut().zip(self.alpha).for_each(|(w, alpha)| *w *= (self.steepness() * alpha).sqrt());
        let common = self.phi * w[2 * n] - w[..n].iter().sum::<f64>();
        for (i, alpha) in self.alpha.iter().enumerate() {
            out[i] = (w[i] + (1.0 - alpha).max(0.0).sqrt() * w[n + i] + alpha * common) / self.x[i];
        }
        out[n..].copy_from_slice(&w[2 * n + 1..]);
    }

    /// Multiplies by the symmetric root of the Hessian of −ln(t² − ‖z‖²) at t = φ.
    fn boost(self, v: &mut [f64]) {
        let size = self.psi.sqrt();
        let (factor, head, along) =
            (2f64.sqrt() / size, self.phi / size, -dot(self.z, &v[1..]) / size);
        let shift = (v[0] + along / (1.0 + head)) / size;
        v[0] = factor * (head * v[0] + along);
        v[1..].iter_mut().zip(self.z).for_each(|(v, z)| *v = factor * (*v - shift * z));
    }

    /// out ← ∇²f⁻¹·r. z is eliminated by hand, and what is left is a diagonal less one square.
    pub fn solve(self, r: &[f64], out: &mut [f64]) {
        let Self { alpha, x, z, phi, psi } = self;
        let (n, square, along) = (x.len(), dot(z, z), dot(z, &r[x.len()..]));
        let sum = phi * phi + square;
        let (share, pull) = (2.0 * square / sum, 2.0 * phi * phi * along / sum);
        let (mut mean, mut pivot) = (0.0, psi / sum);
        for i in 0..n {
            out[i] = (x[i] * r[i] + pull * alpha[i]) / self.weight(i);
            mean += alpha[i] * out[i];
            pivot += share * alpha[i] * (1.0 - alpha[i]) / self.weight(i);
        }
        let mean = mean / pivot;
        for i in 0..n {
            out[i] = x[i] * (out[i] + self.steepness() * share * mean * alpha[i] / self.weight(i));
        }
        let radial = (2.0 * phi * phi * mean - psi * along) / sum;
        assign(&mut out[n..], &r[n..], z, |r, z| 0.5 * psi * r + radial * z);
    }

    /// out ← ∇³f[a, b].
    pub fn third(self, a: &[f64], b: &[f64], out: &mut [f64]) {
        let Self { alpha, x, z, psi, .. } = self;
        let (n, t) = (x.len(), self.steepness());
        let (mean_a, mean_b) = (self.mean_share(a), self.mean_share(b));
        let products: f64 = (0..n).map(|i| alpha[i] * (a[i] / x[i]) * (b[i] / x[i])).sum();
        // The first and second derivatives of ψ along a and b, over ψ.
        let along = |mean: f64, v: &[f64]| t * mean - 2.0 * dot(z, &v[n..]) / psi;
        let (along_a, along_b) = (along(mean_a, a), along(mean_b, b));
        let bent = t * (2.0 * mean_a * mean_b - products) - 2.0 * dot(&a[n..], &b[n..]) / psi;
        let common = bent - 2.0 * along_a * along_b;
        for i in 0..n {
            let (a, b) = (a[i] / x[i], b[i] / x[i]);
            let second = (2.0 * mean_a - a) * along_b + (2.0 * mean_b - b) * along_a;
            let third = 2.0 * (2.0 * mean_a * mean_b - products - a * mean_b - b * mean_a + a * b);
            out[i] =
                (t * alpha[i] * (common + second - third) - 2.0 * (1.0 - alpha[i]) * a * b) / x[i];
        }
        for (i, z) in (n..).zip(z) {
            out[i] = -2.0 * (z * common + a[i] * along_b + b[i] * along_a) / psi;
        }
    }
}

/// out ← the v with −∇f(v) = s, where `set` is the one that s lies in.
pub(super) fn preimage(set: GeneralisedPower, s: &[f64], out: &mut [f64]) {
    const DEEP: f64 = 300.0;
    let (n, radius) = (set.len(), norm(&s[set.len()..]));
    let depth = (set.mean(|i| s[i]) / radius).ln().min(DEEP);
    // With t = ‖z‖²/ψ the unknown is ln(1 + 1/t). The function is concave, and this start is low.
    let log = newton(2.0 * depth / n as f64, |log| {
        let (u, mut value, mut slope) = (log.exp_m1(), -0.5 * log - depth, -0.5);
        for alpha in set.exponents {
            let p = (1.0 + alpha) / (2.0 * alpha);
            value += alpha * (p * u).ln_1p();
            slope += alpha * p * (1.0 + u) / (1.0 + p * u);
        }
        (value / slope).min(0.9 * log)
    });
    let t = if depth < DEEP { 1.0 / log.exp_m1() } else { 0.0 };
    assign(out, set.exponents, s, |alpha, s| (2.0 * alpha * t + 1.0 + alpha) / s);
    let factor = if depth < DEEP { -2.0 * t / radius / radius } else { 0.0 };
    out[n..].iter_mut().zip(&s[n..]).for_each(|(z, s)| *z = factor * s);
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::PowerCone;
    use crate::kind::Side;

    #[test]
    fn derivatives_and_inverses_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..200 {
            let (n, rows) = (1 + case % 5, 1 + case % 5 + case % 4);
            let cone = PowerCone::new((0..n).map(|_| 0.01 + random.f64()), rows - n);
            let side = if case % 3 == 0 { Side::Dual } else { Side::Primal };
            let [mut v, a, b] =
                [(); 3].map(|()| Vec::from_iter((0..rows).map(|_| random.f64() - 0.5)));
            v[..n].iter_mut().for_each(|x| *x += 1.4);
            // −∇f and ∇²f·b, a little way along a.
            let at = |h: f64| {
                let v = Vec::from_iter(v.iter().zip(&a).map(|(v, a)| v + h * a));
                let local = Local::new(cone.exponents(), &v, cone.on(side).mean(|i| v[i]));
                let (mut w, mut product) = (vec![0.0; rows + n + 1], vec![0.0; rows]);
                local.root_transposed(&b, &mut w);
                local.root(&mut w, &mut product);
                [Vec::from_iter((0..rows).map(|i| local.image(i))), product]
            };
            let ([image, product], ahead, behind) = (at(0.0), at(1e-6), at(-1e-6));
            let slope =
                |k: usize| Vec::from_iter((0..rows).map(|i| (ahead[k][i] - behind[k][i]) / 2e-6));
            assert_relative_eq!(
                dot(&product, &a),
                -dot(&slope(0), &b),
                epsilon = 1e-6,
                max_relative = 1e-6
            );

            let local = Local::new(cone.exponents(), &v, cone.on(side).mean(|i| v[i]));
            let mut found = vec![0.0; rows];
            local.third(&a, &b, &mut found);
            assert_relative_eq!(found[..], slope(1)[..], epsilon = 1e-5, max_relative = 1e-5);
            local.solve(&product, &mut found);
            assert_relative_eq!(found[..], b[..], epsilon = 1e-10);
            preimage(cone.on(side.other()), &image, &mut found);
            assert_relative_eq!(found[..], v[..], epsilon = 1e-9);
        }
    }
}
