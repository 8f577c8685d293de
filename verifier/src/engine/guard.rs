//! The check that stands between fast arithmetic and a verdict. `SPEC.md` bounds its error.

use std::hash::{BuildHasher, RandomState};

use rug::Integer;
use rug::integer::IsPrime;

/// Tests claims a·b = q·n + r modulo a prime that no certificate can know in advance.
pub struct Guard {
    prime: u64,
    n: Residue,
}

/// A number modulo the guard's prime, below 2^62 in magnitude.
#[derive(Clone, Copy, Default)]
pub struct Residue(i128);

impl Guard {
    /// Draws the prime uniformly from those between 2^61 and 2^62.
    pub fn new(n: &Integer) -> Self {
        // The standard library keys this hash from the operating system's random source.
        let random = RandomState::new();
        let mut draws = 0_u64;
        loop {
            let prime = random.hash_one(draws) >> 3 | 1 << 61 | 1;
            if Integer::from(prime).is_probably_prime(25) != IsPrime::No {
                let n = residue(n, prime);
                return Self { prime, n };
            }
            draws += 1;
        }
    }

    pub fn residue(&self, a: &Integer) -> Residue {
        residue(a, self.prime)
    }

    /// Whether a·b = q·n + r modulo the prime.
    pub fn holds(&self, [a, b]: [Residue; 2], q: &Integer, r: &Integer) -> bool {
        let error = a.0 * b.0 - self.residue(q).0 * self.n.0 - self.residue(r).0;
        error % i128::from(self.prime) == 0
    }
}

fn residue(a: &Integer, prime: u64) -> Residue {
    Residue(Integer::from(a % prime).to_i128_wrapping())
}
