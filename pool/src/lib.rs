//! Shares short loops between the calling thread and a few helpers.
//!
//! An iterative solver has many loops of a millisecond or less, on a thread that is its caller's.
//! Here the caller works too, never sleeps, and waits only for helpers that have taken an item.
//! Once the helpers are started, nothing allocates, which rayon does not promise.
//!
//! ```
//! let (pool, mut squares) = (andercone_pool::Pool::new(2), vec![0.0; 100_000]);
//! let [total] = pool.sum(andercone_pool::parts(squares.len(), [&mut squares]), |(range, [squares])| {
//!     range.zip(&mut *squares).for_each(|(i, square)| *square = (i * i) as f64);
//!     [squares.iter().sum()]
//! });
//! assert_eq!(total, 333_328_333_350_000.0);
//! ```

mod helpers;
mod parts;

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use helpers::{Helpers, Role};
pub use parts::{Parts, parts};

/// Threads are not free, whatever is asked for.
const MOST_HELPERS: usize = 255;

/// The calling thread and its helpers, which start when first needed. The default is the calling
/// thread alone.
#[derive(Clone, Debug, Default)]
pub struct Pool {
    helpers: Option<Arc<Helpers>>,
    /// How many of them may work on one loop.
    most: usize,
}

impl Pool {
    /// A pool of its own, of at most this many threads, the caller's included. They end with its
    /// last clone.
    pub fn new(threads: usize) -> Self {
        let most = threads.saturating_sub(1).min(MOST_HELPERS);
        Self { helpers: (most > 0).then(Arc::default), most }
    }

    /// A share of the process's one pool: at most this many threads, and no more than there are
    /// cores.
    pub fn shared(threads: usize) -> Self {
        /// Asking the system reads several files.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        /// With its process, since the child of a fork has none of the threads.
        static SHARED: Mutex<Option<(u32, Arc<Helpers>)>> = Mutex::new(None);
        if threads <= 1 || *CORES == 1 {
            return Self::default();
        }
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        shared.take_if(|(process, _)| *process != std::process::id());
        let (_, helpers) = shared.get_or_insert_with(|| (std::process::id(), Arc::default()));
        let most = (threads.min(*CORES) - 1).min(MOST_HELPERS);
        Self { helpers: Some(Arc::clone(helpers)), most }
    }

    /// The most threads that work at once.
    pub fn threads(&self) -> usize {
        self.most + 1
    }

    /// Calls `work` on every item, in any order. If the pool is busy, the caller works alone.
    #[inline(always)]
    pub fn for_each<I>(&self, items: I, work: impl Fn(I::Item) + Sync)
    where
        I: DoubleEndedIterator + ExactSizeIterator + Send,
    {
        match &self.helpers {
            Some(helpers) if items.len() > 1 => share(helpers, self.most, items, &work),
            _ => items.for_each(work),
        }
    }

    /// Adds up what `work` gives for each part. The order of the additions is fixed, so the result
    /// is the same for any number of threads.
    #[inline(always)]
    pub fn sum<'a, const N: usize, const K: usize>(
        &self,
        parts: Parts<'a, N>,
        work: impl Fn(<Parts<'a, N> as Iterator>::Item) -> [f64; K] + Sync,
    ) -> [f64; K] {
        self.fold(parts, |sum, term| sum + term, work)
    }

    /// Like [`sum`](Self::sum), from zero, with `combine` in place of addition.
    #[inline(always)]
    pub fn fold<'a, const N: usize, const K: usize>(
        &self,
        parts: Parts<'a, N>,
        combine: impl Fn(f64, f64) -> f64,
        work: impl Fn(<Parts<'a, N> as Iterator>::Item) -> [f64; K] + Sync,
    ) -> [f64; K] {
        let add = |all: [f64; K], new: [f64; K]| std::array::from_fn(|k| combine(all[k], new[k]));
        match &self.helpers {
            Some(helpers) if parts.len() > 1 => {
                let terms = &mut [[0.0; K]; parts::MOST][..parts.len()];
                share(helpers, self.most, parts.zip(&mut *terms), &|(part, terms)| {
                    *terms = work(part)
                });
                terms.iter().copied().fold([0.0; K], add)
            }
            _ => parts.map(work).fold([0.0; K], add),
        }
    }

    /// `to.copy_from_slice(from)`, shared.
    #[inline]
    pub fn copy(&self, to: &mut [f64], from: &[f64]) {
        self.for_each(parts(from.len(), [to]), |(range, [to])| to.copy_from_slice(&from[range]));
    }
}

/// The caller takes items from the front and its helpers from the back, so that from one loop to
/// the next most data stay in the same cache.
#[inline(never)]
fn share<I>(helpers: &Helpers, most: usize, items: I, work: &(dyn Fn(I::Item) + Sync))
where
    I: DoubleEndedIterator + ExactSizeIterator + Send,
{
    let (wanted, items) = (most.min(items.len() - 1), Mutex::new(items));
    let take = |role| match (role, items.lock()) {
        (Role::Caller, Ok(mut items)) => items.next(),
        (Role::Helper, Ok(mut items)) => items.next_back(),
        (_, Err(_)) => None,
    };
    helpers.run(wanted, &|role| std::iter::from_fn(|| take(role)).for_each(work));
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
