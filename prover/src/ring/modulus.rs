//! What the transform asks of a modulus, whether its digits are complex or real.

use std::ops::Range;
use std::sync::Arc;

use rug::Integer;

use super::shape::{Buffer, Shape};
use super::tables::Tables;

/// At this value of [`Modulus::log_round_off`], the largest round-off in 10⁷ digits is about 0.2.
const LARGEST_LOG_ROUND_OFF: f64 = 45.5;

/// The largest norm of a factor in the pointwise step. It then costs no more precision than the
/// square of a difference does, for which every length has room.
pub(crate) const LARGEST_SMALL_NORM: u32 = 8;

/// An N that has a weighted transform.
pub(crate) trait Modulus: Send + Sync {
    fn n(&self) -> &Integer;

    /// log₂ of the largest round-off to expect in a long run, up to a constant found by measurement.
    /// `None` if the digits would be too short for the carries.
    ///
    /// Round-off is proportional to the size of a product's digits: √n times the mean square of the
    /// weighted digits, over the least weight.
    fn log_round_off(&self, shape: Shape) -> Option<f64>;

    /// The digits at this shape, and the tables of their transform.
    fn layout(self: Arc<Self>, shape: Shape) -> (Box<dyn Layout>, Tables);
}

/// The digits of a modulus at one length.
pub(crate) trait Layout {
    /// The digits that stand for any integer.
    fn digits(&self, value: &Integer) -> Buffer;

    /// The value in 0..N for which they stand.
    fn value(&self, digits: &[f64]) -> Integer;

    /// A value in 0..N as a complex number, if that has at most the [`LARGEST_SMALL_NORM`].
    fn small(&self, value: &Integer) -> Option<[f64; 2]>;

    /// The largest multiplier that the carries may apply: a quarter of the least base, so that a
    /// multiplied carry is smaller than the digit that it came from.
    fn largest_multiplier(&self) -> f64;
}

/// Whether a shape should be precise enough, for products that are so many bits larger than usual.
pub(crate) fn fits(modulus: &dyn Modulus, shape: Shape, headroom: f64) -> bool {
    let round_off = modulus.log_round_off(shape);
    round_off.is_some_and(|bits| bits + headroom <= LARGEST_LOG_ROUND_OFF)
}

/// The shortest shape of more than `digits` digits that fits.
pub(crate) fn shape_above(
    digits: usize,
    modulus: &dyn Modulus,
    lanes: usize,
    headroom: f64,
) -> Option<Shape> {
    let mut shapes = Shape::all(lanes).into_iter();
    shapes.find(|&shape| shape.digits() > digits && fits(modulus, shape, headroom))
}

/// The lower half of some digits, the upper half, and the `exponent` between their first digits.
pub(crate) fn halve(
    range: &Range<usize>,
    exponent: impl Fn(usize) -> u64,
) -> (Range<usize>, Range<usize>, u32) {
    let middle = range.start + range.len() / 2;
    let gap = exponent(middle) - exponent(range.start);
    (range.start..middle, middle..range.end, gap as u32)
}

/// The mean of xᵗ for t in 0..1.
pub(crate) fn mean_power(x: f64) -> f64 {
    if x == 1.0 { 1.0 } else { (x - 1.0) / x.ln() }
}
