//! Conversion between elements of Z\[w\] and their digits, by divide and conquer.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rug::Integer;

use super::{Quotient, precision};
use crate::math::quadratic::{Element, Order};
use crate::ring::modulus::{LARGEST_SMALL_NORM, Layout, halve};
use crate::ring::shape::{Buffer, Shape};

/// The place values of the digits, which are powers of w.
pub(crate) struct Places {
    quotient: Arc<Quotient>,
    order: Order,
    shift: i32,
    e: u64,
    shape: Shape,
    /// wʰ for each h that separates the halves of a range of digits.
    powers: HashMap<u32, Element>,
}

impl Places {
    pub(crate) fn new(quotient: Arc<Quotient>, shape: Shape) -> Self {
        let mut places = Self {
            order: quotient.order,
            shift: quotient.shift(),
            e: quotient.e,
            quotient,
            shape,
            powers: HashMap::new(),
        };
        places.find_powers(0..shape.digits());
        places
    }

    /// The exponent ⌈e·run/runs⌉ + ⌈e·column/n⌉ of the place value of digit j ≤ n.
    pub(crate) fn exponent(&self, j: usize) -> u64 {
        let Shape { columns, .. } = self.shape;
        let share = |index: usize, of: usize| (self.e * index as u64).div_ceil(of as u64);
        share(j / columns, self.shape.runs()) + share(j % columns, self.shape.digits())
    }

    fn find_powers(&mut self, range: Range<usize>) {
        if range.len() > 1 {
            let (low, high, gap) = halve(&range, |j| self.exponent(j));
            let order = self.order;
            self.powers
                .entry(gap)
                .or_insert_with(|| order.power_of_w(gap));
            self.find_powers(low);
            self.find_powers(high);
        }
    }

    /// The top digit takes whatever is left, so x must be about as short as π.
    fn split_into(&self, x: Element, range: Range<usize>, digits: &mut [f64]) {
        if range.len() == 1 {
            let at = self.shape.position(range.start);
            digits[at + self.shape.lanes] = x.v.to_f64();
            digits[at] = (x.v * self.shift + x.u).to_f64();
            return;
        }
        let (low, high, gap) = halve(&range, |j| self.exponent(j));
        let power = &self.powers[&gap];
        // x/wʰ = x·w̄ʰ/Norm(w)ʰ, rounded in the basis (1, θ).
        let scaled = self.order.mul(&x, &self.order.conjugate(power));
        let bits = gap * self.order.norm.ilog2();
        let nearest = |y: Integer| ((y >> (bits - 1)) + 1) >> 1;
        let first: Integer = nearest(scaled.u + &scaled.v * self.shift);
        let v = nearest(scaled.v);
        let quotient = Element::new(first - &v * self.shift, v);
        let multiple = self.order.mul(&quotient, power);
        self.split_into(
            Element::new(x.u - multiple.u, x.v - multiple.v),
            low,
            digits,
        );
        self.split_into(quotient, high, digits);
    }

    fn join_from(&self, range: Range<usize>, digits: &[f64]) -> Element {
        if range.len() == 1 {
            let at = self.shape.position(range.start);
            let (first, v) = (digits[at] as i64, digits[at + self.shape.lanes] as i64);
            return Element::new(first - v * i64::from(self.shift), v);
        }
        let (low, high, gap) = halve(&range, |j| self.exponent(j));
        let high = self
            .order
            .mul(&self.join_from(high, digits), &self.powers[&gap]);
        let low = self.join_from(low, digits);
        Element::new(high.u + low.u, high.v + low.v)
    }
}

impl Layout for Places {
    fn digits(&self, value: &Integer) -> Buffer {
        let mut digits = Buffer::zeros(self.shape.doubles());
        self.split_into(
            self.quotient.lift(value),
            0..self.shape.digits(),
            &mut digits,
        );
        digits
    }

    fn value(&self, digits: &[f64]) -> Integer {
        self.quotient
            .project(&self.join_from(0..self.shape.digits(), digits))
    }

    fn small(&self, value: &Integer) -> Option<[f64; 2]> {
        let element = self.quotient.shortest(value);
        let is_small = self.order.norm_of(&element) <= LARGEST_SMALL_NORM;
        is_small.then(|| self.quotient.embed(&element).parts())
    }

    fn largest_multiplier(&self) -> f64 {
        (precision::bits_per_digit(&self.quotient, self.shape.digits()) / 2.0 - 4.0).exp2()
    }
}
