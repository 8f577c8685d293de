//! Square roots modulo a probable prime, by powers of small bases, which cost only squarings.

use rug::Integer;

use crate::error::Failure;
use crate::math::modular::least_such_that;
use crate::methods::pomerance::Walker;

fn non_residue(n: &Integer) -> Result<u32, Failure> {
    least_such_that("quadratic non-residue", |z| z.jacobi(n) == -1)
}

/// A square root of −1 modulo N ≡ 1 mod 4.
pub(crate) fn root_of_minus_one(walker: &mut Walker) -> Result<Integer, Failure> {
    let n = walker.ring.modulus().clone();
    let root = walker.power("finding a root of -1", non_residue(&n)?, &(n.clone() >> 2))?;
    if (root.clone().square() + 1u32).is_divisible(&n) {
        Ok(root)
    } else {
        Err(Failure::Suspect)
    }
}

/// A square root of `value` by Tonelli and Shanks, for N − 1 with few factors of 2.
pub(crate) fn square_root(walker: &mut Walker, value: u32) -> Result<Integer, Failure> {
    let n = walker.ring.modulus().clone();
    let square = |x: &Integer| Integer::from(x.square_ref()).modulo(&n);
    let (odd, twos) = (n.clone() - 1u32).remove_factor(&Integer::from(2));
    let half = walker.power("finding a square root", value, &(odd.clone() >> 1))?;
    // Invariant: root² = value·excess, and the order of excess is a power of 2.
    let mut root = (half.clone() * value).modulo(&n);
    let mut excess = (half * &root).modulo(&n);
    if excess != 1 {
        let mut unit = walker.power("finding a root of unity", non_residue(&n)?, &odd)?;
        // Here unit has order 2^(level + 2), and the order of excess divides 2^(level + 1).
        for level in (0..twos.saturating_sub(1)).rev() {
            let unit_squared = square(&unit);
            if (0..level).fold(excess.clone(), |x, _| square(&x)) != 1 {
                root = (root * &unit).modulo(&n);
                excess = (excess * &unit_squared).modulo(&n);
            }
            unit = unit_squared;
        }
    }
    if square(&root) == value {
        Ok(root)
    } else {
        Err(Failure::Suspect)
    }
}
