//! Nesterov-Todd scaling of semidefinite cones: RᵀYR = R⁻¹SR⁻ᵀ = Λ is diagonal, and H·V = W·V·W
//! with W = RRᵀ. H is dense, with a row for each entry of the matrix, so this suits small cones.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::ops::Range;

use nalgebra::DMatrix;

use crate::newton::{Family, MARGIN, Pair, Scaling, outside_band, smooth};
use crate::numerics::small_matrices::Square;
use crate::numerics::vectors::{add_multiple, assign, norm, scale};
use crate::{Cone, Cones, packed_index};

/// Bounds the eigendecomposition, which does not end on NaN.
const MAX_SWEEPS: usize = 10_000;

pub(super) struct NesterovTodd {
    blocks: Vec<Matrices>,
    scratch: [Square; 3],
}

struct Matrices {
    rows: Range<usize>,
    order: usize,
    /// The matrix entry that each row stands for.
    places: Vec<(usize, usize)>,
    r: Square,
    /// R⁻ᵀ
    r_dual: Square,
    w: Square,
    lambda: Vec<f64>,
}

impl NesterovTodd {
    pub fn new(cones: &Cones) -> Self {
        let blocks = cones.nonlinear().filter_map(|(cone, rows)| match cone {
            Cone::Semidefinite { order } if order > 0 => Some(Matrices {
                rows,
                order,
                places: (0..order).flat_map(|j| (j..order).map(move |i| (i, j))).collect(),
                r: Square::zeros(order),
                r_dual: Square::zeros(order),
                w: Square::zeros(order),
                lambda: vec![0.0; order],
            }),
            _ => None,
        });
        let largest = cones.semidefinite.iter().copied().max().unwrap_or(0);
        Self { blocks: blocks.collect(), scratch: [largest; 3].map(Square::zeros) }
    }
}

impl Matrices {
    /// The entries of the matrix that `v` holds in this block's rows.
    #[inline(always)]
    fn entries(&self, v: &[f64]) -> impl Fn(usize, usize) -> f64 {
        let (v, order) = (&v[self.rows.clone()], self.order);
        move |i, j| v[packed_index(order, i, j)] * if i == j { 1.0 } else { FRAC_1_SQRT_2 }
    }

    #[inline(always)]
    fn pack(&self, entry: impl Fn(usize, usize) -> f64, v: &mut [f64]) {
        for (&(i, j), value) in self.places.iter().zip(&mut v[self.rows.clone()]) {
            *value = entry(i, j) * if i == j { 1.0 } else { SQRT_2 };
        }
    }

    /// Writes RᵀYR and R⁻¹SR⁻ᵀ into the first two matrices.
    fn scaled(&self, pair: Pair, [y, s, scratch]: &mut [Square; 3]) {
        for (out, v, factor) in [(y, pair.y, &self.r), (s, pair.s, &self.r_dual)] {
            out.fill(self.order, self.entries(v));
            out.transform(factor.view().transpose(), scratch);
        }
    }

    /// With Y = LLᵀ, S = MMᵀ and LᵀM = UΛVᵀ, R is MVΛ^−½ and R⁻ᵀ is LUΛ^−½.
    fn find_scaling(&mut self, point: Pair, [l, m, product]: &mut [Square; 3]) -> Option<()> {
        for (root, v) in [(&mut *l, point.y), (&mut *m, point.s)] {
            root.fill(self.order, self.entries(v));
            root.cholesky()?;
        }
        product.set_product(l.view().transpose(), m.view());
        product.orthogonalise(m);
        for (j, lambda) in self.lambda.iter_mut().enumerate() {
            *lambda = norm(product.column(j));
            scale(product.column(j), 1.0 / (*lambda * lambda.sqrt()));
            scale(m.column(j), 1.0 / lambda.sqrt());
        }
        self.r.fill(self.order, |i, j| m.at(i, j));
        self.r_dual.set_product(l.view(), product.view());
        self.w.set_product(m.view(), m.view().transpose());
        Some(())
    }
}

impl Family for NesterovTodd {
    fn degree(&self) -> usize {
        self.blocks.iter().map(|block| block.order).sum()
    }

    fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64) {
        for block in &self.blocks {
            let unpack = |v: &[f64]| DMatrix::from_fn(block.order, block.order, block.entries(v));
            let pack = |matrix: DMatrix<f64>, v: &mut [f64]| block.pack(|i, j| matrix[(i, j)], v);
            let z = unpack(y) - unpack(s) * ratio;
            let Some(mut eigen) = z.try_symmetric_eigen(f64::EPSILON, MAX_SWEEPS) else { continue };
            eigen.eigenvalues.apply(|z| *z = smooth(*z, mu, ratio).0);
            pack(eigen.recompose(), y);
            eigen.eigenvalues.apply(|y| *y = mu / *y);
            pack(eigen.recompose(), s);
        }
    }

    fn scale(&mut self, point: Pair, h: &mut Scaling) {
        for block in &mut self.blocks {
            if block.find_scaling(point, &mut self.scratch).is_none() {
                block.w.fill(block.order, |_, _| f64::NAN);
            }
            let Matrices { rows, places, w, .. } = &*block;
            let weight = |(i, j)| if i == j { FRAC_1_SQRT_2 } else { 1.0 };
            let entry = |a: usize, b: usize| {
                let ((i, j), (k, l)) = (places[a], places[b]);
                let products = w.at(i, k) * w.at(j, l) + w.at(i, l) * w.at(j, k);
                weight((i, j)) * weight((k, l)) * products
            };
            h.write_block(rows.start, rows.len(), entry);
        }
    }

    fn multiply(&mut self, v: &[f64], out: &mut [f64]) {
        let [matrix, scratch, _] = &mut self.scratch;
        for block in &self.blocks {
            matrix.fill(block.order, block.entries(v));
            // W itself has lost the digits of its small eigenvalues.
            matrix.transform(block.r.view().transpose(), scratch);
            matrix.transform(block.r.view(), scratch);
            block.pack(|i, j| matrix.at(i, j), out);
        }
    }

    fn target(&mut self, point: Pair, predicted: Pair, mu: f64, out: &mut [f64]) {
        for block @ Matrices { rows, lambda, .. } in &self.blocks {
            block.scaled(predicted, &mut self.scratch);
            let [y, s, product] = &mut self.scratch;
            product.set_product(y.view(), s.view());
            let (quotient, scratch) = (y, s);
            quotient.fill(block.order, |i, j| {
                let aim = if i == j { 2.0 * mu } else { 0.0 };
                (product.at(i, j) + product.at(j, i) - aim) / (lambda[i] + lambda[j])
            });
            quotient.transform(block.r.view(), scratch);
            block.pack(|i, j| quotient.at(i, j), out);
            add_multiple(&mut out[rows.clone()], 1.0, &point.s[rows.clone()]);
        }
    }

    fn recentre(&mut self, _: Pair, step: Pair, length: f64, mu: f64, target: &mut [f64]) {
        for block @ Matrices { order, rows, lambda, .. } in &self.blocks {
            block.scaled(step, &mut self.scratch);
            let [y, s, product] = &mut self.scratch;
            for v in [&mut *y, &mut *s] {
                for (j, lambda) in lambda.iter().enumerate() {
                    scale(v.column(j), length);
                    v.column(j)[j] += lambda;
                }
            }
            product.set_product(y.view(), s.view());
            // Once it is shifted to be definite, its singular vectors are its eigenvectors.
            let (shifted, vectors, shift) = (y, s, product.view().norm_l2());
            shifted.fill(*order, |i, j| {
                0.5 * (product.at(i, j) + product.at(j, i)) + shift * f64::from(i == j)
            });
            vectors.fill(*order, |i, j| f64::from(i == j));
            shifted.orthogonalise(vectors);
            for j in 0..*order {
                let outside = outside_band(norm(shifted.column(j)) - shift, mu);
                assign(shifted.column(j), vectors.column(j), lambda, |v, _| v * outside);
            }
            product.set_product(shifted.view(), vectors.view().transpose());
            let (quotient, scratch) = (shifted, vectors);
            quotient.fill(*order, |i, j| 2.0 * product.at(i, j) / (lambda[i] + lambda[j]));
            quotient.transform(block.r.view(), scratch);
            for (out, &(i, j)) in target[rows.clone()].iter_mut().zip(&block.places) {
                *out += quotient.at(i, j) * if i == j { 1.0 } else { SQRT_2 };
            }
        }
    }

    fn keep_inside(&mut self, y: &mut [f64], s: &mut [f64]) {
        let [root, ..] = &mut self.scratch;
        for block @ Matrices { order, rows, .. } in &self.blocks {
            for v in [&mut *y, &mut *s] {
                for growth in [1.0, 4.0, 16.0, 64.0].map(|times| 1.0 + times * MARGIN) {
                    root.fill(*order, block.entries(v));
                    if root.cholesky().is_some() {
                        break;
                    }
                    (0..*order).for_each(|j| v[rows.start + packed_index(*order, j, j)] *= growth);
                }
            }
        }
    }

    fn longest_step(&mut self, _: Pair, step: Pair, limit: f64) -> f64 {
        let mut fastest_fall = 1.0 / limit;
        for block @ Matrices { lambda, .. } in &self.blocks {
            block.scaled(step, &mut self.scratch);
            let [y, s, relative] = &mut self.scratch;
            for change in [y, s] {
                relative.fill(block.order, |i, j| change.at(i, j) / (lambda[i] * lambda[j]).sqrt());
                fastest_fall = relative.shift_to_definite(fastest_fall, change);
            }
        }
        1.0 / fastest_fall
    }
}
