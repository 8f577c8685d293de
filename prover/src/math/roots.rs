//! Roots modulo an odd probable prime. Each search is bounded, and each result checked.

use rug::Integer;

use super::polynomial::Polynomials;
use crate::error::Failure;
use crate::math::modular::{divide, least_such_that};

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

/// Many square roots modulo one number, each for about one power, by Tonelli and Shanks's method.
pub(crate) struct SquareRoots {
    n: Integer,
    /// n − 1 = (2·half + 1)·2^twos.
    half: Integer,
    twos: u32,
    /// Of order 2^twos. There is none where Cipolla's method is quicker.
    generator: Option<Integer>,
}

impl SquareRoots {
    pub(crate) fn new(n: &Integer) -> Result<Self, Failure> {
        let (odd, twos) = (n.clone() - 1u32).remove_factor(&2.into());
        let mut generator = (twos == 1).then(|| Integer::from(-1));
        if (2..=(8 * n.significant_bits()).isqrt()).contains(&twos) {
            let z = least_such_that("quadratic non-residue", |z| z.jacobi(n) == -1)?;
            generator = Integer::from(z).pow_mod(&odd, n).ok();
        }
        Ok(Self {
            n: n.clone(),
            half: odd >> 1u32,
            twos,
            generator,
        })
    }

    pub(crate) fn modulus(&self) -> &Integer {
        &self.n
    }

    /// The power of x that its root is made from, unless that is found in another way.
    pub(crate) fn exponent(&self) -> Option<&Integer> {
        self.generator.as_ref().map(|_| &self.half)
    }

    /// A root of an x that has one if n is prime.
    pub(crate) fn of(&self, x: &Integer) -> Result<Integer, Failure> {
        let Some(exponent) = self.exponent() else {
            return square_root(x, &self.n)?.ok_or(Failure::Suspect);
        };
        self.of_power(x, x.clone().pow_mod(exponent, &self.n).unwrap_or_default())
    }

    /// As [`of`](Self::of), given x to the [`exponent`](Self::exponent).
    pub(crate) fn of_power(&self, x: &Integer, power: Integer) -> Result<Integer, Failure> {
        let (n, mut generator) = (&self.n, self.generator.clone().unwrap_or_default());
        let square = |v: &Integer| Integer::from(v.square_ref()) % n;
        // root² = x·error throughout, and each turn at least halves the order that the error may have.
        let mut root = (power.clone() * x).modulo(n);
        let mut error = power * &root % n;
        for left in (0..self.twos - 1).rev() {
            let next = square(&generator);
            if (0..left).fold(error.clone(), |v, _| square(&v)) != 1 {
                (root, error) = (root * generator % n, error * &next % n);
            }
            generator = next;
        }
        (error == 1).then_some(root).ok_or(Failure::Suspect)
    }

    /// A root of a monic polynomial that splits.
    pub(crate) fn of_polynomial(&self, coefficients: Vec<Integer>) -> Result<Integer, Failure> {
        match &coefficients[..] {
            [c, b, _] => divide(self.of(&(b.clone().square() - c * 4u32))? - b, 2, &self.n),
            _ => polynomial_root(coefficients, &self.n),
        }
    }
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
        let power = ring.linear_power(shift, &half, &f);
        let [factor, ..] = ring.bezout(&f, &ring.add(&power, &ring.of([-1])))?;
        if (2..f.len()).contains(&factor.len()) {
            let other = ring.quotient(&f, &factor)?;
            f = std::cmp::min_by_key(factor, other, Vec::len);
        }
    }
    Err(Failure::Suspect)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_squares_back_whatever_the_twos_in_n_minus_1() {
        for twos in [1, 2, 3, 7, 20, 90] {
            let mut candidates = (1_u32..).map(|k| (Integer::from(2 * k + 1001) << twos) + 1_u32);
            let n =
                candidates.find(|n: &Integer| n.is_probably_prime(25) != rug::integer::IsPrime::No);
            let n = &n.unwrap();
            let roots = SquareRoots::new(n).unwrap();
            for x in (-60..60).filter(|&x| x != 0).map(Integer::from) {
                let squares_back = |root: Integer| (root.square() - &x).is_divisible(n);
                assert_eq!(roots.of(&x).is_ok_and(squares_back), x.jacobi(n) == 1);
            }
        }
    }
}
