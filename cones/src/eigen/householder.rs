//! Householder reduction of a symmetric matrix to a tridiagonal one.
//!
//! Rows and columns are taken in reverse, so that what remains to be reduced is always the leading
//! block. The reflection I − uuᵀ, with ‖u‖² = 2, changes that block A to A − uwᵀ − wuᵀ, where
//! w = Au − ½(uᵀAu)u. One pass over A applies the last reflection and forms Au for the next.

use std::f64::consts::FRAC_1_SQRT_2;

use pulp::Simd;

use super::side::Tridiagonal;
use crate::numerics::lanes::{Octet, Quad, flat, flat_mut};

/// Four columns of four rows.
type Tile = [Quad; 4];

/// A column whose square is smaller is zero, in a matrix whose largest entry is near 1.
const NEGLIGIBLE_SQUARE: f64 = 1e-60;

#[derive(Debug)]
pub(super) struct Reduction {
    /// The upper triangle, in panels of four columns. Tiles on the diagonal are whole.
    tiles: Vec<Tile>,
    /// For each panel, the rows of its four reflections, one to a lane.
    reflections: Vec<Tile>,
    /// u and w of the reflection not yet applied, then those of the next.
    vectors: [Vec<Quad>; 4],
}

/// Where a panel's tiles lie.
#[inline(always)]
fn span(panel: usize) -> std::ops::Range<usize> {
    let start = panel * (panel + 1) / 2;
    start..start + panel + 1
}

impl Reduction {
    pub fn new(order: usize) -> Self {
        let panels = order.div_ceil(4);
        let tiles = vec![[Quad::ZERO; 4]; span(panels).start];
        let vectors = std::array::from_fn(|_| vec![Quad::ZERO; panels]);
        Self { reflections: tiles.clone(), tiles, vectors }
    }

    /// Reduces the packed matrix `v` divided by `scale`.
    #[inline(always)]
    pub fn reduce<S: Simd>(
        &mut self,
        simd: S,
        order: usize,
        v: &[f64],
        scale: f64,
        out: &mut Tridiagonal,
    ) {
        self.unpack(order, v, scale.recip());
        out.diagonal.resize(order, 0.0);
        out.coupling.resize(order, 0.0);
        let panels = order.div_ceil(4);
        self.reflections[span(panels - 1)].fill([Quad::ZERO; 4]);
        let [u, w, next_u, next_w] = &mut self.vectors;
        let (mut u, mut w) = (&mut u[..panels], &mut w[..panels]);
        let (mut next_u, mut next_w) = (&mut next_u[..panels], &mut next_w[..panels]);
        u.fill(Quad::ZERO);
        w.fill(Quad::ZERO);
        for column in (0..order).rev() {
            let (panel, lane) = (column / 4, column % 4);
            let (uj, wj) = (Quad::splat(flat(u)[column]), Quad::splat(flat(w)[column]));
            let next = &mut next_u[..=panel];
            for (i, (next, tile)) in next.iter_mut().zip(&self.tiles[span(panel)]).enumerate() {
                *next = tile[lane].sub_product(simd, u[i], wj).sub_product(simd, w[i], uj);
            }
            out.diagonal[column] = flat(next)[column];
            out.coupling[column] = reflect(simd, next, column);
            for (tile, next) in self.reflections[span(panel)].iter_mut().zip(&*next) {
                for (row, entry) in tile.iter_mut().zip(next.0) {
                    row.0[lane] = entry;
                }
            }
            let live = column.div_ceil(4);
            update_and_multiply(simd, &mut self.tiles, u, w, &next_u[..live], &mut next_w[..live]);
            let half = Quad::splat(0.5 * dot(simd, &next_u[..live], next_w));
            for (w, &u) in next_w[..live].iter_mut().zip(&*next_u) {
                *w = w.sub_product(simd, half, u);
            }
            std::mem::swap(&mut u, &mut next_u);
            std::mem::swap(&mut w, &mut next_w);
        }
        out.finish();
    }

    #[inline(always)]
    fn unpack(&mut self, order: usize, v: &[f64], factor: f64) {
        self.tiles[span(order.div_ceil(4) - 1)].fill([Quad::ZERO; 4]);
        let off_diagonal = FRAC_1_SQRT_2 * factor;
        let mut end = v.len();
        for column in 0..order {
            let (panel, lane) = (column / 4, column % 4);
            let (corner, whole) = v[end - column - 1..end].as_rchunks::<4>();
            let tiles = &mut self.tiles[span(panel)];
            for (tile, entries) in tiles.iter_mut().zip(whole.iter().rev()) {
                tile[lane] = Quad::from_fn(|row| off_diagonal * entries[3 - row]);
            }
            let corner = if corner.is_empty() { &whole[0] } else { corner };
            for (row, entry) in corner.iter().rev().enumerate() {
                let entry = entry * if row == lane { factor } else { off_diagonal };
                (tiles[panel][lane].0[row], tiles[panel][row].0[lane]) = (entry, entry);
            }
            end -= column + 1;
        }
    }

