//! The Fermat test to base 3, under the error check of Gerbicz as generalised by Li.
//!
//! Cut the exponent into blocks e₀, e₁, … of B bits, so that uᵢ₊₁ = uᵢ^(2ᴮ)·3^eᵢ. Multiplying these
//! equations over a window of m blocks, with d = u₀⋯uₘ₋₁, gives d·uₘ = u₀·d^(2ᴮ)·3^Σeᵢ. The exponent
//! is padded with zeros at the top, so the last window ends on the last bit: no tail goes unchecked.

use std::ops::Range;

use rug::Integer;

use super::stage::{relay, retreat};
use crate::Error;
use crate::monitor::Monitor;
use crate::ring::{Reg, Ring, bit_range};

const BASE: u32 = 3;
const U: Reg = Reg(0);
const PRODUCT: Reg = Reg(1);
const CHECK: Reg = Reg(2);
/// To set a register costs as much as hundreds of products, even for this value.
const ONE: Reg = Reg(3);

/// Up to this size one call to GMP takes milliseconds.
const DIRECT_BITS: u32 = 2048;
/// A block costs one more product, and a window one more block. Both are in the checkpoint format.
const LONGEST_BLOCK: u32 = 500;
const WINDOW_BLOCKS: u32 = 256;
/// The steps from one check to the next, for a large number.
pub const WINDOW_STEPS: u32 = LONGEST_BLOCK * WINDOW_BLOCKS;
/// Failures of one window after which its ring retreats to safer arithmetic.
const RETRIES: u32 = 3;

/// The result of a Fermat test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue {
    /// The low 64 bits of 3^(N−1) mod N.
    pub res64: u64,
    /// Whether N passed. If not, N is composite.
    pub probable_prime: bool,
    /// How many errors the check caught and repaired.
    pub errors: u32,
}

/// Tests the ring's modulus, which is at least 2.
pub fn test(ring: &mut dyn Ring, monitor: &mut dyn Monitor) -> Result<Residue, Error> {
    let n = ring.modulus().clone();
    let exponent = n.clone() - 1u32;
    let (residue, errors) = if n.significant_bits() <= DIRECT_BITS {
        let power = Integer::from(BASE).pow_mod(&exponent, &n);
        (
            power.map_err(|_| Error::Input("the number must be at least 2".into()))?,
            0,
        )
    } else {
        checked_power(ring, monitor, &exponent)?
    };
    Ok(Residue {
        res64: residue.to_u64_wrapping(),
        // The base says nothing about itself.
        probable_prime: residue == 1 || n == BASE,
        errors,
    })
}

/// An exponent cut into blocks, numbered from the top.
struct Blocks<'a> {
    exponent: &'a Integer,
    length: u32,
    count: u32,
}

impl<'a> Blocks<'a> {
    fn new(exponent: &'a Integer) -> Self {
        let bits = exponent.significant_bits();
        let length = bits.isqrt().clamp(1, LONGEST_BLOCK);
        Self {
            exponent,
            length,
            count: bits.div_ceil(length),
        }
    }

    fn bits(&self, block: u32) -> Range<u32> {
        (self.count - block - 1) * self.length..(self.count - block) * self.length
    }

    fn sum(&self, blocks: Range<u32>) -> Integer {
        let value = |block| bit_range(self.exponent, self.bits(block));
        blocks.map(value).sum()
    }

    /// The new u, if the window that began at `start` and is now in the registers is right.
    fn check(&self, ring: &mut dyn Ring, window: Range<u32>, start: &Integer) -> Option<Integer> {
        let sum = self.sum(window);
        ring.copy(CHECK, ONE);
        ring.power(
            CHECK,
            BASE,
            &sum,
            self.length..sum.significant_bits().max(self.length),
        );
        ring.mul(CHECK, PRODUCT);
        ring.power(CHECK, BASE, &sum, 0..self.length);
        let (u, n) = (ring.get(U), ring.modulus());
        let left = (ring.get(PRODUCT) * &u).modulo(n);
        // Zeroed registers satisfy the equation. A true zero needs N to be a power of the base.
        let plausible = left != 0 || n.clone().remove_factor(&BASE.into()).0 == 1;
        (plausible && left == (ring.get(CHECK) * start).modulo(n)).then_some(u)
    }
}

/// 3^exponent in the ring, and the number of errors repaired on the way.
pub(crate) fn checked_power(
    ring: &mut dyn Ring,
    monitor: &mut dyn Monitor,
    exponent: &Integer,
) -> Result<(Integer, u32), Error> {
    let blocks = Blocks::new(exponent);
    let steps = |block: u32| u64::from(block) * u64::from(blocks.length);
    // A checkpoint holds the checked value at the start of the window, then u and the product.
    let (mut next, values) = match monitor.begin("Fermat test", steps(blocks.count)) {
        Some(saved) if saved.values.len() == 3 && saved.done <= steps(blocks.count) => {
            ((saved.done / steps(1)) as u32, saved.values)
        }
        _ => (0, vec![Integer::from(1); 3]),
    };
    let mut checked = values[0].clone();
    ring.set(ONE, Integer::ONE);
    ring.set(U, &values[1]);
    ring.set(PRODUCT, &values[2]);

    let (mut errors, mut in_a_row) = (0, 0);
    while next < blocks.count {
        let first = next - next % WINDOW_BLOCKS;
        if next == first {
            ring.copy(PRODUCT, U);
        } else {
            ring.mul(PRODUCT, U);
        }
        ring.power(U, BASE, exponent, blocks.bits(next));
        next += 1;
        if next == blocks.count || next.is_multiple_of(WINDOW_BLOCKS) {
            if let Some(u) = blocks.check(ring, first..next, &checked) {
                (checked, in_a_row) = (u, 0);
            } else {
                (errors, in_a_row, next) = (errors + 1, in_a_row + 1, first);
                let step = steps(first);
                monitor.note(&format!(
                    "the error check failed; going back to step {step}"
                ));
                if in_a_row == RETRIES {
                    if !retreat(ring, monitor) {
                        return Err(Error::Hardware);
                    }
                    in_a_row = 0;
                }
                ring.set(ONE, Integer::ONE);
                ring.set(U, &checked);
            }
        }
        relay(ring, monitor);
        let values = || vec![checked.clone(), ring.get(U), ring.get(PRODUCT)];
        monitor.advance(steps(next), &values)?;
    }
    monitor.finish(&[checked.clone(), Integer::ZERO, Integer::ZERO]);
    Ok((checked, errors))
}
