//! Second-order cones that stand for rotated ones.
//!
//! Modelling layers write x² ≤ t as ‖(t − 1, 2x)‖ ≤ t + 1. Where t is large, the cone turns on the
//! difference of two nearly equal rows. That difference is exact in the data, and lost in b − Ax. So
//! the head row and its partner are replaced by u = (s₀ + sₚ)/2 and v = (s₀ − sₚ)/2, which come
//! first. The cone is then 4uv ≥ ‖z‖², and its dual, with y₀ + yₚ and y₀ − yₚ, is uv ≥ ‖z‖².

use std::borrow::Cow;
use std::ops::Range;

use cones::internal::{Shape, Side};
use cones::{Cone, Cones};

use crate::Problem;
use crate::base::matrix::Matrix;

/// Two coefficients match if the smaller is this share of the larger.
const MATCHING: f64 = 0.9;

#[derive(Clone, Default)]
pub(crate) struct Rotation {
    /// Each head row with its partner, in order.
    pairs: Vec<[usize; 2]>,
}

impl Rotation {
    /// A head's partner is the row that best matches its coefficients, if that is half of them.
    pub fn find(Problem { a, b, cones, .. }: &Problem) -> Self {
        let own =
            cones.nonlinear().filter(|(cone, rows)| *cone == Cone::SecondOrder && rows.len() > 1);
        let own = own.map(|(_, rows)| rows);
        if cones.second_order.is_empty() {
            return Self::default();
        }
        let matches = |u: f64, v: f64| u.abs().min(v.abs()) > MATCHING * u.abs().max(v.abs());
        // A head counts its entries, and any other row its matches.
        let (mut ends, mut counts) = (vec![0u32; b.len()], vec![0u32; b.len()]);
        own.clone().for_each(|rows| ends[rows.start] = rows.end as u32);
        for column in 0..a.columns() {
            let (mut end, mut head) = (0, 0.0);
            for (row, value) in a.column(column) {
                if ends[row] > 0 {
                    (end, head) = (ends[row] as usize, value);
                }
                counts[row] += u32::from(row < end && matches(head, value));
            }
        }
        let pair = |Range { start: head, end }| {
            let score = |row: usize| 2 * counts[row] + u32::from(matches(b[head], b[row]));
            let partner = (head + 1..end).rev().max_by_key(|&row| score(row))?;
            (score(partner) > 0 && 2 * counts[partner] >= counts[head]).then_some([head, partner])
        };
        Self { pairs: own.filter_map(pair).collect() }
    }

    pub fn pairs(&self) -> &[[usize; 2]] {
        &self.pairs
    }

    /// Each nonlinear cone that has rows, in the rotated coordinates.
    pub fn shapes<'a>(
        &'a self,
        cones: &'a Cones,
        side: Side,
    ) -> impl Iterator<Item = (Shape<'a>, Range<usize>)> {
        let mut heads = self.pairs.iter().map(|pair| pair[0]).peekable();
        cones.nonlinear().filter(|(_, rows)| !rows.is_empty()).map(move |(cone, rows)| {
            let is_rotated = heads.next_if_eq(&rows.start).is_some();
            (if is_rotated { Shape::rotated(side) } else { cone.shape(side) }, rows)
        })
    }

    /// A and b in the rotated coordinates. The cones are those of [`shapes`](Self::shapes).
    pub fn rotated<'a>(&self, problem: &'a Problem) -> Cow<'a, Problem> {
        if self.pairs.is_empty() {
            return Cow::Borrowed(problem);
        }
        let mut rotated = problem.clone();
        self.rotate_matrix(&mut rotated.a);
        self.rotate(Side::Primal, &mut rotated.b);
        Cow::Owned(rotated)
    }

    pub fn rotate(&self, side: Side, v: &mut [f64]) {
        let weight = if side == Side::Primal { 0.5 } else { 1.0 };
        for &[head, partner] in &self.pairs {
            v.swap(head + 1, partner);
            let (first, second) = (weight * v[head], weight * v[head + 1]);
            (v[head], v[head + 1]) = (first + second, first - second);
        }
    }

    /// The smaller of u and v is left as a difference, and so is rounded only once.
    pub fn unrotate(&self, side: Side, w: &mut [f64]) {
        let weight = if side == Side::Primal { 1.0 } else { 0.5 };
        for &[head, partner] in &self.pairs {
            let (u, v) = (weight * w[head], weight * w[head + 1]);
            w[head] = u + v;
            w[head + 1] = if u.abs() < v.abs() { 2.0 * u - w[head] } else { w[head] - 2.0 * v };
            w.swap(head + 1, partner);
        }
    }

    pub fn rotate_matrix(&self, a: &mut Matrix) {
        let shares = self.pairs.iter().flat_map(|&[head, partner]| {
            let moved = (head + 1, [(partner, 1.0), (partner, 0.0)]);
            [
                moved,
                (head, [(head, 0.5), (head + 1, 0.5)]),
                (partner, [(head, 0.5), (head + 1, -0.5)]),
            ]
        });
        a.combine_rows(shares);
    }

    pub fn unrotate_matrix(&self, a: &mut Matrix) {
        let shares = self.pairs.iter().flat_map(|&[head, partner]| {
            let moved = (partner, [(head + 1, 1.0), (head + 1, 0.0)]);
            [
                moved,
                (head, [(head, 1.0), (partner, 1.0)]),
                (head + 1, [(head, 1.0), (partner, -1.0)]),
            ]
        });
        a.combine_rows(shares);
    }
}
