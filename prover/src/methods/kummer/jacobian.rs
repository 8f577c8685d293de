//! The Jacobian of y² = x⁵ + h modulo N, by Cantor's algorithm.

use rug::Integer;

use super::surface::Point;
use crate::error::Failure;
use crate::math::polynomial::{Polynomial, Polynomials};
use crate::methods::stage::repeat;
use crate::monitor::Monitor;

/// Mumford's ⟨u, v⟩: u is monic of degree at most 2, and divides v² − x⁵ − h.
#[derive(Clone)]
pub(crate) struct Divisor {
    u: Polynomial,
    v: Polynomial,
}

pub(crate) struct Jacobian<'a> {
    ring: Polynomials<'a>,
    /// x⁵ + h.
    f: Polynomial,
}

impl<'a> Jacobian<'a> {
    pub(crate) fn new(n: &'a Integer, h: u32) -> Self {
        let ring = Polynomials(n);
        let f = ring.of([h, 0, 0, 0, 0, 1]);
        Self { ring, f }
    }

    /// The class of the point (x, y) less the point at infinity.
    pub(crate) fn point(&self, x: i32, y: u32) -> Divisor {
        Divisor {
            u: self.ring.of([-x, 1]),
            v: self.ring.of([y]),
        }
    }

    fn add(&self, p: &Divisor, q: &Divisor) -> Result<Divisor, Failure> {
        let ring = self.ring;
        let [common, e1, e2] = ring.bezout(&p.u, &q.u)?;
        let [d, c1, c2] = ring.bezout(&common, &ring.add(&p.v, &q.v))?;
        let mut u = ring.quotient(&ring.mul(&p.u, &q.u), &ring.mul(&d, &d))?;
        // v·d = c1·(e1·u₁·v₂ + e2·u₂·v₁) + c2·(v₁·v₂ + f)
        let cross = ring.mul(&ring.mul(&e1, &p.u), &q.v);
        let cross = ring.add_product(&cross, &ring.mul(&e2, &q.u), &p.v);
        let tangent = ring.add_product(&self.f, &p.v, &q.v);
        let v = ring.add_product(&ring.mul(&c1, &cross), &c2, &tangent);
        let mut v = ring.remainder(&ring.quotient(&v, &d)?, &u)?;
        while u.len() > 3 {
            let opposite = ring.neg(&v);
            let norm = ring.add_product(&self.f, &v, &opposite);
            u = ring.monic(&ring.quotient(&norm, &u)?)?;
            v = ring.remainder(&opposite, &u)?;
        }
        Ok(Divisor { u, v })
    }

    /// factor·base, for a positive factor.
    pub(crate) fn multiply(
        &self,
        base: &Divisor,
        factor: &Integer,
        monitor: &mut dyn Monitor,
    ) -> Result<Divisor, Failure> {
        let steps = factor.significant_bits() - 1;
        let stage = "finding the start point";
        let values = repeat(monitor, stage, steps, base.pack(), |i, values| {
            let half = self.unpack(values);
            let mut sum = self.add(&half, &half)?;
            if factor.get_bit(steps - 1 - i) {
                sum = self.add(&sum, base)?;
            }
            Ok(sum.pack())
        })?;
        Ok(self.unpack(&values))
    }

    fn unpack(&self, values: &[Integer]) -> Divisor {
        Divisor {
            u: self.ring.of(&values[..3]),
            v: self.ring.of(&values[3..]),
        }
    }

    /// The image of ±divisor on the Kummer surface.
    pub(crate) fn project(&self, divisor: &Divisor) -> Point {
        let point = match &divisor.u[..] {
            [u0, u1, _] => {
                let v1 = divisor.v.get(1).cloned().unwrap_or_default();
                let last = v1.square() + (u1.clone().square() - u0) * u1;
                [1.into(), -u1.clone(), u0.clone(), last]
            }
            [u0, _] => [0.into(), 1.into(), -u0.clone(), u0.clone().square()],
            _ => [0, 0, 0, 1].map(Integer::from),
        };
        point.map(|x| x.modulo(self.ring.0))
    }
}

impl Divisor {
    /// Three coefficients of u, and two of v.
    fn pack(&self) -> Vec<Integer> {
        let mut values = self.u.clone();
        values.resize(3, Integer::new());
        values.extend_from_slice(&self.v);
        values.resize(5, Integer::new());
        values
    }
}
