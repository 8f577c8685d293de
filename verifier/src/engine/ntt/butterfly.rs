//! Passes over a block, which split it into its children or join them again.
//!
//! Block j holds a polynomial modulo x^len − w[j]². Its halves become blocks 2j and 2j + 1: the
//! polynomial modulo x^(len/2) − w[j] and x^(len/2) + w[j]. Joining returns twice the polynomial.
//!
//! Splitting keeps values within 1.9 and joining within 1.4, in the units of `field`.

use std::arch::x86_64::*;

use super::field::{Vector, add, each, mul, reduce, sub};

/// How many butterflies run side by side.
pub(super) const WIDTH: usize = 2;
pub(super) type Wide = [Vector; WIDTH];

/// One level. The bound is 1/2 + 0.62.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn split2(a: Wide, b: Wide, w: Vector) -> (Wide, Wide) {
    let (a, b) = (reduce(a), mul(b, [w; WIDTH]));
    (add(a, b), sub(a, b))
}

/// Undoes `split2`, given the inverse of its w. The bound is 1/2 + 2.8/16.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn join2(a: Wide, b: Wide, w: Vector) -> (Wide, Wide) {
    (reduce(add(a, b)), mul(sub(a, b), [w; WIDTH]))
}

/// Two levels. After the first, a and c are within 1.12, and b and d within 2.52; after the second,
/// all are within 1.12 + 0.66.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn split4([a, b, c, d]: [Wide; 4], [w, left, right]: [Wide; 3]) -> [Wide; 4] {
    let (d, c, a) = (mul(d, w), mul(c, w), reduce(a));
    let (b, d) = (mul(add(b, d), left), mul(sub(b, d), right));
    let (a, c) = (add(a, c), sub(a, c));
    [add(a, b), sub(a, b), add(c, d), sub(c, d)]
}

/// Undoes `split4`. No operand exceeds 5.6, and the largest result, b + d, is within 2·0.68.
#[inline]
#[target_feature(enable = "avx2,fma")]
fn join4([a, b, c, d]: [Wide; 4], [w, left, right]: [Wide; 3]) -> [Wide; 4] {
    let (a, b, c, d) = (
        add(a, b),
        mul(sub(a, b), left),
        add(c, d),
        mul(sub(c, d), right),
    );
    let (a, c) = (reduce(add(a, c)), mul(sub(a, c), w));
    [a, add(b, d), c, mul(sub(b, d), w)]
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn radix4<const JOIN: bool>(x: [Wide; 4], w: [Wide; 3]) -> [Wide; 4] {
    if JOIN { join4(x, w) } else { split4(x, w) }
}

/// Two levels of each block of `len` values in x, of which the first is block j.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn pass4<const JOIN: bool>(x: &mut [Vector], len: usize, j: usize, w: &[Vector]) {
    for (block, j) in x
        .as_chunks_mut::<WIDTH>()
        .0
        .chunks_exact_mut(len / WIDTH)
        .zip(j..)
    {
        let w = [[w[j]; WIDTH], [w[2 * j]; WIDTH], [w[2 * j + 1]; WIDTH]];
        let quarter = len / WIDTH / 4;
        let (a, rest) = block.split_at_mut(quarter);
        let (b, rest) = rest.split_at_mut(quarter);
        let (c, d) = rest.split_at_mut(quarter);
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            [*a, *b, *c, *d] = radix4::<JOIN>([*a, *b, *c, *d], w);
        }
    }
}

/// `pass4` for blocks of four values, where the butterflies side by side are in different blocks.
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn last_pass4<const JOIN: bool>(x: &mut [Vector], j: usize, w: &[Vector]) {
    let parents = w[j..].as_chunks::<WIDTH>().0;
    let children = w[2 * j..].as_chunks::<{ 2 * WIDTH }>().0;
    let groups = x.as_chunks_mut::<{ 4 * WIDTH }>().0;
    for ((x, w), next) in groups.iter_mut().zip(parents).zip(children) {
        let column = |k| each!(i in WIDTH => x[4 * i + k]);
        let child = |k| each!(i in WIDTH => next[2 * i + k]);
        let y = radix4::<JOIN>(
            [column(0), column(1), column(2), column(3)],
            [*w, child(0), child(1)],
        );
        *x = each!(i in 4 * WIDTH => y[i % 4][i / 4]);
    }
}

/// Replaces each a in `low` and b in `high` by f(a, b).
#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn pass2(
    low: &mut [Vector],
    high: &mut [Vector],
    f: impl Fn(Wide, Wide) -> (Wide, Wide),
) {
    for (a, b) in low.as_chunks_mut().0.iter_mut().zip(high.as_chunks_mut().0) {
        (*a, *b) = f(*a, *b);
    }
}
