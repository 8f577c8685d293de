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

    /// 2u + vw. Modulo an odd prime it is 2 just where the element is 1.
    fn trace(&self, [u, v]: &Element) -> Integer {
        (Integer::from(v * &self.w) + u + u) % self.ring.modulus()
    }
}

impl Group<2> for Ring<'_> {
    fn double(&self, element @ [u, v]: &Element) -> Result<Element, Error> {
        let ring = self.ring;
        if v.is_zero() {
            return Ok([ring.square(u)?, 0.into()]);
        }
        // A power β of α has norm 1, so β² = trace·β − 1.
        let trace = self.trace(element);
        let u = ring.near(ring.product(&trace, u)? - 1);
        Ok([u, ring.product(&trace, v)?])
    }

    fn add(&self, [u1, v1]: &Element, [u2, v2]: &Element) -> Result<Element, Error> {
        let ring = self.ring;
        let vv = ring.product(v1, v2)?;
        let cross = ring.product(u1, v2)? + ring.product(u2, v1)? + ring.product(&self.w, &vv)?;
        Ok([ring.near(ring.product(u1, u2)? - vv), ring.near(cross)])
    }

    fn is_proper(&self, p: &Element) -> bool {
        is_unit(&(self.trace(p) - 2), self.ring.modulus())
    }

    fn cancels(&self, p: &Element, q: &Element) -> Result<bool, Error> {
        Ok(self.trace(&self.add(p, q)?) == 2)
    }
}
