//! The costly cones, dealt into runs of about equal work that threads can take.
//!
//! A warm start belongs to a piece, and pieces do not depend on the number of threads. So neither
//! does the answer.

use std::slice::IterMut;

use pool::Pool;

use crate::batch::Batch;
use crate::exponential::Exponential;
use crate::power::Power;
use crate::semidefinite::{Run, Workspace, semidefinite_work};
use crate::{Cones, complex_semidefinite, packed_size};

/// Cones of three rows in one piece.
const BATCH_SIZE: usize = 256;
/// Floating-point operations for one cone.
const EXPONENTIAL_WORK: f64 = 250.0;
const POWER_WORK: f64 = 400.0;
/// A shard with less work is not worth waking a thread for.
const LEAST_WORK: f64 = 2e5;
/// More shards than threads even out what the estimates miss.
const SHARDS_PER_THREAD: usize = 16;

#[derive(Debug)]
enum Kind {
    Real(Run),
    Complex { order: usize, guesses: Vec<f64> },
    Exponential(Batch<Exponential>),
    Power(Batch<Power>),
}

#[derive(Debug)]
struct Piece {
    kind: Kind,
    rows: usize,
    work: f64,
}

/// Consecutive pieces, and the scratch to project them.
#[derive(Debug)]
pub(crate) struct Shard {
    pieces: Vec<Piece>,
    rows: usize,
    workspace: Workspace,
    /// A complex matrix in its real form.
    embedded: Vec<f64>,
}

/// Everything after the second-order cones.
fn pieces(cones: &Cones) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let (mut first, mut work) = (0, 0.0);
    for (last, &order) in cones.semidefinite.iter().enumerate() {
        work += semidefinite_work(order);
        if work >= LEAST_WORK || last + 1 == cones.semidefinite.len() {
            let orders = &cones.semidefinite[first..=last];
            let rows = orders.iter().copied().map(packed_size).sum();
            pieces.push(Piece { kind: Kind::Real(Run::new(orders)), rows, work });
            (first, work) = (last + 1, 0.0);
        }
    }
    for &order in &cones.complex_semidefinite {
        let kind = Kind::Complex { order, guesses: vec![f64::NAN; order] };
        pieces.push(Piece { kind, rows: order * order, work: semidefinite_work(2 * order) });
    }
    let triples = |kind, count, work| Piece { kind, rows: 3 * count, work: work * count as f64 };
    let mut exponential = vec![(Exponential, true); cones.exponential];
    exponential.resize(cones.exponential + cones.dual_exponential, (Exponential, false));
    for cones in exponential.chunks(BATCH_SIZE) {
        pieces.push(triples(Kind::Exponential(Batch::new(cones)), cones.len(), EXPONENTIAL_WORK));
    }
    let power: Vec<_> =
        cones.power.iter().map(|&alpha| (Power(alpha.abs()), alpha >= 0.0)).collect();
    for cones in power.chunks(BATCH_SIZE) {
        pieces.push(triples(Kind::Power(Batch::new(cones)), cones.len(), POWER_WORK));
    }
    pieces
}

impl Shard {
    pub fn deal(cones: &Cones, threads: usize) -> Vec<Self> {
        let pieces = pieces(cones);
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
        let (mut real, mut doubled) = (0, 0);
        for piece in &pieces {
            match &piece.kind {
                Kind::Real(run) => real = real.max(run.order()),
                Kind::Complex { order, .. } => doubled = doubled.max(2 * order),
                Kind::Exponential(_) | Kind::Power(_) => {}
            }
        }
        Self {
            rows: pieces.iter().map(|piece| piece.rows).sum(),
            pieces,
            workspace: Workspace::new(real.max(doubled)),
            embedded: vec![0.0; packed_size(doubled)],
        }
    }

    pub fn work(&self) -> impl Iterator<Item = f64> {
        self.pieces.iter().map(|piece| piece.work)
    }

    fn project_dual(&mut self, mut rest: &mut [f64]) {
        for piece in &mut self.pieces {
            let v;
            (v, rest) = rest.split_at_mut(piece.rows);
            match &mut piece.kind {
                Kind::Real(run) => run.project(&mut self.workspace, v),
                Kind::Complex { order, guesses } => {
                    let real = &mut self.embedded[..packed_size(2 * *order)];
                    complex_semidefinite::embed(*order, v, real);
                    self.workspace.project(2 * *order, real, guesses);
                    complex_semidefinite::extract(*order, real, v);
                }
                Kind::Exponential(batch) => batch.project(v),
                Kind::Power(batch) => batch.project(v),
            }
        }
    }
}

/// Projects `v`, which starts at the first shard's rows.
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
