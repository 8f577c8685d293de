//! The number-theoretic transform modulo one prime of 60 bits, with Harvey's lazy butterflies.

use rug::Integer;
use rug::integer::IsPrime;

/// The longest transform. Every prime is 1 modulo this.
pub(crate) const MAX_LENGTH: usize = 1 << 20;

/// A constant w below p, with Shoup's ⌊w·2⁶⁴/p⌋.
#[derive(Clone, Copy)]
pub(crate) struct Multiplier(u64, u64);

pub(crate) struct Field {
    pub p: u64,
    /// 1/p modulo 2⁶⁴.
    p_inverse: u64,
    /// Block j of any level is a residue modulo X^(2m) − w², for w = `twiddles[j]`.
    twiddles: Vec<Multiplier>,
}

/// The primes for transforms, from 2⁶⁰ down. GMP's test is exact at this size.
pub(crate) fn primes() -> impl Iterator<Item = u64> {
    let candidates = (1..(1 << 60) / MAX_LENGTH as u64).rev();
    let candidates = candidates.map(|k| k * MAX_LENGTH as u64 + 1);
    candidates.filter(|&p| Integer::from(p).is_probably_prime(24) != IsPrime::No)
}

fn high_word(a: u64, b: u64) -> u64 {
    (u128::from(a).wrapping_mul(b.into()) >> 64) as u64
}

/// Takes an x below 2·bound to below the bound.
pub(crate) fn lower(x: u64, bound: u64) -> u64 {
    x.min(x.wrapping_sub(bound))
}

impl Multiplier {
    pub(crate) fn new(w: u64, p: u64) -> Self {
        Self(w, ((u128::from(w) << 64) / u128::from(p)) as u64)
    }

    /// w·x modulo p, below 2p, for any x.
    pub(crate) fn times(self, x: u64, p: u64) -> u64 {
        let quotient = high_word(x, self.1);
        x.wrapping_mul(self.0)
            .wrapping_sub(quotient.wrapping_mul(p))
    }
}

impl Field {
    /// For one of [`primes`], and a length that is a power of 2 up to [`MAX_LENGTH`].
    pub(crate) fn new(p: u64, length: usize) -> Self {
        let modulus = Integer::from(p);
        let is_residue = |z: &u64| Integer::from(*z).jacobi(&modulus) == 1;
        let non_residue = Integer::from(2 + (2..).take_while(is_residue).count());
        let mut twiddles = vec![Multiplier::new(1, p)];
        while twiddles.len() < length / 2 {
            let exponent = Integer::from((p - 1) / (4 * twiddles.len() as u64));
            let root = non_residue.clone().pow_mod(&exponent, &modulus);
            let root = root.unwrap_or_default().to_u64_wrapping();
            for j in 0..twiddles.len() {
                twiddles.push(Multiplier::new(lower(twiddles[j].times(root, p), p), p));
            }
        }
        // Each round of Newton's iteration doubles the number of correct bits, from 3.
        let newton = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x)));
        Self {
            p,
            p_inverse: (0..5).fold(p, newton),
            twiddles,
        }
    }

    /// From coefficients to values at the roots of unity, both below 4p.
    pub(crate) fn forward(&self, data: &mut [u64]) {
        let (p, twice) = (self.p, 2 * self.p);
        for level in (0..data.len().ilog2()).rev() {
            self.butterflies(data, level, |x, y, w| {
                let (x, t) = (lower(x, twice), w.times(y, p));
                (x.wrapping_add(t), x.wrapping_add(twice).wrapping_sub(t))
            });
        }
    }

    /// The transpose of `forward`, on words below 2p. After it, coefficient k lies at index −k,
    /// multiplied by the length.
    pub(crate) fn backward(&self, data: &mut [u64]) {
        let (p, twice) = (self.p, 2 * self.p);
        for level in 0..data.len().ilog2() {
            self.butterflies(data, level, |x, y, w| {
                let difference = x.wrapping_add(twice).wrapping_sub(y);
                (lower(x.wrapping_add(y), twice), w.times(difference, p))
            });
        }
    }

    fn butterflies(
        &self,
        data: &mut [u64],
        level: u32,
        butterfly: impl Fn(u64, u64, Multiplier) -> (u64, u64),
    ) {
        for (block, &w) in data.chunks_exact_mut(2 << level).zip(&self.twiddles) {
            let (low, high) = block.split_at_mut(1 << level);
            for (x, y) in low.iter_mut().zip(high) {
                (*x, *y) = butterfly(*x, *y, w);
            }
        }
    }

    /// Montgomery's x·y/2⁶⁴, below 2p, for x and y below 4p: the product is below 2⁶⁴·p.
    pub(crate) fn product(&self, x: u64, y: u64) -> u64 {
        let quotient = x.wrapping_mul(y).wrapping_mul(self.p_inverse);
        high_word(x, y) + self.p - high_word(quotient, self.p)
    }
}
