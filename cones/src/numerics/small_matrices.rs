//! Small dense matrices, worked on in place. The libraries' decompositions allocate, or are slow
//! at these orders.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use crate::numerics::vectors::{add_multiple, dot, scale};

/// Six to ten are usual. The bound matters only for NaN.
const MAX_SWEEPS: usize = 60;
/// Enough to take a ratio of 10⁸ between two bounds to within 10⁻⁴ of 1.
const BISECTIONS: usize = 18;

/// A square matrix by columns, with room to grow to the order that it was made with.
pub(crate) struct Square {
    order: usize,
    values: Vec<f64>,
}

impl Square {
    pub fn zeros(order: usize) -> Self {
        Self { order, values: vec![0.0; order * order] }
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        let order = self.order;
        MatRef::from_column_major_slice(&self.values[..order * order], order, order)
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[column * self.order + row]
    }

    #[inline(always)]
    pub fn column(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[column * self.order..][..self.order]
    }

    #[inline(always)]
    pub fn fill(&mut self, order: usize, entry: impl Fn(usize, usize) -> f64) {
        self.order = order;
        for j in 0..order {
            self.column(j).iter_mut().enumerate().for_each(|(i, value)| *value = entry(i, j));
        }
    }

    pub fn set_product(&mut self, left: MatRef<f64>, right: MatRef<f64>) {
        let order = left.nrows();
        self.order = order;
        let values = &mut self.values[..order * order];
        let out = MatMut::from_column_major_slice_mut(values, order, order);
        matmul(out, Accum::Replace, left, right, 1.0, Par::Seq);
    }

    /// self ← F·self·Fᵀ
    pub fn transform(&mut self, f: MatRef<f64>, scratch: &mut Self) {
        scratch.set_product(f, self.view());
        self.set_product(scratch.view(), f.transpose());
    }

    /// Becomes its lower Cholesky factor, if it is positive definite.
    pub fn cholesky(&mut self) -> Option<()> {
        let order = self.order;
        for j in 0..order {
            let (done, rest) = self.values.split_at_mut(j * order);
            let (above, column) = rest[..order].split_at_mut(j);
            above.fill(0.0);
            for earlier in done.chunks_exact(order) {
                add_multiple(column, -earlier[j], &earlier[j..]);
            }
            let pivot = Some(column[0]).filter(|pivot| *pivot > 0.0 && pivot.is_finite())?;
            scale(column, pivot.sqrt().recip());
        }
        Some(())
    }

    /// Rotates pairs of columns until all are orthogonal, and those of `follower` with them. This
    /// is Jacobi's method for the singular values, which finds the small ones accurately too.
    pub fn orthogonalise(&mut self, follower: &mut Self) {
        let (order, tolerance) = (self.order, f64::EPSILON * (self.order as f64).sqrt());
        for _ in 0..MAX_SWEEPS {
            let mut settled = true;
            for (p, q) in (0..order).flat_map(|q| (0..q).map(move |p| (p, q))) {
                let (u, v) = self.columns(p, q);
                let (uu, vv, uv) = (dot(u, u), dot(v, v), dot(u, v));
                if uv.abs() > tolerance * uu.sqrt() * vv.sqrt() {
                    let slope = 0.5 * (vv - uu) / uv;
                    let tangent = slope.signum() / (slope.abs() + (1.0 + slope * slope).sqrt());
                    rotate((u, v), tangent);
                    rotate(follower.columns(p, q), tangent);
                    settled = false;
                }
            }
            if settled {
                break;
            }
        }
    }

    /// The least shift of the diagonal, from `least` up, that makes it positive definite, or a
    /// little more. Infinite if an entry is not finite.
    pub fn shift_to_definite(&self, least: f64, scratch: &mut Self) -> f64 {
        let mut is_enough = |shift: f64| {
            scratch.fill(self.order, |i, j| self.at(i, j) + if i == j { shift } else { 0.0 });
            scratch.cholesky().is_some()
        };
        if is_enough(least) {
            return least;
        }
        let (mut short, mut enough) = (least, least + self.view().norm_l2());
        if !enough.is_finite() {
            return f64::INFINITY;
        }
        for _ in 0..BISECTIONS {
            let middle = short.sqrt() * enough.sqrt();
            if is_enough(middle) { enough = middle } else { short = middle }
        }
        enough
    }

    /// Columns `p` < `q`.
    #[inline(always)]
    fn columns(&mut self, p: usize, q: usize) -> (&mut [f64], &mut [f64]) {
        let (left, right) = self.values.split_at_mut(q * self.order);
        (&mut left[p * self.order..][..self.order], &mut right[..self.order])
    }
}

#[inline(always)]
fn rotate((u, v): (&mut [f64], &mut [f64]), tangent: f64) {
    let cosine = (1.0 + tangent * tangent).sqrt().recip();
    for (u, v) in u.iter_mut().zip(v) {
        (*u, *v) = (cosine * (*u - tangent * *v), cosine * (*v + tangent * *u));
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    fn random_matrices() -> impl Iterator<Item = (DMatrix<f64>, Square)> {
        let mut random = fastrand::Rng::with_seed(1);
        (1..=20).map(move |order| {
            let half = DMatrix::from_fn(order, order, |_, _| random.f64() - 0.5);
            let (matrix, mut square) = (&half + half.transpose(), Square::zeros(20));
            square.fill(order, |i, j| matrix[(i, j)]);
            (matrix, square)
        })
    }

    #[test]
    fn the_shift_is_just_above_what_the_least_eigenvalue_lacks() {
        for (matrix, mut square) in random_matrices() {
            let lack = (-matrix.symmetric_eigenvalues().min()).max(1e-3);
            let shift = square.shift_to_definite(1e-3, &mut Square::zeros(20));
            assert!((lack..1.0001 * lack).contains(&shift), "{shift} against {lack}");
            square.column(0)[0] = f64::NAN;
            assert_eq!(square.shift_to_definite(1e-3, &mut Square::zeros(20)), f64::INFINITY);
        }
    }

    #[test]
    fn rotations_give_the_singular_value_decomposition() {
        for (matrix, mut square) in random_matrices() {
            let (order, mut follower) = (matrix.nrows(), Square::zeros(20));
            follower.fill(order, |i, j| f64::from(i == j));
            square.orthogonalise(&mut follower);
            let [us, v] =
                [square, follower].map(|m| DMatrix::from_fn(order, order, |i, j| m.at(i, j)));
            assert!((&us * v.transpose() - matrix).amax() < 1e-13);
            let mut gram = us.tr_mul(&us);
            gram.fill_diagonal(0.0);
            assert!(gram.amax() < 1e-13);
        }
    }
}
