//! A few neighbouring entries of a vector, worked on at once.
//!
//! Long vectors do not stay in the cache. A loop that takes a few entries from every vector in turn
//! has all of them on their way from memory together, and so waits far less than one that finishes
//! a long stretch of each before it starts on the next.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Range, Sub};

const WIDTH: usize = 8;

#[derive(Clone, Copy, Default)]
pub(crate) struct Lanes([f64; WIDTH]);

/// The numbers of the groups of lanes in a vector of this length.
#[inline(always)]
pub(crate) fn groups(len: usize) -> Range<usize> {
    0..len.div_ceil(WIDTH)
}

/// The groups of a part of a vector, numbered within the part and within the whole.
#[inline(always)]
pub(crate) fn groups_of(part: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    (part.start / WIDTH..part.end.div_ceil(WIDTH)).enumerate()
}

impl Lanes {
    /// Past the end of `v` the lanes are zero.
    #[inline(always)]
    pub fn load(v: &[f64], group: usize) -> Self {
        match v.as_chunks().0.get(group) {
            Some(whole) => Self(*whole),
            None => Self(tail(v, group * WIDTH)),
        }
    }

    #[inline(always)]
    pub fn store(self, v: &mut [f64], group: usize) {
        match v.as_chunks_mut().0.get_mut(group) {
            Some(whole) => *whole = self.0,
            None => store_tail(self.0, &mut v[group * WIDTH..]),
        }
    }

    /// Inlined, this would lead the compiler to narrower instructions in the loop before it.
    #[inline(never)]
    pub fn sum(&self) -> f64 {
        self.0.iter().sum()
    }
}

#[cold]
fn tail(v: &[f64], start: usize) -> [f64; WIDTH] {
    from_fn(|lane| v.get(start + lane).copied().unwrap_or(0.0))
}

#[cold]
fn store_tail(lanes: [f64; WIDTH], v: &mut [f64]) {
    v.copy_from_slice(&lanes[..v.len()]);
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..WIDTH {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);

impl Mul<Lanes> for f64 {
    type Output = Lanes;
    #[inline(always)]
    fn mul(self, lanes: Lanes) -> Lanes {
        Lanes([self; WIDTH]) * lanes
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
