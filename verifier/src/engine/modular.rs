//! Products modulo n. Each is either GMP's own product and remainder, or has passed the guard.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rug::Integer;

use super::guard::{Guard, Residue};
use super::helper::Helper;
use super::multiplier::{Factor, Multiplier};
use super::reduction::Reduction;
use super::{Arithmetic, Engine};
use crate::Error;

/// How many wrong products are redone before the machine is given up on.
pub(super) const FORGIVEN: u32 = 3;
/// The size of n from which it pays to hand a product to a second thread.
pub(super) const PAIR_BITS: u32 = 12_000;

pub(crate) struct Modular {
    n: Integer,
    multiplier: Multiplier,
    /// Absent where nothing beats GMP's product and remainder.
    fast: Option<Arc<Fast>>,
    helper: Option<Helper<Self>>,
}

struct Fast {
    reduction: Reduction,
    guard: Guard,
    faults: AtomicU32,
}

pub(crate) struct Prepared {
    pub(super) factor: Factor,
    residue: Residue,
}

impl Modular {
    /// Arithmetic modulo any n ≥ 3, on at most `threads` threads.
    pub(crate) fn new(n: &Integer, engine: Engine, threads: usize) -> Self {
        let bits = n.significant_bits();
        let multiplier = Multiplier::new(engine, bits, bits);
        let reduction = Reduction::new(n, engine);
        let plain = multiplier.is_gmp() && matches!(reduction, Reduction::Division);
        let fast = (!plain).then(|| {
            Arc::new(Fast {
                reduction,
                guard: Guard::new(n),
                faults: 0.into(),
            })
        });
        let ring = |helper| Self {
            n: n.clone(),
            multiplier: multiplier.clone(),
            fast: fast.clone(),
            helper,
        };
        let shared = threads > 1 && bits >= PAIR_BITS;
        ring(shared.then(|| Helper::start(ring(None))).flatten())
    }

    #[cfg(test)]
    pub(super) fn faults(&self) -> u32 {
        self.fast
            .as_ref()
            .map_or(0, |fast| fast.faults.load(Relaxed))
    }

    pub(super) fn residue(&self, a: &Integer) -> Residue {
        let fast = self.fast.as_ref();
        fast.map_or_else(Residue::default, |fast| fast.guard.residue(a))
    }

    /// a·b mod n, given a `product` that should be a·b, and the residues of a and b.
    pub(super) fn reduce(
        &self,
        product: Integer,
        [a, b]: [&Integer; 2],
        residues: [Residue; 2],
    ) -> Result<Integer, Error> {
        let n = &self.n;
        let Some(fast) = &self.fast else {
            return Ok(product % n);
        };
        let guarded = |(q, r): (Integer, Integer)| {
            (r >= 0 && r < *n && fast.guard.holds(residues, &q, &r)).then_some(r)
        };
        if let Some(r) = guarded(fast.reduction.divide(product, n)) {
            return Ok(r);
        }
        if fast.faults.fetch_add(1, Relaxed) >= FORGIVEN {
            return Err(Error::Fault("products keep failing their check".into()));
        }
        guarded(Integer::from(a * b).div_rem(n.clone()))
            .ok_or_else(|| Error::Fault("a product failed its check twice".into()))
    }

    /// The product of two operands that are each used once. GMP is quickest if one is a single word.
    pub(crate) fn product(&self, a: &Integer, b: &Integer) -> Result<Integer, Error> {
        if self.fast.is_none() || a.min(b).significant_bits() <= 64 {
            return Ok(Integer::from(a * b) % &self.n);
        }
        self.mul_by(a, &self.prepare(b))
    }

    /// Brings a sum or difference of a few residues into 0..n.
    pub(crate) fn near(&self, mut value: Integer) -> Integer {
        while value.is_negative() {
            value += &self.n;
        }
        while value >= self.n {
            value -= &self.n;
        }
        value
    }
}

impl Arithmetic for Modular {
    type Prepared = Prepared;

    fn modulus(&self) -> &Integer {
        &self.n
    }

    fn prepare(&self, a: &Integer) -> Prepared {
        Prepared {
            residue: self.residue(a),
            factor: self.multiplier.prepare(a.clone()),
        }
    }

    fn mul(&self, a: &Prepared, b: &Prepared) -> Result<Integer, Error> {
        let product = self.multiplier.mul(&a.factor, &b.factor);
        let operands = [&a.factor.value, &b.factor.value];
        self.reduce(product, operands, [a.residue, b.residue])
    }

    fn mul_by(&self, a: &Integer, b: &Prepared) -> Result<Integer, Error> {
        let residues = [self.residue(a), b.residue];
        let product = self.multiplier.mul_by(a, &b.factor);
        self.reduce(product, [a, &b.factor.value], residues)
    }

    fn square(&self, a: &Integer) -> Result<Integer, Error> {
        let residue = self.residue(a);
        self.reduce(self.multiplier.square(a), [a, a], [residue; 2])
    }

    fn pair(
        &self,
        f: impl FnOnce(&Self) -> Result<Integer, Error> + Send + 'static,
        g: impl FnOnce(&Self) -> Result<Integer, Error>,
    ) -> Result<[Integer; 2], Error> {
        let Some(helper) = &self.helper else {
            return Ok([f(self)?, g(self)?]);
        };
        let lost = || Error::Fault("the second thread died".into());
        let (a, b) = helper.join(self, f, g).ok_or_else(lost)?;
        Ok([a?, b?])
    }
}
