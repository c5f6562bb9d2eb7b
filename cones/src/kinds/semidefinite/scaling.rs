//! The HKM scaling of one semidefinite cone (Helmberg, Rendl, Vanderbei and Wolkowicz; Kojima,
//! Shindoh and Hara; Monteiro), which needs no eigenvectors.
//!
//! X is whichever of S and Y the linear equations give the change of, and U is the other. Then
//! XU = μI is linearised to ΔU + sym(X⁻¹·ΔX·U) = −target. With X = LLᵀ, a product goes through L⁻¹
//! twice and never through X⁻¹, whose rounding would swamp the small eigenvalues of U.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Mat, MatMut, MatRef, Par};
use pool::Pool;

use super::boundary::Lanczos;
use crate::newton::smooth;
use crate::numerics::dense::{Buffer, column_mut, for_each_band, mirror, product};
use crate::numerics::hermitian::{Packing, Spectrum};
use crate::numerics::vectors::{add_multiple, assign, scale, update};

/// Up to this order, a Cholesky factor shows sooner than Lanczos steps that a step stays inside.
const CHOLESKY_FIRST: usize = 64;

/// One cone's scaling. Vectors are packed, and hold this cone alone.
pub struct MatrixScaling {
    packing: Packing,
    /// L⁻¹ for X and for U, with zeros above the diagonal.
    roots: [Mat<f64>; 2],
    /// X⁻¹ and U.
    inverse: Mat<f64>,
    partner: Mat<f64>,
}

/// Work space for cones up to some order: one for X, and one for U.
pub struct MatrixScratch([Half; 2]);

struct Half {
    buffers: [Buffer; 2],
    packed: Vec<f64>,
    lanczos: Lanczos,
    stack: MemBuffer,
}

impl Packing {
    /// What the cone adds to a Newton step, besides its Schur matrix: about ten products.
    pub fn newton_work(self) -> f64 {
        let side = self.side() as f64;
        ((0.3 * side + 70.0) * side + 600.0) * side + 2e3
    }
}

impl MatrixScratch {
    /// `side` is the order as a real matrix.
    pub fn new(side: usize) -> Self {
        Self([(); 2].map(|()| Half {
            buffers: [(); 2].map(|()| Buffer::new(side, side)),
            packed: vec![0.0; crate::packed_size(side)],
            lanczos: Lanczos::new(side),
            stack: MemBuffer::new(cholesky_in_place_scratch::<f64>(side, Par::Seq, <_>::default())),
        }))
    }

    /// Room for four matrices.
    pub fn buffers(&mut self) -> [&mut Buffer; 4] {
        let [Half { buffers: [a, b], .. }, Half { buffers: [c, d], .. }] = &mut self.0;
        [a, b, c, d]
    }

    fn squares(&mut self, side: usize) -> [MatMut<'_, f64>; 4] {
        let [a, b, c, d] = self.buffers();
        [a.matrix(side, side), b.matrix(side, side), c.matrix(side, side), d.matrix(side, side)]
    }
}

impl MatrixScaling {
    /// It holds four dense matrices.
    pub fn new(packing: Packing) -> Self {
        let zeros = || Mat::zeros(packing.side(), packing.side());
        Self { packing, roots: [zeros(), zeros()], inverse: zeros(), partner: zeros() }
    }

    /// X⁻¹ and U, as real matrices.
    pub fn matrices(&self) -> [MatRef<'_, f64>; 2] {
        [self.inverse.as_ref(), self.partner.as_ref()]
    }

