//! Nesterov-Todd scaling of second-order cones: H = W², where W is η times the Lorentz boost that
//! takes (1, 0) to a vector w with w₀² − ‖w₁‖² = 1, and W·y = W⁻¹·s = λ.

use std::ops::Range;

use crate::newton::{Family, MARGIN, Pair, Scaling, outside_band, smooth};
use crate::numerics::vectors::{add_multiple, assign, scale};
use crate::{Cone, Cones};

/// A larger cone is written as a diagonal and two columns, not as a dense block.
pub(super) const LARGEST_DENSE: usize = 5;

pub(super) struct NesterovTodd {
    cones: Vec<Range<usize>>,
    etas: Vec<f64>,
    w: Vec<f64>,
    lambda: Vec<f64>,
    scratch: Vec<f64>,
}

impl NesterovTodd {
    pub fn new(all: &Cones) -> Self {
        let own =
            all.nonlinear().filter(|(cone, rows)| *cone == Cone::SecondOrder && !rows.is_empty());
        let cones: Vec<_> = own.map(|(_, rows)| rows).collect();
        let end = cones.last().map_or(0, |rows| rows.end);
        let scratch = vec![0.0; 2 * cones.iter().map(Range::len).max().unwrap_or(0)];
        Self {
            etas: vec![1.0; cones.len()],
            w: vec![0.0; end],
            lambda: vec![0.0; end],
            scratch,
            cones,
        }
    }
}

impl Family for NesterovTodd {
    fn degree(&self) -> usize {
        self.cones.len()
    }

    fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64) {
        for rows in &self.cones {
            let (y, s) = (&mut y[rows.clone()], &mut s[rows.clone()]);
            y.iter_mut().zip(&*s).for_each(|(y, s)| *y -= ratio * s);
            let radius = tail_dot(y, y).sqrt();
            let (high, low) = (smooth(y[0] + radius, mu, ratio), smooth(y[0] - radius, mu, ratio));
            let half = 0.5 / radius.max(f64::MIN_POSITIVE);
            (y[0], s[0]) = (0.5 * (high.0 + low.0), 0.5 * (high.1 + low.1));
            for (y, s) in y[1..].iter_mut().zip(&mut s[1..]) {
                (*y, *s) = (*y * half * (high.0 - low.0), *y * half * (high.1 - low.1));
            }
        }
    }

    fn scale(&mut self, point: Pair, h: &mut Scaling) {
        for (rows, eta) in self.cones.iter().zip(&mut self.etas) {
            let (y, s) = (&point.y[rows.clone()], &point.s[rows.clone()]);
            let (w, lambda) = (&mut self.w[rows.clone()], &mut self.lambda[rows.clone()]);
            let (y_size, s_size) = (determinant(y).sqrt(), determinant(s).sqrt());
            let cosine = (y[0] * s[0] + tail_dot(y, s)) / (y_size * s_size);
            let unit = 1.0 / (2.0 + 2.0 * cosine).sqrt();
            let (of_s, of_y) = (unit / s_size, unit / y_size);
            assign(w, s, y, |s, y| s * of_s - y * of_y);
            let radius_squared = tail_dot(w, w);
            w[0] = (1.0 + radius_squared).sqrt();
            let square = s_size / y_size;
            *eta = square.sqrt();
            lambda.copy_from_slice(y);
            boost(w, *eta, 1.0, lambda);

            if rows.len() <= LARGEST_DENSE {
                let minus_j = |i, j| {
                    if i != j {
                        0.0
                    } else if i == 0 {
                        -1.0
                    } else {
                        1.0
                    }
                };
                let entry = |i: usize, j: usize| square * (2.0 * w[i] * w[j] + minus_j(i, j));
                h.write_block(rows.start, rows.len(), entry);
                continue;
            }
            // H/η² is the identity but for the eigenvalues γ and 1/γ, along (1, ±w₁/‖w₁‖).
            h.diagonal[rows.clone()].fill(square);
            let radius = radius_squared.sqrt();
            let gamma = (w[0] + radius).powi(2);
            for (sign, change) in [(1.0, gamma - 1.0), (-1.0, 1.0 - 1.0 / gamma)] {
                let head = (0.5 * square * change.max(0.0)).sqrt();
                let column = h.next_column();
                column.copy_from_slice(w);
                scale(column, sign * head / radius.max(1e-150));
                column[0] = head;
            }
        }
    }

    fn multiply(&mut self, v: &[f64], out: &mut [f64]) {
        for (rows, eta) in self.cones.iter().zip(&self.etas) {
            let (w, v, out) = (&self.w[rows.clone()], &v[rows.clone()], &mut out[rows.clone()]);
            let along = 2.0 * (w[0] * v[0] + tail_dot(w, v));
            assign(out, w, v, |w, v| eta * eta * (along * w + v));
            out[0] = eta * eta * (along * w[0] - v[0]);
        }
    }

    /// s + W·(λ \ (W⁻¹Δs ∘ WΔy − μe)), in the cone's Jordan algebra.
    fn target(&mut self, point: Pair, predicted: Pair, mu: f64, out: &mut [f64]) {
        for (rows, &eta) in self.cones.iter().zip(&self.etas) {
            let (w, lambda) = (&self.w[rows.clone()], &self.lambda[rows.clone()]);
            let (out, other) = (&mut out[rows.clone()], &mut self.scratch[..rows.len()]);
            out.copy_from_slice(&predicted.y[rows.clone()]);
            other.copy_from_slice(&predicted.s[rows.clone()]);
            boost(w, eta, 1.0, out);
            boost(w, 1.0 / eta, -1.0, other);
            multiply_by(other, out);
            out[0] -= mu;
            divide_by(lambda, out);
            boost(w, eta, 1.0, out);
            out.iter_mut().zip(&point.s[rows.clone()]).for_each(|(out, s)| *out += s);
        }
    }

    fn recentre(&mut self, _: Pair, step: Pair, length: f64, mu: f64, target: &mut [f64]) {
        let half = self.scratch.len() / 2;
        let (first, second) = self.scratch.split_at_mut(half);
        for (rows, &eta) in self.cones.iter().zip(&self.etas) {
            let (w, lambda) = (&self.w[rows.clone()], &self.lambda[rows.clone()]);
            let (product, other) = (&mut first[..rows.len()], &mut second[..rows.len()]);
            for (v, change, factor, sign) in
                [(&mut *product, step.y, eta, 1.0), (&mut *other, step.s, 1.0 / eta, -1.0)]
            {
                v.copy_from_slice(&change[rows.clone()]);
                boost(w, length * factor, sign, v);
                add_multiple(v, 1.0, lambda);
            }
            multiply_by(other, product);
            let radius = tail_dot(product, product).sqrt();
            let (high, low) =
                (outside_band(product[0] + radius, mu), outside_band(product[0] - radius, mu));
            if high != 0.0 || low != 0.0 {
                scale(product, 0.5 * (high - low) / radius.max(f64::MIN_POSITIVE));
                product[0] = 0.5 * (high + low);
                divide_by(lambda, product);
                boost(w, eta, 1.0, product);
                add_multiple(&mut target[rows.clone()], 1.0, product);
            }
        }
    }

    fn keep_inside(&mut self, y: &mut [f64], s: &mut [f64]) {
        for rows in &self.cones {
            for v in [&mut y[rows.clone()], &mut s[rows.clone()]] {
                if determinant(v) < 2.0 * MARGIN * v[0] * v[0] {
                    v[0] = (1.0 + MARGIN) * tail_dot(v, v).sqrt();
                }
            }
        }
    }

    fn longest_step(&mut self, point: Pair, step: Pair, limit: f64) -> f64 {
        let mut fastest_fall = 1.0 / limit;
        for rows in &self.cones {
            for (v, change) in [(point.y, step.y), (point.s, step.s)] {
                fastest_fall = fastest_fall.max(fall(&v[rows.clone()], &change[rows.clone()]));
            }
        }
        1.0 / fastest_fall
    }
}

