//! What people type beyond the grammar of version 1: exact division, n!, n# and Phi(n,x).
//!
//! This crate has no arithmetic, so the program computes each as the parser meets it, and the result
//! enters the tree as a literal.

use std::f64::consts::{E, LOG2_E};

use super::{Expr, Sign, size};
use crate::limits::MAX_BITS;

/// A value that the parser needs. Its operands and its result are within the limits.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Operation<'a> {
    /// The first divided by the second.
    Quotient(&'a Expr, &'a Expr),
    /// The product of the integers from 1 to this.
    Factorial(u32),
    /// The product of the primes up to this.
    Primorial(u32),
}

/// Gives the result in lower-case hexadecimal, after any minus sign, or `None` unless a division is
/// exact and not by zero.
pub type Compute = fn(Operation) -> Option<String>;

impl Operation<'_> {
    /// The result, with the cost of finding it added to `work`.
    pub(super) fn perform(self, compute: Compute, work: &mut u64) -> Result<Expr, String> {
        let bits = match self {
            Self::Quotient(a, b) => size::size(a, work).and(size::size(b, work)).map(|_| 0.0)?,
            Self::Factorial(n) => f64::from(n) * (f64::from(n.max(3)) / E).log2(),
            Self::Primorial(n) => f64::from(n) * LOG2_E,
        };
        if bits > MAX_BITS as f64 {
            return Err(format!(
                "too large: this is over the limit of {MAX_BITS} bits"
            ));
        }
        size::step(bits as u64, work)?;
        let hex = compute(self).ok_or("this division is not exact, or is by zero")?;
        let digits = hex.trim_start_matches('-');
        let magnitude = match u128::from_str_radix(digits, 16) {
            Ok(small) => literal(small),
            Err(_) => Expr::Literal {
                radix: 16,
                digits: digits.into(),
            },
        };
        Ok(if hex.starts_with('-') {
            Expr::Sum(vec![(Sign::Minus, magnitude)])
        } else {
            magnitude
        })
    }
}

pub(super) fn literal(value: u128) -> Expr {
    Expr::Literal {
        radix: 10,
        digits: value.to_string(),
    }
}

/// x^n − 1.
pub(super) fn power_less_one(x: Expr, n: Expr) -> Expr {
    Expr::Sum(vec![
        (Sign::Plus, Expr::Power(x.into(), n.into())),
        (Sign::Minus, literal(1)),
    ])
}

/// Phi(n,x) as a fraction: each x^(n/k) − 1 is above or below the line as the squarefree divisor k
/// of n has an even or an odd number of primes.
pub(super) fn cyclotomic(n: &Expr, x: &Expr) -> Result<[Expr; 2], String> {
    let n = size::index(n)?;
    if n == 0 || size::small_value(x).is_some_and(|x| x.unsigned_abs() == 1) {
        return Err("Phi(n,x) needs an n of at least 1, and an x other than 1 and -1".into());
    }
    let term = |degree: u64| power_less_one(x.clone(), literal(degree.into()));
    // Before x is copied for each divisor.
    size::check(&term(n))?;
    let (mut sides, mut rest) = ([vec![n], vec![]], n);
    for p in (2..=n.isqrt()).chain([0]) {
        // What is left at the end is 1 or a prime.
        let p = if p == 0 { rest } else { p };
        if p > 1 && rest.is_multiple_of(p) {
            let [above, below] = sides.clone();
            sides[0].extend(below.iter().map(|degree| degree / p));
            sides[1].extend(above.iter().map(|degree| degree / p));
            while rest.is_multiple_of(p) {
                rest /= p;
            }
        }
    }
    Ok(sides
        .map(|degrees| Expr::Product(degrees.into_iter().map(term).chain([literal(1)]).collect())))
}
