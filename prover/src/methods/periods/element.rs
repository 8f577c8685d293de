//! Arithmetic in a ring of elliptic periods.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use rug::Integer;

use super::PeriodRing;
use super::convolution::Vector;

/// An element of a [`PeriodRing`]. References to elements take `+`, `-` and `*`.
///
/// A product costs three cyclic convolutions of length d, and a square two.
///
/// # Panics
/// The operators panic on elements of two different `PeriodRing` values. Those are never equal.
#[derive(Clone)]
pub struct Element<'a> {
    ring: &'a PeriodRing,
    /// The values at the points M + kT of the function with this element's coordinates.
    pub(super) values: Vector,
}

impl PeriodRing {
    /// θₖ, with k taken modulo d.
    pub fn period(&self, k: usize) -> Element<'_> {
        Element::from_values(self, self.theta.clone()).shift(k)
    }

    /// The element c of Z/n.
    pub fn constant(&self, c: &Integer) -> Element<'_> {
        let values = vec![c.clone().modulo(self.modulus()); self.degree()];
        Element::from_values(self, values)
    }

    /// Σ αₖθₖ, or `None` unless there are d coordinates αₖ.
    pub fn element(&self, coordinates: &[Integer]) -> Option<Element<'_>> {
        (coordinates.len() == self.degree()).then(|| {
            let alpha = self.cyclic.reduce(coordinates.iter().cloned());
            Element::from_values(self, self.cyclic.mul(&self.theta, &alpha))
        })
    }
}

impl<'a> Element<'a> {
    pub(super) fn from_values(ring: &'a PeriodRing, values: Vector) -> Self {
        Self { ring, values }
    }

    fn with(&self, values: impl IntoIterator<Item = Integer>) -> Self {
        Self::from_values(self.ring, self.ring.cyclic.reduce(values))
    }

    fn pairs<'b>(&'b self, other: &'b Element) -> impl Iterator<Item = (&'b Integer, &'b Integer)> {
        assert!(
            std::ptr::eq(self.ring, other.ring),
            "elements of different rings"
        );
        self.values.iter().zip(&other.values)
    }

    /// The αₖ in 0..n for which this is Σ αₖθₖ.
    pub fn coordinates(&self) -> Vec<Integer> {
        self.ring.cyclic.mul(&self.ring.interpolation, &self.values)
    }

    /// The image under σᵏ, where σ is the automorphism that takes each θᵢ to θᵢ₊₁.
    #[must_use]
    pub fn shift(&self, k: usize) -> Self {
        let mut image = self.clone();
        image.values.rotate_right(k % self.ring.degree());
        image
    }

    /// The sum of all d shifts, which lies in Z/n.
    pub fn trace(&self) -> Integer {
        self.values.iter().sum::<Integer>() % self.ring.modulus()
    }

    /// The square.
    #[must_use]
    pub fn square(&self) -> Self {
        let double_poles = self.residues().into_iter().map(Integer::square);
        self.corrected(self, double_poles)
    }

    /// The power, or `None` if the exponent is negative.
    pub fn pow(&self, exponent: &Integer) -> Option<Self> {
        let bits = (0..exponent.significant_bits()).rev();
        let step = |power: Self, bit| match exponent.get_bit(bit) {
            true => &power.square() * self,
            false => power.square(),
        };
        (*exponent >= 0).then(|| bits.fold(self.ring.constant(&1.into()), step))
    }

    fn residues(&self) -> Vector {
        self.ring.cyclic.apply(&self.ring.residues.1, &self.values)
    }

    /// The product of two functions has double poles, as the translates of x have and no period
    /// has. Each translate is traded for the periods that equal it in the ring.
    fn corrected(&self, other: &Element, double_poles: impl Iterator<Item = Integer>) -> Self {
        let cyclic = &self.ring.cyclic;
        let correction = cyclic.apply(&self.ring.defect.1, &cyclic.reduce(double_poles));
        self.with(
            self.pairs(other)
                .zip(correction)
                .map(|((x, y), c)| c + x * y),
        )
    }

    /// The product with θ₀ + c, for a constant c. That factor has only two poles, with residues 1
    /// and −1, so no convolution is needed.
    pub(super) fn times_first_period(&self, factor: &Element) -> Self {
        let (d, n) = (self.ring.degree(), self.ring.modulus());
        let residue = |pole: usize| {
            let weights = self.ring.residues.0.iter().rev().cycle().skip(d - 1 - pole);
            Integer::from(Integer::dot(weights.zip(&self.values))) % n
        };
        let (first, second, defect) = (residue(0), residue(1), &self.ring.defect.0);
        let defects = defect.iter().zip(defect.iter().cycle().skip(d - 1));
        let value = |((x, y), (here, before)): ((&Integer, _), (_, _))| {
            Integer::from(x * y) + &first * here - &second * before
        };
        self.with(self.pairs(factor).zip(defects).map(value))
    }
}

impl<'a> Add for &Element<'a> {
    type Output = Element<'a>;

    fn add(self, other: Self) -> Element<'a> {
        self.with(self.pairs(other).map(|(x, y)| (x + y).into()))
    }
}

impl<'a> Sub for &Element<'a> {
    type Output = Element<'a>;

    fn sub(self, other: Self) -> Element<'a> {
        self.with(self.pairs(other).map(|(x, y)| (x - y).into()))
    }
}

impl<'a> Neg for &Element<'a> {
    type Output = Element<'a>;

    fn neg(self) -> Element<'a> {
        self.with(self.values.iter().map(|x| (-x).into()))
    }
}

impl<'a> Mul for &Element<'a> {
    type Output = Element<'a>;

    fn mul(self, other: Self) -> Element<'a> {
        let residues = self.residues().into_iter().zip(other.residues());
        self.corrected(other, residues.map(|(x, y)| x * y))
    }
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.ring, other.ring) && self.values == other.values
    }
}

impl Eq for Element<'_> {}

/// Shows the coordinates.
impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.coordinates().fmt(f)
    }
}
