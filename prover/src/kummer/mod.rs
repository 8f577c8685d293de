//! The genus-2 test for 4m²5ⁿ − 1.

use pomcert_format::Proof;
use rug::Integer;

use crate::error::Failure;
use crate::monitor::Monitor;

/// Proves `value` = 4m²5ⁿ − 1 prime.
pub fn prove(
    _value: &Integer,
    _m: &Integer,
    _n: u32,
    _: &mut dyn Monitor,
) -> Result<Proof, Failure> {
    Err(Failure::OutOfReach("this build has no Kummer test".into()))
}
