//! Conversion between residues and their real digits, by divide and conquer.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rug::Integer;

use super::Neighbour;
use crate::ring::modulus::{LARGEST_SMALL_NORM, Layout, halve};
use crate::ring::shape::{Buffer, Shape};

/// The place values of the digits, which are powers of b.
///
/// Digit j = (segment·rows + row)·columns + column.
pub(super) struct Places {
    pub modulus: Arc<Neighbour>,
    pub shape: Shape,
    pub segments: usize,
    pub length: usize,
    /// The exponent that the digits share out.
    pub f: u64,
    /// b^gap for each gap that separates the halves of a range of digits, unless a shift serves.
    powers: HashMap<u32, Integer>,
}

impl Places {
    pub(super) fn new(modulus: Arc<Neighbour>, shape: Shape) -> Self {
        let mut places = Self {
            segments: modulus.segments(shape),
            length: modulus.length(shape),
            f: modulus.spread(shape).0,
            modulus,
            shape,
            powers: HashMap::new(),
        };
        if places.modulus.b != 2 {
            places.find_powers(0..places.length);
        }
        places
    }

    /// The exponent ⌈f·run/runs⌉ + ⌈f·column/n⌉ of the place value of digit j.
    pub(super) fn exponent(&self, j: usize) -> u64 {
        let Shape { rows, columns, .. } = self.shape;
        let share = |index: usize, of: usize| (self.f * index as u64).div_ceil(of as u64);
        share(j / columns, self.segments * rows) + share(j % columns, self.length)
    }

    /// Where a segment lies in a point: s is the first coordinate of lane s, and −s is the second.
    pub(super) fn slot(&self, segment: usize) -> usize {
        let lanes = self.shape.lanes;
        match segment < lanes {
            true => segment,
            false => lanes + (self.segments - segment) % lanes,
        }
    }

    fn position(&self, j: usize) -> usize {
        let points = self.shape.rows * self.shape.columns;
        self.shape.position(j % points) + self.slot(j / points)
    }

    fn find_powers(&mut self, range: Range<usize>) {
        if range.len() > 1 {
            let ((low, high, gap), b) = (halve(&range, |j| self.exponent(j)), self.modulus.b);
            let power = || Integer::u_pow_u(b, gap).into();
            self.powers.entry(gap).or_insert_with(power);
            self.find_powers(low);
            self.find_powers(high);
        }
    }

    fn split(&self, x: Integer, range: Range<usize>, digits: &mut [f64]) {
        if range.len() == 1 {
            digits[self.position(range.start)] = x.to_f64();
            return;
        }
        let (low, high, gap) = halve(&range, |j| self.exponent(j));
        let (quotient, rest) = match self.powers.get(&gap) {
            Some(power) => x.div_rem_round_ref(power).into(),
            None => {
                let rest = Integer::from(x.keep_signed_bits_ref(gap));
                ((x - &rest) >> gap, rest)
            }
        };
        self.split(rest, low, digits);
        self.split(quotient, high, digits);
    }

    fn join(&self, range: Range<usize>, digits: &[f64]) -> Integer {
        if range.len() == 1 {
            return (digits[self.position(range.start)] as i64).into();
        }
        let (low, high, gap) = halve(&range, |j| self.exponent(j));
        let high = match self.powers.get(&gap) {
            Some(power) => self.join(high, digits) * power,
            None => self.join(high, digits) << gap,
        };
        high + self.join(low, digits)
    }
}

impl Layout for Places {
    fn digits(&self, value: &Integer) -> Buffer {
        let Neighbour { n, h, b, sign, .. } = &*self.modulus;
        // N ≡ −sign modulo κ, so this multiple of N makes the division exact.
        let (value, kappa) = (value.clone().modulo(n), h * b);
        let multiple = i64::from(value.mod_u(kappa)) * i64::from(*sign);
        let x = (value + n * multiple).div_exact_u(kappa);
        let mut digits = Buffer::zeros(self.shape.doubles());
        self.split(x.div_rem_round(n.clone()).1, 0..self.length, &mut digits);
        digits
    }

    fn value(&self, digits: &[f64]) -> Integer {
        let Neighbour { n, h, b, .. } = &*self.modulus;
        (self.join(0..self.length, digits) * (h * b)).modulo(n)
    }

    fn small(&self, value: &Integer) -> Option<[f64; 2]> {
        let least = value.clone().div_rem_round(self.modulus.n.clone()).1;
        (least.clone().abs() <= LARGEST_SMALL_NORM.isqrt()).then(|| [least.to_f64(), 0.0])
    }

    fn largest_multiplier(&self) -> f64 {
        let exponent = self.modulus.least_exponent(self.shape) as i32 - 1;
        f64::from(self.modulus.b).powi(exponent) / 4.0
    }
}
