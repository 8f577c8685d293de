//! The test for N = h·2ⁿ − 1, after Gross's test for Mersenne numbers.
//!
//! If N ≡ 3 mod 4 is prime, both twists of y² = x³ + x are cyclic of order N + 1.

use rug::Integer;

use super::{Curve, Point, Step, Triple, Walker};
use crate::error::Failure;
use crate::math::hasse::least_exponent;
use crate::math::modular::least_such_that;

/// Proves the ring's modulus h·2ⁿ − 1 prime.
pub(crate) fn prove(walker: &mut Walker, h: &Integer, n: u32) -> Result<Triple, Failure> {
    let number = walker.ring.modulus().clone();
    let curve = Curve {
        n: &number,
        a: Integer::ZERO,
    };
    // On its own twist B = x³ + x, a point is a double exactly when Bx is a square.
    let x = least_such_that("start point", |x| curve.quadratic(x).jacobi(&number) == -1)?;
    let point = walker.multiply(&curve, Point::new(x, 1), h)?;
    let r = least_exponent(&number);
    walker.monitor.expect_after(r.into());
    let point = walker.advance("finding the point", &curve, &Step::Doubling, point, n - r)?;
    walker.conclude(curve, &Step::Doubling, &point)
}
