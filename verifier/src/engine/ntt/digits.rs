//! From an integer to coefficients modulo the primes, and back by the Chinese remainder theorem.
//!
//! A coefficient is two digits of 44 bits, so that a group of 8 coefficients fills 11 words.

use std::arch::x86_64::*;

use rug::Integer;
use rug::integer::Order;

use super::field::{PRIMES, ROUNDER, Vector, add, each, lanes, mul, reduce, sub, vector};
use super::transform::{constant, power};

const DIGIT: usize = 44;
const MASK: u64 = (1 << DIGIT) - 1;
const BASE: f64 = (1_u64 << DIGIT) as f64;
pub(super) const COEFFICIENT_BITS: usize = 2 * DIGIT;
pub(super) const GROUP: usize = 8;
pub(super) const GROUP_WORDS: usize = 11;

/// The most terms in a coefficient of a product. Each is below 2^176 and the primes' product M is
/// nearly 2^196, so the coefficient lies in [0, 0.76·M].
pub(super) const MAX_TERMS: usize = 3 << 18;

/// Fills x with the coefficients of a number, within 0.54, and then with zeros.
#[target_feature(enable = "avx2,fma")]
pub(super) fn spread(words: &[u64], x: &mut [Vector]) {
    let (whole, rest) = words.as_chunks::<GROUP_WORDS>();
    let mut last = [0; GROUP_WORDS];
    last[..rest.len()].copy_from_slice(rest);
    let mut groups = x.as_chunks_mut::<GROUP>().0.iter_mut();
    for (words, x) in whole.iter().chain([&last]).zip(&mut groups) {
        // The digit's bits, set below those of ROUNDER, make the double ROUNDER + digit.
        let digit = |i: usize| {
            let (word, shift) = (i * DIGIT / 64, (i * DIGIT % 64) as u32);
            let above = words[(word + 1).min(GROUP_WORDS - 1)].unbounded_shl(64 - shift);
            let bits = (words[word] >> shift | above) & MASK | ROUNDER.to_bits();
            _mm256_sub_pd(
                _mm256_set1_pd(f64::from_bits(bits)),
                _mm256_set1_pd(ROUNDER),
            )
        };
        let high = each!(i in GROUP => _mm256_mul_pd(digit(2 * i + 1), _mm256_set1_pd(BASE)));
        *x = add(reduce(high), each!(i in GROUP => digit(2 * i)));
    }
    groups.for_each(|x| *x = [_mm256_setzero_pd(); GROUP]);
}

/// A coefficient is Σ y·M/p − k·M, where y is its residue divided by M/p modulo p, and k is small.
pub(super) struct Remainders {
    /// 1/(len·M/p), which also takes out the factor that the transform leaves.
    scale: Vector,
    /// The digits of each M/p, a digit to a lane.
    cofactors: [Vector; 4],
    /// The four low digits of M; and the fifth, times the base, in the last lane.
    modulus: [Vector; 2],
}

/// Sums that start here are rounded to multiples of the base, as long as they move less than 2^95.
const HIGH: f64 = ROUNDER * BASE;
/// How many coefficients go through each stage together.
const BATCH: usize = 64;

impl Remainders {
    pub(super) fn new(len: usize) -> Self {
        let m: Integer = PRIMES.iter().map(|&p| Integer::from(p)).product();
        let digit = |a: &Integer, i| {
            Integer::from(a >> (i * DIGIT))
                .keep_bits(DIGIT as u32)
                .to_f64()
        };
        let digits = |a: &Integer| vector([0, 1, 2, 3].map(|i| digit(a, i)));
        Self {
            scale: constant(|p| power(m.clone() / p * len, (-1).into(), p)),
            cofactors: PRIMES.map(|p| digits(&(m.clone() / p))),
            modulus: [digits(&m), vector([0.0, 0.0, 0.0, digit(&m, 4) * BASE])],
        }
    }

