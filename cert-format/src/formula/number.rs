//! Numbers as people type them.

use super::parser::Parser;
use super::{Error, Expr, size};

/// A number named on a command line or in a file.
///
/// The arguments of a family are as typed: each program checks D and the size of the result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    /// J(k) = Norm(1 + 2w^k), with w = (1 + √−7)/2.
    J(u64),
    /// F(k) = Norm(1 − 4w^k), with w = (1 + √−15)/2.
    F(u64),
    /// cm(D, a, b, k) = Norm(1 + (a + bw)w^k).
    Cm {
        /// The discriminant, which fixes w.
        d: i64,
        /// The rational part of the multiplier.
        a: i64,
        /// The multiplier's coefficient of w.
        b: i64,
        /// The index.
        k: u64,
    },
    /// kummer(m, n) = 4m²·5^n − 1.
    Kummer {
        /// The multiplier.
        m: u64,
        /// The exponent.
        n: u64,
    },
    /// Digits or an expression.
    Expr(Expr),
}

/// Parses a family member, digits, or an expression, in any letter case and with any spacing.
pub fn parse_number(text: &str) -> Result<Number, Error> {
    let mut parser = Parser::new(text, false);
    parser.peek();
    let name = parser.take_while(|c| c.is_ascii_alphabetic());
    let number = match format!("{name:.7}").to_ascii_lowercase().as_str() {
        "j" => Number::J(subscript(&mut parser)?),
        "f" => Number::F(subscript(&mut parser)?),
        "cm" => Number::Cm {
            d: argument(&mut parser, '(')?,
            a: argument(&mut parser, ',')?,
            b: argument(&mut parser, ',')?,
            k: last_argument(&mut parser, ',')?,
        },
        "kummer" => Number::Kummer {
            m: argument(&mut parser, '(')?,
            n: last_argument(&mut parser, ',')?,
        },
        _ => {
            let plain = ungrouped(text.trim());
            let tree = Parser::new(plain.as_deref().unwrap_or(text), false).expression();
            return tree.map(Number::Expr);
        }
    };
    match parser.peek() {
        None => Ok(number),
        Some(_) => Err(parser.expected("the end, as a family member stands alone")),
    }
}

/// The digits of `1,111,930`, if the text is just such groups of three.
fn ungrouped(text: &str) -> Option<String> {
    let (first, rest) = text.split_once(',')?;
    let digits = |group: &str| group.bytes().all(|b| b.is_ascii_digit());
    let grouped = rest
        .split(',')
        .all(|group| group.len() == 3 && digits(group));
    (grouped && (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0'))
        .then(|| text.replace(',', ""))
}

/// The index in `J(5)`, `J5`, `J_5` or `J_{5}`.
fn subscript(parser: &mut Parser) -> Result<u64, Error> {
    parser.eat('_');
    let close = [('(', ')'), ('{', '}')]
        .into_iter()
        .find(|pair| parser.eat(pair.0));
    parser.peek();
    let start = parser.rest;
    let digits = parser.take_while(|c| c.is_ascii_digit() || c == ',');
    let index = if digits.contains(',') || close.is_none() {
        let plain = ungrouped(digits).unwrap_or_else(|| digits.into());
        let cause = "expected one index below 2^64, as in J(1129) or J(1,111,930)";
        plain.parse().map_err(|_| parser.error_at(start, cause))?
    } else {
        parser.rest = start;
        small(parser)?
    };
    close.map_or(Ok(()), |pair| parser.expect(pair.1))?;
    Ok(index)
}

fn argument<T: TryFrom<i64>>(parser: &mut Parser, before: char) -> Result<T, Error> {
    parser.expect(before)?;
    small(parser)
}

fn last_argument(parser: &mut Parser, before: char) -> Result<u64, Error> {
    let value = argument(parser, before)?;
    parser.expect(')')?;
    Ok(value)
}

fn small<T: TryFrom<i64>>(parser: &mut Parser) -> Result<T, Error> {
    parser.peek();
    let start = parser.rest;
    let value = size::small_value(&parser.sum()?)
        .ok_or_else(|| parser.error_at(start, "this argument must be an integer below 2^63"))?;
    T::try_from(value).map_err(|_| parser.error_at(start, "this argument must not be negative"))
}