#[inline(always)]
fn tail_dot(a: &[f64], b: &[f64]) -> f64 {
    a[1..].iter().zip(&b[1..]).map(|(a, b)| a * b).sum()
}

#[inline(always)]
fn determinant(v: &[f64]) -> f64 {
    v[0] * v[0] - tail_dot(v, v)
}

/// v ← u ∘ v
#[inline(always)]
fn multiply_by(u: &[f64], v: &mut [f64]) {
    let head = v[0];
    v[0] = u[0] * head + tail_dot(u, v);
    v[1..].iter_mut().zip(&u[1..]).for_each(|(v, u_i)| *v = head * u_i + u[0] * *v);
}

/// Undoes [`multiply_by`].
#[inline(always)]
fn divide_by(u: &[f64], v: &mut [f64]) {
    let (head, reciprocal) = ((u[0] * v[0] - tail_dot(u, v)) / determinant(u), 1.0 / u[0]);
    v[0] = head;
    v[1..].iter_mut().zip(&u[1..]).for_each(|(v, u)| *v = (*v - head * u) * reciprocal);
}

/// v ← `factor` times the boost of v, or with `sign` = −1 its inverse.
#[inline(always)]
fn boost(w: &[f64], factor: f64, sign: f64, v: &mut [f64]) {
    let along = tail_dot(w, v);
    let shift = sign * v[0] + along / (1.0 + w[0]);
    v[0] = factor * (w[0] * v[0] + sign * along);
    for (v, w) in v[1..].iter_mut().zip(&w[1..]) {
        *v = factor * (*v + shift * w);
    }
}

/// The least eigenvalue of `change` relative to `v`, negated.
#[inline(always)]
fn fall(v: &[f64], change: &[f64]) -> f64 {
    let (a, b, c) = (determinant(change), v[0] * change[0] - tail_dot(v, change), determinant(v));
    let root = (b * b - a * c).max(0.0).sqrt();
    if b > 0.0 { -a / (b + root) } else { (root - b) / c }
}
