//! Eight powers at once, each with its own modulus, by Montgomery's reduction on AVX-512's 52-bit products.
//!
//! A number is a list of 52-bit digits from the lowest, and each lane of a vector belongs to another number.
//! With L digits and R = 2^(52L), a square and its reduction take x to x²/R modulo m, and below m + x²/R.
//! Then comes a factor below 2¹⁶. So if R ≥ 2³⁴·m, x stays below 2¹⁷·m.

use std::arch::x86_64::{
    __m512i, _mm512_add_epi64, _mm512_and_si512, _mm512_madd52hi_epu64, _mm512_madd52lo_epu64,
    _mm512_set1_epi64, _mm512_setzero_si512, _mm512_slli_epi64, _mm512_srli_epi64,
};

pub(crate) const LANES: usize = 8;
pub(crate) const DIGIT_BITS: u32 = 52;
/// By how many bits R must exceed each modulus.
pub(crate) const SPARE_BITS: u32 = 34;
/// A column sums under 4L + 8 halves of products, which must not overflow 64 bits.
pub(crate) const MOST_DIGITS: usize = 1000;

/// A word of each number.
pub(crate) type Words = [u64; LANES];

pub(crate) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma")
}

/// For each of the factors in turn, x ← factor·x²/R; and then x/R, which is at most m.
/// `inverse` is −1/m modulo 2⁵². `None` if the processor lacks the instructions.
pub(crate) fn powers(
    x: &[Words],
    m: &[Words],
    inverse: Words,
    factors: &mut dyn Iterator<Item = Words>,
) -> Option<Vec<Words>> {
    // SAFETY: the processor has the two features that `run` is compiled for, and it asks nothing else.
    is_available().then(|| unsafe { run(x, m, inverse, factors) })
}

fn vector(words: Words) -> __m512i {
    // SAFETY: both types are 64 bytes, of which every pattern is valid.
    unsafe { std::mem::transmute(words) }
}

fn words(vector: __m512i) -> Words {
    // SAFETY: as above.
    unsafe { std::mem::transmute(vector) }
}

#[target_feature(enable = "avx512f,avx512ifma")]
fn run(
    x: &[Words],
    m: &[Words],
    inverse: Words,
    factors: &mut dyn Iterator<Item = Words>,
) -> Vec<Words> {
    let [mut x, m] = [x, m].map(|number| number.iter().copied().map(vector).collect::<Vec<_>>());
    let (zero, mask) = (
        _mm512_setzero_si512(),
        _mm512_set1_epi64((1 << DIGIT_BITS) - 1),
    );
    let (inverse, length) = (vector(inverse), m.len());
    let (mut quotient, mut reduced) = (m.clone(), m.clone());
    for factor in factors {
        let square = |k: usize| {
            let (first, middle) = ((k + 1).saturating_sub(length), k.div_ceil(2));
            let cross = dot(&x[first..middle], &x[k / 2 + 1..=k - first]);
            let [low, high] = cross.map(|sum| _mm512_slli_epi64::<1>(sum));
            match k % 2 {
                0 => accumulate([low, high], x[k / 2], x[k / 2]),
                _ => [low, high],
            }
        };
        reduce(square, &m, inverse, &mut quotient, &mut reduced);
        let mut carry = zero;
        for (digit, &reduced) in x.iter_mut().zip(&reduced) {
            let [low, high] = accumulate([carry, zero], reduced, vector(factor));
            *digit = _mm512_and_si512(low, mask);
            carry = _mm512_add_epi64(high, _mm512_srli_epi64::<52>(low));
        }
    }
    let itself = |k: usize| [x.get(k).copied().unwrap_or(zero), zero];
    reduce(itself, &m, inverse, &mut quotient, &mut reduced);
    reduced.into_iter().map(words).collect()
}

/// Montgomery's reduction, a column at a time. `column(k)` gives what a number has at the digits k and k + 1.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn reduce(
    column: impl Fn(usize) -> [__m512i; 2],
    m: &[__m512i],
    inverse: __m512i,
    quotient: &mut [__m512i],
    reduced: &mut [__m512i],
) {
    let (zero, mask) = (
        _mm512_setzero_si512(),
        _mm512_set1_epi64((1 << DIGIT_BITS) - 1),
    );
    let (length, mut carry) = (m.len(), zero);
    for k in 0..2 * length - 1 {
        let (first, end) = ((k + 1).saturating_sub(length), k.min(length));
        let (own, multiple) = (
            column(k),
            dot(&quotient[first..end], &m[k + 1 - end..=k - first]),
        );
        let low = _mm512_add_epi64(_mm512_add_epi64(own[0], multiple[0]), carry);
        let mut sum = [low, _mm512_add_epi64(own[1], multiple[1])];
        if k < length {
            quotient[k] = _mm512_madd52lo_epu64(zero, low, inverse);
            sum = accumulate(sum, quotient[k], m[0]);
        } else {
            reduced[k - length] = _mm512_and_si512(low, mask);
        }
        carry = _mm512_add_epi64(sum[1], _mm512_srli_epi64::<52>(sum[0]));
    }
    reduced[length - 1] = carry;
}

/// The low and the high halves of Σ aᵢ·b₋ᵢ, with b taken from its end. Two sums hide the latency.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn dot(a: &[__m512i], b: &[__m512i]) -> [__m512i; 2] {
    let [mut even, mut odd] = [[_mm512_setzero_si512(); 2]; 2];
    let ((pairs, last), (first, others)) = (a.as_chunks(), b.as_rchunks());
    for (&[a0, a1], &[b1, b0]) in pairs.iter().zip(others.iter().rev()) {
        (even, odd) = (accumulate(even, a0, b0), accumulate(odd, a1, b1));
    }
    if let ([a], [b]) = (last, first) {
        even = accumulate(even, *a, *b);
    }
    [
        _mm512_add_epi64(even[0], odd[0]),
        _mm512_add_epi64(even[1], odd[1]),
    ]
}

#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn accumulate([low, high]: [__m512i; 2], a: __m512i, b: __m512i) -> [__m512i; 2] {
    [
        _mm512_madd52lo_epu64(low, a, b),
        _mm512_madd52hi_epu64(high, a, b),
    ]
}
