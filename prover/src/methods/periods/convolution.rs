//! Products in (Z/n)\[Y\]/(Y^d − wrap), by transforms modulo enough word-sized primes.

use rug::Integer;
use rug::integer::Order;

use super::transform::{Field, MAX_LENGTH, Multiplier, lower, primes};

/// The largest d.
pub(crate) const MAX_DEGREE: usize = MAX_LENGTH / 2;

/// d residues in 0..n.
pub(crate) type Vector = Vec<Integer>;

/// The transforms of a vector, one for each prime.
pub(crate) struct Spectrum(Vec<Vec<u64>>);

pub(crate) struct Convolver {
    pub n: Integer,
    pub d: usize,
    length: usize,
    channels: Vec<Channel>,
    /// The product P of the primes, modulo n. P is over twice any coefficient of a product.
    product: Integer,
}

/// One prime p, with what carries residues to it and back.
struct Channel {
    field: Field,
    /// 2^(64i), for each word i of a residue.
    radices: Vec<Multiplier>,
    /// 2⁶⁴/(length·P/p), and that times the wrap.
    scales: [Multiplier; 2],
    /// P/p modulo n.
    cofactor: Integer,
}

impl Convolver {
    /// For n > 1, 1 ≤ d ≤ [`MAX_DEGREE`] and wrap ≥ 1.
    pub(crate) fn new(n: &Integer, d: usize, wrap: u32) -> Self {
        let length = (2 * d).next_power_of_two();
        let bound = n.clone().square() * d * wrap * 2u32;
        let (mut product, mut chosen) = (Integer::from(1), Vec::new());
        for p in primes() {
            product *= p;
            chosen.push(p);
            if product > bound {
                break;
            }
        }
        let channel = |p: u64| {
            let multiplier = |x: Integer| Multiplier::new((x % p).to_u64_wrapping(), p);
            let cofactor = product.clone() / p;
            // The primes are distinct and odd, so the inverse exists.
            let inverse = (cofactor.clone() * length).invert(&p.into());
            let scale = inverse.unwrap_or_default() << 64u32;
            let radix = |i: usize| multiplier(Integer::from(1) << (64 * i));
            Channel {
                field: Field::new(p, length),
                radices: (0..n.significant_digits::<u64>()).map(radix).collect(),
                scales: [scale.clone(), scale * wrap].map(multiplier),
                cofactor: cofactor % n,
            }
        };
        Self {
            n: n.clone(),
            d,
            length,
            channels: chosen.into_iter().map(channel).collect(),
            product: product % n,
        }
    }

    /// The vector of any d integers.
    pub(crate) fn reduce(&self, entries: impl IntoIterator<Item = Integer>) -> Vector {
        let reduce = |x: Integer| Integer::from(x.modulo_ref(&self.n));
        entries.into_iter().map(reduce).collect()
    }

    pub(crate) fn spectrum(&self, f: &[Integer]) -> Spectrum {
        let width = self.n.significant_digits::<u64>();
        let mut words = vec![0u64; self.d * width];
        for (x, words) in f.iter().zip(words.chunks_exact_mut(width)) {
            x.write_digits(words, Order::Lsf);
        }
        let transform = |Channel { field, radices, .. }: &Channel| {
            let p = field.p;
            let mut data = vec![0; self.length];
            for (residue, words) in data.iter_mut().zip(words.chunks_exact(width)) {
                let terms = radices.iter().zip(words).map(|(r, &word)| r.times(word, p));
                *residue = terms.fold(0, |sum, term| lower(sum + term, 2 * p));
            }
            field.forward(&mut data);
            data
        };
        Spectrum(self.channels.iter().map(transform).collect())
    }

    /// f times the vector whose spectrum is given.
    pub(crate) fn apply(&self, fixed: &Spectrum, f: &[Integer]) -> Vector {
        let mut spectrum = self.spectrum(f);
        for ((channel, xs), ys) in self.channels.iter().zip(&mut spectrum.0).zip(&fixed.0) {
            for (x, &y) in xs.iter_mut().zip(ys) {
                *x = channel.field.product(*x, y);
            }
        }
        self.recover(spectrum)
    }

    pub(crate) fn mul(&self, f: &[Integer], g: &[Integer]) -> Vector {
        self.apply(&self.spectrum(f), g)
    }

    pub(crate) fn square(&self, f: &[Integer]) -> Vector {
        let mut spectrum = self.spectrum(f);
        for (channel, xs) in self.channels.iter().zip(&mut spectrum.0) {
            for x in xs {
                *x = channel.field.product(*x, *x);
            }
        }
        self.recover(spectrum)
    }

    /// The Chinese remainder theorem: x = Σ yₚ·P/p − P·⌊Σ yₚ/p⌋, with yₚ = x/(P/p) modulo p.
    fn recover(&self, Spectrum(mut data): Spectrum) -> Vector {
        for (channel, data) in self.channels.iter().zip(&mut data) {
            channel.field.backward(data);
        }
        let at = |k: usize| (self.length - k) & (self.length - 1);
        let mut sum = Integer::new();
        let coefficient = |k: usize| {
            // The fractional part of Σ yₚ/p is x/P, in 0..1/2. Adding 1/4 centres it, far from
            // where rounding errors could move the floor.
            let mut multiple = 0.25;
            sum *= 0;
            for (channel, data) in self.channels.iter().zip(&data) {
                let (p, [low, high]) = (channel.field.p, channel.scales);
                let y = low.times(data[at(k)], p) + high.times(data[at(k + self.d)], p);
                multiple += y as f64 / p as f64;
                sum += &channel.cofactor * y;
            }
            sum -= &self.product * multiple as u64;
            Integer::from(sum.modulo_ref(&self.n))
        };
        (0..self.d).map(coefficient).collect()
    }
}
