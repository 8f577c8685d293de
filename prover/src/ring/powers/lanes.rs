//! Eight powers at once, on the IFMA kernel.

use rug::Integer;
use rug::integer::Order::Lsf;

use super::Power;
use crate::ring::kernels::ifma::{self, DIGIT_BITS, LANES, MOST_DIGITS, SPARE_BITS, Words};

pub(super) fn count() -> usize {
    if ifma::is_available() { LANES } else { 1 }
}

/// `None` where GMP is quicker, or the kernel does not reach.
pub(super) fn powers(list: &[Power]) -> Option<Vec<Integer>> {
    let bits = list
        .iter()
        .map(|power| power.modulus.significant_bits())
        .max()?;
    let length = (bits + SPARE_BITS).div_ceil(DIGIT_BITS) as usize;
    let is_small = |power: &Power| power.base.unsigned_abs() < 1 << 16;
    if list.len() < 2 || length > MOST_DIGITS || !list.iter().all(is_small) {
        return None;
    }
    // Lanes that are left over repeat the others.
    let lanes: [&Power; LANES] = std::array::from_fn(|i| &list[i % list.len()]);
    let radix = Integer::from(1) << (DIGIT_BITS as usize * length);
    let one = digits(lanes.map(|power| radix.clone() % power.modulus), length);
    let m = digits(lanes.map(|power| power.modulus.clone()), length);
    // Each of Newton's steps doubles the three bits to which an odd number is its own inverse.
    let newton = |m: u64| {
        (0..5).fold(m, |x, _| {
            x.wrapping_mul(2_u64.wrapping_sub(m.wrapping_mul(x)))
        })
    };
    let inverse = m[0].map(|low| newton(low).wrapping_neg());

    let steps = list
        .iter()
        .map(|power| power.exponent.significant_bits())
        .max()?;
    let exponents = lanes.map(|power| power.exponent.to_digits::<u64>(Lsf));
    let factor = |bit: u32, lane: usize| match field(&exponents[lane], bit as usize) & 1 {
        0 => 1,
        _ => u64::from(lanes[lane].base.unsigned_abs()),
    };
    let mut factors = (0..steps)
        .rev()
        .map(|bit| std::array::from_fn(|lane| factor(bit, lane)));
    let result = ifma::powers(&one, &m, inverse, &mut factors)?;

    let value = |(lane, power): (usize, &Power)| {
        let size = result.iter().rfold(Integer::new(), |sum, words| {
            (sum << DIGIT_BITS) + words[lane]
        });
        let is_negative = power.base < 0 && power.exponent.is_odd();
        (if is_negative { -size } else { size }).modulo(power.modulus)
    };
    Some(list.iter().enumerate().map(value).collect())
}

fn digits(numbers: [Integer; LANES], length: usize) -> Vec<Words> {
    let numbers = numbers.map(|number| number.to_digits::<u64>(Lsf));
    let digit = |i| {
        numbers
            .each_ref()
            .map(|words| field(words, i * DIGIT_BITS as usize))
    };
    (0..length).map(digit).collect()
}

/// The digit that starts at a bit.
fn field(words: &[u64], bit: usize) -> u64 {
    let word = |i: usize| u128::from(words.get(i).copied().unwrap_or(0));
    let both = word(bit / 64) | word(bit / 64 + 1) << 64;
    (both >> (bit % 64)) as u64 & ((1 << DIGIT_BITS) - 1)
}
