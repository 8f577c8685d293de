//! The ring on the weighted transform, which moves to a longer one when precision runs out.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use rug::Integer;

use super::engine::{Engine, Imprecise};
use super::kernels::Routines;
use super::modulus::{Modulus, shape_above};
use super::shape::Shape;
use super::{ExactRing, Form, Reg, Ring};

/// The steps to take on a longer transform before trying the first again, which repays the move.
/// Patterned digits, as small fractions have, often spoil only the first few products of a run.
const FIRST_PATIENCE: u64 = 4096;

/// Z/N on a transform, or on a longer one or GMP for a while after it has failed.
pub(crate) struct FastRing {
    pub arithmetic: Arithmetic,
    modulus: Arc<dyn Modulus>,
    routines: &'static Routines,
    threads: usize,
    first: Shape,
    /// The registers that have been written.
    written: BTreeSet<usize>,
    /// The steps taken since leaving the first length, if it has been left.
    away: Option<u64>,
    patience: u64,
}

pub(crate) enum Arithmetic {
    Transform(Box<Engine>),
    Exact(ExactRing),
}

impl FastRing {
    pub(crate) fn new(
        modulus: Arc<dyn Modulus>,
        routines: &'static Routines,
        first: Shape,
        threads: usize,
    ) -> Self {
        let engine = Engine::new(modulus.clone(), routines, first, threads);
        Self {
            arithmetic: Arithmetic::Transform(Box::new(engine)),
            modulus,
            routines,
            threads,
            first,
            written: BTreeSet::new(),
            away: None,
            patience: FIRST_PATIENCE,
        }
    }

    /// Moves every register to a transform of this shape, or to GMP.
    fn move_to(&mut self, shape: Option<Shape>) {
        let written = self.written.iter().map(|&index| Reg(index));
        let values: Vec<_> = written.map(|r| (r, self.get(r))).collect();
        // This frees the old buffers before the new ones are made.
        self.arithmetic = Arithmetic::Exact(ExactRing::new(self.modulus.n()));
        if let Some(shape) = shape {
            let engine = Engine::new(self.modulus.clone(), self.routines, shape, self.threads);
            self.arithmetic = Arithmetic::Transform(Box::new(engine));
        }
        for (r, value) in values {
            self.set(r, &value);
        }
    }

    /// Does an operation of some steps on the `targets`, at the first length where it succeeds.
    fn attempt(
        &mut self,
        targets: &[Reg],
        steps: u32,
        fast: impl Fn(&mut Engine) -> Result<(), Imprecise>,
        exact: impl FnOnce(&mut ExactRing),
    ) {
        if self.away.is_some_and(|steps| steps >= self.patience) {
            self.move_to(Some(self.first));
            (self.away, self.patience) = (None, self.patience.saturating_mul(8));
        }
        self.written.extend(targets.iter().map(|r| r.0));
        while let Arithmetic::Transform(engine) = &mut self.arithmetic
            && fast(engine).is_err()
        {
            let longer = shape_above(
                engine.shape.digits(),
                &*self.modulus,
                engine.shape.lanes,
                0.0,
            );
            self.move_to(longer);
            self.away = Some(0);
        }
        if let Arithmetic::Exact(ring) = &mut self.arithmetic {
            exact(ring);
        }
        self.away = self.away.map(|before| before + u64::from(steps));
    }

    /// Does an operation on r that cannot fail.
    fn apply(
        &mut self,
        r: Reg,
        fast: impl FnOnce(&mut Engine),
        exact: impl FnOnce(&mut ExactRing),
    ) {
        self.written.insert(r.0);
        match &mut self.arithmetic {
            Arithmetic::Transform(engine) => fast(engine),
            Arithmetic::Exact(ring) => exact(ring),
        }
    }
}

impl Ring for FastRing {
    fn modulus(&self) -> &Integer {
        self.modulus.n()
    }

    /// False even on GMP, since the registers may have come from a transform.
    fn is_exact(&self) -> bool {
        false
    }

    fn describe(&self) -> String {
        match &self.arithmetic {
            Arithmetic::Transform(engine) => {
                let (kernel, digits) = (self.routines.kernel, engine.shape.digits());
                format!("{kernel} transform of length {digits}")
            }
            Arithmetic::Exact(ring) => ring.describe(),
        }
    }

    fn set(&mut self, r: Reg, value: &Integer) {
        self.apply(r, |engine| engine.set(r, value), |ring| ring.set(r, value));
    }

    fn get(&self, r: Reg) -> Integer {
        match &self.arithmetic {
            Arithmetic::Transform(engine) => engine.get(r),
            Arithmetic::Exact(ring) => ring.get(r),
        }
    }

    fn copy(&mut self, r: Reg, s: Reg) {
        self.apply(r, |engine| engine.copy(r, s), |ring| ring.copy(r, s));
    }

    fn add(&mut self, r: Reg, s: Reg) {
        self.apply(r, |engine| engine.add(r, s, 1.0), |ring| ring.add(r, s));
    }

    fn sub(&mut self, r: Reg, s: Reg) {
        self.apply(r, |engine| engine.add(r, s, -1.0), |ring| ring.sub(r, s));
    }

    fn mul(&mut self, r: Reg, s: Reg) {
        self.attempt(&[r], 1, |engine| engine.mul(r, s), |ring| ring.mul(r, s));
    }

    fn power(&mut self, r: Reg, base: u32, exponent: &Integer, bits: Range<u32>) {
        self.attempt(
            &[r],
            bits.len() as u32,
            |engine| engine.power(r, base, exponent, bits.clone()),
            |ring| ring.power(r, base, exponent, bits.clone()),
        );
    }

    fn isogenies(&mut self, x: Reg, z: Reg, factors: &[Reg], count: u32) {
        self.attempt(
            &[x, z],
            count,
            |engine| engine.isogenies(x, z, factors, count),
            |ring| ring.isogenies(x, z, factors, count),
        );
    }

    fn doublings(&mut self, x: Reg, z: Reg, c: Reg, count: u32) {
        self.attempt(
            &[x, z],
            count,
            |engine| engine.doublings(x, z, c, count),
            |ring| ring.doublings(x, z, c, count),
        );
    }

    fn half_doublings(&mut self, registers: [Reg; 4], count: u32) {
        self.attempt(
            &registers,
            count,
            |engine| engine.half_doublings(registers, count),
            |ring| ring.half_doublings(registers, count),
        );
    }

    fn forms(&mut self, state: &[Reg], forms: &[Form], count: u32) {
        let (lanes, headroom) = (
            self.first.lanes,
            forms.iter().map(Form::headroom).fold(0.0, f64::max),
        );
        match shape_above(self.first.digits() - 1, &*self.modulus, lanes, headroom) {
            Some(shape) if shape != self.first => {
                (self.first, self.away) = (shape, None);
                self.move_to(Some(shape));
            }
            None if matches!(self.arithmetic, Arithmetic::Transform(_)) => {
                self.away = None;
                self.move_to(None);
            }
            _ => {}
        }
        self.attempt(
            state,
            count,
            |engine| engine.forms(state, forms, count),
            |ring| ring.forms(state, forms, count),
        );
    }
}
