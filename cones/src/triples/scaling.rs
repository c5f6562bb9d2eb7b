//! Primal-dual scaling of the exponential and power cones (Dahl and Andersen, 2022).
//!
//! With the shadows s̃ = −∇f(y) and ỹ, where −∇f(ỹ) = s, H is the update of μ∇²f(y) that has
//! H·y = s and H·ỹ = s̃.

use nalgebra::Matrix3;

use super::barrier::{Barrier, Local, V};
use crate::kind::Side;
use crate::newton::{Block, CENTRED, Family, Pair, Scaling, backtrack};
use crate::{Cone, Cones};

pub(crate) const BLOCK: Block = Block { work: 800.0, signs: &[] };

pub(crate) struct Triples<B>(Vec<Triple<B>>);

struct Triple<B> {
    first: usize,
    barrier: B,
    /// Whether y needs mapping by T.
    mapped: bool,
    /// The barrier at y, in its own coordinates.
    local: Local<B>,
    /// H = FFᵀ, in the rows' coordinates. Formed whole, it would lose its least eigenvalue.
    f: Matrix3<f64>,
}

impl<B: Barrier> Triples<B> {
    /// `barrier` gives the barrier of each cone of this family, and the side that its s lies on.
    pub fn new(cones: &Cones, barrier: impl Fn(Cone) -> Option<(B, Side)>) -> Self {
        let triples = cones.nonlinear().filter_map(|(cone, rows)| {
            let (barrier, side) = barrier(cone)?;
            let (mapped, local) = (side == Side::Primal, barrier.at(barrier.centre()));
            Some(Triple { first: rows.start, barrier, mapped, local, f: Matrix3::zeros() })
        });
        Self(triples.collect())
    }
}

impl<B: Barrier> Triple<B> {
    fn get(&self, v: &[f64]) -> V {
        V::from_column_slice(&v[self.first..][..3])
    }

    fn set(&self, v: &mut [f64], value: V) {
        v[self.first..][..3].copy_from_slice(value.as_slice());
    }

    /// Takes a y into the barrier's coordinates, or an s out of them.
    fn forward(&self, v: V) -> V {
        if self.mapped { self.barrier.to_primal(v) } else { v }
    }

    /// Takes an s into the barrier's coordinates, or a y out of them.
    fn backward(&self, v: V) -> V {
        if self.mapped { self.barrier.to_dual(v) } else { v }
    }

    fn pair(&self, Pair { y, s }: Pair) -> (V, V) {
        (self.forward(self.get(y)), self.backward(self.get(s)))
    }

    /// Whether a step of some length stays in both cones.
    fn is_inside(&self, point: Pair, step: Pair) -> impl Fn(f64) -> bool {
        let (barrier, (y, s), (dy, ds)) = (self.barrier, self.pair(point), self.pair(step));
        move |length| {
            barrier.is_interior(y + length * dy)
                && barrier.is_interior(barrier.to_primal(s + length * ds))
        }
    }

    /// F.
    fn scaling(&self, y: V, s: V) -> Matrix3<f64> {
        let (s_shadow, y_shadow, mu) =
            (self.local.image(), self.barrier.preimage(s), y.dot(&s) / 3.0);
        let (s_gap, y_gap, axis) = (s - mu * s_shadow, y - mu * y_shadow, y.cross(&y_shadow));
        let (distance, stiffness) = (s_gap.dot(&y_gap), axis.dot(&self.local.solve(axis)));
        let column = |v: V, divisor: f64| self.forward(v) / divisor.sqrt();
        let first = column(s, 3.0 * mu);
        if distance > CENTRED * mu && stiffness > 0.0 {
            return Matrix3::from_columns(&[
                first,
                column(s_gap, distance),
                column(axis, stiffness / mu),
            ]);
        }
        // On the plane normal to y, H is μ∇²f, in two directions that ∇²f⁻¹ makes orthogonal.
        let across = B::tangential(self.local.v);
        let image = self.local.solve(across);
        let normal = y.cross(&image);
        let squares = [across.dot(&image), normal.dot(&self.local.solve(normal))];
        Matrix3::from_columns(&[
            first,
            column(across, squares[0] / mu),
            column(normal, squares[1] / mu),
        ])
    }
}

impl<B: Barrier> Family for Triples<B> {
    fn degree(&self) -> usize {
        3 * self.0.len()
    }

    /// The larger of y and s is moved inwards, just so far that its shadow has the other's size.
    fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64) {
        for triple in &self.0 {
            let (barrier, (own_y, own_s)) = (triple.barrier, triple.pair(Pair { y, s }));
            let inwards = |v: V, other: V, unit: f64, inside: &dyn Fn(V) -> bool| {
                let mut shift = mu / (barrier.centre().dot(&other).max(0.0) + (mu * unit).sqrt());
                // Rounding may have left v slightly outside.
                while !inside(v + 0.5 * shift * barrier.centre()) && shift < f64::MAX {
                    shift = 2.0 * shift + f64::MIN_POSITIVE;
                }
                v + shift * barrier.centre()
            };
            let (new_y, new_s) = if own_y.norm() >= ratio * own_s.norm() {
                let y = inwards(own_y, own_s, 1.0 / ratio, &|y| barrier.is_interior(y));
                (y, mu * barrier.at(y).image())
            } else {
                let s =
                    inwards(own_s, own_y, ratio, &|s| barrier.is_interior(barrier.to_primal(s)));
                (mu * barrier.preimage(s), s)
            };
            triple.set(y, triple.backward(new_y));
            triple.set(s, triple.forward(new_s));
        }
    }

    fn scale(&mut self, point: Pair, h: &mut Scaling) {
        for triple in &mut self.0 {
            let (y, s) = triple.pair(point);
            triple.local = triple.barrier.at(y);
            triple.f = triple.scaling(y, s);
            let block = triple.f * triple.f.transpose();
            h.write_block(triple.first, 3, |i, j| block[(i, j)]);
        }
    }

    fn multiply(&mut self, v: &[f64], out: &mut [f64]) {
        self.0
            .iter()
            .for_each(|triple| triple.set(out, triple.f * triple.f.tr_mul(&triple.get(v))));
    }

    fn target(&mut self, point: Pair, predicted: Pair, mu: f64, out: &mut [f64]) {
        for triple in &self.0 {
            let (local, (y_change, s_change)) = (&triple.local, triple.pair(predicted));
            let pull = mu * local.image() + 0.5 * local.third(y_change, local.solve(s_change));
            triple.set(out, triple.get(point.s) - triple.forward(pull));
        }
    }

    /// These cones have no products to bring into a band. One that the step would leave is pulled
    /// towards the central path instead.
    fn recentre(&mut self, point: Pair, step: Pair, length: f64, mu: f64, target: &mut [f64]) {
        for triple in self.0.iter().filter(|triple| !triple.is_inside(point, step)(length)) {
            triple.set(target, triple.get(target) - triple.forward(triple.local.image()) * mu);
        }
    }

    fn keep_inside(&mut self, _: &mut [f64], _: &mut [f64]) {}

    fn longest_step(&mut self, point: Pair, step: Pair, limit: f64) -> f64 {
        self.0.iter().fold(limit, |limit, triple| backtrack(limit, triple.is_inside(point, step)))
    }
}
