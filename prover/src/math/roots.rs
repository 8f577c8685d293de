//! Roots modulo an odd probable prime. Each search is bounded, and each result checked.

use rug::Integer;

use super::polynomial::Polynomials;
use crate::error::Failure;
use crate::math::modular::least_such_that;

/// Each try at splitting a polynomial works about half the time, at worst.
const SPLITTING_TRIES: u32 = 200;

/// The smaller square root, or `None` unless the Jacobi symbol is 1.
pub(crate) fn square_root(x: &Integer, n: &Integer) -> Result<Option<Integer>, Failure> {
    if x.jacobi(n) != 1 {
        return Ok(None);
    }
    let exponent = (n.clone() + 1u32) >> 1u32;
    let root = if n.mod_u(4) == 3 {
        x.clone()
            .pow_mod(&(exponent >> 1u32), n)
            .unwrap_or_default()
    } else {
        // Cipolla's (t + √w)^((n + 1)/2), whose cost does not depend on the twos in n − 1.
        let w_of = |t: &Integer| t.clone().square() - x;
        let t = least_such_that("quadratic non-residue", |t| w_of(t).jacobi(n) == -1)?;
        let w = w_of(&t.into()).modulo(n);
        let (mut a, mut b) = (Integer::from(1), Integer::new());
        for bit in (0..exponent.significant_bits()).rev() {
            (a, b) = (b.clone().square() * &w + &a * &a, a * b * 2u32);
            if exponent.get_bit(bit) {
                (a, b) = (b.clone() * &w + &a * t, b * t + a);
            }
            (a, b) = (a % n, b % n);
        }
        a
    };
    if !(root.clone().square() - x).is_divisible(n) {
        return Err(Failure::Suspect);
    }
    Ok(Some((n - root.clone()).min(root)))
}

/// Cornacchia's t ≥ 0 with 4n = t² + Δv², if there is one.
pub(crate) fn trace(delta: u32, n: &Integer) -> Result<Option<Integer>, Failure> {
    let Some(root) = square_root(&-Integer::from(delta), n)? else {
        return Ok(None);
    };
    let mut t = if root.mod_u(2) == delta % 2 {
        root
    } else {
        n - root
    };
    let (mut previous, four_n) = (n.clone() * 2u32, n.clone() * 4u32);
    let bound = four_n.clone().sqrt();
    while t > bound {
        (t, previous) = (previous % &t, t);
    }
    let (square, rest) = (four_n - &t * &t).div_rem(delta.into());
    Ok((rest == 0 && square.is_perfect_square()).then_some(t))
}

/// A root of a monic polynomial that splits modulo n, by Cantor and Zassenhaus's method.
pub(crate) fn polynomial_root(coefficients: Vec<Integer>, n: &Integer) -> Result<Integer, Failure> {
    let (ring, half) = (Polynomials(n), n.clone() >> 1u32);
    let mut f = ring.of(coefficients);
    for shift in 0..SPLITTING_TRIES {
        if let [constant, _] = &f[..] {
            return Ok((-constant.clone()).modulo(n));
        }
        // (X + shift)^((n − 1)/2) is 1 at about half of the roots.
        let (base, mut power) = (ring.of([shift, 1]), ring.of([1]));
        for bit in (0..half.significant_bits()).rev() {
            power = ring.mul(&power, &power);
            if half.get_bit(bit) {
                power = ring.mul(&power, &base);
            }
            power = ring.remainder(&power, &f)?;
        }
        let [factor, ..] = ring.bezout(&f, &ring.add(&power, &ring.of([-1])))?;
        if (2..f.len()).contains(&factor.len()) {
            let other = ring.quotient(&f, &factor)?;
            f = std::cmp::min_by_key(factor, other, Vec::len);
        }
    }
    Err(Failure::Suspect)
}
