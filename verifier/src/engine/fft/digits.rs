//! From an integer's words to digits, and from coefficients back to words.
//!
//! A number is low + high·B, and digit l·rows + m of each half goes to lane l of row m, as low + high·ω.
//! So B² stands for ω² = trace·ω − 1.

use std::array::from_fn;
use std::cell::Cell;

use rug::Integer;
use rug::integer::Order;

use super::Tables;
use super::lanes::{Complex, LANES, Row, Vector};
use super::size::GRAIN;

/// Adding this to a number below 2^51 rounds it to an integer, which the sum's low bits then hold.
const ROUNDER: f64 = (3_u64 << 51) as f64;

thread_local! {
    /// Room for a product's words. A fresh buffer would have to be zeroed.
    static WORDS: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
}

/// Fills x with the twisted digits of a number that has room, if they are within the size's limit. They are
/// read in pairs. A pair whose top bit is set lends to the next, so that digits lie on both sides of 0.
#[inline(always)]
pub(super) fn split<V: Vector<N>, const N: usize, const HALVES: usize>(
    words: &[u64],
    tables: &Tables,
    x: &mut [Row],
) -> Option<()> {
    let (size, twist, vectors) = (tables.size, &tables.twist, HALVES * LANES / N);
    let (stride, bits) = (size.rows * size.bits / 64, 2 * size.bits as u64);
    let word = |lane: usize, i: usize| words.get(lane * stride + i).map_or(0, |&word| word);
    let top = |lane: usize| word(lane, stride - 1) >> 63;
    let lent_to: [_; 2 * LANES] = from_fn(|lane| match lane {
        0 => top(2 * LANES - 1).wrapping_neg(),
        LANES => top(LANES - 1) + tables.trace * top(2 * LANES - 1),
        _ => top(lane - 1),
    });
    let (mask, width) = (V::word((1 << bits) - 1), V::word(bits));
    // With its top bit flipped, a pair is too high by a half.
    let rounder = V::word(ROUNDER.to_bits() | 1 << (bits - 1));
    let base = f64::from(1 << size.bits);
    let (base, reciprocal) = (V::double(base), V::double(1.0 / base));
    let (mut lent, mut norms) = ([V::word(0); 4], [V::word(0); 4]);
    for (lent, &bits) in lent.iter_mut().zip(lent_to.as_chunks().0) {
        *lent = V::new(bits);
    }
    // The bits that have been read and not yet used, and how many.
    let (mut rest, mut held, mut next) = ([V::word(0); 4], 0, 0);
    for (j, block) in x.as_chunks_mut::<GRAIN>().0.iter_mut().enumerate() {
        for rows in block.as_chunks_mut::<2>().0 {
            for i in 0..vectors {
                let mut raw = rest[i];
                rest[i] = raw.shr(width);
                if held < bits {
                    let fresh = V::new(from_fn(|l| word(i * N + l, next)));
                    raw = raw.plus(fresh.shl(V::word(held)));
                    rest[i] = fresh.shr(V::word(bits - held));
                }
                let pair = raw.and(mask).xor(rounder).plus(lent[i]).sub(rounder);
                lent[i] = raw.and(mask).shr(V::word(bits - 1));
                let high = pair.mul_add(reciprocal, rounder).sub(rounder);
                for (k, digit) in [high.neg_mul_add(base, pair), high].into_iter().enumerate() {
                    rows[k].0.as_flattened_mut().as_chunks_mut().0[i] = digit.words();
                    norms[i] = digit.mul_add(digit, norms[i]);
                }
            }
            (held, next) = ((held + 64 - bits) % 64, next + usize::from(held < bits));
        }
        twist.first::<V, N, HALVES>(block);
        twist.rest::<V, N>(j, block);
    }
    // Up to the limit, these sums are exact.
    let norms = norms.map(|norm| norm.words().map(f64::from_bits));
    let norm: f64 = norms.as_flattened().iter().sum();
    (norm < size.limit()).then_some(())
}

/// The number whose coefficients, times the length of the transform, are the twisted rows of x, as a residue in
/// 0..B². Rarely, one near 0 is not found.
#[inline(always)]
pub(super) fn join<V: Vector<N>, const N: usize>(
    tables: &Tables,
    x: &mut [Row],
) -> Option<Integer> {
    let (size, twist, trace) = (tables.size, &tables.twist, tables.trace);
    let (stride, bits, parts) = (size.rows * size.bits / 64, size.bits as u64, LANES / N);
    let (mask, width) = (V::word((1 << bits) - 1), V::word(bits));
    // The coordinates in the basis 1, ω.
    let (cos, length) = (trace as f64 / 2.0, (LANES * size.rows) as f64);
    let sin = (1.0 - cos * cos).sqrt();
    let [slant, low, high, rounder] =
        [cos / sin, 1.0 / length, 1.0 / (length * sin), ROUNDER].map(V::double);
    // A rounded coefficient comes with the bits of ROUNDER, which keep the sums positive. So each carry
    // is too high by a constant, which comes off the next sum.
    let excess = ROUNDER.to_bits() >> bits;
    let (mut carries, mut pending) = ([V::word(excess); 4], [V::word(0); 4]);
    let (mut words, mut held, mut next) = (WORDS.take(), 0, 0);
    words.resize(2 * LANES * stride, 0);
    for (j, block) in x.as_chunks_mut().0.iter_mut().enumerate() {
        twist.back::<V, N>(j, block);
        for row in block {
            for i in 0..2 * parts {
                let Complex(re, im) = row.get::<V, N>(i % parts);
                let rounded = match i < parts {
                    true => im.neg_mul_add(slant, re).mul_add(low, rounder),
                    false => im.mul_add(high, rounder),
                };
                let sum = rounded.minus(V::word(excess)).plus(carries[i]);
                carries[i] = sum.shr(width);
                pending[i] = pending[i].plus(sum.and(mask).shl(V::word(held)));
                if held + bits >= 64 {
                    for (l, word) in pending[i].words().into_iter().enumerate() {
                        words[(i * N + l) * stride + next] = word;
                    }
                    pending[i] = sum.and(mask).shr(V::word(64 - held));
                }
            }
            (held, next) = ((held + bits) % 64, next + usize::from(held + bits >= 64));
        }
    }
    // Adds to a lane, and returns the carry out of the top word.
    let mut add = |lane: usize, mut carry: i128| {
        let mut above = words[lane * stride..].iter_mut();
        while let (true, Some(word)) = (carry != 0, above.next()) {
            carry += i128::from(*word);
            (*word, carry) = (carry as u64, carry >> 64);
        }
        carry
    };
    let carries = carries.map(V::words);
    let carry = |lane: usize| i128::from(carries[lane / N][lane % N]) - i128::from(excess);
    let over: i128 = (0..2 * LANES).map(|lane| add(lane + 1, carry(lane))).sum();
    let again = add(0, -over) + add(LANES, i128::from(trace) * over);
    let product = (again == 0).then(|| Integer::from_digits(&words, Order::Lsf));
    WORDS.set(words);
    product
}
