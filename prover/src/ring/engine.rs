//! Registers of digits at one transform length, where an operation may fail.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use rug::Integer;

use super::kernels::{Routines, Transform};
use super::modulus::{Layout, Modulus};
use super::pace::Pace;
use super::program::{Product, Program, Round};
use super::shape::{Buffer, Shape};
use super::{Form, HALF_DOUBLING_SCALES, Reg};

/// The round-off was too large to trust. No register has changed.
#[derive(Debug)]
pub(crate) struct Imprecise;

/// A thread's share of a pass must take well over the time of a barrier.
const LEAST_DIGITS_PER_THREAD: usize = 3072;

/// About the cost of a squaring, until it has been measured.
const SECONDS_PER_DIGIT: f64 = 6e-9;

/// As many buffers as any operation needs.
const MOST_SPARE: usize = 5;

struct Register {
    digits: Buffer,
    /// Once known.
    kind: Option<Kind>,
}

/// What makes a constant cheaper to multiply by.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Its value as a complex number.
    Small([f64; 2]),
    Half,
    General,
}

impl Register {
    fn new(digits: Buffer) -> Self {
        let kind = None;
        Self { digits, kind }
    }
}

pub(crate) struct Engine {
    modulus: Arc<dyn Modulus>,
    pub shape: Shape,
    pace: Pace,
    layout: Box<dyn Layout>,
    transform: Transform,
    registers: HashMap<usize, Register>,
    /// Spare buffers, with any contents.
    spare: Vec<Buffer>,
}

impl Engine {
    pub(crate) fn new(
        modulus: Arc<dyn Modulus>,
        routines: &'static Routines,
        shape: Shape,
        threads: usize,
    ) -> Self {
        let (layout, tables) = modulus.clone().layout(shape);
        let transform = Transform::new(routines, tables, shape);
        let digits = shape.digits();
        let most = threads
            .min(transform.most_threads())
            .min(digits / LEAST_DIGITS_PER_THREAD);
        Self {
            modulus,
            shape,
            pace: Pace::new(most, digits as f64 * SECONDS_PER_DIGIT),
            layout,
            transform,
            registers: HashMap::new(),
            spare: Vec::new(),
        }
    }

    #[cfg(test)]
    pub(crate) fn force_threads(&mut self, threads: usize) {
        self.pace = Pace::fixed(threads);
    }

    pub(crate) fn set(&mut self, r: Reg, value: &Integer) {
        let digits = self.layout.digits(value);
        self.registers.insert(r.0, Register::new(digits));
    }

    pub(crate) fn get(&self, r: Reg) -> Integer {
        let value = |r: &Register| self.layout.value(&r.digits);
        self.registers.get(&r.0).map(value).unwrap_or_default()
    }

    fn scratch(&mut self) -> Buffer {
        self.spare
            .pop()
            .unwrap_or_else(|| Buffer::zeros(self.shape.doubles()))
    }

    /// A copy of the digits of r.
    pub(crate) fn read(&mut self, r: Reg) -> Buffer {
        let mut copy = self.scratch();
        match self.registers.get(&r.0) {
            Some(register) => copy.copy_from_slice(&register.digits),
            None => copy.fill(0.0),
        }
        copy
    }

    pub(crate) fn write(&mut self, r: Reg, digits: Buffer) {
        let old = self.registers.insert(r.0, Register::new(digits));
        self.spare.extend(old.map(|register| register.digits));
    }

    pub(crate) fn copy(&mut self, r: Reg, s: Reg) {
        let digits = self.read(s);
        self.write(r, digits);
    }

    /// r ← r + sign·s.
    pub(crate) fn add(&mut self, r: Reg, s: Reg, sign: f64) {
        let mut sum = self.read(r);
        if let Some(s) = self.registers.get(&s.0) {
            for (x, y) in sum.iter_mut().zip(s.digits.iter()) {
                *x += sign * y;
            }
        }
        self.transform.normalise(&mut sum);
        self.write(r, sum);
    }

    fn spectrum(&self, digits: Buffer) -> Buffer {
        let mut buffers = [digits];
        let program = Program {
            kinds: &[vec![Round::new(Product::Spectrum, &[0])]],
            kind_of: &|_| 0,
        };
        self.transform.run(&program, 0..1, &mut buffers, 1, 1);
        let [spectrum] = buffers;
        spectrum
    }

    fn spectrum_of(&mut self, r: Reg) -> Buffer {
        let digits = self.read(r);
        self.spectrum(digits)
    }

    fn kind(&mut self, r: Reg) -> Kind {
        if let Some(known) = self.registers.get(&r.0).and_then(|register| register.kind) {
            return known;
        }
        let value = self.get(r);
        let kind = match self.layout.small(&value) {
            Some(small) => Kind::Small(small),
            None if value * 2 - 1 == *self.modulus.n() => Kind::Half,
            None => Kind::General,
        };
        if let Some(register) = self.registers.get_mut(&r.0) {
            register.kind = Some(kind);
        }
        kind
    }

