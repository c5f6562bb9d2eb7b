//! Repeated projection onto the dual of one product of cones.

use pool::Pool;

use crate::Cones;
use crate::shard::{self, Shard};

/// Projects onto the dual of a product of cones, again and again.
///
/// It owns all the work space, so projecting never allocates. Each search starts from the last
/// one's result, which makes it fastest on vectors that change slowly; the answer is the
/// projection to rounding whatever came before.
///
/// ```
/// use cones::{Cones, Projector};
///
/// let cones = Cones::new().semidefinite([2]).exponential(1);
/// let mut projector = Projector::new(&cones);
/// let mut v = [1.0, 0.0, -1.0, 1.0, 2.0, -3.0];
/// projector.project_dual(&mut v);
/// assert_eq!(v, [1.0, 0.0, 0.0, 0.0, 2.0, 0.0]);
/// ```
#[derive(Debug)]
pub struct Projector {
    cones: Cones,
    shards: Vec<Shard>,
    pool: Pool,
}

impl Projector {
    /// A projector that uses the calling thread alone.
    pub fn new(cones: &Cones) -> Self {
        Self { cones: cones.clone(), shards: Shard::deal(cones, 1), pool: Pool::default() }
    }

    /// Shares the work, if there is enough, between this many threads, of which the caller's is
    /// one. The answers are the same for any number.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        self.pool(Pool::shared(threads))
    }

    /// Like [`Projector::threads`], with threads that also serve other work.
    #[must_use]
    pub fn pool(mut self, pool: Pool) -> Self {
        self.shards.clear();
        Self { shards: Shard::deal(&self.cones, pool.threads()), pool, ..self }
    }

    /// The same as [`pool`](Self::pool).
    #[must_use]
    pub fn crew(self, crew: Pool) -> Self {
        self.pool(crew)
    }

    /// Replaces `v` by the nearest point of the dual cone. Panics if `v` has too few rows.
    #[inline(always)]
    pub fn project_dual(&mut self, v: &mut [f64]) {
        shard::project_dual(&mut self.shards, v, &self.pool);
    }

    /// About how many floating-point operations one projection takes. It depends on the cones alone.
    pub fn work(&self) -> f64 {
        self.shards.iter().flat_map(Shard::work).fold(0.0, |total, work| total + work)
    }
}
