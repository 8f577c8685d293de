//! Recursive descent. Only a parenthesis recurses, so the depth limit bounds the stack.

use super::{Error, Expr, Sign, size};
use crate::limits::{MAX_BITS, MAX_FORMULA_DEPTH, MAX_FORMULA_TERMS, too_many_bits};

pub(super) struct Parser<'a> {
    text: &'a str,
    pub rest: &'a str,
    /// Whether to refuse the spellings that only people use.
    strict: bool,
    depth: usize,
    literals: usize,
}

/// The ASCII operator for a sign pasted from typeset text.
fn plain(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        '\u{d7}' | '\u{b7}' | '\u{22c5}' | '\u{2217}' | '\u{2219}' => '*',
        _ => c,
    }
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, strict: bool) -> Self {
        Self {
            text,
            rest: text,
            strict,
            depth: 0,
            literals: 0,
        }
    }

    /// A fault at the place where `rest` remained.
    pub(super) fn error_at(&self, rest: &str, cause: impl Into<String>) -> Error {
        let read = &self.text[..self.text.len() - rest.len()];
        Error {
            column: Some(read.chars().count() + 1),
            cause: cause.into(),
        }
    }

    pub(super) fn expected(&mut self, what: &str) -> Error {
        let found = self.peek().map_or("the end".into(), |c| format!("{c:?}"));
        self.error_at(self.rest, format!("expected {what}, found {found}"))
    }

    pub(super) fn peek(&mut self) -> Option<char> {
        if self.strict {
            return self.rest.chars().next();
        }
        self.rest = self.rest.trim_start();
        self.rest.chars().next().map(plain)
    }

    pub(super) fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        if found {
            let mut chars = self.rest.chars();
            chars.next();
            self.rest = chars.as_str();
        }
        found
    }

    pub(super) fn expect(&mut self, symbol: char) -> Result<(), Error> {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("{symbol:?}")))
        }
    }

    pub(super) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len());
        let taken;
        (taken, self.rest) = self.rest.split_at(end);
        taken
    }

    /// All of the remaining text, as a tree within the limits.
    pub(super) fn expression(&mut self) -> Result<Expr, Error> {
        let tree = self.sum()?;
        if self.peek().is_some() {
            return Err(self.expected("one of + - * ^ or the end"));
        }
        size::check(&tree).map_err(|cause| Error {
            column: None,
            cause,
        })?;
        Ok(tree)
    }

    pub(super) fn sum(&mut self) -> Result<Expr, Error> {
        let sign = if self.eat('-') {
            Sign::Minus
        } else {
            Sign::Plus
        };
        let mut terms = vec![(sign, self.product()?)];
        loop {
            if self.eat('+') {
                terms.push((Sign::Plus, self.product()?));
            } else if self.eat('-') {
                terms.push((Sign::Minus, self.product()?));
            } else if terms.len() == 1 && sign == Sign::Plus {
                return Ok(terms.remove(0).1);
            } else {
                return Ok(Expr::Sum(terms));
            }
        }
    }

    fn product(&mut self) -> Result<Expr, Error> {
        let mut factors = Vec::new();
        while factors.is_empty() || self.eat('*') {
            let negative = !self.strict && self.eat('-');
            let power = self.power()?;
            factors.push(if negative {
                Expr::Sum(vec![(Sign::Minus, power)])
            } else {
                power
            });
        }
        Ok(if factors.len() == 1 {
            factors.remove(0)
        } else {
            Expr::Product(factors)
        })
    }

    fn power(&mut self) -> Result<Expr, Error> {
        let base = self.atom()?;
        if !self.eat('^') {
            return Ok(base);
        }
        let exponent = self.atom()?;
        if self.peek() == Some('^') {
            return Err(self.error_at(self.rest, "a^b^c is ambiguous: write a^(b^c) or (a^b)^c"));
        }
        Ok(Expr::Power(base.into(), exponent.into()))
    }

    fn atom(&mut self) -> Result<Expr, Error> {
        match self.peek() {
            Some('0'..='9') => self.literal(),
            Some('(') => self.parenthesised(Self::sum),
            Some('a'..='z' | 'A'..='Z') => self.lucas(),
            _ => Err(self.expected("a number")),
        }
    }

    fn parenthesised<T>(&mut self, inside: fn(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == MAX_FORMULA_DEPTH {
            let cause = format!("over the limit of {MAX_FORMULA_DEPTH} nested parentheses");
            return Err(self.error_at(self.rest, cause));
        }
        self.expect('(')?;
        self.depth += 1;
        let value = inside(self)?;
        self.depth -= 1;
        self.expect(')')?;
        Ok(value)
    }

    fn lucas(&mut self) -> Result<Expr, Error> {
        let start = self.rest;
        let name = self.take_while(|c| c.is_ascii_alphabetic());
        let is = |short: &str, long: &str| match self.strict {
            true => name == short,
            false => name.eq_ignore_ascii_case(short) || name.eq_ignore_ascii_case(long),
        };
        let sequence = if is("U", "lucasU") {
            Expr::U
        } else if is("V", "lucasV") {
            Expr::V
        } else {
            let cause = format!("unknown name '{name:.20}': an expression may use U and V only");
            return Err(self.error_at(start, cause));
        };
        self.parenthesised(|parser| {
            let p = parser.sum()?;
            parser.expect(',')?;
            let q = parser.sum()?;
            parser.expect(',')?;
            Ok([p, q, parser.sum()?].into())
        })
        .map(sequence)
    }

    fn literal(&mut self) -> Result<Expr, Error> {
        let (start, strict) = (self.rest, self.strict);
        let hex = start.starts_with("0x") || (!strict && start.starts_with("0X"));
        let radix = if hex { 16 } else { 10 };
        self.rest = &start[if hex { 2 } else { 0 }..];
        let written = self.take_while(|c| c.is_digit(radix) && !(strict && c.is_ascii_uppercase()));
        if written.is_empty() {
            return Err(self.expected("a hexadecimal digit"));
        }
        let digits = Some(written.trim_start_matches('0'))
            .filter(|d| !d.is_empty())
            .unwrap_or("0");
        self.literals += 1;
        let too_large = if hex {
            4 * digits.len() as u64 > MAX_BITS
        } else {
            too_many_bits(digits)
        };
        let cause = if strict && digits.len() != written.len() {
            "a number has a leading zero".into()
        } else if too_large {
            format!("over the limit of {MAX_BITS} bits in a number")
        } else if self.literals > MAX_FORMULA_TERMS {
            format!("over the limit of {MAX_FORMULA_TERMS} numbers in an expression")
        } else {
            return Ok(Expr::Literal {
                radix,
                digits: digits.to_ascii_lowercase(),
            });
        };
        Err(self.error_at(start, cause))
    }
}