    /// The number whose coefficients, times len and within 2.8, are x.
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn gather(&self, x: &mut [Vector]) -> Integer {
        let mut words = Vec::with_capacity(x.len() / GROUP);
        let mut carry = [0; 3];
        let mut highs = [_mm256_setzero_pd(); BATCH];
        for x in x.chunks_mut(BATCH) {
            for x in x.as_chunks_mut::<4>().0 {
                *x = mul(*x, [self.scale; 4]);
            }
            for (x, high) in x
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .zip(highs.as_chunks_mut().0)
            {
                (*x, *high) = self.combine(x);
            }
            let parts = x.as_chunks().0.iter().zip(highs.as_chunks().0);
            words.extend(parts.map(|(low, high)| pack(low, high, &mut carry)));
        }
        Integer::from_digits(words.as_flattened(), Order::Lsf)
    }

    /// Each coefficient as Σ (low[i] + base·high[i])·base^i over the lanes i, all 64-bit integers.
    ///
    /// With y within 0.68 the four products sum to under 2^94.5, so each splits exactly into the
    /// step that it makes `high` take and a rest of at most 2^43. The last lane of `high` is then
    /// (coefficient + k·M)/2^132 with an error far below M/2^132, which gives k.
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    fn combine<const K: usize>(&self, y: &[Vector; K]) -> ([Vector; K], [Vector; K]) {
        let (rounder, start) = (_mm256_set1_pd(ROUNDER), _mm256_set1_pd(HIGH));
        let (mut low, mut high) = ([rounder; K], [start; K]);
        for (lane, &digits) in self.cofactors.iter().enumerate() {
            let y = each!(i in K => _mm256_set1_pd(lanes(&y[i])[lane]));
            let next = each!(i in K => _mm256_fmadd_pd(y[i], digits, high[i]));
            let step = sub(high, next);
            low = add(low, each!(i in K => _mm256_fmadd_pd(y[i], digits, step[i])));
            high = next;
        }
        // k = round(top/2^64 − 3/8), and 2^−64·HIGH is small enough to leave room for the 3/8.
        let unit = 1.0 / (1_u128 << 64) as f64;
        let (scale, offset) = (_mm256_set1_pd(unit), _mm256_set1_pd(HIGH * unit + 0.375));
        let k =
            each!(i in K => _mm256_fmsub_pd(_mm256_permute4x64_pd::<0xff>(high[i]), scale, offset));
        let k = each!(i in K => _mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(k[i]));
        let integer = |a, digits, k, origin| {
            let bits = _mm256_castpd_si256(_mm256_fnmadd_pd(k, digits, a));
            _mm256_castsi256_pd(_mm256_sub_epi64(bits, _mm256_castpd_si256(origin)))
        };
        (
            each!(i in K => integer(low[i], self.modulus[0], k[i], rounder)),
            each!(i in K => integer(high[i], self.modulus[1], k[i], start)),
        )
    }
}

/// Adds up a group of coefficients from `combine`. `carry` is what is owed to the next three digits.
///
/// No sum reaches 2^53 unless there was a fault, which must get to the guard and not panic here.
#[inline]
fn pack(low: &[Vector; GROUP], high: &[Vector; GROUP], carry: &mut [i64; 3]) -> [u64; GROUP_WORDS] {
    let mut words = [0; GROUP_WORDS];
    let mut put = |i: usize, sum: i64| {
        let (digit, word, shift) = (sum as u64 & MASK, i * DIGIT / 64, i * DIGIT % 64);
        words[word] |= digit << shift;
        if shift + DIGIT > 64 {
            words[word + 1] |= digit >> (64 - shift);
        }
        sum >> DIGIT
    };
    let sum = |terms: [i64; 4]| terms.into_iter().fold(0, i64::wrapping_add);
    for i in 0..GROUP {
        let low = |lane: usize| lanes(&low[i])[lane].to_bits() as i64;
        let high = |lane: usize| lanes(&high[i])[lane].to_bits() as i64;
        let over = put(2 * i, low(0).wrapping_add(carry[0]));
        let over = put(2 * i + 1, sum([low(1), high(0), carry[1], over]));
        *carry = [
            sum([low(2), high(1), carry[2], over]),
            low(3).wrapping_add(high(2)),
            high(3),
        ];
    }
    words
}
