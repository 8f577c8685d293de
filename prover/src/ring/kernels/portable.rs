//! Vectors as plain arrays, which the compiler maps to whatever the target has.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use super::vector::Vector;

#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(crate) struct Array<const N: usize>([f64; N]);

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<const N: usize> $name for Array<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for i in 0..N {
                    self.0[i] = self.0[i].$method(other.0[i]);
                }
                self
            }
        }
    };
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

/// Elsewhere `f64::mul_add` may be a slow library call.
const FUSED: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

impl<const N: usize> Vector for Array<N> {
    const LANES: usize = N;

    #[inline(always)]
    fn from_lanes(values: [f64; 8]) -> Self {
        Self(from_fn(|i| values[i]))
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        if FUSED {
            Self(from_fn(|i| self.0[i].mul_add(b.0[i], c.0[i])))
        } else {
            self * b + c
        }
    }

    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        if FUSED {
            Self(from_fn(|i| (-self.0[i]).mul_add(b.0[i], c.0[i])))
        } else {
            c - self * b
        }
    }

    #[inline(always)]
    fn round(self) -> Self {
        // Doubles near 3·2⁵¹ are exactly the integers.
        let shift = Self::splat((3u64 << 51) as f64);
        self + shift - shift
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        let larger = |a, b| if a > b { a } else { b };
        Self(from_fn(|i| larger(self.0[i], other.0[i])))
    }

    #[inline(always)]
    fn exchange<const D: usize>(self) -> Self {
        Self(from_fn(|i| self.0[(i ^ D) % N]))
    }

    #[inline(always)]
    fn blend_fourth(self, other: Self) -> Self {
        Self(from_fn(|i| if i % 4 == 3 { other.0[i] } else { self.0[i] }))
    }

    /// Stops the compiler from vectorising across iterations, which triples their cost.
    #[inline(always)]
    fn end_iteration() {
        std::hint::black_box(());
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self.0.into_iter().fold(f64::MIN, f64::max)
    }
}
