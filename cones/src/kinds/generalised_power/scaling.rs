//! Primal-dual scaling of generalised power cones (Tunçel, 2001; Dahl and Andersen, 2022).
//!
//! With the shadows s̃ = −∇f(y) and ỹ, where −∇f(ỹ) = s, H is the BFGS update of μ∇²f(y) that has
//! H·y = s and H·ỹ = s̃. Write ∇²f = GGᵀ, δs = s − μs̃ and δy = y − μỹ. Then
//!
//! ```text
//! H = ssᵀ/sᵀy + δs·δsᵀ/δsᵀδy + μ·G(I − QQᵀ)Gᵀ
//! ```
//!
//! where Q is an orthonormal basis of Gᵀy and Gᵀδy. H differs from a diagonal D in five directions,
//! so a step costs no more than the cone has rows.

use std::ops::Range;

use nalgebra::Matrix5;

use super::barrier::{Local, preimage};
use super::{GeneralisedPower, PowerCone};
use crate::Cones;
use crate::kind::Side;
use crate::newton::{CENTRED, Family, MARGIN, Pair, Scaling, backtrack};
use crate::numerics::vectors::{add_multiple, dot, norm, scale, update};

/// H − D has at most three eigenvalues of each sign.
pub(super) const SIGNS: [f64; 6] = [1.0, 1.0, 1.0, -1.0, -1.0, -1.0];
/// Bounds the eigendecomposition, which does not end on NaN.
const MAX_SWEEPS: usize = 1000;

pub(super) struct QuasiNewton {
    cones: Vec<Scaled>,
    /// Each as long as the longest Gᵀv.
    basis: [Vec<f64>; 5],
    scratch: [Vec<f64>; 3],
}

/// One cone, and H at its last point.
struct Scaled {
    cone: PowerCone,
    rows: Range<usize>,
    y: Vec<f64>,
    mean: f64,
    mu: f64,
    /// The vectors whose squares are H's first two terms, and Q. The second of each may be zero.
    secants: [Vec<f64>; 2],
    q: [Vec<f64>; 2],
}

impl QuasiNewton {
    pub fn new(cones: &Cones) -> Self {
        let (own, mut end) = (&cones.generalised_power, cones.rows());
        end -= own.iter().map(PowerCone::rows).sum::<usize>();
        let root_size = |cone: &PowerCone| cone.rows() + cone.exponents.len() + 1;
        let scaled = |cone: &PowerCone| {
            end += cone.rows();
            let [y, first, second] = [(); 3].map(|()| vec![0.0; cone.rows()]);
            let (rows, q) = (end - cone.rows()..end, [(); 2].map(|()| vec![0.0; root_size(cone)]));
            Scaled { cone: cone.clone(), rows, y, mean: 0.0, mu: 0.0, secants: [first, second], q }
        };
        let longest = |_| vec![0.0; own.iter().map(root_size).max().unwrap_or(0)];
        let (basis, scratch) = (std::array::from_fn(longest), std::array::from_fn(longest));
        Self { cones: own.iter().map(scaled).collect(), basis, scratch }
    }
}

