//! The round-off of complex digits.

use super::Quotient;
use crate::ring::modulus::mean_power as mean;

/// With fewer bits in a digit, four columns could not absorb a carry.
const LEAST_BITS_PER_DIGIT: f64 = 14.0;

pub(super) fn log_round_off(quotient: &Quotient, n: usize) -> Option<f64> {
    let w = f64::from(quotient.order.norm);
    let g = quotient.order.norm_of(&quotient.g).to_f64();
    // A digit is uniform in its base times the cell of (1, θ).
    let cell = (1.0 + quotient.theta().norm()) / 12.0;
    // The top digit is larger by |g|.
    let weights = w.sqrt() * mean(w).powi(2) * (mean(g) + g / n as f64);
    let fraction = quotient.e as f64 / n as f64 % 1.0;
    let uneven_bases = (1.0 + fraction * (w - 1.0)) / w.powf(fraction);
    let bits = bits_per_digit(quotient, n);
    let round_off = bits + (cell * weights * uneven_bases).log2() + 0.56 * (n as f64).log2();
    (bits >= LEAST_BITS_PER_DIGIT).then_some(round_off)
}

pub(super) fn bits_per_digit(quotient: &Quotient, n: usize) -> f64 {
    quotient.e as f64 * f64::from(quotient.order.norm.ilog2()) / n as f64
}
