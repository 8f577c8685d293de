//! The length of a transform and of its digits, and the proof that they give exact products.
//!
//! The bound is Colin Percival's ("Rapid multiplication modulo the sum and difference of highly composite
//! numbers", 2003, Theorem 5.1). Say that a step has the error δ if it is off by at most δ times the
//! Euclidean norm of its result and, on the way back, if each value is off by at most δ times the sum of
//! the magnitudes that go into it. Then no coefficient of the product of x and y is off by more than
//! ‖x‖·‖y‖·(Π(1 + δ) − 1), over the steps of all three transforms. Below 1/2, rounding makes it exact.

use super::lanes::LANES;

/// The errors of the steps, in units of 2^−53. That of a complex product with a fused multiply-add is by
/// Jeannerod, Kornerup, Louvet and Muller (2017). A rounded root is off by at most 1/√2.
const SUM: f64 = 1.0;
const PRODUCT: f64 = 2.0;
const TWIDDLE: f64 = PRODUCT + 0.71;

/// The rows that are twisted together.
pub(super) const GRAIN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Size {
    /// The vectors in a transform: 1, 3, 5 or 7 times a power of 2, and a multiple of [`GRAIN`].
    pub rows: usize,
    /// The bits in a digit. A lane's digits fill whole words.
    pub bits: usize,
}

impl Size {
    /// Every size that is proved exact, the shortest first. The longest holds 80 million bits.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let lengths = (2..18).flat_map(|i| [4, 5, 6, 7].map(|c| c << i));
        lengths.filter(|rows| rows % GRAIN == 0).filter_map(|rows| {
            let mut sizes = (1..32).map(|bits| Self { rows, bits });
            sizes.rfind(|size| (rows * size.bits).is_multiple_of(64) && size.error() < 0.5)
        })
    }

    /// An operand has fewer bits than this.
    pub(super) fn room(self) -> usize {
        LANES * self.rows * self.bits
    }

    pub(super) fn odd_part(self) -> usize {
        self.rows >> self.rows.trailing_zeros()
    }

    /// The most by which a coefficient can be off, whatever the operands.
    pub(super) fn error(self) -> f64 {
        let (levels, radix) = (self.rows.trailing_zeros(), self.odd_part());
        // Going in, the first level has fewer roundings than coming back, and √2 turns its sum into a norm.
        let across_lanes = 3.0 * (TWIDDLE + SUM);
        // A term meets radix/2 + 3 roundings and a rounded root, and √radix turns its sum into a norm.
        let odd = (radix > 1).then(|| (radix / 2 + 4) as f64 * (radix as f64).sqrt());
        let even = f64::from(levels) * SUM + f64::from(levels.div_ceil(2)) * TWIDDLE;
        let transform = across_lanes + odd.unwrap_or(0.0) + even;
        // The division by the length rounds its reciprocal. 1.001 covers the products of the δ.
        let units = 1.001 * (3.0 * transform + PRODUCT + 1.0);
        // No digit is over 2^(bits − 1) in magnitude.
        let norms = (LANES * self.rows) as f64 * (1_u64 << (2 * self.bits - 2)) as f64;
        norms * units * (f64::EPSILON / 2.0)
    }
}
