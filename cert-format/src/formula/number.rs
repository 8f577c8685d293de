//! Numbers as people type them.

use super::parser::Parser;
use super::{Compute, Error, Expr, near_miss, size};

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

/// A number as it was typed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spelling {
    /// The number. The result of each [`Operation`](super::Operation) stands in it as a literal.
    pub number: Number,
    /// Whether there is such a literal outside an exponent, so that the tree makes a poor formula.
    pub computed: bool,
    /// Whether the tree reads otherwise than the text, as for `R19` or `27!+1`.
    pub rewritten: bool,
}

/// Parses a family member, digits, or an expression, in any letter case and with any spacing.
///
/// `compute` supplies the arithmetic of `/`, `!`, `#` and `Phi`.
pub fn parse_spelling(text: &str, compute: Compute) -> Result<Spelling, Error> {
    parse(text, Some(compute)).map_err(|error| with_guess(text, error))
}

/// As [`parse_spelling`], but it refuses what needs arithmetic.
pub fn parse_number(text: &str) -> Result<Number, Error> {
    let parsed = parse(text, None).map_err(|error| with_guess(text, error));
    parsed.map(|spelling| spelling.number)
}

fn with_guess(text: &str, mut error: Error) -> Error {
    let parses = |guess: &str| parse(guess, Some(|_| Some("1".into()))).is_ok();
    if !parses(text)
        && let Some(guess) = near_miss::guesses(text)
            .into_iter()
            .find(|guess| parses(guess))
    {
        error.cause += &format!("; did you mean {guess}?");
    }
    error
}

fn parse(text: &str, compute: Option<Compute>) -> Result<Spelling, Error> {
    let mut parser = Parser::new(text, false, compute);
    parser.peek();
    let name = parser.take_while(|c| c.is_ascii_alphabetic());
    let number = match format!("{name:.7}").to_ascii_lowercase().as_str() {
        "j" => Number::J(parser.subscript()?),
        "f" => Number::F(parser.subscript()?),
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
            let mut parser = Parser::new(plain.as_deref().unwrap_or(text), false, compute);
            let number = Number::Expr(parser.expression()?);
            return Ok(parser.spelling(number));
        }
    };
    match parser.peek() {
        None => Ok(parser.spelling(number)),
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

impl Parser<'_> {
    /// The index in `J(5)`, `J5`, `J_5` or `J_{5}`.
    fn subscript(&mut self) -> Result<u64, Error> {
        self.eat('_');
        let close = [('(', ')'), ('{', '}')]
            .into_iter()
            .find(|pair| self.eat(pair.0));
        self.peek();
        let start = self.rest;
        let digits = self.take_while(|c| c.is_ascii_digit() || c == ',');
        let index = if digits.contains(',') || close.is_none() {
            let plain = ungrouped(digits).unwrap_or_else(|| digits.into());
            let cause = "expected one index below 2^64, as in J(1129) or J(1,111,930)";
            plain.parse().map_err(|_| self.error_at(start, cause))?
        } else {
            self.rest = start;
            self.small()?
        };
        close.map_or(Ok(()), |pair| self.expect(pair.1))?;
        Ok(index)
    }

    /// An argument of a family.
    fn small<T: TryFrom<i64>>(&mut self) -> Result<T, Error> {
        self.peek();
        let start = self.rest;
        let value = size::small_value(&self.sum()?)
            .ok_or_else(|| self.error_at(start, "this argument must be an integer below 2^63"))?;
        T::try_from(value).map_err(|_| self.error_at(start, "this argument must not be negative"))
    }

    fn spelling(&self, number: Number) -> Spelling {
        Spelling {
            number,
            computed: self.computed,
            rewritten: self.rewritten,
        }
    }
}

fn argument<T: TryFrom<i64>>(parser: &mut Parser, before: char) -> Result<T, Error> {
    parser.expect(before)?;
    parser.small()
}

fn last_argument(parser: &mut Parser, before: char) -> Result<u64, Error> {
    let value = argument(parser, before)?;
    parser.expect(')')?;
    Ok(value)
}
