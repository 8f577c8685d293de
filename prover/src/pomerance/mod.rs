//! Pomerance proofs: a Montgomery curve with a point of order 2ʳ too large for any proper factor.
//!
//! Each method finds the curve and the point in its own way, and [`Walker::conclude`] checks them.

mod curve;
pub mod hint;
pub mod ramified;
pub mod small;
pub mod split;
pub mod supersingular;
mod walker;

use rug::Integer;

pub use curve::{Curve, Point};
pub use walker::{Step, Walker};

/// A checked Pomerance proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Triple {
    /// The coefficient A of the curve By² = x³ + Ax² + x.
    pub a: Integer,
    /// The x-coordinate of a point of order 2ʳ.
    pub x: Integer,
    /// The least exponent that proves N prime.
    pub r: u32,
    /// The x-coordinates at evenly spaced doublings.
    pub waypoints: Vec<Integer>,
}

/// The least r with 2ʳ > q + 1 + ⌊√(4q)⌋, where q = ⌊√n⌋.
pub fn least_exponent(n: &Integer) -> u32 {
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
