//! The R of a triangle with a dense matrix under it, by Householder reflections.
//!
//! A panel's reflections multiply to I − VTVᵀ (Schreiber and Van Loan, 1989), and a panel is factored
//! by halves (Elmroth and Gustavson, 2000). V is the identity within the triangle. Unlike faer's QR,
//! this skips no column for being small, and threads can share it.

use cones::internal::dense::{Bands, column_mut, product};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use pool::Pool;

use crate::Reason;
use crate::base::Interrupt;
use crate::base::vectors::{norm, scale, vectorised};

const PANEL: usize = 96;
/// The later columns that a thread updates at once.
const SHARE: usize = 192;

pub(super) struct Householder {
    t: Mat<f64>,
    scratch: [Mat<f64>; 2],
}

impl Householder {
    pub fn new(columns: usize) -> Self {
        Self { t: Mat::zeros(PANEL, PANEL), scratch: [(); 2].map(|()| Mat::zeros(PANEL, columns)) }
    }

    /// The lower triangle L becomes that of LLᵀ + ZᵀZ. Z is used up.
    pub fn absorb(
        &mut self,
        mut root: MatMut<f64>,
        mut z: MatMut<f64>,
        pool: &Pool,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        let (size, [a, b]) = (z.ncols(), &mut self.scratch);
        for first in (0..size).step_by(PANEL) {
            let (width, rest) = (PANEL.min(size - first), size.saturating_sub(first + PANEL));
            let (mut v, later) = z.as_mut().get_mut(.., first..).split_at_col_mut(width);
            let r = root.as_mut().get_mut(first.., first..first + width).transpose_mut();
            let ((corner, beside), mut t) =
                (r.split_at_col_mut(width), self.t.get_mut(..width, ..width));
            t.fill(0.0);
            factor_panel(corner, v.as_mut(), t.as_mut(), [a.as_mut(), b.as_mut()]);

            let [a, b] = [&mut *a, &mut *b].map(|m| shares(m.get_mut(..width, ..rest)));
            let all = shares(beside).zip(shares(later)).zip(a.zip(b));
            pool.for_each(all, |((r, z), (a, b))| reflect((v.as_ref(), t.as_ref()), r, z, [a, b]));
            interrupt()?;
        }
        Ok(())
    }
}

fn shares(
    matrix: MatMut<'_, f64>,
) -> impl DoubleEndedIterator<Item = MatMut<'_, f64>> + ExactSizeIterator {
    Bands::new(matrix.transpose_mut(), SHARE).map(|band| band.transpose_mut())
}

/// Leaves V in `z`.
fn factor_panel(mut r: MatMut<f64>, z: MatMut<f64>, mut t: MatMut<f64>, scratch: [MatMut<f64>; 2]) {
    let (half, [mut a, mut b]) = (z.ncols() / 2, scratch);
    if half == 0 {
        let (v, pivot) = (column_mut(z, 0), r[(0, 0)]);
        let length = vectorised(
            #[inline(always)]
            || norm(v).hypot(pivot).copysign(pivot),
        );
        scale(v, 1.0 / (pivot + length));
        (r[(0, 0)], t[(0, 0)]) = (-length, (pivot + length) / length);
        return;
    }
    let (rest, (mut left, mut right)) = (z.ncols() - half, z.split_at_col_mut(half));
    let (r_left, r_beside, _, r_right) = r.split_at_mut(half, half);
    let (mut t_left, t_beside, _, mut t_right) = t.split_at_mut(half, half);
    factor_panel(r_left, left.as_mut(), t_left.as_mut(), [a.as_mut(), b.as_mut()]);
    let scratch = [a.as_mut(), b.as_mut()].map(|m| m.get_mut(..half, ..rest));
    reflect((left.as_ref(), t_left.as_ref()), r_beside, right.as_mut(), scratch);
    factor_panel(r_right, right.as_mut(), t_right.as_mut(), [a.as_mut(), b.as_mut()]);

    let [mut a, mut b] = [a, b].map(|m| m.get_mut(..half, ..rest));
    product(a.as_mut(), left.as_ref().transpose(), right.as_ref());
    product(b.as_mut(), t_left.as_ref(), a.as_ref());
    matmul(t_beside, Accum::Replace, b.as_ref(), t_right.as_ref(), -1.0, Par::Seq);
}

/// [R; Z] ← (I − VTᵀVᵀ)·[R; Z]
fn reflect(
    (v, t): (MatRef<f64>, MatRef<f64>),
    mut r: MatMut<f64>,
    z: MatMut<f64>,
    [mut a, mut b]: [MatMut<f64>; 2],
) {
    a.copy_from(r.as_ref());
    matmul(a.as_mut(), Accum::Add, v.transpose(), z.as_ref(), 1.0, Par::Seq);
    product(b.as_mut(), t.transpose(), a.as_ref());
    r -= b.as_ref();
    matmul(z, Accum::Add, v, b.as_ref(), -1.0, Par::Seq);
}
