//! Exact arithmetic modulo four primes at once, one in each lane of a vector of doubles.
//!
//! Every double holds an integer. Bounds are on magnitudes, in units of the lane's prime p < 2^49.
//! The functions work on K vectors side by side, which hides the latency of each step.

use std::arch::x86_64::*;

/// The four largest primes below 2^49 that are 1 modulo 2^24.
pub(super) const PRIMES: [u64; 4] = [
    0x1fffffb000001,
    0x1ffffe6000001,
    0x1ffffd8000001,
    0x1ffffd1000001,
];

/// Adding this to a number below 2^51 rounds it to an integer, which the sum's low bits then hold.
pub(super) const ROUNDER: f64 = (3_u64 << 51) as f64;

pub(super) type Vector = __m256d;

/// An array of K vectors. Unlike a closure, the body is sure to be compiled in line.
macro_rules! each {
    ($i:ident in $count:expr => $body:expr) => {{
        let mut all = [_mm256_setzero_pd(); $count];
        #[allow(clippy::needless_range_loop)]
        for $i in 0..$count {
            all[$i] = $body;
        }
        all
    }};
}
pub(super) use each;

#[inline]
pub(super) fn vector(lanes: [f64; 4]) -> Vector {
    // SAFETY: the types have one size, and every bit pattern is valid in both.
    unsafe { std::mem::transmute(lanes) }
}

#[inline]
pub(super) fn lanes(vector: &Vector) -> &[f64; 4] {
    // SAFETY: as above, and a vector is aligned more strictly than its lanes.
    unsafe { &*std::ptr::from_ref(vector).cast() }
}

#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn add<const K: usize>(a: [Vector; K], b: [Vector; K]) -> [Vector; K] {
    each!(i in K => _mm256_add_pd(a[i], b[i]))
}

#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn sub<const K: usize>(a: [Vector; K], b: [Vector; K]) -> [Vector; K] {
    each!(i in K => _mm256_sub_pd(a[i], b[i]))
}

/// a − q·p for the integer q nearest a·fl(1/p), which must be below 2^51.
///
/// The bound is 1/2 + |a|/2^53. For |a| ≤ 8 we call that 1/2: the other bounds have room to spare.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn reduce<const K: usize>(a: [Vector; K]) -> [Vector; K] {
    let [p0, p1, p2, p3] = PRIMES;
    let p = vector([p0 as f64, p1 as f64, p2 as f64, p3 as f64]);
    let inverse = _mm256_div_pd(_mm256_set1_pd(1.0), p);
    let rounder = _mm256_set1_pd(ROUNDER);
    let q = each!(i in K => _mm256_fmadd_pd(a[i], inverse, rounder));
    let q = sub(q, [rounder; K]);
    each!(i in K => _mm256_fnmadd_pd(q[i], p, a[i]))
}

/// a·b modulo p, for |a|·|b| ≤ 4, which keeps the quotient below 2^51.
///
/// a·b = high + low exactly. Both low and the excess over 1/2 in `reduce` are within |a|·|b|·p/2^53,
/// so the bound is 1/2 + |a|·|b|/8.
/// With b reduced, that allows |a| ≤ 8 and gives 1/2 + |a|/16.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn mul<const K: usize>(a: [Vector; K], b: [Vector; K]) -> [Vector; K] {
    let high = each!(i in K => _mm256_mul_pd(a[i], b[i]));
    let low = each!(i in K => _mm256_fmsub_pd(a[i], b[i], high[i]));
    add(reduce(high), low)
}
