//! The AVX2 and AVX-512 vectors.
//!
//! Invariant: these types are named only by the routines that `routines!` compiles with the
//! matching target features, and `Routines::of` hands those out only if the processor has them.

use std::arch::x86_64::*;
use std::mem::{transmute, transmute_copy};
use std::ops::{Add, Mul, Sub};

use super::vector::Vector;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Avx2(__m256d);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Avx512(__m512d);

/// Defines methods that are one intrinsic applied to their arguments.
macro_rules! methods {
    ($($method:ident($($argument:ident),*) = $intrinsic:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self),*) -> Self {
            // SAFETY: the processor has the instruction, by the module's invariant.
            Self(unsafe { $intrinsic(self.0, $($argument.0),*) })
        }
    )*};
}

/// Defines all that differs between the two types by name alone.
macro_rules! vector {
    ($type:ty, $lanes:literal, $splat:ident, $add:ident, $sub:ident, $mul:ident, $($rest:tt)*) => {
        impl Add for $type {
            type Output = Self;
            methods! { add(b) = $add; }
        }

        impl Sub for $type {
            type Output = Self;
            methods! { sub(b) = $sub; }
        }

        impl Mul for $type {
            type Output = Self;
            methods! { mul(b) = $mul; }
        }

        impl Vector for $type {
            const LANES: usize = $lanes;

            #[inline(always)]
            fn from_lanes(values: [f64; 8]) -> Self {
                // SAFETY: a vector is at most eight doubles.
                unsafe { transmute_copy(&values) }
            }

            #[inline(always)]
            fn splat(value: f64) -> Self {
                // SAFETY: the processor has the instruction, by the module's invariant.
                Self(unsafe { $splat(value) })
            }

            #[inline(always)]
            fn largest(self) -> f64 {
                // SAFETY: a vector is this many doubles.
                let values = unsafe { transmute::<Self, [f64; $lanes]>(self) };
                values.into_iter().fold(f64::MIN, f64::max)
            }

            #[inline(always)]
            fn prefetch<T>(address: *const T) {
                // SAFETY: a prefetch never faults.
                unsafe { std::arch::asm!("prefetchw [{}]", in(reg) address, options(readonly, nostack, preserves_flags)) }
            }

            $($rest)*
        }
    };
}

/// The compiler turns the intrinsic into `vpermpd`, which takes twice as long on AMD processors.
#[target_feature(enable = "avx")]
#[inline]
fn exchange_halves(x: __m256d) -> __m256d {
    let y;
    // SAFETY: the instruction only reads one register and writes another.
    unsafe {
        std::arch::asm!("vperm2f128 {y}, {x}, {x}, 1", y = lateout(ymm_reg) y, x = in(ymm_reg) x,
            options(pure, nomem, nostack, preserves_flags));
    }
    y
}

const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

vector! {
    Avx2, 4, _mm256_set1_pd, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd,

    methods! {
        mul_add(b, c) = _mm256_fmadd_pd;
        neg_mul_add(b, c) = _mm256_fnmadd_pd;
        round() = _mm256_round_pd::<NEAREST>;
        max(b) = _mm256_max_pd;
        blend_fourth(b) = _mm256_blend_pd::<0b1000>;
    }

    #[inline(always)]
    fn exchange<const D: usize>(self) -> Self {
        // SAFETY: the processor has the instructions, by the module's invariant.
        Self(unsafe {
            match D {
                1 => _mm256_permute_pd::<0b0101>(self.0),
                _ => exchange_halves(self.0),
            }
        })
    }
}

vector! {
    Avx512, 8, _mm512_set1_pd, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd,

    methods! {
        mul_add(b, c) = _mm512_fmadd_pd;
        neg_mul_add(b, c) = _mm512_fnmadd_pd;
        round() = _mm512_roundscale_pd::<NEAREST>;
        max(b) = _mm512_max_pd;
    }

    #[inline(always)]
    fn blend_fourth(self, other: Self) -> Self {
        // SAFETY: the processor has the instruction, by the module's invariant.
        Self(unsafe { _mm512_mask_blend_pd(0b1000_1000, self.0, other.0) })
    }

    #[inline(always)]
    fn exchange<const D: usize>(self) -> Self {
        // SAFETY: the processor has the instructions, by the module's invariant.
        Self(unsafe {
            let lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
            _mm512_permutexvar_pd(_mm512_xor_si512(lanes, _mm512_set1_epi64(D as i64)), self.0)
        })
    }
}
