//! Sparse LDLᵀ of a quasi-definite matrix. Such a matrix can be factored in any order, and the sign
//! of each pivot is known beforehand (Vanderbei, 1995), so the pattern is analysed only once.

mod analysis;
mod dense;
mod layout;
mod memory;
mod schedule;
#[cfg(feature = "sprs-ldl")]
mod simplicial;
mod supernodal;
mod sweep;
mod tasks;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use analysis::Ordering;
use analysis::{Source, Tree};
use layout::Layout;
use memory::Memory;
use supernodal::Supernodal;
use sweep::Sweep;

use crate::base::Interrupt;
use crate::base::matrix::Matrix;
use crate::base::vectors::{update, vectorised};
use crate::base::work::Work;
use crate::{Error, LinearSolver, Reason, Settings};

/// The share of a panel that may be zeros.
const PADDING: f64 = 0.12;
/// A factor with fewer entries a column than this has no panels to speak of.
const THIN: usize = 2;

/// How to factor.
#[derive(Clone, Default)]
pub(crate) struct Backend {
    pub solver: LinearSolver,
    pub pool: pool::Pool,
    pub memory: Option<Arc<Memory>>,
}

impl Backend {
    pub fn of(settings: &Settings) -> Self {
        let pool = pool::Pool::shared(settings.threads.unwrap_or(usize::MAX));
        Self { solver: settings.linear_solver, pool, memory: None }
    }

    /// One that analyses each pattern once, with all its clones.
    pub fn remembering(self) -> Self {
        Self { memory: Some(Arc::default()), ..self }
    }

    pub fn ordering(&self, edges: &Matrix) -> Result<Ordering, Error> {
        let known = self.memory.as_ref().and_then(|memory| memory.recall(edges));
        known.map_or_else(|| Ordering::new(edges), Ok)
    }
}

/// D, and what is known about it beforehand.
#[derive(Clone)]
struct Pivots {
    values: Vec<f64>,
    reciprocals: Vec<f64>,
    /// Each pivot has the sign of its bound, and in exact arithmetic is at least as large.
    bounds: Vec<f64>,
    repairs: usize,
}

/// What replaces a pivot that cancellation has ruined: a value well above the error seen, so that its
/// column of L stays small. None if the pivot is sound.
#[inline(always)]
fn mended(pivot: f64, bound: f64) -> Option<f64> {
    let is_sound = pivot * bound.signum() >= 0.1 * bound.abs();
    (!is_sound).then(|| (100.0 * pivot.abs().max(bound.abs())).copysign(bound))
}

#[derive(Clone)]
pub(crate) struct Ldl {
    slots: Vec<u32>,
    layout: Layout,
    /// Where the factor stores each off-diagonal entry of the matrix, and each diagonal one.
    edge_positions: Vec<u32>,
    diagonal_positions: Vec<u32>,
    factor: Vec<f64>,
    pivots: Pivots,
    #[cfg(feature = "sprs-ldl")]
    simplicial: Option<simplicial::Simplicial>,
    supernodal: Supernodal,
    sweeps: [Sweep; 2],
    scratch: Vec<f64>,
    pub entries: usize,
    pub work: Work,
}

impl Ldl {
    /// `edges` holds each off-diagonal entry once, on either side of the diagonal.
    pub fn new(edges: &Matrix, ordering: Ordering, backend: &Backend) -> Result<Self, Error> {
        match (&ordering.source, &backend.memory) {
            (Source::Memory(known), _) => Ok(known.ldl.clone()),
            (Source::Edges, Some(memory)) => {
                let cost = [ordering.entries, ordering.multiplications];
                Self::analyse(edges, ordering, backend).inspect(|ldl| memory.keep(edges, cost, ldl))
            }
            _ => Self::analyse(edges, ordering, backend),
        }
    }

