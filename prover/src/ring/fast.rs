//! The ring on the weighted transform, which moves to a longer one when precision runs out.

use std::ops::Range;

use rug::Integer;

use super::engine::{Engine, Imprecise};
use super::kernels::Routines;
use super::precision::shapes_for;
use super::quotient::Quotient;
use super::{ExactRing, Reg, Ring};

/// Z/N on the shortest transform that has not failed, and on GMP once all have.
pub enum FastRing {
    Transform(Box<Engine>),
    Exact(ExactRing),
}

impl FastRing {
    /// A ring on the first suitable length above `digits`.
    pub fn longer_than(
        digits: usize,
        quotient: Quotient,
        routines: &'static Routines,
        threads: usize,
    ) -> Self {
        let shape = shapes_for(&quotient, routines.lanes).find(|shape| shape.digits() > digits);
        match shape {
            Some(shape) => {
                Self::Transform(Box::new(Engine::new(quotient, routines, shape, threads)))
            }
            None => Self::Exact(ExactRing::new(&quotient.n)),
        }
    }

    /// Does an operation at the first length where it succeeds.
    fn attempt(
        &mut self,
        fast: impl Fn(&mut Engine) -> Result<(), Imprecise>,
        exact: impl FnOnce(&mut ExactRing),
    ) {
        loop {
            let engine = match self {
                Self::Transform(engine) => engine,
                Self::Exact(ring) => return exact(ring),
            };
            if fast(engine).is_ok() {
                return;
            }
            let (digits, quotient) = (engine.shape.digits(), engine.quotient.clone());
            let mut longer = Self::longer_than(digits, quotient, engine.routines, engine.threads);
            for r in engine.written() {
                longer.set(r, &engine.get(r));
            }
            *self = longer;
        }
    }
}

impl Ring for FastRing {
    fn modulus(&self) -> &Integer {
        match self {
            Self::Transform(engine) => &engine.quotient.n,
            Self::Exact(ring) => ring.modulus(),
        }
    }

    /// False even on GMP, since the registers may have come from a transform.
    fn is_exact(&self) -> bool {
        false
    }

    fn describe(&self) -> String {
        match self {
            Self::Transform(engine) => {
                let (kernel, digits) = (engine.routines.kernel, engine.shape.digits());
                format!("{kernel} transform of length {digits}")
            }
            Self::Exact(ring) => ring.describe(),
        }
    }

    fn set(&mut self, r: Reg, value: &Integer) {
        match self {
            Self::Transform(engine) => engine.set(r, value),
            Self::Exact(ring) => ring.set(r, value),
        }
    }

    fn get(&self, r: Reg) -> Integer {
        match self {
            Self::Transform(engine) => engine.get(r),
            Self::Exact(ring) => ring.get(r),
        }
    }

    fn copy(&mut self, r: Reg, s: Reg) {
        match self {
            Self::Transform(engine) => {
                let digits = engine.read(s);
                engine.write(r, digits);
            }
            Self::Exact(ring) => ring.copy(r, s),
        }
    }

    fn add(&mut self, r: Reg, s: Reg) {
        match self {
            Self::Transform(engine) => engine.add(r, s, 1.0),
            Self::Exact(ring) => ring.add(r, s),
        }
    }

    fn sub(&mut self, r: Reg, s: Reg) {
        match self {
            Self::Transform(engine) => engine.add(r, s, -1.0),
            Self::Exact(ring) => ring.sub(r, s),
        }
    }

    fn mul(&mut self, r: Reg, s: Reg) {
        self.attempt(|engine| engine.mul(r, s), |ring| ring.mul(r, s));
    }

    fn power(&mut self, r: Reg, base: u32, exponent: &Integer, bits: Range<u32>) {
        self.attempt(
            |engine| engine.power(r, base, exponent, bits.clone()),
            |ring| ring.power(r, base, exponent, bits.clone()),
        );
    }

    fn isogenies(&mut self, x: Reg, z: Reg, factors: &[Reg], count: u32) {
        self.attempt(
            |engine| engine.isogenies(x, z, factors, count),
            |ring| ring.isogenies(x, z, factors, count),
        );
    }

    fn doublings(&mut self, x: Reg, z: Reg, c: Reg, count: u32) {
        self.attempt(
            |engine| engine.doublings(x, z, c, count),
            |ring| ring.doublings(x, z, c, count),
        );
    }
}
