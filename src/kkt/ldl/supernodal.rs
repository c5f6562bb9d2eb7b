//! Left-looking LDLᵀ by panels: each takes the updates of earlier panels, and is then factored.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use pool::Pool;

use super::Pivots;
use super::dense::subtract_combination;
use super::layout::{Layout, MAX_WIDTH, Panel};
use crate::Reason;
use crate::base::Interrupt;
use crate::base::groups::Groups;
use crate::base::vectors::{scale, vectorised};

/// Products with fewer multiplications are faster in a plain loop than in a blocked kernel.
const SMALL_PRODUCT: usize = 1000;
/// A share of a product must have this many to be worth another thread.
const LEAST_SHARE: usize = 400_000;
const MOST_SHARES: usize = 16;
/// Columns that are factored by plain loops, between products.
const STRIP: usize = 16;
/// Multiplications between two chances to interrupt.
const POLL_INTERVAL: usize = 50_000_000;

/// The rows `start..start + count` of panel `source` are columns of the panel to be updated.
#[derive(Clone, Copy, Default)]
struct Update {
    source: u32,
    start: u32,
    count: u32,
}

pub(super) struct Supernodal {
    updates: Groups<Update>,
    /// The place of each row within the panel at hand.
    places: Vec<u32>,
    product: Vec<f64>,
    /// D·Lᵀ for the rows of an update.
    weights: Vec<f64>,
    pool: Pool,
}

/// Consecutive columns of a panel, from one row down.
#[derive(Clone, Copy)]
struct Block<'a> {
    values: &'a [f64],
    stride: usize,
    height: usize,
    diagonal: &'a [f64],
}

impl Supernodal {
    pub fn new(layout: &Layout, pool: Pool) -> Self {
        let owner = |row: &u32| layout.owners[*row as usize];
        let mut updates = Vec::new();
        for (source, panel) in layout.panels.iter().enumerate() {
            let mut start = panel.width;
            for run in layout.rows(panel)[start as usize..].chunk_by(|a, b| owner(a) == owner(b)) {
                let count = run.len() as u32;
                updates.push((owner(&run[0]), Update { source: source as u32, start, count }));
                start += count;
            }
        }
        let by_target = updates.iter().map(|&(target, update)| (target as usize, update));
        let largest = layout.panels.iter().map(|panel| panel.values().len()).max().unwrap_or(0);
        let widest = layout.panels.iter().map(|panel| panel.width as usize).max().unwrap_or(0);
        Self {
            updates: Groups::new(layout.panels.len(), by_target),
            places: vec![0; layout.owners.len()],
            product: vec![0.0; largest],
            weights: vec![0.0; widest * widest.min(MAX_WIDTH)],
            pool,
        }
    }

    /// Overwrites the matrix in `values` with L.
    pub fn factor(
        &mut self,
        layout: &Layout,
        values: &mut [f64],
        pivots: &mut Pivots,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        vectorised(
            #[inline(always)]
            || {
                let mut work = 0;
                for (index, panel) in layout.panels.iter().enumerate() {
                    let (done, rest) = values.split_at_mut(panel.values().start);
                    let target = &mut rest[..panel.values().len()];
                    work += self.take_updates(layout, index, done, target, &pivots.values);
                    self.factor_panel(panel, target, pivots);
                    if work > POLL_INTERVAL {
                        work = 0;
                        interrupt()?;
                    }
                }
                Ok(())
            },
        )
    }

