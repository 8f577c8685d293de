//! Polynomials of modest degree modulo a number that may turn out composite.

use rug::{Assign, Integer};

use crate::error::Failure;
use crate::math::modular::divide;

/// Reduced coefficients from the constant term up, the last of which is not zero.
pub(crate) type Polynomial = Vec<Integer>;

/// (Z/n)\[X\]. A leading coefficient that is no unit ends a division with a factor of n.
#[derive(Clone, Copy)]
pub(crate) struct Polynomials<'a>(pub &'a Integer);

impl Polynomials<'_> {
    /// The polynomial with any integers as coefficients.
    pub(crate) fn of<T: Into<Integer>>(
        self,
        coefficients: impl IntoIterator<Item = T>,
    ) -> Polynomial {
        let reduced = coefficients.into_iter().map(|c| c.into().modulo(self.0));
        let mut f: Polynomial = reduced.collect();
        while f.last().is_some_and(Integer::is_zero) {
            f.pop();
        }
        f
    }

    /// f + g·h.
    pub(crate) fn add_product(self, f: &[Integer], g: &[Integer], h: &[Integer]) -> Polynomial {
        let mut sum = f.to_vec();
        sum.resize(f.len().max(g.len() + h.len()), Integer::new());
        for (i, x) in g.iter().enumerate() {
            for (term, y) in sum[i..].iter_mut().zip(h) {
                *term += x * y;
            }
        }
        self.of(sum)
    }

    pub(crate) fn add(self, f: &[Integer], g: &[Integer]) -> Polynomial {
        self.add_product(f, g, &[1.into()])
    }

    pub(crate) fn mul(self, f: &[Integer], g: &[Integer]) -> Polynomial {
        self.add_product(&[], f, g)
    }

    pub(crate) fn neg(self, f: &[Integer]) -> Polynomial {
        self.of(f.iter().map(|c| -c))
    }

    /// The constant that makes f monic.
    fn normaliser(self, f: &[Integer]) -> Result<[Integer; 1], Failure> {
        Ok([divide(1, f.last().ok_or(Failure::Suspect)?, self.0)?])
    }

    pub(crate) fn monic(self, f: &[Integer]) -> Result<Polynomial, Failure> {
        Ok(self.mul(f, &self.normaliser(f)?))
    }

    /// The quotient and the remainder.
    pub(crate) fn divide(self, f: &[Integer], g: &[Integer]) -> Result<[Polynomial; 2], Failure> {
        let [scale] = self.normaliser(g)?;
        let mut rest = f.to_vec();
        let mut quotient = vec![Integer::new(); (f.len() + 1).saturating_sub(g.len())];
        for (i, digit) in quotient.iter_mut().enumerate().rev() {
            *digit = (rest.pop().unwrap_or_default() * &scale).modulo(self.0);
            for (term, y) in rest[i..].iter_mut().zip(g) {
                *term -= &*digit * y;
            }
        }
        Ok([self.of(quotient), self.of(rest)])
    }

    pub(crate) fn quotient(self, f: &[Integer], g: &[Integer]) -> Result<Polynomial, Failure> {
        self.divide(f, g).map(|[quotient, _]| quotient)
    }

    pub(crate) fn remainder(self, f: &[Integer], g: &[Integer]) -> Result<Polynomial, Failure> {
        self.divide(f, g).map(|[_, remainder]| remainder)
    }

    /// (X + shift)^exponent modulo a monic f of degree 2 or more. Each coefficient is reduced only once a bit.
    pub(crate) fn linear_power(self, shift: u32, exponent: &Integer, f: &[Integer]) -> Polynomial {
        let degree = f.len().saturating_sub(1).max(1);
        let mut power = vec![Integer::new(); degree];
        let mut wide = vec![Integer::new(); 2 * degree];
        power[0] += 1;
        for bit in (0..exponent.significant_bits()).rev() {
            wide.iter_mut().for_each(|term| term.assign(0));
            for (i, x) in power.iter().enumerate() {
                for (term, y) in wide[i..].iter_mut().zip(&power[..i]) {
                    *term += x * y;
                }
            }
            wide.iter_mut().for_each(|term| *term <<= 1);
            for (term, x) in wide.iter_mut().step_by(2).zip(&power) {
                *term += x * x;
            }
            if exponent.get_bit(bit) {
                for i in (0..wide.len()).rev() {
                    let (lower, upper) = wide.split_at_mut(i);
                    upper[0] *= shift;
                    upper[0] += lower.last().unwrap_or(&Integer::ZERO);
                }
            }
            for i in (0..degree).rev() {
                let (lower, upper) = wide.split_at_mut(i + degree);
                upper[0] %= self.0;
                for (term, y) in lower[i..].iter_mut().zip(f) {
                    *term -= &upper[0] * y;
                }
            }
            for (x, term) in power.iter_mut().zip(&wide) {
                x.assign(term % self.0);
            }
        }
        self.of(power)
    }

    /// The monic gcd, and the s and t for which it is s·f + t·g.
    pub(crate) fn bezout(self, f: &[Integer], g: &[Integer]) -> Result<[Polynomial; 3], Failure> {
        let mut older = [f.to_vec(), self.of([1]), Vec::new()];
        let mut newer = [g.to_vec(), Vec::new(), self.of([1])];
        while !newer[0].is_empty() {
            let factor = self.neg(&self.quotient(&older[0], &newer[0])?);
            let next = [0, 1, 2].map(|i| self.add_product(&older[i], &factor, &newer[i]));
            older = std::mem::replace(&mut newer, next);
        }
        let scale = self.normaliser(&older[0])?;
        Ok(older.map(|row| self.mul(&row, &scale)))
    }
}