impl Scaled {
    fn local(&self) -> Local<'_> {
        Local::new(&self.cone.exponents, &self.y, self.mean)
    }

    fn degree(&self) -> usize {
        self.cone.exponents.len() + 1
    }

    fn update(&mut self, y: &[f64], s: &[f64], y_gap: &mut [f64]) {
        self.y.copy_from_slice(y);
        (self.mean, self.mu) =
            (self.cone.on(Side::Dual).mean(|i| y[i]), dot(y, s) / self.degree() as f64);
        let Self { cone, mean, mu, secants: [first, s_gap], q: [along, across], .. } = self;
        let (local, mu) = (Local::new(&cone.exponents, y, *mean), *mu);
        first.copy_from_slice(s);
        scale(first, dot(y, s).sqrt().recip());
        local.root_of_point(along);
        orthonormalise(along, &[]);

        preimage(cone.on(Side::Primal), s, y_gap);
        update(y_gap, y, |shadow, y| y - mu * shadow);
        s_gap.iter_mut().enumerate().for_each(|(i, gap)| *gap = s[i] - mu * local.image(i));
        let distance = dot(s_gap, y_gap);
        local.root_transposed(y_gap, across);
        if distance > CENTRED * mu && orthonormalise(across, std::slice::from_ref(along)) {
            scale(s_gap, distance.sqrt().recip());
        } else {
            s_gap.fill(0.0);
            across.fill(0.0);
        }
    }

    /// out ← H·v
    fn multiply(&self, v: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        let (local, w) = (self.local(), &mut scratch[..self.q[0].len()]);
        local.root_transposed(v, w);
        self.q.iter().for_each(|q| add_multiple(w, -dot(q, w), q));
        local.root(w, out);
        scale(out, self.mu);
        self.secants.iter().for_each(|secant| add_multiple(out, dot(secant, v), secant));
    }

    /// Writes D, and H − D by the eigenvectors of D^−½·H·D^−½. They are orthogonal, so D less the
    /// negative columns stays positive definite, as the factorisation needs.
    fn write(&self, h: &mut Scaling, basis: &mut [Vec<f64>; 5], scratch: &mut [Vec<f64>; 3]) {
        let (local, size, n) = (self.local(), self.rows.len(), self.cone.exponents.len());
        let [roots, product, w] = scratch;
        let (roots, product) = (&mut roots[..size], &mut product[..size]);
        for (i, root) in roots.iter_mut().enumerate() {
            h.diagonal[self.rows.start + i] = self.mu * local.diagonal(i);
            *root = (self.mu * local.diagonal(i)).sqrt();
        }
        basis.iter_mut().for_each(|v| v.resize(size, 0.0));
        for (i, y) in self.y.iter().enumerate() {
            let (head, tail) = if i < n { (self.cone.exponents[i] / y, 0.0) } else { (0.0, *y) };
            [basis[0][i], basis[1][i], basis[2][i], basis[3][i]] =
                [head, tail, local.image(i), self.secants[1][i]];
        }
        w[..self.q[1].len()].copy_from_slice(&self.q[1]);
        local.root(&mut w[..self.q[1].len()], &mut basis[4]);
        // With s̃, either of s and δs spans the other.
        if norm(&self.secants[1]) == 0.0 {
            basis[3].copy_from_slice(&self.secants[0]);
        }
        for k in 0..5 {
            let (earlier, rest) = basis.split_at_mut(k);
            update(&mut rest[0], roots, |v, root| v / root);
            orthonormalise(&mut rest[0], earlier);
        }
        basis.iter_mut().for_each(|v| update(v, roots, |v, root| v / root));
        let mut matrix = Matrix5::identity();
        for k in (0..5).filter(|&k| norm(&basis[k]) > 0.0) {
            self.multiply(&basis[k], product, w);
            (k..5).for_each(|j| matrix[(j, k)] = dot(&basis[j], product));
        }
        let Some(eigen) = matrix.try_symmetric_eigen(f64::EPSILON, MAX_SWEEPS) else {
            return h.diagonal[self.rows.clone()].fill(f64::NAN);
        };
        let (values, mut order) = (eigen.eigenvalues, [0, 1, 2, 3, 4]);
        order.sort_unstable_by(|&a, &b| values[b].total_cmp(&values[a]));
        for (sign, place) in SIGNS.into_iter().zip([0, 1, 2, 2, 3, 4]) {
            let (value, column) = (values[order[place]].max(MARGIN), h.next_column());
            let weights =
                eigen.eigenvectors.column(order[place]) * (sign * (value - 1.0)).max(0.0).sqrt();
            column.fill(0.0);
            basis.iter().zip(&weights).for_each(|(v, &weight)| add_multiple(column, weight, v));
            update(column, roots, |v, root| v * root * root);
        }
    }

    /// Whether a step of some length stays in both cones.
    fn is_inside(&self, point: Pair, step: Pair) -> impl Fn(f64) -> bool {
        move |length| {
            [(Side::Dual, point.y, step.y), (Side::Primal, point.s, step.s)].into_iter().all(
                |(side, v, change)| {
                    let (v, change) = (&v[self.rows.clone()], &change[self.rows.clone()]);
                    is_interior(self.cone.on(side), v.len(), |i| v[i] + length * change[i])
                },
            )
        }
    }
}

impl Family for QuasiNewton {
    fn degree(&self) -> usize {
        self.cones.iter().map(Scaled::degree).sum()
    }

