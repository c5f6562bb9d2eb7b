//! Left-looking LDLᵀ by panels: each takes the updates of earlier panels, and is then factored.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use pool::Pool;

use super::dense::subtract_combination;
use super::layout::{Layout, MAX_WIDTH, Panel};
use super::tasks::{Marks, Shared, Tasks};
use super::{Pivots, mended};
use crate::Reason;
use crate::base::Interrupt;
use crate::base::groups::Groups;
use crate::base::vectors::{assign, scale, vectorised};

/// Products with fewer multiplications are faster in a plain loop than in a blocked kernel.
const SMALL_PRODUCT: usize = 1000;
/// Columns that are factored by plain loops, between products.
const STRIP: usize = 16;
/// A factorisation has a thread for each so much of its work.
const WORK_FOR_A_THREAD: f64 = 3e5;

/// The rows `start..start + count` of panel `source` are columns of the panel to be updated.
#[derive(Clone, Copy, Default)]
struct Update {
    source: u32,
    start: u32,
    count: u32,
}

#[derive(Clone)]
pub(super) struct Supernodal {
    updates: Groups<Update>,
    tasks: Tasks,
    marks: Marks,
    workers: Vec<Worker>,
    pool: Pool,
}

/// One thread's work space.
#[derive(Clone)]
struct Worker {
    /// The place of each row within the panel at hand, and those of an update's rows.
    places: Vec<u32>,
    targets: Vec<u32>,
    product: Vec<f64>,
    /// L·D for the rows of an update that are columns of its target.
    weights: Vec<f64>,
    repairs: usize,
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
        let (mut updates, mut works) = (Vec::new(), vec![0.0; layout.panels.len()]);
        for (source, panel) in layout.panels.iter().enumerate() {
            let (mut start, (height, width)) =
                (panel.width, (f64::from(panel.height), f64::from(panel.width)));
            works[source] += 20.0 + height * (2.0 + 0.1 * width * width);
            for run in layout.rows(panel)[start as usize..].chunk_by(|a, b| owner(a) == owner(b)) {
                let (target, count) = (owner(&run[0]), run.len() as u32);
                updates.push((target, Update { source: source as u32, start, count }));
                works[target as usize] +=
                    15.0 + (height - f64::from(start)) * f64::from(count) * (1.0 + 0.05 * width);
                start += count;
            }
        }
        let by_target = updates.iter().map(|&(target, update)| (target as usize, update));
        let updates = Groups::new(layout.panels.len(), by_target);
        let threads =
            ((works.iter().sum::<f64>() / WORK_FOR_A_THREAD) as usize).clamp(1, pool.threads());
        let first_source =
            |panel: usize| updates[panel].first().map(|update| update.source as usize);
        let most = |size: fn(&Panel) -> usize| layout.panels.iter().map(size).max().unwrap_or(0);
        let worker = |_| Worker {
            places: vec![0; layout.owners.len()],
            targets: vec![0; most(|panel| panel.height as usize)],
            product: vec![0.0; most(|panel| panel.values().len())],
            weights: vec![0.0; most(|panel| panel.width as usize).min(MAX_WIDTH).pow(2)],
            repairs: 0,
        };
        Self {
            tasks: Tasks::new(&works, first_source, threads > 1),
            updates,
            marks: Marks::new(works.len()),
            workers: (0..threads).map(worker).collect(),
            pool: if threads > 1 { pool } else { Pool::default() },
        }
    }

    /// The calling thread alone, unless the factor is worth more.
    pub fn pool(&self) -> &Pool {
        &self.pool
    }

    /// Overwrites the matrix in `values` with L.
    pub fn factor(
        &mut self,
        layout: &Layout,
        values: &mut [f64],
        pivots: &mut Pivots,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        let Self { updates, tasks, marks, workers, pool } = self;
        let shared = Shared::new(
            layout,
            tasks,
            marks,
            [values, &mut pivots.values, &mut pivots.reciprocals],
        );
        let bounds = &pivots.bounds;
        for (round, &end) in tasks.rounds.iter().enumerate() {
            if round > 0 {
                interrupt()?;
            }
            pool.for_each(workers.iter_mut(), |worker| {
                vectorised(
                    #[inline(always)]
                    || worker.factor_round((layout, updates), &shared, end, bounds),
                )
            });
            pivots.repairs +=
                workers.iter_mut().map(|worker| std::mem::take(&mut worker.repairs)).sum::<usize>();
        }
        Ok(())
    }
}

impl Worker {
    #[inline(always)]
    fn factor_round(
        &mut self,
        (layout, updates): (&Layout, &Groups<Update>),
        shared: &Shared,
        end: usize,
        bounds: &[f64],
    ) {
        shared.write(
            end,
            #[inline(always)]
            |index, arrays| {
                let panel = &layout.panels[index];
                self.take_updates(layout, panel, &updates[index], shared, arrays[0]);
                self.factor_panel(panel, arrays, &bounds[panel.columns()]);
            },
        );
    }

