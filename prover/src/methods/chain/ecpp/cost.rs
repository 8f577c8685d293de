//! What the parts of a step cost, in powers modulo its number, and the choices that follow from that.
//!
//! The choices shape the certificate, so nothing here is timed, and the floating point keeps to the
//! operations that IEEE 754 rounds alike everywhere.

use crate::math::class_polynomial::Invariant;
use crate::ring::power_lanes;

/// The model for numbers of one size.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    bits: u32,
}

/// Nanoseconds for GMP's product of two numbers of so many bits: the 1.625th power of their words.
fn product(bits: f64) -> f64 {
    let (words, root) = (bits / 64.0, (bits / 64.0).sqrt());
    25.0 + 2.2 * words * root * root.sqrt().sqrt()
}

impl Costs {
    pub(super) fn new(bits: u32) -> Self {
        Self { bits }
    }

    fn in_powers(self, nanoseconds: f64) -> f64 {
        nanoseconds / (2.0 * f64::from(self.bits) * product(self.bits.into()))
    }

    /// Orders are divided by the primes below 2 to this power.
    pub(super) fn trial_bits(self) -> u32 {
        (u128::from(self.bits).pow(5).ilog2().saturating_sub(11) / 2).clamp(11, 28)
    }

    /// One order in so many is a prime after trial division, by Mertens's theorem.
    pub(super) fn tests(self) -> f64 {
        f64::from(self.bits) / (1.78 * f64::from(self.trial_bits()))
    }

    /// How many orders to find in a round, and how many of the best so far to test.
    pub(super) fn round(self, is_first: bool) -> (f64, usize) {
        let found = if is_first { 1.3 } else { 0.8 };
        (found * self.tests(), (0.4 * self.tests()) as usize + 1)
    }

    /// What it saves to make the next number a bit shorter.
    pub(super) fn bit(self) -> f64 {
        (1.6 * self.tests() + 35.0) / (1.5 * f64::from(self.trial_bits()))
    }

    /// One try of Cornacchia's algorithm.
    pub(super) fn cornacchia(self) -> f64 {
        self.in_powers(2500.0 + 12.0 * f64::from(self.bits))
    }

    /// The curve for a discriminant of class number h: its tower, and a root at each level.
    pub(super) fn curve(self, delta: u32, h: u32) -> f64 {
        let (mut rest, mut p, mut roots) = (h, 2, 0.0);
        while rest > 1 {
            if rest.is_multiple_of(p) {
                rest /= p;
                roots += if p == 2 { 1.1 } else { f64::from(p * (p + 3)) };
            } else {
                p = if p * p > rest { rest } else { p + 1 };
            }
        }
        let (size, spread) = (f64::from(h), 1.0 + 0.9 * f64::from(h.ilog2()));
        let of_j = 4.53 * f64::from(delta).sqrt() * spread + 5.0 * size;
        let precision = of_j / f64::from(Invariant::smallest(delta).exponent()) + 150.0;
        let products = (size / 2.0 + 1.0) * (6.0 * precision.sqrt() + 200.0) + 3.0 * size * size;
        // These two have more twists to try.
        let twists = match delta {
            3 => 26.0,
            4 => 13.0,
            _ => 0.0,
        };
        roots + twists + self.in_powers(products * (product(precision) + 50.0))
    }
}

/// About how long a whole proof takes on one core, from the times at 1,000 and 2,000 digits.
/// This is only for messages, so it may depend on the processor.
pub(crate) fn seconds(bits: u32) -> f64 {
    let at_1000_digits = if power_lanes() > 1 { 25.0 } else { 65.0 };
    at_1000_digits * (f64::from(bits) / 3322.0).powf(4.3)
}
