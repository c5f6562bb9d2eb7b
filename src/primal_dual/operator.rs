//! All that a step asks of the matrices and the cones: products, and a projection. The rest of the
//! method is passes over vectors.

use cones::Projector;
use pool::Pool;

use super::curve::Curve;
use super::saddle::Saddle;
use super::tiles::Tiles;

#[derive(Clone, Copy)]
pub(super) enum Product {
    /// A·x
    Forward,
    /// Aᵀ·y
    Adjoint,
    /// Q·x
    Quadratic,
}

pub(super) struct Operator {
    matrices: [Tiles; 3],
    curves: Vec<Curve>,
    projector: Projector,
    pool: Pool,
}

/// The curves that a thread takes at a time.
const BATCH: usize = 1 << 11;

impl Operator {
    pub fn new(saddle: &Saddle, pool: &Pool) -> Self {
        let Saddle { a, transposed, q, curves, cones, .. } = saddle;
        Self {
            matrices: [transposed, a, q].map(|matrix| Tiles::transposing(matrix, pool)),
            curves: curves.clone(),
            projector: Projector::new(cones).pool(pool.clone()),
            pool: pool.clone(),
        }
    }

    /// out ← M·v
    pub fn multiply(&self, product: Product, v: &[f64], out: &mut [f64]) {
        self.multiply_by(|a| a, product, v, out);
    }

    /// Likewise, with a function of each entry of M in its place. It must take zero to zero.
    pub fn multiply_by(
        &self,
        entry: impl Fn(f64) -> f64 + Sync + Copy,
        product: Product,
        v: &[f64],
        out: &mut [f64],
    ) {
        self.matrices[product as usize].multiply(
            (entry, v),
            (out, false),
            (&mut [], |_, _, _| {}),
            &self.pool,
        );
    }

    /// out ← M·v, plus out if it `adds`. Each stretch then goes to `pass`, after its first index and
    /// before the same stretch of `beside`.
    pub fn multiply_and_pass(
        &self,
        product: Product,
        v: &[f64],
        (out, adds): (&mut [f64], bool),
        beside: &mut [f64],
        pass: impl Fn(usize, &mut [f64], &mut [f64]) + Sync,
    ) {
        self.matrices[product as usize].multiply(
            (|a| a, v),
            (out, adds),
            (beside, pass),
            &self.pool,
        );
    }

    /// The proximal step of the curves and the cones, on their rows.
    pub fn project(&mut self, v: &mut [f64], steps: &[f64]) {
        let (curved, conic) = v.split_at_mut(self.curves.len());
        let batches = self.curves.chunks_mut(BATCH).zip(curved.chunks_mut(BATCH));
        self.pool.for_each(batches.zip(steps.chunks(BATCH)), |((curves, v), steps)| {
            let rows = curves.iter_mut().zip(v).zip(steps);
            rows.for_each(|((curve, v), &step)| *v = curve.prox(*v, step));
        });
        self.projector.project_dual(conic);
    }

    /// The floating-point operations of [`Self::project`].
    pub fn projection_work(&self) -> f64 {
        self.projector.work() + 200.0 * self.curves.len() as f64
    }
}
