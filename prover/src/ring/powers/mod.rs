//! Many powers of small bases, each modulo its own odd number of modest size.

#[cfg_attr(not(target_arch = "x86_64"), path = "no_lanes.rs")]
mod lanes;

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
