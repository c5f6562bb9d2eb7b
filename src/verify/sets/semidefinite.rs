//! Real and complex matrices with no negative eigenvalue.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use nalgebra::{Complex, ComplexField, DMatrix, DVector};

use super::{Set, Weights};

pub(super) struct Matrices {
    pub order: usize,
    /// The numbers in an entry off the diagonal.
    pub parts: usize,
}

impl Set for Matrices {
    fn share_outside(&self, v: &[f64]) -> f64 {
        outside_semidefinite(self.order, self.parts == 2, v)
    }

    fn tangents(&self, v: &[f64]) -> Vec<Weights> {
        match self.parts {
            1 => of_matrix(hermitian(self.order, false, v).map(|entry| entry.re), false),
            _ => of_matrix(hermitian(self.order, true, v), true),
        }
    }

    fn widen(&self, sizes: &mut [f64]) {
        let Self { order, parts } = *self;
        let lengths = (0..order).map(|j| 1 + parts * (order - 1 - j));
        let starts: Vec<usize> =
            lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length))).collect();
        for (j, i) in (0..order).flat_map(|j| (j + 1..order).map(move |i| (j, i))) {
            let size = sizes[starts[i]].sqrt() * sizes[starts[j]].sqrt();
            let entry = &mut sizes[starts[j] + 1 + parts * (i - j - 1)..][..parts];
            entry.fill(size);
        }
    }
}

/// The lower triangle of a packed matrix.
fn hermitian(order: usize, complex: bool, v: &[f64]) -> DMatrix<Complex<f64>> {
    let mut packed = v.iter().copied();
    let mut next = || packed.next().unwrap_or(0.0);
    let mut matrix = DMatrix::<Complex<f64>>::zeros(order, order);
    for j in 0..order {
        matrix[(j, j)].re = next();
        for i in j + 1..order {
            let entry = Complex::new(next(), if complex { next() } else { 0.0 });
            matrix[(i, j)] = entry * FRAC_1_SQRT_2;
        }
    }
    matrix
}

/// Minus the least eigenvalue of the matrix scaled to a unit diagonal.
fn outside_semidefinite(order: usize, complex: bool, v: &[f64]) -> f64 {
    let mut matrix = hermitian(order, complex, v);
    let roots: Vec<f64> = (0..order).map(|i| matrix[(i, i)].re.abs().sqrt()).collect();
    for (j, i) in (0..order).flat_map(|j| (j..order).map(move |i| (j, i))) {
        let entry = &mut matrix[(i, j)];
        if entry.re.hypot(entry.im) > 2.0 * roots[i] * roots[j] {
            return 1.0;
        }
        *entry /= (roots[i] * roots[j]).max(f64::MIN_POSITIVE);
    }
    // Only the lower triangle is read.
    match complex {
        true => -matrix.symmetric_eigenvalues().min(),
        false => -matrix.map(|entry| entry.re).symmetric_eigenvalues().min(),
    }
}

/// uu* for the lowest eigenvector u, of the matrix as it is and scaled to a unit diagonal.
fn of_matrix<T: ComplexField<RealField = f64> + Copy>(
    lower: DMatrix<T>,
    complex: bool,
) -> Vec<Weights> {
    let (order, diagonal) = (lower.nrows(), lower.diagonal().map(|entry| entry.abs()));
    let balancing = diagonal.map(|entry| 1.0 / (entry + 1e-12 * diagonal.max() + 1e-100).sqrt());
    let lowest = |d: DVector<f64>| {
        let scaled = DMatrix::from_fn(order, order, |i, j| lower[(i, j)].scale(d[i] * d[j]));
        let finite = Some(scaled).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))?;
        let eigen = finite.try_symmetric_eigen(f64::EPSILON, 1000 * order)?;
        let u = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        let u = |i: usize| Complex::new(u[i].real(), u[i].imaginary()) * d[i];
        let mut weights = Vec::new();
        for (j, i) in (0..order).flat_map(|j| (j..order).map(move |i| (j, i))) {
            let entry = u(i) * u(j).conj() * if i == j { 1.0 } else { SQRT_2 };
            weights.push(entry.re);
            weights.extend((complex && i != j).then_some(entry.im));
        }
        Some(weights.into_iter().enumerate().collect())
    };
    [DVector::repeat(order, 1.0), balancing].into_iter().filter_map(lowest).collect()
}
