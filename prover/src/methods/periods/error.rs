//! Why parameters define no ring of elliptic periods.

use rug::Integer;

use crate::error::Failure;

/// Why [`PeriodRing::new`](super::PeriodRing::new) refused its parameters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RingError {
    /// A condition on the [`Parameters`](super::Parameters) fails. The text names it.
    #[error("{0}")]
    Unsuitable(&'static str),
    /// A condition fails modulo this proper factor of n, but not modulo n.
    #[error("the parameters degenerate modulo {0}, a factor of n")]
    Factor(Integer),
}

impl From<RingError> for Failure {
    fn from(error: RingError) -> Self {
        match error {
            RingError::Factor(factor) => Self::Factor(factor),
            RingError::Unsuitable(_) => Self::Suspect,
        }
    }
}

pub(crate) fn ensure(holds: bool, otherwise: &'static str) -> Result<(), RingError> {
    holds.then_some(()).ok_or(RingError::Unsuitable(otherwise))
}

/// 1/x modulo n. `if_zero` says what it means for x to be zero.
pub(crate) fn reciprocal(
    x: Integer,
    n: &Integer,
    if_zero: &'static str,
) -> Result<Integer, RingError> {
    x.invert(n).map_err(|x| match x.gcd(n) {
        gcd if gcd == *n => RingError::Unsuitable(if_zero),
        gcd => RingError::Factor(gcd),
    })
}
