//! The value of an expression. The parser has bounded the size of every step.

use pomcert_format::formula::{Expr, Operation, Sign};
use rug::Integer;
use rug::ops::Pow;

/// The value, or `None` for a tree that the parser would not return.
pub(crate) fn evaluate(expr: &Expr) -> Option<Integer> {
    Some(match expr {
        Expr::Literal { radix, digits } => Integer::from_str_radix(digits, *radix as i32).ok()?,
        Expr::Sum(terms) => {
            let signed = |(sign, term): &(Sign, Expr)| match sign {
                Sign::Plus => evaluate(term),
                Sign::Minus => evaluate(term).map(|value| -value),
            };
            terms.iter().map(signed).sum::<Option<_>>()?
        }
        Expr::Product(factors) => factors.iter().map(evaluate).product::<Option<_>>()?,
        Expr::Power(base, exponent) => evaluate(base)?.pow(evaluate(exponent)?.to_u32()?),
        Expr::U(arguments) => lucas(arguments)?.0,
        Expr::V(arguments) => lucas(arguments)?.1,
    })
}

/// The arithmetic that the parser asks for.
pub(crate) fn compute(operation: Operation) -> Option<String> {
    let result = match operation {
        Operation::Quotient(a, b) => {
            let (quotient, rest) = evaluate(a)?.div_rem(evaluate(b).filter(|b| *b != 0)?);
            (rest == 0).then_some(quotient)?
        }
        Operation::Factorial(n) => Integer::from(Integer::factorial(n)),
        Operation::Primorial(n) => Integer::from(Integer::primorial(n)),
        _ => return None,
    };
    Some(format!("{result:x}"))
}

/// (Uₙ, Vₙ), from the powers of (P + √D)/2 = (V₁ + U₁√D)/2, where D = P² − 4Q.
fn lucas([p, q, n]: &[Expr; 3]) -> Option<(Integer, Integer)> {
    let (p, q, n) = (evaluate(p)?, evaluate(q)?, evaluate(n)?.to_u32()?);
    let d = p.clone().square() - q.clone() * 4u32;
    let (mut u, mut v) = (Integer::ZERO, Integer::from(2));
    for bit in (0..u32::BITS - n.leading_zeros()).rev() {
        // From index m to 2m: U·V, and V² − 2Qᵐ.
        u *= &v;
        v = v.square() - (q.clone().pow(n >> bit >> 1) << 1);
        if n >> bit & 1 == 1 {
            (u, v) = ((u.clone() * &p + &v) >> 1, (u * &d + v * &p) >> 1);
        }
    }
    Some((u, v))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_agree_with_pari() {
        for (text, value) in [
            ("U(1,-1,90)", 2_880_067_194_370_816_120_i64),
            ("V(1,-1,30)", 1_860_498),
            ("V(-3,7,11)", 30291),
            ("U(2,1,1000)", 1000),
            ("-2^2+3*(4-9)^3-0x1f", -410),
            ("0^0", 1),
        ] {
            let tree = pomcert_format::formula::parse(text).unwrap();
            assert_eq!(evaluate(&tree).unwrap(), value, "{text}");
        }
    }
}
