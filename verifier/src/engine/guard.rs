//! The check that stands between fast arithmetic and a verdict. `SPEC.md` bounds its error.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rug::Integer;
use rug::integer::IsPrime;

use crate::Error;

/// How many wrong products are redone before the machine is given up on.
pub(super) const FORGIVEN: u32 = 3;
/// How many of a number's words are summed between two divisions, which are slow on some processors.
const BLOCK: usize = 512;

/// Tests claims a·b = q·n + r·unit modulo a prime that no certificate can know in advance.
pub(super) struct Guard {
    prime: u128,
    /// The place values of a block's words, and then of the next block, modulo the prime.
    places: [u64; BLOCK + 1],
    n: Residue,
    unit: Residue,
    pub(super) faults: AtomicU32,
}

/// A number modulo the guard's prime, below 2^61 in magnitude.
#[derive(Clone, Copy, Default)]
pub(super) struct Residue(i128);

impl Guard {
    /// Draws the prime uniformly from those between 2^60 and 2^61.
    pub(super) fn new(n: &Integer, unit: &Integer) -> Self {
        // The standard library keys this hash from the operating system's random source.
        let (random, mut draws, mut prime) = (RandomState::new(), 0_u64, 0);
        while Integer::from(prime).is_probably_prime(25) == IsPrime::No {
            prime = u128::from(random.hash_one(draws) >> 4 | 1 << 60 | 1);
            draws += 1;
        }
        let (mut places, word_bits) = ([1; BLOCK + 1], word_bits(n.as_limbs()));
        for i in 0..BLOCK {
            places[i + 1] = ((u128::from(places[i]) << word_bits) % prime) as u64;
        }
        let mut guard = Self {
            prime,
            places,
            n: Residue(0),
            unit: Residue(0),
            faults: 0.into(),
        };
        (guard.n, guard.unit) = (guard.residue(n), guard.residue(unit));
        guard
    }

    /// Horner's rule on blocks, which is several times as fast as GMP's remainder by a word.
    pub(super) fn residue(&self, a: &Integer) -> Residue {
        let mut residue = 0;
        for block in a.as_limbs().chunks(BLOCK).rev() {
            // The block's value is high·2^64 + low. Eight terms, each below 2^125, fit one sum.
            let (mut high, mut low) = (0, residue * u128::from(self.places[BLOCK]));
            let (groups, rest) = block.as_chunks::<8>();
            let mut add = |words: &[_], places: &[u64]| {
                let terms = words.iter().zip(places);
                let sum: u128 = terms.map(|(&w, &p)| u128::from(w) * u128::from(p)).sum();
                high += sum >> 64;
                low += u128::from(sum as u64);
            };
            for (words, places) in groups.iter().zip(self.places.as_chunks::<8>().0) {
                add(words, places);
            }
            add(rest, &self.places[8 * groups.len()..]);
            residue = (((high % self.prime) << 64) + low) % self.prime;
        }
        Residue(residue as i128 * if a.is_negative() { -1 } else { 1 })
    }

    /// The r of a claim (q, r) that holds, with r in 0..n. If the `first` does not, one made `again` may.
    pub(super) fn pass(
        &self,
        [a, b]: [Residue; 2],
        n: &Integer,
        first: (Integer, Integer),
        again: impl FnOnce() -> (Integer, Integer),
    ) -> Result<Integer, Error> {
        let checked = |(q, r): (Integer, Integer)| {
            let error =
                a.0 * b.0 - self.residue(&q).0 * self.n.0 - self.residue(&r).0 * self.unit.0;
            (r >= 0 && r < *n && error.unsigned_abs().is_multiple_of(self.prime)).then_some(r)
        };
        if let Some(r) = checked(first) {
            return Ok(r);
        }
        if self.faults.fetch_add(1, Relaxed) >= FORGIVEN {
            return Err(Error::Fault("products keep failing their check".into()));
        }
        checked(again()).ok_or_else(|| Error::Fault("a product failed its check twice".into()))
    }
}

/// GMP's words have 64 bits on most systems, and 32 on some.
fn word_bits<W>(_: &[W]) -> usize {
    8 * size_of::<W>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::{Seeded, ones};

    #[test]
    fn residues_agree_with_gmp_and_primes_differ() {
        let (guard, other) = [3, 3].map(|n| Guard::new(&n.into(), Integer::ONE)).into();
        assert_ne!(guard.prime, other.prime);
        assert_eq!(guard.prime.ilog2(), 60);
        for bits in (1..3 * 64 * BLOCK as u32).step_by(63) {
            for a in [ones(bits), Seeded(11).bits(bits), -ones(bits - 1)] {
                assert_eq!(guard.residue(&a).0, a % guard.prime);
            }
        }
    }
}
