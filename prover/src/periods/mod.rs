//! Elliptic periods.

pub(crate) mod polynomial;
pub(crate) mod stage;

use pomcert_format::Proof;
use rug::Integer;

use crate::error::Failure;
use crate::monitor::Monitor;

/// The largest number, in bits, that gets a proof by elliptic periods.
pub(crate) const MAX_BITS: u32 = 512;

/// Proves a probable prime by elliptic periods.
pub(crate) fn prove(_n: &Integer, _: &mut dyn Monitor) -> Result<Proof, Failure> {
    Err(Failure::OutOfReach(
        "this build has no elliptic periods".into(),
    ))
}

/// Proves a probable prime by Berrizbeitia's criterion.
pub(crate) fn prove_berrizbeitia(n: &Integer, monitor: &mut dyn Monitor) -> Result<Proof, Failure> {
    prove(n, monitor)
}
