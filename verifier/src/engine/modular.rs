//! Products modulo n. Each is either GMP's own product and remainder, or has passed the guard.

use std::sync::Arc;

use rug::Integer;

use super::guard::{Guard, Residue};
use super::helper::Helper;
use super::multiplier::{Factor, Multiplier};
use super::reduction::Reduction;
use super::{Arithmetic, Engine};
use crate::Error;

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
                guard: Guard::new(n, Integer::ONE),
            })
        });
        let ring = |helper| Self {
            n: n.clone(),
            multiplier: multiplier.clone(),
            fast: fast.clone(),
            helper,
        };
        ring(Helper::start(n, threads, || ring(None)))
    }

    #[cfg(test)]
    pub(super) fn guard(&self) -> Option<&Guard> {
        self.fast.as_ref().map(|fast| &fast.guard)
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
        let again = || Integer::from(a * b).div_rem(n.clone());
        fast.guard
            .pass(residues, n, fast.reduction.divide(product, n), again)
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

    fn helper(&self) -> Option<&Helper<Self>> {
        self.helper.as_ref()
    }
}
