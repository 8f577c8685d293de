//! From an integer's words to digits, and from coefficients back to words.
//!
//! Digit l·rows + m is the real part of lane l in row m. A product has as many again, in the
//! imaginary parts.

use std::array::from_fn;

use rug::Integer;
use rug::integer::Order;

use super::lanes::{Complex, LANES, Row, Vector};
use super::size::Size;
use super::twist::Twist;

/// Adding this to a number below 2^51 rounds it to an integer, which the sum's low bits then hold.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Fills x with the twisted digits of a number that has room. A digit whose top bit is set lends to the
/// next, so that none is over 2^(bits − 1) in magnitude.
#[inline(always)]
pub(super) fn split<V: Vector<N>, const N: usize>(
    words: &[u64],
    size: Size,
    twist: &Twist,
    x: &mut [Row],
) {
    let (stride, bits) = (size.rows * size.bits / 64, size.bits as u64);
    let word = |lane: usize, i: usize| {
        words
            .get((lane * stride).wrapping_add(i))
            .map_or(0, |&word| word)
    };
    let (mask, width, rounder) = (V::word((1 << bits) - 1), V::word(bits), V::double(ROUNDER));
    let mut lent = [0, 1].map(|part| V::new(from_fn(|l| word(part * N + l, usize::MAX) >> 63)));
    // The bits that have been read and not yet used, and how many.
    let (mut rest, mut held, mut next) = ([V::word(0); 2], 0, 0);
    for (j, block) in x.as_chunks_mut().0.iter_mut().enumerate() {
        for row in &mut *block {
            let mut digits = [V::word(0); 2];
            for part in 0..LANES / N {
                let mut raw = rest[part];
                rest[part] = raw.shr(width);
                if held < bits {
                    let fresh = V::new(from_fn(|l| word(part * N + l, next)));
                    raw = raw.plus(fresh.shl(V::word(held)));
                    rest[part] = fresh.shr(V::word(bits - held));
                }
                let top = raw.and(mask).shr(V::word(bits - 1));
                let digit = raw.and(mask).plus(lent[part]).minus(top.shl(width));
                (digits[part], lent[part]) = (rounder.plus(digit).sub(rounder), top);
            }
            twist.first(digits, row);
            (held, next) = ((held + 64 - bits) % 64, next + usize::from(held < bits));
        }
        twist.rest::<V, N>(j, block);
    }
}

/// The number whose coefficients, times the length of the transform, are the twisted rows of x.
#[inline(always)]
pub(super) fn join<V: Vector<N>, const N: usize>(
    size: Size,
    twist: &Twist,
    x: &mut [Row],
) -> Integer {
    let (stride, bits, parts) = (size.rows * size.bits / 64, size.bits as u64, LANES / N);
    let (mask, width) = (V::word((1 << bits) - 1), V::word(bits));
    let (scale, rounder) = (
        V::double(1.0 / (LANES * size.rows) as f64),
        V::double(ROUNDER),
    );
    // A rounded coefficient comes with the bits of ROUNDER, which keep the sums positive. So each carry
    // is too high by a constant, which comes off the next sum.
    let excess = ROUNDER.to_bits() >> bits;
    let (mut carries, mut pending) = ([V::word(excess); 4], [V::word(0); 4]);
    let (mut words, mut held, mut next) = (vec![0; 2 * LANES * stride], 0, 0);
    for (j, block) in x.as_chunks_mut().0.iter_mut().enumerate() {
        twist.back::<V, N>(j, block);
        for row in block {
            for i in 0..2 * parts {
                let Complex(re, im) = row.get::<V, N>(i % parts);
                let rounded = if i < parts { re } else { im }.mul_add(scale, rounder);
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
    // Each lane's last carry goes into the lanes above.
    for (lane, &carry) in carries.map(V::words).as_flattened()[..2 * LANES]
        .iter()
        .enumerate()
    {
        let mut carry = i128::from(carry) - i128::from(excess);
        let mut above = words[(lane + 1) * stride..].iter_mut();
        while let (true, Some(word)) = (carry != 0, above.next()) {
            carry += i128::from(*word);
            (*word, carry) = (carry as u64, carry >> 64);
        }
    }
    Integer::from_digits(&words, Order::Lsf)
}
