//! Kernels on one panel, which is stored by columns with a unit triangle on top.

use crate::base::vectors::add_multiple;

/// out ← out − Σ weightsⱼ·columnⱼ, where column j starts at `columns[j·stride]`.
#[inline(always)]
pub(super) fn subtract_combination(
    out: &mut [f64],
    columns: &[f64],
    stride: usize,
    weights: &[f64],
) {
    let height = out.len();
    let column = |j: usize| &columns[j * stride..][..height];
    let (fours, rest) = weights.as_chunks::<4>();
    for (four, w) in fours.iter().enumerate() {
        let j = 4 * four;
        let (a, b, c, d) = (column(j), column(j + 1), column(j + 2), column(j + 3));
        for i in 0..height {
            out[i] -= (w[0] * a[i] + w[1] * b[i]) + (w[2] * c[i] + w[3] * d[i]);
        }
    }
    let j = 4 * fours.len();
    match *rest {
        [u] => add_multiple(out, -u, column(j)),
        [u, v] => {
            let (a, b) = (column(j), column(j + 1));
            (0..height).for_each(|i| out[i] -= u * a[i] + v * b[i]);
        }
        [u, v, w] => {
            let (a, b, c) = (column(j), column(j + 1), column(j + 2));
            (0..height).for_each(|i| out[i] -= u * a[i] + v * b[i] + w * c[i]);
        }
        _ => {}
    }
}

/// Solves with the triangle, and subtracts the result's multiples from the rest of `x`.
#[inline(always)]
pub(super) fn forward(panel: &[f64], width: usize, x: &mut [f64]) {
    let height = x.len();
    for first in (0..width).step_by(4) {
        let end = width.min(first + 4);
        let (top, below) = x.split_at_mut(end);
        let (top, columns) = (&mut top[first..], &panel[first * height..end * height]);
        for j in 0..top.len() {
            for i in j + 1..top.len() {
                top[i] -= columns[j * height + first + i] * top[j];
            }
        }
        subtract_combination(below, &columns[end..], height, top);
    }
}

/// The transpose of [`forward`]: only the first `width` entries of `x` change.
#[inline(always)]
pub(super) fn backward(panel: &[f64], width: usize, x: &mut [f64]) {
    let whole = width - width % 4;
    match width % 4 {
        1 => backward_strip::<1>(panel, whole, x),
        2 => backward_strip::<2>(panel, whole, x),
        3 => backward_strip::<3>(panel, whole, x),
        _ => {}
    }
    for strip in (0..whole / 4).rev() {
        backward_strip::<4>(panel, 4 * strip, x);
    }
}

#[inline(always)]
fn backward_strip<const WIDTH: usize>(panel: &[f64], first: usize, x: &mut [f64]) {
    let height = x.len();
    let (top, below) = x[first..].split_at_mut(WIDTH);
    let columns: [&[f64]; WIDTH] =
        std::array::from_fn(|j| &panel[(first + j) * height..][first..height]);
    // From the bottom up, since the entries at the top have only just been written.
    let (head, lanes) = below.as_rchunks::<4>();
    let column_lanes = columns.map(|column| &column[WIDTH..].as_rchunks::<4>().1[..lanes.len()]);
    let mut sums = [[0.0; 4]; WIDTH];
    for (i, x) in lanes.iter().enumerate().rev() {
        for j in 0..WIDTH {
            for lane in 0..4 {
                sums[j][lane] += column_lanes[j][i][lane] * x[lane];
            }
        }
    }
    for j in (0..WIDTH).rev() {
        let mut sum = (sums[j][0] + sums[j][2]) + (sums[j][1] + sums[j][3]);
        for (value, x) in columns[j][WIDTH..].iter().zip(head) {
            sum += value * x;
        }
        for i in (j + 1..WIDTH).rev() {
            sum += columns[j][i] * top[i];
        }
        top[j] -= sum;
    }
}