    /// The larger of y and s is moved inwards, just so far that its shadow has the other's size.
    fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64) {
        for Scaled { cone, rows, .. } in &self.cones {
            let (y, s) = (&mut y[rows.clone()], &mut s[rows.clone()]);
            if norm(y) >= ratio * norm(s) {
                move_inwards(cone.on(Side::Dual), y, s, mu, 1.0 / ratio);
                let local = Local::new(&cone.exponents, y, cone.on(Side::Dual).mean(|i| y[i]));
                s.iter_mut().enumerate().for_each(|(i, s)| *s = mu * local.image(i));
            } else {
                move_inwards(cone.on(Side::Primal), s, y, mu, ratio);
                preimage(cone.on(Side::Primal), s, y);
                scale(y, mu);
            }
        }
    }

    fn scale(&mut self, Pair { y, s }: Pair, h: &mut Scaling) {
        for cone in &mut self.cones {
            let rows = cone.rows.clone();
            cone.update(&y[rows.clone()], &s[rows.clone()], &mut self.scratch[0][..rows.len()]);
            cone.write(h, &mut self.basis, &mut self.scratch);
        }
    }

    fn multiply(&mut self, v: &[f64], out: &mut [f64]) {
        for cone in &self.cones {
            cone.multiply(&v[cone.rows.clone()], &mut out[cone.rows.clone()], &mut self.scratch[0]);
        }
    }

    fn target(&mut self, point: Pair, predicted: Pair, mu: f64, out: &mut [f64]) {
        for cone @ Scaled { rows, .. } in &self.cones {
            let (local, solved) = (cone.local(), &mut self.scratch[0][..rows.len()]);
            let (s, out) = (&point.s[rows.clone()], &mut out[rows.clone()]);
            local.solve(&predicted.s[rows.clone()], solved);
            local.third(&predicted.y[rows.clone()], solved, out);
            out.iter_mut()
                .enumerate()
                .for_each(|(i, out)| *out = s[i] - mu * local.image(i) - 0.5 * *out);
        }
    }

    /// A cone that the step would leave is pulled towards the central path.
    fn recentre(&mut self, point: Pair, step: Pair, length: f64, mu: f64, target: &mut [f64]) {
        for cone in self.cones.iter().filter(|cone| !cone.is_inside(point, step)(length)) {
            let (local, target) = (cone.local(), &mut target[cone.rows.clone()]);
            target.iter_mut().enumerate().for_each(|(i, target)| *target -= mu * local.image(i));
        }
    }

    fn keep_inside(&mut self, _: &mut [f64], _: &mut [f64]) {}

    fn longest_step(&mut self, point: Pair, step: Pair, limit: f64) -> f64 {
        self.cones.iter().fold(limit, |limit, cone| backtrack(limit, cone.is_inside(point, step)))
    }
}

fn is_interior(set: GeneralisedPower, rows: usize, v: impl Fn(usize) -> f64) -> bool {
    (set.len()..rows).map(|i| v(i).powi(2)).sum::<f64>().sqrt() < set.mean(v)
}

/// Raises each entry of x until its product with the `other` of the pair, whose size is about `unit`
/// times its own, is about μ.
fn move_inwards(set: GeneralisedPower, v: &mut [f64], other: &[f64], mu: f64, unit: f64) {
    let rise =
        |i: usize| if i < set.len() { mu / (other[i].max(0.0) + (mu * unit).sqrt()) } else { 0.0 };
    let mut times = 1.0;
    // Rounding may have left v slightly outside.
    while !is_interior(set, v.len(), |i| v[i] + 0.5 * times * rise(i)) && times < f64::MAX {
        times *= 2.0;
    }
    v.iter_mut().enumerate().for_each(|(i, v)| *v += times * rise(i));
}

/// Makes `v` a unit vector that is orthogonal to the `earlier` ones, or zero if only rounding would
/// be left of it. Returns whether it is a unit vector.
fn orthonormalise(v: &mut [f64], earlier: &[Vec<f64>]) -> bool {
    let size = norm(v);
    for _ in 0..2 {
        earlier.iter().for_each(|q| add_multiple(v, -dot(q, v), q));
    }
    let is_left = norm(v) > 16.0 * MARGIN * size;
    if is_left {
        scale(v, norm(v).recip())
    } else {
        v.fill(0.0)
    }
    is_left
}