    /// Returns the multiplications done.
    #[inline(always)]
    fn take_updates(
        &mut self,
        layout: &Layout,
        index: usize,
        done: &[f64],
        target: &mut [f64],
        diagonal: &[f64],
    ) -> usize {
        let (panel, updates) = (&layout.panels[index], &self.updates[index]);
        if updates.is_empty() {
            return 0;
        }
        for (place, &row) in layout.rows(panel).iter().enumerate() {
            self.places[row as usize] = place as u32;
        }
        let (height, mut work) = (panel.height as usize, 0);
        for update in updates {
            let source = &layout.panels[update.source as usize];
            let (start, count) = (update.start as usize, update.count as usize);
            let rows = &layout.rows(source)[start..];
            let values = &done[source.values()][start..];
            let column_of = |k: usize| (rows[k] - panel.first) as usize * height;
            work += rows.len() * count * source.width as usize;
            if source.width == 1 {
                for k in 0..count {
                    let weight = values[k] * diagonal[source.first as usize];
                    let column = &mut target[column_of(k)..][..height];
                    for (&row, value) in rows[k..].iter().zip(&values[k..]) {
                        column[self.places[row as usize] as usize] -= weight * value;
                    }
                }
                continue;
            }
            let diagonal = &diagonal[source.columns()];
            let block =
                Block { values, stride: source.height as usize, height: rows.len(), diagonal };
            let top = (rows[0] - panel.first) as usize;
            if top + rows.len() == height {
                // No row of the target is skipped, so there is nothing to scatter.
                let out = &mut target[top * height + top..];
                block.subtract_from(out, height, count, &mut self.weights, &self.pool);
                continue;
            }
            let product = &mut self.product[..rows.len() * count];
            product.fill(0.0);
            block.subtract_from(product, rows.len(), count, &mut self.weights, &self.pool);
            for (k, product) in product.chunks_exact(rows.len()).enumerate() {
                let column = &mut target[column_of(k)..][..height];
                for (&row, product) in rows[k..].iter().zip(&product[k..]) {
                    column[self.places[row as usize] as usize] += product;
                }
            }
        }
        work
    }

    #[inline(always)]
    fn factor_panel(&mut self, panel: &Panel, values: &mut [f64], pivots: &mut Pivots) {
        let ((stride, width), first) = (panel.shape(), panel.first as usize);
        for column in 0..width {
            let (left, right) = values.split_at_mut(column * stride);
            // The first column of a strip updates the whole strip from the strips before it.
            let (from, count) = match column % STRIP {
                0 => (0, STRIP.min(width - column)),
                within => (column - within, 1),
            };
            if column > 0 {
                let diagonal = &pivots.values[first + from..first + column];
                let values = &left[from * stride + column..];
                let block = Block { values, stride, height: stride - column, diagonal };
                let out = &mut right[column..];
                block.subtract_from(out, stride, count, &mut self.weights, &self.pool);
            }
            let reciprocal = pivots.accept(first + column, right[column]);
            scale(&mut right[column + 1..stride], reciprocal);
        }
    }
}

impl Block<'_> {
    /// out ← out − B·D·Tᵀ on and below the diagonal, where T is the top `count` rows of B.
    #[inline(always)]
    fn subtract_from(
        &self,
        out: &mut [f64],
        out_stride: usize,
        count: usize,
        weights: &mut [f64],
        pool: &Pool,
    ) {
        let Self { values, stride, height, diagonal } = *self;
        let width = diagonal.len();
        let weights = &mut weights[..width * count];
        for (k, weights) in weights.chunks_exact_mut(width).enumerate() {
            for (j, weight) in weights.iter_mut().enumerate() {
                *weight = values[j * stride + k] * diagonal[j];
            }
        }
        let size = height * width * count;
        if size < SMALL_PRODUCT || count == 1 {
            for (k, weights) in weights.chunks_exact(width).enumerate() {
                let out = &mut out[k * out_stride..][k..height];
                subtract_combination(out, &values[k..], stride, weights);
            }
            return;
        }
        subtract_product(
            MatMut::from_column_major_slice_with_stride_mut(out, height, count, out_stride),
            MatRef::from_column_major_slice_with_stride(values, height, width, stride),
            MatRef::from_column_major_slice(weights, width, count),
            (size / LEAST_SHARE).clamp(1, pool.threads().min(MOST_SHARES)),
            pool,
        );
    }
}

/// out ← out − left·right, in `shares` bands of rows.
fn subtract_product(
    out: MatMut<f64>,
    left: MatRef<f64>,
    right: MatRef<f64>,
    shares: usize,
    pool: &Pool,
) {
    let subtract = |(out, left)| matmul(out, Accum::Add, left, right, -1.0, Par::Seq);
    if shares == 1 {
        return subtract((out, left));
    }
    let (rows, mut rest) = (out.nrows().div_ceil(shares).next_multiple_of(8), (out, left));
    let mut bands = [const { None }; MOST_SHARES];
    for band in &mut bands[..shares] {
        let rows = rows.min(rest.0.nrows());
        let ((out, out_below), (left, left_below)) =
            (rest.0.split_at_row_mut(rows), rest.1.split_at_row(rows));
        (*band, rest) = (Some((out, left)), (out_below, left_below));
    }
    pool.for_each(bands[..shares].iter_mut(), |band| band.take().into_iter().for_each(subtract));
}
