//! What the kernels ask of a vector of doubles, and complex numbers made of two vectors.

use std::ops::{Add, Mul, Sub};

/// Repeats a block for each index below a constant of at most 8.
///
/// A `for` loop that the optimiser declines to unroll would push the vectors out of registers.
macro_rules! unroll {
    ($i:ident < $end:expr, $body:block) => {
        unroll!(@ $i, $end, $body, 0 1 2 3 4 5 6 7)
    };
    (@ $i:ident, $end:expr, $body:block, $($value:literal)*) => {{
        $(let $i: usize = $value; if $i < $end $body)*
    }};
}
pub(super) use unroll;

/// 2, 4 or 8 doubles. Every method must inline, to take on the caller's instruction set.
pub(crate) trait Vector:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    const LANES: usize;

    /// The first `LANES` of these values.
    fn from_lanes(values: [f64; 8]) -> Self;
    fn splat(value: f64) -> Self;
    /// self·b + c.
    fn mul_add(self, b: Self, c: Self) -> Self;
    /// c − self·b.
    fn neg_mul_add(self, b: Self, c: Self) -> Self;
    /// The nearest integers, for values below 2⁵¹.
    fn round(self) -> Self;
    /// The larger values, and either one if there is a NaN.
    fn max(self, other: Self) -> Self;
    /// Exchanges lanes i and i ^ D, where D is 1, 2 or 4 and below `LANES`.
    fn exchange<const D: usize>(self) -> Self;
    /// Lanes 3 and 7 of `other`, and the rest of self.
    fn blend_fourth(self, other: Self) -> Self;
    fn largest(self) -> f64;

    /// Marks the end of a loop's body.
    #[inline(always)]
    fn end_iteration() {}

    /// Hints that the cache line at this address, which may be invalid, will soon be written.
    #[inline(always)]
    fn prefetch<T>(_address: *const T) {}
}

/// One complex number in each lane. Between transforms, `re` and `im` hold a digit's coordinates.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Point<V> {
    pub re: V,
    pub im: V,
}

impl<V: Vector> Point<V> {
    #[inline(always)]
    pub(crate) fn new(re: V, im: V) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub(crate) fn splat([re, im]: [f64; 2]) -> Self {
        Self::new(V::splat(re), V::splat(im))
    }

    #[inline(always)]
    pub(crate) fn square(self) -> Self {
        let re = self.im.neg_mul_add(self.im, self.re * self.re);
        Self::new(re, (self.re + self.re) * self.im)
    }

    /// self·w, or self·w̄ for the inverse transform.
    #[inline(always)]
    pub(crate) fn twiddle<const INVERSE: bool>(self, w: Self) -> Self {
        if INVERSE {
            let re = self.im.mul_add(w.im, self.re * w.re);
            Self::new(re, self.re.neg_mul_add(w.im, self.im * w.re))
        } else {
            self * w
        }
    }

    /// (self + i·b, self − i·b), or the other way round for the inverse transform.
    #[inline(always)]
    pub(crate) fn plus_minus_i<const INVERSE: bool>(self, b: Self) -> (Self, Self) {
        let plus = Self::new(self.re - b.im, self.im + b.re);
        let minus = Self::new(self.re + b.im, self.im - b.re);
        if INVERSE {
            (minus, plus)
        } else {
            (plus, minus)
        }
    }

    #[inline(always)]
    pub(crate) fn scale(self, factor: V) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    /// self·factor + c.
    #[inline(always)]
    pub(crate) fn scale_add(self, factor: V, c: Self) -> Self {
        Self::new(self.re.mul_add(factor, c.re), self.im.mul_add(factor, c.im))
    }

    #[inline(always)]
    pub(crate) fn round(self) -> Self {
        Self::new(self.re.round(), self.im.round())
    }

    #[inline(always)]
    pub(crate) fn norm(self) -> V {
        self.re.mul_add(self.re, self.im * self.im)
    }
}

impl<V: Vector> Add for Point<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, b: Self) -> Self {
        Self::new(self.re + b.re, self.im + b.im)
    }
}

impl<V: Vector> Sub for Point<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, b: Self) -> Self {
        Self::new(self.re - b.re, self.im - b.im)
    }
}

impl<V: Vector> Mul for Point<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, b: Self) -> Self {
        let re = self.im.neg_mul_add(b.im, self.re * b.re);
        Self::new(re, self.re.mul_add(b.im, self.im * b.re))
    }
}
