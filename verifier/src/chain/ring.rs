//! The groups `minus` and `plus`: powers of u + vα, where α² = wα − 1. In `minus`, v stays 0.

use pomcert_format::Nat;
use rug::Integer;

use super::order::Group;
use crate::engine::{Arithmetic, Modular};
use crate::pomerance::is_unit;
use crate::{Error, integer};

/// (u, v).
type Element = [Integer; 2];

pub(super) struct Ring<'a> {
    ring: &'a Modular,
    w: Integer,
}

impl<'a> Ring<'a> {
    /// The element g.
    pub(super) fn of_unit(ring: &'a Modular, g: &Nat) -> (Self, Element) {
        (Self { ring, w: 0.into() }, [integer(g), 0.into()])
    }

    /// The element α.
    pub(super) fn of_root(ring: &'a Modular, w: &Nat) -> (Self, Element) {
        (
            Self {
                ring,
                w: integer(w),
            },
            [0.into(), 1.into()],
        )
    }

    /// The trace 2u + vw, less 2. Modulo an odd prime it is 0 just where the element is 1.
    fn excess(&self, u: Integer, v: Integer) -> Integer {
        (u * 2 + v * &self.w - 2) % self.ring.modulus()
    }
}

impl Group<2> for Ring<'_> {
    fn double(&self, [u, v]: &Element) -> Result<Element, Error> {
        let ring = self.ring;
        let v2 = ring.square(v)?;
        let cross = ring.product(u, v)? * 2 + ring.product(&self.w, &v2)?;
        Ok([ring.near(ring.square(u)? - v2), ring.near(cross)])
    }

    fn add(&self, [u1, v1]: &Element, [u2, v2]: &Element) -> Result<Element, Error> {
        let ring = self.ring;
        let vv = ring.product(v1, v2)?;
        let cross = ring.product(u1, v2)? + ring.product(u2, v1)? + ring.product(&self.w, &vv)?;
        Ok([ring.near(ring.product(u1, u2)? - vv), ring.near(cross)])
    }

    fn is_proper(&self, [u, v]: &Element) -> bool {
        is_unit(&self.excess(u.clone(), v.clone()), self.ring.modulus())
    }

    fn cancels(&self, [u1, v1]: &Element, [u2, v2]: &Element) -> bool {
        let vv = Integer::from(v1 * v2);
        let u = Integer::from(u1 * u2) - &vv;
        self.excess(u, vv * &self.w + u1 * v2 + u2 * v1) == 0
    }
}
