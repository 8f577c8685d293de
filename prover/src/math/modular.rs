//! One-off operations modulo a number that may turn out composite.

use rug::Integer;

use crate::error::Failure;

/// What a non-unit x says about n: a proper factor, unless x is zero.
pub(crate) fn non_unit(x: &Integer, n: &Integer) -> Failure {
    let factor = Integer::from(x.gcd_ref(n));
    if factor > 1 && factor < *n {
        Failure::Factor(factor)
    } else {
        Failure::Suspect
    }
}

/// x/y modulo n, in 0..n.
pub(crate) fn divide(
    x: impl Into<Integer>,
    y: impl Into<Integer>,
    n: &Integer,
) -> Result<Integer, Failure> {
    let inverse = y.into().invert(n).map_err(|y| non_unit(&y, n))?;
    Ok((inverse * x.into()).modulo(n))
}

/// Fails unless x is a unit modulo n.
pub(crate) fn require_unit(x: &Integer, n: &Integer) -> Result<(), Failure> {
    if Integer::from(x.gcd_ref(n)) == 1 {
        Ok(())
    } else {
        Err(non_unit(x, n))
    }
}

/// The least integer from 2 up that `wanted` accepts. The conditions used are Jacobi symbols,
/// which a good share of all integers meet if N is prime, and possibly none otherwise.
pub(crate) fn least_such_that(
    what: &str,
    wanted: impl Fn(&Integer) -> bool,
) -> Result<u32, Failure> {
    const TRIES: u32 = 2000;
    (2..TRIES)
        .find(|&x| wanted(&x.into()))
        .ok_or_else(|| Failure::OutOfReach(format!("no {what} was found below {TRIES}")))
}