    /// Turns eigenvectors of the tridiagonal matrix into those of the full one, four reflections
    /// at a time.
    #[inline(always)]
    pub fn transform<S: Simd>(&self, simd: S, order: usize, vectors: &mut [Octet]) {
        if vectors.is_empty() {
            return;
        }
        for panel in 0..order.div_ceil(4) {
            let rows = self.reflections[span(panel)].as_flattened();
            let mut overlaps = [Quad::ZERO; 3];
            for row in rows {
                for (lane, overlap) in overlaps.iter_mut().enumerate() {
                    *overlap = overlap.add_product(simd, *row, Quad::splat(row.0[lane]));
                }
            }
            for group in vectors.chunks_exact_mut(order) {
                let mut dots = [Octet::ZERO; 4];
                for (row, &z) in rows.iter().zip(&*group) {
                    for (dot, &u) in dots.iter_mut().zip(&row.0) {
                        *dot = dot.add_product(simd, z, Octet::splat(u));
                    }
                }
                for (first, overlap) in overlaps.iter().enumerate() {
                    for later in first + 1..4 {
                        let overlap = Octet::splat(overlap.0[later]);
                        dots[later] = dots[later].sub_product(simd, dots[first], overlap);
                    }
                }
                for (row, z) in rows.iter().zip(group) {
                    let mut sum = *z;
                    for (&dot, &u) in dots.iter().zip(&row.0) {
                        sum = sum.sub_product(simd, dot, Octet::splat(u));
                    }
                    *z = sum;
                }
            }
        }
    }
}

/// Replaces `x` by the u that reflects its first `length` entries onto the last of them, and
/// returns the value that this takes.
#[inline(always)]
fn reflect<S: Simd>(simd: S, x: &mut [Quad], length: usize) -> f64 {
    let rows = |quad: usize| Quad::from_fn(|lane| lane as f64) + Quad::splat(4.0 * quad as f64);
    let end = Quad::splat(length as f64);
    x[length / 4] = rows(length / 4).if_below(end, x[length / 4], Quad::ZERO);
    let Some(last) = length.checked_sub(1) else { return 0.0 };
    let (square, pivot) = (dot(simd, x, x), flat(x)[last]);
    if length == 1 || square < NEGLIGIBLE_SQUARE {
        flat_mut(x).fill(0.0);
        return pivot;
    }
    let norm = square.sqrt().copysign(pivot);
    let before = Quad::splat(last as f64);
    let shift = rows(last / 4).if_below(end, Quad::splat(norm), Quad::ZERO);
    x[last / 4] = x[last / 4] + rows(last / 4).if_below(before, Quad::ZERO, shift);
    let factor = Quad::splat((square + pivot * norm).sqrt().recip());
    for x in x {
        *x = *x * factor;
    }
    -norm
}

#[inline(always)]
fn dot<S: Simd>(simd: S, a: &[Quad], b: &[Quad]) -> f64 {
    let mut sum = Quad::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        sum = sum.add_product(simd, a, b);
    }
    sum.sum()
}

/// A ← A − uwᵀ − wuᵀ and then `product` ← A·x, on as many panels as x has quads.
#[inline(always)]
fn update_and_multiply<S: Simd>(
    simd: S,
    tiles: &mut [Tile],
    u: &[Quad],
    w: &[Quad],
    x: &[Quad],
    product: &mut [Quad],
) {
    for panel in 0..x.len() {
        let (tiles, product) = (&mut tiles[span(panel)][..=panel], &mut product[..=panel]);
        let (u, w, x) = (&u[..=panel], &w[..=panel], &x[..=panel]);
        let (uj, wj, xj) = (u[panel].0, w[panel].0, x[panel].0);
        let mut dots = [Quad::ZERO; 4];
        for i in 0..panel {
            let (ui, wi, xi, mut sum) = (u[i], w[i], x[i], product[i]);
            for (j, column) in tiles[i].iter_mut().enumerate() {
                let updated = column.sub_product(simd, ui, Quad::splat(wj[j]));
                *column = updated.sub_product(simd, wi, Quad::splat(uj[j]));
                sum = sum.add_product(simd, *column, Quad::splat(xj[j]));
                dots[j] = dots[j].add_product(simd, *column, xi);
            }
            product[i] = sum;
        }
        let mut sum = Quad::from_fn(|j| dots[j].sum());
        for (j, column) in tiles[panel].iter_mut().enumerate() {
            // Unfused, so that the tile stays exactly symmetric.
            *column = *column - (u[panel] * Quad::splat(wj[j]) + w[panel] * Quad::splat(uj[j]));
            sum = sum.add_product(simd, *column, Quad::splat(xj[j]));
        }
        product[panel] = sum;
    }
}
