//! Repeated projection onto the dual of one product of cones.

use pool::Pool;

use crate::shard::{self, Shard};
use crate::{Cones, box_cone, nonnegative, second_order};

/// Floating-point operations for a row.
const BOX_WORK: f64 = 20.0;
const SECOND_ORDER_WORK: f64 = 4.0;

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
    /// The t of the box cone's last projection.
    box_height: f64,
    shards: Vec<Shard>,
    pool: Pool,
}

impl Projector {
    /// A projector that uses the calling thread alone.
    pub fn new(cones: &Cones) -> Self {
        Self {
            cones: cones.clone(),
            box_height: 1.0,
            shards: Shard::deal(cones, 1),
            pool: Pool::default(),
        }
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
        let cones = &self.cones;
        let (linear, rest) = v.split_at_mut(cones.linear_rows());
        nonnegative::project(&mut linear[cones.zero..]);
        let (bounded, mut rest) = rest.split_at_mut(cones.box_rows());
        if !bounded.is_empty() {
            let (lower, upper) = (&cones.box_lower, &cones.box_upper);
            box_cone::project_dual(lower, upper, bounded, &mut self.box_height);
        }
        for &size in &cones.second_order {
            let cone;
            (cone, rest) = rest.split_at_mut(size);
            second_order::project(cone);
        }
        shard::project_dual(&mut self.shards, rest, &self.pool);
    }

    /// About how many floating-point operations one projection takes. It depends on the cones alone.
    pub fn work(&self) -> f64 {
        let cones = &self.cones;
        cones.nonnegative as f64
            + BOX_WORK * cones.box_rows() as f64
            + SECOND_ORDER_WORK * cones.second_order.iter().sum::<usize>() as f64
            + self.shards.iter().flat_map(Shard::work).sum::<f64>()
    }
}
