//! Rings of elliptic periods, after Couveignes, Ezome and Lercier.
//!
//! Take a curve E over Z/n, a point T of odd order d, and a point A of the quotient curve E/⟨T⟩.
//! The functions on the d points above A form an extension of Z/n of degree d. It has a basis of
//! *periods* θ₀, …, θ_(d−1) that translation by T permutes in a cycle, and in which a product costs
//! a few convolutions. For a prime n and a suitable A it is the field of n^d elements.
//!
//! This is the example of section 3.5 of "Elliptic periods and primality proving":
//!
//! ```
//! use pomprove::periods::{Parameters, PeriodRing};
//!
//! let ring = PeriodRing::new(&Parameters {
//!     n: 1009.into(),
//!     // y² + xy = x³ + 364x + 907
//!     coefficients: [1, 0, 0, 364, 907].map(Into::into),
//!     d: 479,
//!     t: [296, 432].map(Into::into),
//!     a: [383, 201].map(Into::into),
//!     m: [726, 695].map(Into::into),
//! })?;
//! let theta = ring.period(0);
//! assert_eq!(theta.pow(&1009.into()), Some(ring.period(91)));
//!
//! // So the 1009th power is a shift by 91 on the whole ring.
//! let x = &(&theta * &ring.period(5)) + &ring.constant(&7.into());
//! assert_eq!(x.pow(&1009.into()), Some(x.shift(91)));
//! # Ok::<(), pomprove::periods::RingError>(())
//! ```

mod berrizbeitia;
mod construct;
mod convolution;
mod criterion;
mod curve;
mod element;
mod elliptic;
mod error;
mod inverse;
mod ring;
mod transform;

use rug::Integer;

use crate::error::Failure;
use crate::math::compositeness::easy_factor;
pub(crate) use berrizbeitia::prove as prove_berrizbeitia;
pub use element::Element;
pub(crate) use elliptic::{is_own_stage, prove};
pub use error::RingError;
pub use ring::{Parameters, PeriodRing};

/// The largest number, in bits, that gets a proof by elliptic periods or by Berrizbeitia's
/// criterion.
pub(crate) const MAX_BITS: u32 = pomcert_format::limits::MAX_POLYNOMIAL_BITS as u32;

/// What both criteria ask of n. They prove only that it is a power of a prime, so this excludes
/// the higher powers.
fn admit(n: &Integer) -> Result<(), Failure> {
    if *n < 5 {
        return Err(Failure::OutOfReach(
            "it is too small for this method".into(),
        ));
    }
    if n.significant_bits() > MAX_BITS {
        return Err(Failure::OutOfReach(format!(
            "it has over {MAX_BITS} bits, the limit of this method"
        )));
    }
    easy_factor(n).map_or(Ok(()), |factor| Err(Failure::Factor(factor)))
}

#[cfg(test)]
mod tests;
