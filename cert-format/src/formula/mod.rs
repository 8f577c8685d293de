//! Formulas as syntax. Each program evaluates the tree with its own arithmetic.
//!
//! [`parse`] takes the strict grammar of a certificate's `formula`, and [`parse_spelling`] takes what
//! people type. Either returns only trees that are safe to evaluate: they are shallow, every exponent
//! and Lucas index lies in 0..2^32, and no step exceeds the [limits](crate::limits).
//!
//! ```
//! use pomcert_format::formula::{Number, parse_number};
//!
//! assert_eq!(parse_number("j(1,111,930)")?, Number::J(1_111_930));
//! let Number::Expr(tree) = parse_number("3 × 2^827 − lucasV(1, 2, 0)")? else { panic!() };
//! assert_eq!(tree.to_string(), "3*2^827-V(1,2,0)");
//! # Ok::<(), pomcert_format::formula::Error>(())
//! ```

mod near_miss;
mod number;
mod operation;
mod parser;
mod size;

use std::fmt;

pub use number::{Number, Spelling, parse_number, parse_spelling};
pub use operation::{Compute, Operation};

/// An integer expression. It displays in the strict grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// A natural number.
    Literal {
        /// 10 or 16.
        radix: u32,
        /// Lower-case digits with no leading zero, or `"0"`.
        digits: String,
    },
    /// Terms added to or taken from zero. A lone negative term is a negation.
    Sum(Vec<(Sign, Expr)>),
    /// Two or more factors.
    Product(Vec<Expr>),
    /// Base and exponent. 0^0 is 1.
    Power(Box<Expr>, Box<Expr>),
    /// U(P, Q, n): U₀ = 0, U₁ = 1, and Uₙ₊₁ = P·Uₙ − Q·Uₙ₋₁.
    U(Box<[Expr; 3]>),
    /// V(P, Q, n): V₀ = 2, V₁ = P, and the same recurrence.
    V(Box<[Expr; 3]>),
}

/// The sign of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// Added.
    Plus,
    /// Subtracted.
    Minus,
}

/// Why text is not a formula or a number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Where the fault is, in characters from 1. A fault of size has no one place.
    pub column: Option<usize>,
    /// What it is.
    pub cause: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(column) = self.column {
            write!(f, "column {column}: ")?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

/// Parses a certificate's formula: no spaces, and one spelling of each symbol.
pub fn parse(text: &str) -> Result<Expr, Error> {
    parser::Parser::new(text, true, None).expression()
}

impl Expr {
    /// How tightly the outermost operator binds.
    fn binding(&self) -> u8 {
        match self {
            Self::Sum(_) => 0,
            Self::Product(_) => 1,
            Self::Power(..) => 2,
            _ => 3,
        }
    }

    /// Writes an operand of `parent`, in parentheses unless it binds more tightly.
    fn operand(&self, parent: &Self, before: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.binding() > parent.binding() {
            write!(f, "{before}{self}")
        } else {
            write!(f, "{before}({self})")
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal { radix: 16, digits } => write!(f, "0x{digits}"),
            Self::Literal { digits, .. } => f.write_str(digits),
            Self::Sum(terms) => terms.iter().enumerate().try_for_each(|(i, (sign, term))| {
                let plus = if i == 0 { "" } else { "+" };
                term.operand(self, if *sign == Sign::Minus { "-" } else { plus }, f)
            }),
            Self::Product(factors) => (factors.iter().enumerate())
                .try_for_each(|(i, factor)| factor.operand(self, if i == 0 { "" } else { "*" }, f)),
            Self::Power(base, exponent) => {
                base.operand(self, "", f)?;
                exponent.operand(self, "^", f)
            }
            Self::U(args) => write!(f, "U({},{},{})", args[0], args[1], args[2]),
            Self::V(args) => write!(f, "V({},{},{})", args[0], args[1], args[2]),
        }
    }
}