    /// Runs a program on copies of the `state` registers followed by `others`.
    fn run(
        &mut self,
        program: &Program,
        count: u32,
        state: &[Reg],
        others: Vec<Buffer>,
    ) -> Result<(), Imprecise> {
        let mut buffers: Vec<_> = state.iter().map(|&r| self.read(r)).collect();
        buffers.extend(others);
        let (mut done, work) = (0, program.work());
        while done < count {
            let (threads, steps) = self.pace.plan(count - done, work);
            let (start, slice) = (Instant::now(), done..done + steps);
            let watch = self
                .transform
                .run(program, slice, &mut buffers, state.len(), threads);
            if !watch.is_safe() {
                return Err(Imprecise);
            }
            let seconds = start.elapsed().as_secs_f64();
            self.pace.record(threads, work * f64::from(steps), seconds);
            done += steps;
        }
        self.spare.extend(buffers.drain(state.len()..));
        for (&r, digits) in state.iter().zip(buffers) {
            self.write(r, digits);
        }
        self.spare.truncate(MOST_SPARE);
        Ok(())
    }

    pub(crate) fn mul(&mut self, r: Reg, s: Reg) -> Result<(), Imprecise> {
        let program = Program {
            kinds: &[vec![Round::new(Product::Times, &[0, 1])]],
            kind_of: &|_| 0,
        };
        let factor = self.spectrum_of(s);
        self.run(&program, 1, &[r], vec![factor])
    }

    pub(crate) fn power(
        &mut self,
        r: Reg,
        base: u32,
        exponent: &Integer,
        bits: Range<u32>,
    ) -> Result<(), Imprecise> {
        let square = Round::new(Product::Square, &[0]);
        let (mut with_base, mut others) = (vec![square], Vec::new());
        if f64::from(base) <= self.layout.largest_multiplier() {
            with_base[0].multiplier = base;
        } else {
            with_base.push(Round::new(Product::Times, &[0, 1]));
            others.push(self.spectrum(self.layout.digits(&base.into())));
        }
        let program = Program {
            kinds: &[vec![square], with_base],
            kind_of: &|step| exponent.get_bit(bits.end - 1 - step).into(),
        };
        self.run(&program, bits.len() as u32, &[r], others)
    }

    pub(crate) fn isogenies(
        &mut self,
        x: Reg,
        z: Reg,
        factors: &[Reg],
        count: u32,
    ) -> Result<(), Imprecise> {
        let (mut kinds, mut spectra) = (Vec::new(), Vec::new());
        for &factor in factors {
            let small = match self.kind(factor) {
                Kind::Small(value) => Some(value),
                _ => None,
            };
            let product = Product::Isogeny(small.unwrap_or([1.0, 0.0]));
            let mut rounds = vec![Round::new(product, &[0, 1])];
            if small.is_none() {
                rounds.push(Round::new(Product::Times, &[1, 2 + spectra.len()]));
                spectra.push(self.spectrum_of(factor));
            }
            kinds.push(rounds);
        }
        let program = Program {
            kinds: &kinds,
            kind_of: &|step| step as usize % factors.len(),
        };
        let count = if factors.is_empty() { 0 } else { count };
        self.run(&program, count, &[x, z], spectra)
    }

    /// With S = (X + Z)², D = (X − Z)² and E = S − D, the double is (S·D : E·(c·E + D)).
    pub(crate) fn doublings(
        &mut self,
        x: Reg,
        z: Reg,
        c: Reg,
        count: u32,
    ) -> Result<(), Imprecise> {
        if self.kind(c) == Kind::Half {
            let rounds = [Product::DoublingSquares, Product::DoublingPlain];
            let program = Program {
                kinds: &[rounds.map(|product| Round::new(product, &[0, 1])).into()],
                kind_of: &|_| 0,
            };
            return self.run(&program, count, &[x, z], Vec::new());
        }
        let program = Program {
            kinds: &[vec![
                Round::new(Product::DoublingSquares, &[0, 1]),
                Round::new(Product::DoublingCross, &[0, 1, 2, 3, 4]),
                Round::new(Product::DoublingClose, &[1, 2, 3]),
            ]],
            kind_of: &|_| 0,
        };
        let others = vec![self.scratch(), self.scratch(), self.spectrum_of(c)];
        self.run(&program, count, &[x, z], others)
    }

    pub(crate) fn half_doublings(
        &mut self,
        registers: [Reg; 4],
        count: u32,
    ) -> Result<(), Imprecise> {
        let kind = |scale: i32| {
            vec![Round::new(
                Product::HalfDoubling(scale.into()),
                &[0, 1, 2, 3],
            )]
        };
        let program = Program {
            kinds: &HALF_DOUBLING_SCALES.map(kind),
            kind_of: &|step| step as usize % 2,
        };
        self.run(&program, count, &registers, Vec::new())
    }

    /// Each variable is transformed once, and all the sums are taken between spectra.
    pub(crate) fn forms(
        &mut self,
        state: &[Reg],
        forms: &[Form],
        count: u32,
    ) -> Result<(), Imprecise> {
        let spectrum = |variable: usize| Round::new(Product::Spectrum, &[variable]);
        let mut rounds: Vec<_> = (0..state.len()).map(spectrum).collect();
        let largest = self.layout.largest_multiplier();
        let fitted = forms.iter().map(|form| form.multiplied_by_at_most(largest));
        let forms = &fitted.collect::<Option<Vec<_>>>().ok_or(Imprecise)?;
        for form in forms {
            let mut round = Round::new(Product::Sum(&form.terms), &[form.target]);
            round.multiplier = form.multiplier;
            rounds.push(round);
            rounds.extend((form.target >= state.len()).then(|| spectrum(form.target)));
        }
        let program = Program {
            kinds: &[rounds],
            kind_of: &|_| 0,
        };
        let others = (state.len()..Form::variables(forms))
            .map(|_| self.scratch())
            .collect();
        self.run(&program, count, state, others)
    }
}
