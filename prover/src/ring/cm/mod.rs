//! Complex digits, for N = Norm(π): the ring Z\[w\]/(π), and its isomorphism with Z/N.

pub(super) mod digits;
mod precision;
mod weights;

use std::sync::Arc;

use rug::Integer;

use super::complex::Complex;
use super::modulus::{Layout, Modulus};
use super::shape::Shape;
use super::tables::Tables;
use crate::math::quadratic::{Element, Order, Term};

/// Z\[w\]/(π), presented by the relation g·wᵉ = 1, where w does not divide g.
///
/// Digits stand for a residue divided by the unit κ = g·w, which keeps their products integral.
#[derive(Clone)]
pub(crate) struct Quotient {
    pub order: Order,
    pub g: Element,
    pub e: u64,
    pub n: Integer,
    pi: Element,
    pub image_of_w: Integer,
    /// 1/κ = wᵉ⁻¹, in Z/N.
    over_kappa: Integer,
}

/// The top digit is |g| times the size of the others, and must stay well inside a double.
const LARGEST_NORM_OF_G: u32 = 1 << 20;

impl Quotient {
    /// `None` if γ is too large, or if the ring is not Z/N.
    pub(crate) fn new(term: &Term) -> Option<Self> {
        let (order, gamma) = (term.sequence.order, term.sequence.gamma());
        let (mut g, mut e) = (Element::new(-gamma.u, -gamma.v), term.k);
        if g == Element::default() {
            return None;
        }
        while let Some(quotient) = order.divide_by_w(&g) {
            (g, e) = (quotient, e.checked_add(1)?);
        }
        if order.norm_of(&g) > LARGEST_NORM_OF_G {
            return None;
        }
        let power = order.power_of_w(e.checked_sub(1)?);
        let image_of_w = term.image_of_w()?;
        Some(Self {
            order,
            g,
            e: e.into(),
            n: term.n.clone(),
            pi: term.pi.clone(),
            over_kappa: (power.v * &image_of_w + power.u).modulo(&term.n),
            image_of_w,
        })
    }

    /// An element of size at most about |π| whose image in Z/N is `value`.
    pub(crate) fn shortest(&self, value: &Integer) -> Element {
        let conjugate = self.order.conjugate(&self.pi);
        let nearest = |x: Integer| (x * value).div_rem_round(self.n.clone()).0;
        let quotient = Element::new(nearest(conjugate.u), nearest(conjugate.v));
        let multiple = self.order.mul(&quotient, &self.pi);
        Element::new(value - multiple.u, -multiple.v)
    }

    /// The element whose digits stand for `value`.
    pub(crate) fn lift(&self, value: &Integer) -> Element {
        self.shortest(&Integer::from(value * &self.over_kappa).modulo(&self.n))
    }

    /// The value in 0..N for which the digits of x stand.
    pub(crate) fn project(&self, x: &Element) -> Integer {
        let kappa = self.order.mul(&self.g, &Element::new(0, 1));
        let x = self.order.mul(x, &kappa);
        (x.v * &self.image_of_w + x.u).modulo(&self.n)
    }

    /// x as a complex number.
    pub(crate) fn embed(&self, x: &Element) -> Complex {
        let (w, v) = (self.w(), x.v.to_f64());
        Complex::new(x.u.to_f64() + v * w.re, v * w.im)
    }

    pub(crate) fn w(&self) -> Complex {
        let height = f64::from(-self.order.discriminant()).sqrt();
        Complex::new(f64::from(self.order.trace) / 2.0, height / 2.0)
    }

    pub(crate) fn theta(&self) -> Complex {
        self.embed(&Element::new(-self.shift(), 1))
    }

    /// Digits have coordinates in the reduced basis (1, θ), where θ = w − shift.
    pub(crate) fn shift(&self) -> i32 {
        self.order.trace / 2
    }
}

impl Modulus for Quotient {
    fn n(&self) -> &Integer {
        &self.n
    }

    fn log_round_off(&self, shape: Shape) -> Option<f64> {
        precision::log_round_off(self, shape.digits())
    }

    fn layout(self: Arc<Self>, shape: Shape) -> (Box<dyn Layout>, Tables) {
        let places = digits::Places::new(self.clone(), shape);
        let tables = weights::tables(&self, &places, shape);
        (Box::new(places), tables)
    }
}
