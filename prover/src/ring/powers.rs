//! Many powers of small bases, each modulo its own odd number of modest size.

use rug::Integer;

/// base^exponent modulo an odd modulus above 1. The exponent is not negative.
pub(crate) struct Power<'a> {
    pub base: i32,
    pub exponent: &'a Integer,
    pub modulus: &'a Integer,
}

/// How many powers cost no more than one.
pub(crate) fn power_lanes() -> usize {
    lanes::count()
}

/// The values, reduced. They do not depend on the processor.
pub(crate) fn powers(list: &[Power]) -> Vec<Integer> {
    let by_gmp = |power: &Power| {
        let value = Integer::from(power.base).pow_mod(power.exponent, power.modulus);
        value.unwrap_or_default()
    };
    let of_chunk =
        |chunk| lanes::powers(chunk).unwrap_or_else(|| chunk.iter().map(by_gmp).collect());
    list.chunks(power_lanes()).flat_map(of_chunk).collect()
}

#[cfg(not(target_arch = "x86_64"))]
mod lanes {
    pub(super) fn count() -> usize {
        1
    }

    pub(super) fn powers(_: &[super::Power]) -> Option<Vec<rug::Integer>> {
        None
    }
}

#[cfg(target_arch = "x86_64")]
mod lanes {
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_power_is_that_of_gmp() {
        // These include the longest moduli for 1, 2, 64 and 1,000 digits, and the shortest that are too long.
        for bits in [2, 18, 19, 70, 71, 332, 3294, 3295, 51_966, 51_967] {
            let ones = (Integer::from(1) << bits) - 1_u32;
            let patternless =
                |base| Integer::from(Integer::u_pow_u(base, bits)).keep_bits(bits) | 3_u32;
            let moduli = [
                ones.clone(),
                patternless(3),
                patternless(7),
                (ones >> (bits / 2)) | 3_u32,
            ];
            let exponents = [0, 1, 90, 150].map(|k| Integer::from(Integer::u_pow_u(3, k)) - k % 2);
            let exponents = [&exponents[..], &[Integer::from(u128::MAX)]].concat();
            let bases = [2, -3, 65_535, -65_535, 0, 1, 977];
            let power = |i: usize| Power {
                base: if i == 34 { 1 << 20 } else { bases[i % 7] },
                exponent: &exponents[i % 5],
                modulus: &moduli[i % 4],
            };
            let list: Vec<_> = (0..if bits > 5000 { 10 } else { 43 }).map(power).collect();
            for (power, value) in list.iter().zip(powers(&list)) {
                let expected = Integer::from(power.base).pow_mod(power.exponent, power.modulus);
                assert_eq!(Ok(value), expected, "{bits}");
            }
        }
    }
}
