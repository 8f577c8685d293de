//! Products of integers, by the transform where there is one and it pays, and otherwise by GMP.
//!
//! Nothing here is trusted: what comes from a transform goes through the guard.

use rug::Integer;

use super::Engine;
use super::fft::{Plan, Spectrum};

/// GMP is faster when an operand is shorter than this.
pub(super) const TRANSFORM_BITS: u32 = 4_000;

#[derive(Clone)]
pub(super) struct Multiplier(Option<Plan>);

/// An operand with its transform, which only the multiplier that made it, or a clone, can use.
pub(super) struct Factor {
    pub value: Integer,
    pub(super) spectrum: Option<Spectrum>,
}

impl Multiplier {
    /// For products of an `a_bits` by a `b_bits` number. Any other is right too, only slower.
    pub(super) fn new(engine: Engine, a_bits: u32, b_bits: u32) -> Self {
        let wanted = engine == Engine::Auto && a_bits.min(b_bits) >= TRANSFORM_BITS;
        Self(wanted.then(|| Plan::new(a_bits.max(b_bits))).flatten())
    }

    pub(super) fn is_gmp(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn prepare(&self, value: Integer) -> Factor {
        let spectrum = self
            .plan(&value, &Integer::ZERO)
            .map(|plan| plan.transform(&value));
        Factor { value, spectrum }
    }

    pub(super) fn mul(&self, a: &Factor, b: &Factor) -> Integer {
        match (self.plan(&a.value, &b.value), &a.spectrum, &b.spectrum) {
            (Some(plan), Some(x), Some(y)) => signed(plan.mul(x, y), &a.value, &b.value),
            _ => Integer::from(&a.value * &b.value),
        }
    }

    pub(super) fn mul_by(&self, a: &Integer, b: &Factor) -> Integer {
        match (self.plan(a, &b.value), &b.spectrum) {
            (Some(plan), Some(y)) => signed(plan.mul_by(a, y), a, &b.value),
            _ => Integer::from(a * &b.value),
        }
    }

    pub(super) fn square(&self, a: &Integer) -> Integer {
        self.plan(a, a)
            .map_or_else(|| a.square_ref().into(), |plan| plan.square(a))
    }

    /// The plan, if a is worth a transform and a·b fits.
    fn plan(&self, a: &Integer, b: &Integer) -> Option<&Plan> {
        let (a, b) = (a.significant_bits(), b.significant_bits());
        self.0
            .as_ref()
            .filter(|plan| a >= TRANSFORM_BITS / 2 && plan.fits(a.max(b)))
    }
}

fn signed(magnitude: Integer, a: &Integer, b: &Integer) -> Integer {
    if a.is_negative() == b.is_negative() {
        magnitude
    } else {
        -magnitude
    }
}
