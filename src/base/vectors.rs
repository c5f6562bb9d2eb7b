//! Dense kernels: those that the cones use too, and the ones that threads share.

pub(crate) use cones::internal::vectors::*;
use pool::{Pool, parts};

/// [`sum_of`], by parts that threads can take.
#[inline(always)]
pub(crate) fn shared_sum(
    pool: &Pool,
    a: &[f64],
    b: &[f64],
    term: impl Fn(f64, f64) -> f64 + Sync,
) -> f64 {
    let [sum] = pool.sum(parts(a.len(), []), |(part, [])| {
        [vectorised(
            #[inline(always)]
            || sum_of(&a[part.clone()], &b[part], &term),
        )]
    });
    sum
}

/// [`assign`], by parts that threads can take.
#[inline(always)]
pub(crate) fn shared_assign(
    pool: &Pool,
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    combine: impl Fn(f64, f64) -> f64 + Sync,
) {
    pool.for_each(parts(out.len(), [out]), |(part, [out])| {
        vectorised(
            #[inline(always)]
            || assign(out, &a[part.clone()], &b[part], &combine),
        )
    });
}