    /// Moves a complementary pair to a nearby point of the central path, as [`smooth`] does.
    pub fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64) {
        let packing = self.packing;
        update(y, s, |y, s| y - ratio * s);
        if y.iter().all(|&z| z == 0.0) {
            s.fill(0.0);
            let places = (0..packing.order).map(|j| packing.diagonal(j));
            return places.for_each(|place| (y[place], s[place]) = smooth(0.0, mu, ratio));
        }
        let mut spectrum = Spectrum::new(packing.side());
        if spectrum.least(packing, y, |_| 1.0).is_some() {
            spectrum.recompose(packing, |z| smooth(z, mu, ratio).0, y);
            spectrum.recompose(packing, |z| smooth(z, mu, ratio).1, s);
        }
    }

    /// Takes up X and U. Returns false unless both are positive definite.
    pub fn factor(&mut self, point: [&[f64]; 2], scratch: &mut MatrixScratch, pool: &Pool) -> bool {
        let (packing, side, mut definite) = (self.packing, self.packing.side(), [false; 2]);
        let halves = scratch.0.iter_mut().zip(&mut self.roots).zip(point).zip(&mut definite);
        pool.for_each(halves, |(((half, root), v), definite)| {
            let mut factor = half.buffers[0].matrix(side, side);
            packing.unpack_lower(v, factor.as_mut());
            *definite = cholesky(factor.as_mut(), &mut half.stack);
            if *definite {
                invert_lower_triangular(root.as_mut(), factor.as_ref(), Par::Seq);
            }
        });
        if definite != [true; 2] {
            return false;
        }
        let root = self.roots[0].as_ref();
        for_each_band(
            [self.inverse.as_mut(), self.partner.as_mut()],
            pool,
            |rows, [inverse, _]| {
                let (left, right) =
                    (root.get(rows.start.., rows.clone()), root.get(rows.start.., ..rows.end));
                product(inverse.get_mut(.., ..rows.end), left.transpose(), right);
            },
        );
        let sources = [None, Some(point[1])];
        let wholes = [self.inverse.as_mut(), self.partner.as_mut()].into_iter().zip(sources);
        pool.for_each(wholes, |(matrix, source)| match source {
            Some(v) => packing.unpack(v, matrix, &Pool::default()),
            None => mirror(matrix),
        });
        true
    }

    /// out ← sym(X⁻¹·V·U)
    pub fn multiply(&self, v: &[f64], out: &mut [f64], scratch: &mut MatrixScratch, pool: &Pool) {
        let [mut matrix, half_way, third, _] = scratch.squares(self.packing.side());
        self.packing.unpack(v, matrix.as_mut(), pool);
        self.solve(matrix.as_mut(), self.partner.as_ref(), [half_way, third], pool);
        self.packing.pack_symmetric(matrix.as_ref(), out, pool);
    }

    /// out ← U − μX⁻¹ + length²·sym(X⁻¹·ΔX·ΔU), which aims at the central path with Mehrotra's correction.
    pub fn target(
        &self,
        (u, predicted): (&[f64], [&[f64]; 2]),
        (length, mu): (f64, f64),
        out: &mut [f64],
        scratch: &mut MatrixScratch,
        pool: &Pool,
    ) {
        let (packing, side) = (self.packing, self.packing.side());
        let [mut dx, mut du, half_way, third] = scratch.squares(side);
        packing.unpack(predicted[0], dx.as_mut(), pool);
        packing.unpack(predicted[1], du.as_mut(), pool);
        self.solve(dx.as_mut(), du.as_ref(), [half_way, third], pool);
        for j in 0..side {
            let inverse = self.inverse.col_as_slice(j);
            update(column_mut(dx.as_mut(), j), inverse, |v, inverse| {
                length * length * v - mu * inverse
            });
        }
        packing.pack_symmetric(dx.as_ref(), out, pool);
        add_multiple(out, 1.0, u);
    }

    /// V ← L⁻ᵀ·((L⁻¹·V)·right)
    fn solve(
        &self,
        mut v: MatMut<f64>,
        right: MatRef<f64>,
        scratch: [MatMut<f64>; 2],
        pool: &Pool,
    ) {
        let ([mut first, mut second], root) = (scratch, self.roots[0].as_ref());
        for_each_band([first.as_mut(), second.as_mut()], pool, |rows, [mut first, second]| {
            product(
                first.as_mut(),
                root.get(rows.clone(), ..rows.end),
                v.as_ref().get(..rows.end, ..),
            );
            product(second, first.as_ref(), right);
        });
        for_each_band([v.as_mut(), first], pool, |rows, [v, _]| {
            let left = root.get(rows.start.., rows.clone()).transpose();
            product(v, left, second.as_ref().get(rows.start.., ..));
        });
    }

    /// About the longest step up to `limit` that keeps X and U definite. It may be too long.
    pub fn longest_step(
        &self,
        [point, step]: [[&[f64]; 2]; 2],
        limit: f64,
        scratch: &mut MatrixScratch,
        pool: &Pool,
    ) -> f64 {
        let (packing, side, mut lengths) = (self.packing, self.packing.side(), [limit; 2]);
        pool.for_each(scratch.0.iter_mut().zip(&mut lengths).enumerate(), |(i, (half, length))| {
            let mut matrix = half.buffers[0].matrix(side, side);
            if side <= CHOLESKY_FIRST {
                let there = &mut half.packed[..step[i].len()];
                assign(there, point[i], step[i], |v, change| v + limit * change);
                packing.unpack_lower(there, matrix.as_mut());
                if cholesky(matrix.as_mut(), &mut half.stack) {
                    return;
                }
            }
            packing.unpack_lower(step[i], matrix.as_mut());
            let fall =
                half.lanczos.fastest_fall(self.roots[i].as_ref(), matrix.as_ref(), 1.0 / limit);
            *length = 1.0 / fall;
        });
        lengths[0].min(lengths[1])
    }

    /// Writes F and θ such that ⟨V, X⁻¹·V·U⟩ = Σ ½(θᵢ + θⱼ)·(FVFᵀ)ᵢⱼ², for real matrices.
    pub fn diagonalise(
        &self,
        (mut f, theta): (MatMut<f64>, &mut [f64]),
        spectrum: &mut Spectrum,
        scratch: &mut MatrixScratch,
    ) {
        let [mut half, ..] = scratch.squares(self.packing.side());
        product(half.as_mut(), self.roots[0].as_ref(), self.roots[1].transpose());
        let square =
            |matrix: MatMut<f64>| product(matrix, half.as_ref(), half.as_ref().transpose());
        let Some((values, vectors)) = spectrum.decompose(theta.len(), square) else {
            return f.fill(f64::NAN);
        };
        product(f, vectors.transpose(), self.roots[0].as_ref());
        let least = f64::EPSILON * values[values.len() - 1];
        assign(theta, values, values, |value, _| 1.0 / value.max(least));
        scale(theta, 1.0 / self.packing.parts() as f64);
    }
}

