//! Short vectors of a fixed length, for the dense kernels.
//!
//! Everything is inlined, so that it compiles to the instructions of the enclosing pulp dispatch.

use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Simd;
use pulp::bytemuck::{self, Pod, Zeroable};

#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(crate) struct Lanes<const N: usize>(pub [f64; N]);

pub(crate) type Quad = Lanes<4>;
pub(crate) type Octet = Lanes<8>;

// SAFETY: four floats fill the 32 bytes, and any bits are a float.
unsafe impl Zeroable for Quad {}
// SAFETY: as above.
unsafe impl Pod for Quad {}

#[inline(always)]
pub(crate) fn flat(quads: &[Quad]) -> &[f64] {
    bytemuck::cast_slice(quads)
}

#[inline(always)]
pub(crate) fn flat_mut(quads: &mut [Quad]) -> &mut [f64] {
    bytemuck::cast_slice_mut(quads)
}

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Self([0.0; N]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..N {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    /// self + a·b, fused where the processor can.
    #[inline(always)]
    pub fn add_product<S: Simd>(mut self, simd: S, a: Self, b: Self) -> Self {
        if !N.is_multiple_of(S::F64_LANES) {
            return self + a * b;
        }
        let (a, b) = (S::as_simd_f64s(&a.0).0, S::as_simd_f64s(&b.0).0);
        let sums = S::as_mut_simd_f64s(&mut self.0).0;
        for register in 0..N / S::F64_LANES {
            sums[register] = simd.mul_add_e_f64s(a[register], b[register], sums[register]);
        }
        self
    }

    /// self − a·b.
    #[inline(always)]
    pub fn sub_product<S: Simd>(self, simd: S, a: Self, b: Self) -> Self {
        self.add_product(simd, -a, b)
    }

    /// `then` where self < `bound`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self::from_fn(|i| if self.0[i] < bound.0[i] { then.0[i] } else { otherwise.0[i] })
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::from_fn(|i| self.0[i].abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::from_fn(|i| self.0[i].sqrt())
    }
}

impl Quad {
    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl<const N: usize> $operator for Lanes<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|i| self.0[i].$method(other.0[i]))
            }
        }
    )*};
}

lanewise!(Add add, Sub sub, Mul mul, Div div);

impl<const N: usize> Neg for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_fn(|i| -self.0[i])
    }
}

/// A power of two near the largest entry, by which division is exact. Infinite unless all are finite.
#[inline(always)]
pub(crate) fn binary_scale(v: &[f64]) -> f64 {
    let exponents = v.iter().map(|v| (v.to_bits() >> 52) as u32 & 0x7ff);
    f64::from_bits(u64::from(exponents.fold(1, u32::max)) << 52)
}
