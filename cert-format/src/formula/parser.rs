//! Recursive descent. Only a parenthesis recurses, so the depth limit bounds the stack.

use super::operation::{cyclotomic, literal, power_less_one};
use super::{Compute, Error, Expr, Operation, Sign, size};
use crate::limits::{MAX_BITS, MAX_FORMULA_DEPTH, MAX_FORMULA_TERMS, too_many_bits};

pub(super) struct Parser<'a> {
    text: &'a str,
    pub rest: &'a str,
    /// Whether to refuse the spellings that only people use.
    strict: bool,
    depth: usize,
    literals: usize,
    compute: Option<Compute>,
    /// The sizes of what has been computed.
    work: u64,
    /// How many exponents are open.
    raised: usize,
    pub computed: bool,
    pub rewritten: bool,
}

/// The ASCII operator for a sign pasted from typeset text.
fn plain(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2013}' => '-',
        '\u{d7}' | '\u{b7}' | '\u{22c5}' | '\u{2217}' | '\u{2219}' => '*',
        _ => c,
    }
}

/// One factor, or the product of several.
fn product_of(mut factors: Vec<Expr>) -> Expr {
    if factors.len() == 1 {
        factors.remove(0)
    } else {
        Expr::Product(factors)
    }
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, strict: bool, compute: Option<Compute>) -> Self {
        Self {
            text,
            rest: text,
            strict,
            depth: 0,
            literals: 0,
            compute,
            work: 0,
            raised: 0,
            computed: false,
            rewritten: false,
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
            return Err(self.expected(if self.strict {
                "one of + - * ^ or the end"
            } else {
                "one of + - * / ^ or the end"
            }));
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

    /// Takes a spelling that only people use.
    fn eat_loose(&mut self, symbol: &str) -> bool {
        self.peek();
        let rest = self.rest.strip_prefix(symbol).filter(|_| !self.strict);
        rest.map(|rest| self.rest = rest).is_some()
    }

    /// The result of an operation whose sign stands where `place` remained.
    fn perform(&mut self, place: &str, operation: Operation) -> Result<Expr, Error> {
        (self.rewritten, self.computed) = (true, self.computed || self.raised == 0);
        let compute = self
            .compute
            .ok_or("/, !, # and Phi cannot be used here".to_owned());
        let result = compute.and_then(|compute| operation.perform(compute, &mut self.work));
        result.map_err(|cause| self.error_at(place, cause))
    }

    fn product(&mut self) -> Result<Expr, Error> {
        let mut factors = vec![self.factor()?];
        loop {
            self.peek();
            let place = self.rest;
            if self.eat('*') {
                factors.push(self.factor()?);
            } else if self.eat_loose("//") || self.eat_loose("/") {
                let (dividend, divisor) = (product_of(factors), self.factor()?);
                factors = vec![self.perform(place, Operation::Quotient(&dividend, &divisor))?];
            } else {
                return Ok(product_of(factors));
            }
        }
    }

    fn factor(&mut self) -> Result<Expr, Error> {
        if !self.strict && self.eat('-') {
            return Ok(Expr::Sum(vec![(Sign::Minus, self.power()?)]));
        }
        self.power()
    }

    fn eat_caret(&mut self) -> bool {
        self.eat('^') || self.eat_loose("**")
    }

    fn power(&mut self) -> Result<Expr, Error> {
        let base = self.atom()?;
        let base = self.postfix(base)?;
        if !self.eat_caret() {
            return Ok(base);
        }
        self.raised += 1;
        let exponent = match self.peek() {
            Some('{') if !self.strict => self.bracketed(['{', '}'], Self::sum)?,
            _ => self.atom()?,
        };
        self.raised -= 1;
        let (next, place) = (self.peek(), self.rest);
        match next {
            Some(c @ ('!' | '#')) if !self.strict => Err(self.error_at(
                place,
                format!("a^b{c} is ambiguous: write a^(b{c}) or (a^b){c}"),
            )),
            _ if self.eat_caret() => {
                Err(self.error_at(place, "a^b^c is ambiguous: write a^(b^c) or (a^b)^c"))
            }
            _ => Ok(Expr::Power(base.into(), exponent.into())),
        }
    }

    /// n! or n#. A second sign is left to be refused, as n!! is no factorial of a factorial.
    fn postfix(&mut self, operand: Expr) -> Result<Expr, Error> {
        self.peek();
        let place = self.rest;
        let operation = if self.eat_loose("!") {
            Operation::Factorial
        } else if self.eat_loose("#") {
            Operation::Primorial
        } else {
            return Ok(operand);
        };
        let cause = "! and # need a number from 0 to 2^32 - 1: this is negative or too large";
        let n = size::index(&operand).map_err(|_| self.error_at(place, cause))?;
        self.perform(place, operation(n as u32))
    }

    fn atom(&mut self) -> Result<Expr, Error> {
        match self.peek() {
            Some('0'..='9') => self.scientific(),
            Some('(') => self.bracketed(['(', ')'], Self::sum),
            Some('a'..='z' | 'A'..='Z') => self.named(),
            _ => Err(self.expected("a number")),
        }
    }

    fn bracketed<T>(
        &mut self,
        [open, close]: [char; 2],
        inside: fn(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth == MAX_FORMULA_DEPTH {
            let cause = format!("over the limit of {MAX_FORMULA_DEPTH} nested parentheses");
            return Err(self.error_at(self.rest, cause));
        }
        self.expect(open)?;
        self.depth += 1;
        let value = inside(self)?;
        self.depth -= 1;
        self.expect(close)?;
        Ok(value)
    }

    fn arguments<const N: usize>(&mut self) -> Result<[Expr; N], Error> {
        self.bracketed(['(', ')'], |parser| {
            let mut arguments = std::array::from_fn(|_| literal(0));
            for (i, argument) in arguments.iter_mut().enumerate() {
                if i > 0 {
                    parser.expect(',')?;
                }
                *argument = parser.sum()?;
            }
            Ok(arguments)
        })
    }

    fn named(&mut self) -> Result<Expr, Error> {
        let start = self.rest;
        let name = self.take_while(|c| c.is_ascii_alphabetic());
        match (
            self.strict,
            name,
            format!("{name:.7}").to_ascii_lowercase().as_str(),
        ) {
            (_, "U", _) | (false, _, "u" | "lucasu") => Ok(Expr::U(self.arguments()?.into())),
            (_, "V", _) | (false, _, "v" | "lucasv") => Ok(Expr::V(self.arguments()?.into())),
            (false, _, "m") => Ok(power_less_one(literal(2), self.index_of_name()?)),
            // (10^k − 1)/9 is a Lucas sequence.
            (false, _, "r") => Ok(Expr::U(
                [literal(11), literal(10), self.index_of_name()?].into(),
            )),
            (false, _, "phi") => {
                let [n, x] = self.arguments()?;
                let [above, below] =
                    cyclotomic(&n, &x).map_err(|cause| self.error_at(start, cause))?;
                self.perform(start, Operation::Quotient(&above, &below))
            }
            _ => {
                let known = if self.strict {
                    "U and V"
                } else {
                    "M, R, Phi, U and V"
                };
                Err(self.error_at(
                    start,
                    format!("unknown name '{name:.20}': an expression may use {known} only"),
                ))
            }
        }
    }

    /// The index of M or R, which counts towards the limit on literals.
    fn index_of_name(&mut self) -> Result<Expr, Error> {
        self.rewritten = true;
        self.eat('_');
        match self.peek() {
            Some('(') => self.bracketed(['(', ')'], Self::sum),
            Some('{') => self.bracketed(['{', '}'], Self::sum),
            Some('0'..='9') => self.literal(),
            _ => Err(self.expected("an index, as in M127 or R(1031)")),
        }
    }

    /// A literal, or 3e5. A spreadsheet's 1.23457E+18 has lost its digits, and is not taken.
    fn scientific(&mut self) -> Result<Expr, Error> {
        let mantissa = self.literal()?;
        let exponent = self.rest.strip_prefix(['e', 'E']);
        let Some(rest) =
            exponent.filter(|rest| !self.strict && rest.starts_with(|c: char| c.is_ascii_digit()))
        else {
            return Ok(mantissa);
        };
        self.rest = rest;
        let power = Expr::Power(literal(10).into(), self.literal()?.into());
        Ok(if mantissa == literal(1) {
            power
        } else {
            Expr::Product(vec![mantissa, power])
        })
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
