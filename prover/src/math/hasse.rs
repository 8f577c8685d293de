//! How large an order rules out every small factor, by Hasse's bound.

use rug::Integer;

/// The least r with 2ʳ > q + 1 + ⌊√(4q)⌋, where q = ⌊√n⌋.
pub(crate) fn least_exponent(n: &Integer) -> u32 {
    let q = Integer::from(n.sqrt_ref());
    (Integer::from(&q << 2).sqrt() + q + 1u32).significant_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn least_exponent_at_its_boundaries() {
        // PARI/GP: q = sqrtint(n); logint(q + 1 + sqrtint(4*q), 2) + 1
        for (n, r) in [
            (5, 3),
            (15, 3),
            (16, 4),
            (99, 5),
            (80, 4),
            (81, 5),
            (483, 5),
            (484, 6),
        ] {
            assert_eq!(least_exponent(&Integer::from(n)), r, "n = {n}");
        }
    }
}
