//! Dense kernels. They sum in a fixed order, so that results are the same whichever instructions
//! the processor has.

use pool::{Pool, parts};

use crate::lanes::{Lanes, groups, groups_of};

/// Runs `work` compiled for the widest vector instructions at hand.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = Lanes::default();
            for at in groups(a.len()) {
                sums += Lanes::load(a, at) * Lanes::load(b, at);
            }
            sums.sum()
        },
    )
}

/// Writes g = x − `image`, and returns ‖g‖, also where its square would overflow or underflow.
pub(crate) fn form_residual(g: &mut [f64], x: &[f64], image: &[f64], pool: &Pool) -> f64 {
    let [square] = pool.sum(parts(g.len(), [g]), |(part, [g])| {
        vectorised(
            #[inline(always)]
            || {
                let mut squares = Lanes::default();
                for (own, at) in groups_of(part) {
                    let difference = Lanes::load(x, at) - Lanes::load(image, at);
                    difference.store(g, own);
                    squares += difference * difference;
                }
                [squares.sum()]
            },
        )
    });
    if square.is_normal() || square.is_nan() {
        return square.sqrt();
    }
    let largest = g.iter().fold(f64::MIN_POSITIVE, |largest, v| v.abs().max(largest));
    largest * g.iter().map(|v| (v / largest).powi(2)).sum::<f64>().sqrt()
}

/// `count` vectors of zeros. Pages that are never written cost nothing.
pub(crate) fn columns(count: usize, len: usize) -> Vec<Vec<f64>> {
    (0..count).map(|_| vec![0.0; len]).collect()
}

/// A point x with its residual g = x − f(x).
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub x: &'a [f64],
    pub g: &'a [f64],
}

/// Two samples, which give the secant pair s = Δx and y = Δg.
#[derive(Clone, Copy)]
pub(crate) struct Secant<'a> {
    pub from: Sample<'a>,
    pub to: Sample<'a>,
}

impl Secant<'_> {
    /// One group of the entries of s and y.
    #[inline(always)]
    pub fn lanes(&self, group: usize) -> (Lanes, Lanes) {
        let Self { from, to } = self;
        let s = Lanes::load(to.x, group) - Lanes::load(from.x, group);
        (s, Lanes::load(to.g, group) - Lanes::load(from.g, group))
    }
}
