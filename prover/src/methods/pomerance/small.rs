//! Pomerance triples for word-sized primes, by search. One curve in about √p has one.

use rug::Integer;

use super::{Curve, Point, Step, Triple, Walker};
use crate::error::Failure;
use crate::math::hasse::least_exponent;

/// The search takes numbers of up to this many bits, so that products fit in a word.
pub(crate) const MAX_BITS: u32 = 32;

/// Many times what any prime below 2³² is expected to need.
const TRIALS: u64 = 1 << 24;

type Projective = (u64, u64);

/// The curve with coefficient `a` modulo `p`.
struct SmallCurve {
    p: u64,
    a: u64,
}

impl SmallCurve {
    fn mul(&self, x: u64, y: u64) -> u64 {
        x * y % self.p
    }

    /// (xy − zw)².
    fn squared_difference(&self, x: u64, y: u64, z: u64, w: u64) -> u64 {
        let difference = self.mul(x, y).abs_diff(self.mul(z, w));
        self.mul(difference, difference)
    }

    fn double(&self, (x, z): Projective) -> Projective {
        let xz = self.mul(x, z);
        let quadratic = (self.mul(x, x) + self.mul(self.a, xz) + self.mul(z, z)) % self.p;
        let new_z = 4 * self.mul(xz, quadratic) % self.p;
        (self.squared_difference(x, x, z, z), new_z)
    }

    fn multiply(&self, x: u64, m: u64) -> Projective {
        let mut pair = [(1, 0), (x, 1)];
        for bit in (0..=m.ilog2()).rev() {
            let [(px, pz), (qx, qz)] = pair;
            let sum_z = self.mul(x, self.squared_difference(px, qz, pz, qx));
            let doubled = (m >> bit & 1) as usize;
            pair[1 - doubled] = (self.squared_difference(px, qx, pz, qz), sum_z);
            pair[doubled] = self.double(pair[doubled]);
        }
        pair[0]
    }

    /// A multiple of the point x that has order 2ʳ, supposing that the curve has `order` points.
    fn point_of_order(&self, x: u64, order: u64, r: u32) -> Option<Projective> {
        let twos = order.trailing_zeros();
        let mut chain = vec![self.multiply(x, order >> twos)];
        while let Some(&last) = chain.last().filter(|point| point.1 != 0) {
            if chain.len() > twos as usize {
                return None;
            }
            chain.push(self.double(last));
        }
        Some(chain[chain.len().checked_sub(r as usize + 1)?])
    }
}

/// Proves the ring's modulus prime. It should be a probable prime of at least 5.
pub(crate) fn prove(walker: &mut Walker) -> Result<Triple, Failure> {
    let n = walker.ring.modulus().clone();
    let p = n.to_u32().map(u64::from).ok_or_else(|| {
        Failure::OutOfReach(format!("the search for a curve stops at {MAX_BITS} bits"))
    })?;
    let r = least_exponent(&n);
    let hasse = (4 * p).isqrt();
    let first_order = (p + 1 - hasse).next_multiple_of(1 << r);
    for trial in 0..TRIALS.min(p * p) {
        let (a, x) = (trial % p, (2 + trial / p) % p);
        if x == 0 || a == 2 || a == p - 2 {
            continue;
        }
        let small = SmallCurve { p, a };
        let mut orders = (first_order..=p + 1 + hasse).step_by(1 << r);
        if let Some((x, z)) = orders.find_map(|order| small.point_of_order(x, order, r)) {
            let curve = Curve {
                n: &n,
                a: Integer::from(a),
            };
            return walker.conclude(curve, &Step::Doubling, &Point::new(x, z));
        }
    }
    Err(Failure::OutOfReach("the search found no curve".into()))
}
