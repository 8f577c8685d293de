//! Bounds the cost of a formula from its shape, so that a huge one is refused without being computed.

use super::{Expr, Sign};
use crate::limits::{MAX_FORMULA_BITS, MAX_FORMULA_WORK};

pub(super) fn check(tree: &Expr) -> Result<(), String> {
    size(tree, &mut 0).map(drop)
}

/// The value, if the tree has no U or V and every step fits a signed 64-bit integer.
pub(super) fn small_value(tree: &Expr) -> Option<i64> {
    match tree {
        Expr::Literal { radix, digits } => i64::from_str_radix(digits, *radix).ok(),
        Expr::Sum(terms) => terms
            .iter()
            .try_fold(0_i64, |sum, (sign, term)| match sign {
                Sign::Plus => sum.checked_add(small_value(term)?),
                Sign::Minus => sum.checked_sub(small_value(term)?),
            }),
        Expr::Product(factors) => factors.iter().try_fold(1_i64, |product, factor| {
            product.checked_mul(small_value(factor)?)
        }),
        Expr::Power(base, exponent) => {
            small_value(base)?.checked_pow(small_value(exponent)?.try_into().ok()?)
        }
        Expr::U(_) | Expr::V(_) => None,
    }
}

pub(super) fn index(tree: &Expr) -> Result<u64, String> {
    match small_value(tree) {
        Some(value @ 0..=0xffff_ffff) => Ok(value as u64),
        Some(..0) => Err("an exponent or Lucas index is negative".into()),
        _ => Err("an exponent or Lucas index is over the limit of 2^32 - 1, or uses U or V".into()),
    }
}

/// Adds one step of the given size to `work`.
pub(super) fn step(size: u64, work: &mut u64) -> Result<u64, String> {
    *work += size;
    if size > MAX_FORMULA_BITS {
        Err(format!(
            "too large: a step is over the limit of {MAX_FORMULA_BITS} bits"
        ))
    } else if *work > MAX_FORMULA_WORK {
        Err(format!(
            "too large: the steps total over the limit of {MAX_FORMULA_WORK} bits"
        ))
    } else {
        Ok(size)
    }
}

/// An s with |value| ≤ 2^s. Sizes are at most 2^27 and indices below 2^32, so nothing overflows.
pub(super) fn size(tree: &Expr, work: &mut u64) -> Result<u64, String> {
    match tree {
        Expr::Literal { radix, digits } => match u64::from_str_radix(digits, *radix) {
            Ok(value) => step((64 - value.saturating_sub(1).leading_zeros()).into(), work),
            Err(_) => step(4 * digits.len() as u64, work),
        },
        Expr::Sum(terms) => chain(terms.iter().map(|term| &term.1), |s, t| s.max(t) + 1, work),
        Expr::Product(factors) => chain(factors.iter(), |s, t| s + t, work),
        Expr::Power(base, exponent) => step(size(base, work)? * index(exponent)?, work),
        // Each step of the recurrence multiplies the larger term by at most |P| + |Q|.
        Expr::U(args) | Expr::V(args) => {
            let growth = size(&args[0], work)?.max(size(&args[1], work)?) + 1;
            step(growth * index(&args[2])? + 1, work)
        }
    }
}

/// The size of operands joined from left to right.
fn chain<'a>(
    mut operands: impl Iterator<Item = &'a Expr>,
    join: fn(u64, u64) -> u64,
    work: &mut u64,
) -> Result<u64, String> {
    let first = operands
        .next()
        .map_or(Ok(0), |operand| size(operand, work))?;
    operands.try_fold(first, |left, right| {
        step(join(left, size(right, work)?), work)
    })
}
