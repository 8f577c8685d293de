//! Which transform lengths can hold a modulus.

use super::quotient::Quotient;
use super::shape::Shape;

/// With fewer bits in a digit, four columns could not absorb a carry.
const LEAST_BITS_PER_DIGIT: f64 = 14.0;

/// At this value of [`log_round_off`], the largest round-off in 10⁷ digits is about 0.2.
const LARGEST_LOG_ROUND_OFF: f64 = 45.5;

/// log₂ of the largest round-off to expect in a long run, up to a constant found by measurement.
///
/// Round-off is proportional to the size of a product's digits: √n times the mean square of the
/// weighted digits, over the least weight.
fn log_round_off(quotient: &Quotient, n: usize) -> f64 {
    // The mean of xᵗ for t in 0..1.
    let mean = |x: f64| if x > 1.0 { (x - 1.0) / x.ln() } else { 1.0 };
    let w = f64::from(quotient.order.norm);
    let g = quotient.order.norm_of(&quotient.g).to_f64();
    // A digit is uniform in its base times the cell of (1, θ).
    let cell = (1.0 + quotient.theta().norm()) / 12.0;
    // The top digit is larger by |g|.
    let weights = w.sqrt() * mean(w).powi(2) * (mean(g) + g / n as f64);
    let fraction = quotient.e as f64 / n as f64 % 1.0;
    let uneven_bases = (1.0 + fraction * (w - 1.0)) / w.powf(fraction);
    bits_per_digit(quotient, n) + (cell * weights * uneven_bases).log2() + 0.56 * (n as f64).log2()
}

fn bits_per_digit(quotient: &Quotient, n: usize) -> f64 {
    quotient.e as f64 * f64::from(quotient.order.norm.ilog2()) / n as f64
}

/// The largest multiplier that the carries may apply: a quarter of the least base, so that a
/// multiplied carry is smaller than the digit that it came from.
pub(crate) fn largest_multiplier(quotient: &Quotient, shape: Shape) -> f64 {
    (bits_per_digit(quotient, shape.digits()) / 2.0 - 4.0).exp2()
}

/// Whether a shape should be precise enough.
pub(crate) fn fits(quotient: &Quotient, shape: Shape) -> bool {
    bits_per_digit(quotient, shape.digits()) >= LEAST_BITS_PER_DIGIT
        && log_round_off(quotient, shape.digits()) <= LARGEST_LOG_ROUND_OFF
}

/// The shortest shape of more than `digits` digits that fits.
pub(crate) fn shape_above(digits: usize, quotient: &Quotient, lanes: usize) -> Option<Shape> {
    let mut shapes = Shape::all(lanes).into_iter();
    shapes.find(|&shape| shape.digits() > digits && fits(quotient, shape))
}