    #[inline(always)]
    fn take_updates(
        &mut self,
        layout: &Layout,
        panel: &Panel,
        updates: &[Update],
        shared: &Shared,
        target: &mut [f64],
    ) {
        if updates.is_empty() {
            return;
        }
        for (place, &row) in layout.rows(panel).iter().enumerate() {
            self.places[row as usize] = place as u32;
        }
        let height = panel.height as usize;
        for update in updates {
            let source = &layout.panels[update.source as usize];
            let (start, count) = (update.start as usize, update.count as usize);
            let (rows, [values, diagonal]) =
                (&layout.rows(source)[start..], shared.read(update.source as usize));
            let (values, top) = (&values[start..], (rows[0] - panel.first) as usize);
            let block =
                Block { values, stride: source.height as usize, height: rows.len(), diagonal };
            if source.width > 1 && top + rows.len() == height {
                // No row of the target is skipped, so there is nothing to scatter.
                block.subtract_from(
                    &mut target[top * height + top..],
                    height,
                    count,
                    &mut self.weights,
                );
                continue;
            }
            let targets = &mut self.targets[..rows.len()];
            targets.iter_mut().zip(rows).for_each(|(to, &row)| *to = self.places[row as usize]);
            if source.width == 1 {
                for k in 0..count {
                    let column = &mut target[targets[k] as usize * height..][..height];
                    scatter(column, &targets[k..], -values[k] * diagonal[0], &values[k..]);
                }
                continue;
            }
            let product = &mut self.product[..rows.len() * count];
            product.fill(0.0);
            block.subtract_from(product, rows.len(), count, &mut self.weights);
            for (k, product) in product.chunks_exact(rows.len()).enumerate() {
                let column = &mut target[targets[k] as usize * height..][..height];
                scatter(column, &targets[k..], 1.0, &product[k..]);
            }
        }
    }

    #[inline(always)]
    fn factor_panel(
        &mut self,
        panel: &Panel,
        [values, pivots, reciprocals]: [&mut [f64]; 3],
        bounds: &[f64],
    ) {
        let (stride, width) = panel.shape();
        for column in 0..width {
            let (left, right) = values.split_at_mut(column * stride);
            // The first column of a strip updates the whole strip from the strips before it.
            let (from, count) = match column % STRIP {
                0 => (0, STRIP.min(width - column)),
                within => (column - within, 1),
            };
            if column > 0 {
                let (values, diagonal) = (&left[from * stride + column..], &pivots[from..column]);
                let block = Block { values, stride, height: stride - column, diagonal };
                block.subtract_from(&mut right[column..], stride, count, &mut self.weights);
            }
            let mended = mended(right[column], bounds[column]);
            self.repairs += usize::from(mended.is_some());
            pivots[column] = mended.unwrap_or(right[column]);
            reciprocals[column] = 1.0 / pivots[column];
            scale(&mut right[column + 1..stride], reciprocals[column]);
        }
    }
}

/// out[targetsᵢ] ← out[targetsᵢ] + factor·valuesᵢ, for targets that rise.
#[inline(always)]
fn scatter(out: &mut [f64], targets: &[u32], factor: f64, values: &[f64]) {
    let (fours, rest) = targets.as_chunks::<4>();
    let (values, last_values) = values[..targets.len()].as_chunks::<4>();
    for (targets, values) in fours.iter().zip(values) {
        let first = targets[0] as usize;
        // In the dense part of a factor most rows follow one another.
        if targets[3] as usize == first + 3 {
            let out = &mut out[first..first + 4];
            let sums: [f64; 4] = std::array::from_fn(|lane| out[lane] + factor * values[lane]);
            out.copy_from_slice(&sums);
        } else {
            (0..4).for_each(|lane| out[targets[lane] as usize] += factor * values[lane]);
        }
    }
    rest.iter()
        .zip(last_values)
        .for_each(|(&target, value)| out[target as usize] += factor * value);
}

impl Block<'_> {
    /// out ← out − B·D·Tᵀ on and below the diagonal, where T is the top `count` rows of B.
    #[inline(always)]
    fn subtract_from(&self, out: &mut [f64], out_stride: usize, count: usize, weights: &mut [f64]) {
        let Self { values, stride, height, diagonal } = *self;
        let width = diagonal.len();
        if height * width * count < SMALL_PRODUCT || count == 1 {
            let weights = &mut weights[..width];
            for k in 0..count {
                weights
                    .iter_mut()
                    .enumerate()
                    .for_each(|(j, weight)| *weight = values[j * stride + k] * diagonal[j]);
                subtract_combination(
                    &mut out[k * out_stride..][k..height],
                    &values[k..],
                    stride,
                    weights,
                );
            }
            return;
        }
        let weights = &mut weights[..width * count];
        for ((weights, column), pivot) in
            weights.chunks_exact_mut(count).zip(values.chunks(stride)).zip(diagonal)
        {
            assign(weights, column, column, |value, _| value * pivot);
        }
        matmul(
            MatMut::from_column_major_slice_with_stride_mut(out, height, count, out_stride),
            Accum::Add,
            MatRef::from_column_major_slice_with_stride(values, height, width, stride),
            MatRef::from_column_major_slice(weights, count, width).transpose(),
            -1.0,
            Par::Seq,
        );
    }
}
