//! Products modulo n that come out divided by a unit R, which projective formulas do not notice.
//!
//! That is Montgomery's reduction, with McLaughlin's wrap-around products ("New frameworks for Montgomery's
//! modular multiplication method", 2004). Take R = B² − B + 1, for a power of two B with B² > 2n. With
//! m = −a·b/n mod R, the quotient r = (a·b + m·n)/R is whole, and is found modulo B² + 1, where 1/R is B.
//! No transform is longer than n, and the guard checks the outcome.

use std::sync::{Arc, OnceLock};

use rug::Integer;

use super::fft::{Plan, Spectrum};
use super::guard::{Guard, Residue};
use super::helper::Helper;
use super::reduction::Fold;
use super::{Arithmetic, Engine};
use crate::Error;

/// The size of n from which this beats the other ways.
pub(super) const MONTGOMERY_BITS: u32 = 4_000;

pub(crate) struct Montgomery {
    tables: Arc<Tables>,
    helper: Option<Helper<Self>>,
}

struct Tables {
    n: Integer,
    unit: Integer,
    /// −1/n mod R.
    inverse: Integer,
    /// Products modulo R, with the transform of the inverse.
    low: (Plan, Spectrum),
    /// Products over R modulo B² + 1, with the transform of n.
    high: (Plan, Spectrum),
    guard: Guard,
}

pub(crate) struct Prepared {
    value: Integer,
    residue: Residue,
    /// Of −value/n by the low plan, and of the value by the high one. Each is made when first needed.
    pub(super) spectra: [OnceLock<Option<Spectrum>>; 2],
    /// Of the value by the low plan, for a constant.
    pub(super) plain: Option<Spectrum>,
}

impl Montgomery {
    /// Arithmetic modulo an odd n on at most `threads` threads, if there is none faster and R is a unit.
    pub(crate) fn new(n: &Integer, engine: Engine, threads: usize) -> Option<Self> {
        let bits = n.significant_bits();
        if engine != Engine::Auto || bits < MONTGOMERY_BITS || Fold::is_free(n) {
            return None;
        }
        let (b, [low, high]) = Plan::wrapping(bits)?;
        let unit = b.clone().square() - b + 1_u32;
        let inverse = Integer::from(-n).invert(&unit).ok()?;
        let spectra = (low.transform(&inverse)?, high.transform(n)?);
        let tables = Arc::new(Tables {
            n: n.clone(),
            guard: Guard::new(n, &unit),
            unit,
            inverse,
            low: (low, spectra.0),
            high: (high, spectra.1),
        });
        let ring = |helper| Self {
            tables: tables.clone(),
            helper,
        };
        Some(ring(Helper::start(n, threads, || ring(None))))
    }

    #[cfg(test)]
    pub(super) fn guard(&self) -> &Guard {
        &self.tables.guard
    }

    fn low<'a>(&self, a: &'a Prepared) -> Option<&'a Spectrum> {
        let (low, inverse) = &self.tables.low;
        let make = || low.transform(&low.mul_by(&a.value, inverse)?);
        made(&a.spectra[0], make)
    }

    fn high<'a>(&self, a: &'a Prepared) -> Option<&'a Spectrum> {
        let make = || self.tables.high.0.transform(&a.value);
        made(&a.spectra[1], make)
    }

    /// a·b/R mod n, from m and the high spectra of a and b if those are at hand, and else by GMP.
    fn reduce(
        &self,
        fast: Option<(Integer, [&Spectrum; 2])>,
        [a, b]: [&Integer; 2],
        residues: [Residue; 2],
    ) -> Result<Integer, Error> {
        let Tables {
            n,
            unit,
            inverse,
            high: (high, modulus),
            guard,
            ..
        } = &*self.tables;
        // q and r with a·b = q·n + r·R.
        let settled = |m: Integer, r: Integer| match r < *n {
            true => (-m, r),
            false => (unit - m, r - n),
        };
        let slow = || {
            let product = Integer::from(a * b);
            let m = Integer::from(&product % unit) * inverse % unit;
            let r = (product + &m * n) / unit;
            settled(m, r)
        };
        let fast = fast.and_then(|(m, [a, b])| {
            let r = high.mul_add(&m, [modulus, a, b])?;
            Some(settled(m, r))
        });
        guard.pass(residues, n, fast.unwrap_or_else(slow), slow)
    }
}

/// The spectrum in a cell, which is made here if need be. Another thread that is making it is not waited for.
fn made(
    cell: &OnceLock<Option<Spectrum>>,
    make: impl FnOnce() -> Option<Spectrum>,
) -> Option<&Spectrum> {
    if cell.get().is_none() {
        let _ = cell.set(make());
    }
    cell.get()?.as_ref()
}

impl Arithmetic for Montgomery {
    type Prepared = Prepared;

    fn modulus(&self) -> &Integer {
        &self.tables.n
    }

    fn prepare(&self, a: &Integer) -> Prepared {
        Prepared {
            value: a.clone(),
            residue: self.tables.guard.residue(a),
            spectra: Default::default(),
            plain: None,
        }
    }

    fn anticipate(&self, a: &Prepared) {
        self.high(a);
    }

    fn constant(&self, c: &Integer) -> Prepared {
        let c = Integer::from(c * &self.tables.unit) % &self.tables.n;
        Prepared {
            plain: self.tables.low.0.transform(&c),
            ..self.prepare(&c)
        }
    }

    fn mul(&self, a: &Prepared, b: &Prepared) -> Result<Integer, Error> {
        let Some(plain) = &a.plain else {
            return self.mul_by(&a.value, b);
        };
        let m = self.low(b).and_then(|y| self.tables.low.0.mul(plain, y));
        let fast = m.and_then(|m| Some((m, [self.high(a)?, self.high(b)?])));
        self.reduce(fast, [&a.value, &b.value], [a.residue, b.residue])
    }

    fn mul_by(&self, a: &Integer, b: &Prepared) -> Result<Integer, Error> {
        let Tables {
            low, high, guard, ..
        } = &*self.tables;
        let m = self.low(b).and_then(|y| low.0.mul_by(a, y));
        let x = high.0.transform(a);
        let fast = m.and_then(|m| Some((m, [x.as_ref()?, self.high(b)?])));
        self.reduce(fast, [a, &b.value], [guard.residue(a), b.residue])
    }

    fn square(&self, a: &Integer) -> Result<Integer, Error> {
        let Tables {
            low: (low, inverse),
            high,
            guard,
            ..
        } = &*self.tables;
        let m = low
            .square(a)
            .and_then(|square| low.mul_by(&square, inverse));
        let x = high.0.transform(a);
        let fast = m.zip(x.as_ref().map(|x| [x, x]));
        self.reduce(fast, [a, a], [guard.residue(a); 2])
    }

    fn helper(&self) -> Option<&Helper<Self>> {
        self.helper.as_ref()
    }
}
