//! The cones, dealt into runs of about equal work that threads can take.
//!
//! A warm start belongs to a piece, and pieces do not depend on the number of threads. So neither
//! does the answer.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::slice::IterMut;

use pool::Pool;

use crate::Cones;
use crate::eigen::Workspace;

/// A shard with less work is not worth waking a thread for.
const LEAST_WORK: f64 = 2e5;
/// More shards than threads even out what the estimates miss.
const SHARDS_PER_THREAD: usize = 16;

/// What a [`crate::Projector`] is, and so whatever it holds must be.
pub trait Shareable: Send + Sync + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Shareable for T {}

trait Projection: FnMut(&mut [f64], &mut Workspace) + Shareable {}
impl<T: FnMut(&mut [f64], &mut Workspace) + Shareable> Projection for T {}

/// Consecutive cones, and the projection onto their duals, which may keep a warm start.
pub struct Piece {
    rows: usize,
    /// Floating-point operations.
    work: f64,
    /// The order of the largest matrix that it gives to the eigensolver.
    order: usize,
    project: Box<dyn Projection>,
}

impl Piece {
    pub(crate) fn new(
        rows: usize,
        work: f64,
        project: impl FnMut(&mut [f64], &mut Workspace) + Shareable,
    ) -> Self {
        Self { rows, work, order: 0, project: Box::new(project) }
    }

    pub(crate) fn with_order(self, order: usize) -> Self {
        Self { order, ..self }
    }
}

/// Cuts cones of these sizes into runs that are worth a piece each, and gives the work of each.
pub(crate) fn runs(
    sizes: &[usize],
    work: impl Fn(usize) -> f64,
) -> impl Iterator<Item = (&[usize], f64)> {
    let mut rest = sizes;
    std::iter::from_fn(move || {
        let mut total = 0.0;
        let is_enough = |&size: &usize| {
            total += work(size);
            total >= LEAST_WORK
        };
        let count = rest.iter().position(is_enough).map_or(rest.len(), |last| last + 1);
        rest.split_off(..count).filter(|run| !run.is_empty()).map(|run| (run, total))
    })
}

/// About how many floating-point operations a projection takes.
pub fn projection_work(cones: &Cones) -> f64 {
    crate::kinds::pieces(cones).iter().map(|piece| piece.work).sum()
}

/// Consecutive pieces, and the scratch to project them.
pub(crate) struct Shard {
    pieces: Vec<Piece>,
    rows: usize,
    workspace: Workspace,
}

impl std::fmt::Debug for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Shard").field("rows", &self.rows).finish_non_exhaustive()
    }
}

impl Shard {
    pub fn deal(cones: &Cones, threads: usize) -> Vec<Self> {
        let mut pieces = crate::kinds::pieces(cones);
        pieces.retain(|piece| piece.rows > 0);
        let work: f64 = pieces.iter().map(|piece| piece.work).sum();
        let most = if threads > 1 { threads.saturating_mul(SHARDS_PER_THREAD) } else { 1 };
        let count = most.min((work / LEAST_WORK) as usize).max(1);
        let mut runs: Vec<_> = (0..count).map(|_| Vec::new()).collect();
        let mut dealt = 0.0;
        for piece in pieces {
            let middle = (dealt + 0.5 * piece.work) / work;
            dealt += piece.work;
            runs[((middle * count as f64) as usize).min(count - 1)].push(piece);
        }
        runs.into_iter().filter(|run| !run.is_empty()).map(Self::new).collect()
    }

    fn new(pieces: Vec<Piece>) -> Self {
        let order = pieces.iter().map(|piece| piece.order).max().unwrap_or(0);
        let rows = pieces.iter().map(|piece| piece.rows).sum();
        Self { pieces, rows, workspace: Workspace::new(order) }
    }

    pub fn work(&self) -> impl Iterator<Item = f64> {
        self.pieces.iter().map(|piece| piece.work)
    }

    fn project_dual(&mut self, mut rest: &mut [f64]) {
        for piece in &mut self.pieces {
            let v;
            (v, rest) = rest.split_at_mut(piece.rows);
            (piece.project)(v, &mut self.workspace);
        }
    }
}

pub(crate) fn project_dual(shards: &mut [Shard], v: &mut [f64], pool: &Pool) {
    let rest = &mut v[..shards.iter().map(|shard| shard.rows).sum()];
    pool.for_each(WithRows { shards: shards.iter_mut(), rest }, |(shard, v)| shard.project_dual(v));
}

/// Each shard with its own rows of a vector.
struct WithRows<'a> {
    shards: IterMut<'a, Shard>,
    rest: &'a mut [f64],
}

impl<'a> Iterator for WithRows<'a> {
    type Item = (&'a mut Shard, &'a mut [f64]);

    fn next(&mut self) -> Option<Self::Item> {
        let shard = self.shards.next()?;
        let rows = self.rest.split_off_mut(..shard.rows)?;
        Some((shard, rows))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.shards.size_hint()
    }
}

impl DoubleEndedIterator for WithRows<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let shard = self.shards.next_back()?;
        let rows = self.rest.split_off_mut(self.rest.len() - shard.rows..)?;
        Some((shard, rows))
    }
}

impl ExactSizeIterator for WithRows<'_> {}
