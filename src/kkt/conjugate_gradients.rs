//! Conjugate gradients, for systems whose factor is too large.
//!
//! Eliminating y from [G, Aᵀ; A, −diag(ρ)]·(x, y) = (f, g) leaves a positive definite system,
//! (G + Aᵀρ⁻¹A)·x = f + Aᵀρ⁻¹g, which is preconditioned by its diagonal. Each solve starts from
//! the last one's answer and cuts its residual by a fixed factor, so its error shrinks with the
//! steps of the outer iteration.

use pool::Pool;

use super::tiles::Tiles;
use crate::Reason;
use crate::base::Interrupt;
use crate::base::groups::Groups;
use crate::base::matrix::Matrix;
use crate::base::vectors::{add_multiple, assign, dot, sum_of, update};
use crate::base::work::Work;

const MAX_STEPS: usize = 500;
/// About how many steps a solve takes.
const EXPECTED_STEPS: f64 = 10.0;
/// A step on more entries is long enough to be followed by a chance to interrupt.
const LONG_PRODUCT: usize = 200_000;

pub(super) struct ConjugateGradients {
    /// G above its diagonal, A and Aᵀ.
    upper: Matrix,
    a: Tiles,
    transposed: Tiles,
    /// G's diagonal, then 1/ρ.
    diagonal: Vec<f64>,
    preconditioner: Vec<f64>,
    /// The last answer, with A·x and the reduced matrix times x.
    x: Vec<f64>,
    ax: Vec<f64>,
    image: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
    curvature: Vec<f64>,
    by_row: Vec<f64>,
    pool: Pool,
    pub steps: usize,
}

impl ConjugateGradients {
    pub fn new(variables: usize, edges: &Matrix, pool: Pool) -> Self {
        let (n, m) = (variables, edges.rows - variables);
        let zeros = |len| vec![0.0; len];
        let below = (0..n).flat_map(|j| edges.span(j).map(move |k| (k, j)));
        let below = below
            .filter_map(|(k, j)| Some(((edges.indices[k] as usize).checked_sub(n)?, j, k as u32)));
        let transposed = {
            let rows = Groups::new(m, below.clone().map(|(i, j, source)| (i, (j as u32, source))));
            let row = |i| rows[i].iter().map(move |&(j, source)| (j as usize, i, source));
            Tiles::new((n, m), (0..m).flat_map(row))
        };
        Self {
            upper: Matrix::bucket((n, n), edges.entries().filter(|&(row, _, _)| row < n)),
            a: Tiles::new((m, n), below),
            transposed,
            diagonal: zeros(n + m),
            preconditioner: zeros(n),
            x: zeros(n),
            ax: zeros(m),
            image: zeros(n),
            residual: zeros(n),
            direction: zeros(n),
            product: zeros(n),
            curvature: zeros(n),
            by_row: zeros(m),
            pool,
            steps: 0,
        }
    }

    /// Takes the values off the diagonal.
    pub fn load(&mut self, edges: &Matrix) {
        let upper = edges.entries().filter(|&(row, _, _)| row < self.x.len());
        self.upper.values.iter_mut().zip(upper).for_each(|(old, (_, _, new))| *old = new);
        self.a.load(&edges.values);
        self.transposed.load(&edges.values);
    }

    pub fn set_diagonal(&mut self, diagonal: &[f64]) {
        let n = self.x.len();
        self.diagonal[..n].copy_from_slice(&diagonal[..n]);
        update(&mut self.diagonal[n..], &diagonal[n..], |_, minus_rho| -1.0 / minus_rho);
        let (weights, sums) = (&self.diagonal[n..], &mut self.preconditioner);
        self.transposed.sum(weights, sums, &self.pool, |a, weight| a * a * weight);
        update(sums, diagonal, |sum, own| 1.0 / (sum + own));
    }

    /// Makes the next solve start from zero.
    pub fn forget(&mut self) {
        for v in [&mut self.x, &mut self.ax, &mut self.image] {
            v.fill(0.0);
        }
    }

    /// Solves in place, until the residual has shrunk by `reduction`.
    pub fn solve(
        &mut self,
        rhs: &mut [f64],
        reduction: f64,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        let n = self.x.len();
        let (f, g) = rhs.split_at_mut(n);
        assign(&mut self.by_row, g, &self.diagonal[n..], |g, weight| g * weight);
        self.transposed.multiply(&self.by_row, &mut self.residual, &self.pool);
        add_multiple(&mut self.residual, 1.0, f);
        add_multiple(&mut self.residual, -1.0, &self.image);

        let mut size = self.residual_size();
        let (enough, mut keep) = (size * reduction * reduction, 0.0);
        for _ in 0..MAX_STEPS {
            if size <= enough || size.is_nan() {
                break;
            }
            if self.a.entries() > LONG_PRODUCT {
                interrupt()?;
            }
            for ((direction, r), weight) in
                self.direction.iter_mut().zip(&self.residual).zip(&self.preconditioner)
            {
                *direction = keep * *direction + r * weight;
            }
            self.step(size);
            keep = 1.0 / size;
            size = self.residual_size();
            keep *= size;
        }
        f.copy_from_slice(&self.x);
        update(g, &self.ax, |g, ax| ax - g);
        update(g, &self.diagonal[n..], |misfit, weight| misfit * weight);
        Ok(())
    }

    /// Minimises along `direction`.
    fn step(&mut self, size: f64) {
        let Self { direction, product, by_row, .. } = self;
        let (diagonal, weights) = self.diagonal.split_at(direction.len());
        self.a.multiply(direction, by_row, &self.pool);
        update(by_row, weights, |ad, weight| ad * weight);
        self.transposed.multiply(by_row, product, &self.pool);
        self.upper.multiply_symmetric(direction, &mut self.curvature);
        for (((product, d), g), off) in
            product.iter_mut().zip(&*direction).zip(diagonal).zip(&self.curvature)
        {
            *product += g * d + off;
        }
        let length = size / dot(direction, product).max(f64::MIN_POSITIVE);
        update(by_row, weights, |weighted, weight| weighted / weight);
        add_multiple(&mut self.x, length, direction);
        add_multiple(&mut self.ax, length, by_row);
        add_multiple(&mut self.image, length, product);
        add_multiple(&mut self.residual, -length, product);
        self.steps += 1;
    }

    fn residual_size(&self) -> f64 {
        sum_of(&self.residual, &self.preconditioner, |r, weight| r * r * weight)
    }

    pub fn work(&self) -> Work {
        let entries = self.a.entries() + self.upper.values.len();
        let solve = EXPECTED_STEPS * (2 * entries + 6 * self.diagonal.len()) as f64;
        Work { factor: 10.0 * solve, solve }
    }
}