    fn analyse(edges: &Matrix, ordering: Ordering, backend: &Backend) -> Result<Self, Error> {
        let has_cliques = ordering.has_cliques();
        let tree = Tree::new(edges, ordering)?;
        let size = tree.slots.len();
        let entries: usize = tree.counts.iter().map(|&count| count as usize).sum();
        let by_rows = match backend.solver {
            _ if has_cliques => false,
            LinearSolver::Auto => cfg!(feature = "sprs-ldl") && entries < THIN * size,
            solver => solver == LinearSolver::Ldl,
        };
        let layout = Layout::new(&tree, if by_rows { 0.0 } else { PADDING });
        let mut factor = Vec::new();
        if layout.storage > u32::MAX as usize || factor.try_reserve_exact(layout.storage).is_err() {
            return Err(Error::OutOfMemory { bytes: 8 * layout.storage });
        }
        // sprs-ldl cannot take a matrix of order 0 or 1.
        #[cfg(feature = "sprs-ldl")]
        let simplicial = (by_rows && size > 1).then(|| simplicial::Simplicial::new(&tree, &layout));
        let Tree { slots, .. } = tree;
        let mut edge_positions = Vec::with_capacity(edges.values.len());
        edges
            .entries()
            .for_each(|(i, j, _)| edge_positions.push(layout.position(slots[i], slots[j]) as u32));
        let sweeps = schedule::schedule(&layout);
        let tallest = layout.panels.iter().map(|panel| panel.height as usize).max().unwrap_or(0);
        let zeros = || vec![0.0; size];
        Ok(Self {
            edge_positions,
            diagonal_positions: slots
                .iter()
                .map(|&slot| layout.column(slot as usize).0 as u32)
                .collect(),
            factor,
            pivots: Pivots { values: zeros(), reciprocals: zeros(), bounds: zeros(), repairs: 0 },
            #[cfg(feature = "sprs-ldl")]
            simplicial,
            supernodal: Supernodal::new(&layout, backend.pool.clone()),
            scratch: vec![0.0; tallest],
            entries,
            work: estimate_work(&layout, &sweeps, entries),
            slots,
            layout,
            sweeps,
        })
    }

    /// Where [`Ldl::solve`] expects each unknown.
    pub fn slots(&self) -> &[u32] {
        &self.slots
    }

    /// Factors the matrix with these values. `bound` gives each pivot's sign and least size.
    pub fn factor(
        &mut self,
        edges: &[f64],
        diagonal: &[f64],
        bound: impl Fn(usize) -> f64,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        self.load(edges, diagonal);
        self.factor_loaded(bound, interrupt)
    }

    /// Where [`load`](Self::load) has the entry that joins two unknowns.
    pub fn position(&self, i: u32, j: u32) -> u32 {
        self.layout.position(self.slots[i as usize], self.slots[j as usize]) as u32
    }

    /// Stores the matrix with these values, which the caller may add to.
    pub fn load(&mut self, edges: &[f64], diagonal: &[f64]) -> &mut [f64] {
        match self.factor.is_empty() {
            true => self.factor.resize(self.layout.storage, 0.0),
            false => self
                .supernodal
                .pool()
                .for_each(pool::parts(self.factor.len(), [&mut self.factor]), |(_, [part])| {
                    part.fill(0.0)
                }),
        }
        for (positions, values) in
            [(&self.edge_positions, edges), (&self.diagonal_positions, diagonal)]
        {
            for (&position, &value) in positions.iter().zip(values) {
                self.factor[position as usize] = value;
            }
        }
        &mut self.factor
    }

    pub fn factor_loaded(
        &mut self,
        bound: impl Fn(usize) -> f64,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        for (unknown, &slot) in self.slots.iter().enumerate() {
            self.pivots.bounds[slot as usize] = bound(unknown);
        }
        self.pivots.repairs = 0;
        if !self.factor_by_rows() {
            self.supernodal.factor(&self.layout, &mut self.factor, &mut self.pivots, interrupt)?;
        }
        self.supernodal.pool().for_each(self.sweeps.iter_mut(), |sweep| sweep.load(&self.factor));
        Ok(())
    }

    fn factor_by_rows(&mut self) -> bool {
        #[cfg(feature = "sprs-ldl")]
        if let Some(simplicial) = &mut self.simplicial {
            return simplicial.factor(&self.layout, &mut self.factor, &mut self.pivots);
        }
        false
    }

    /// The pivots of the last factorisation that broke their bounds.
    pub fn repairs(&self) -> usize {
        self.pivots.repairs
    }

    /// Solves in place. `x` is in the order of the slots, with one spare entry at the end.
    pub fn solve(&mut self, x: &mut [f64]) {
        x[self.slots.len()] = 0.0;
        self.sweep(0, x);
        vectorised(
            #[inline(always)]
            || update(x, &self.pivots.reciprocals, |x, reciprocal| x * reciprocal),
        );
        self.sweep(1, x);
    }

    /// On one thread: waking another for each panel was measured to cost more than it saves.
    fn sweep(&mut self, which: usize, x: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || self.sweeps[which].run(&self.layout, &self.factor, x, &mut self.scratch),
        );
    }
}

fn estimate_work(layout: &Layout, sweeps: &[Sweep; 2], entries: usize) -> Work {
    let (size, thin) = (layout.owners.len() as f64, sweeps[0].thin_entries() as f64);
    let wide = (entries as f64 - thin).max(0.0);
    let panels = layout.panels.iter().map(|panel| (panel.height.into(), panel.width.into()));
    Work::of_factor(size, [thin, wide], panels)
}