/// The lower triangle becomes its Cholesky factor, if it is positive definite.
fn cholesky(matrix: MatMut<f64>, stack: &mut MemBuffer) -> bool {
    cholesky_in_place(matrix, <_>::default(), Par::Seq, MemStack::new(stack), <_>::default())
        .is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cone;

    /// The largest order is packed in parts, and multiplied in many bands.
    #[test]
    fn a_step_ends_near_the_boundary_and_x_is_scaled_to_u() {
        let (mut random, pool) = (fastrand::Rng::with_seed(1), Pool::new(2));
        for (order, parts) in [(1, 1), (2, 1), (7, 1), (7, 2), (40, 2), (70, 1), (260, 1)] {
            let packing = Packing { order, parts };
            let cone =
                [Cone::Semidefinite { order }, Cone::ComplexSemidefinite { order }][parts - 1];
            let mut draw = || Vec::from_iter(packing.places().map(|_| random.f64() - 0.6));
            let ([mut x, mut u], step) = ([draw(), draw()], [draw(), draw()]);
            let (mut scaling, scratch) =
                (MatrixScaling::new(packing), &mut MatrixScratch::new(packing.side()));
            assert!(order < 7 || !scaling.factor([&x, &u], scratch, &pool));
            scaling.centre(&mut x, &mut u, 0.5, 2.0);
            assert!(scaling.factor([&x, &u], scratch, &pool));
            let mut scaled = draw();
            scaling.multiply(&x, &mut scaled, scratch, &pool);
            approx::assert_abs_diff_eq!(scaled[..], u[..], epsilon = 1e-11);

            let length =
                scaling.longest_step([[&x, &u], [&step[0], &step[1]]], 1e3, scratch, &pool);
            let is_inside = |length: f64| {
                [&x, &u].iter().zip(&step).all(|(v, step)| {
                    let there = Vec::from_iter(v.iter().zip(step).map(|(v, d)| v + length * d));
                    cone.violation(&there) == 0.0
                })
            };
            assert!(
                is_inside(0.98 * length) && (length == 1e3 || !is_inside(1.02 * length)),
                "{order}"
            );
        }
    }
}
