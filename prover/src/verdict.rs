//! What the prover can say about a number.

use std::fmt;

use pomcert_format::Certificate;
use rug::Integer;

/// The outcome of [`prove`](crate::prove).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The number is prime, and here is the proof.
    Prime(Box<Certificate>),
    /// The number is composite.
    Composite(Reason),
    /// The number is a probable prime that no method here proves. The text says what would.
    Undecided(String),
}

/// A proof that a number is composite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A proper factor.
    Factor(Integer),
    /// 3^(N−1) is not 1 modulo N, and these are its low 64 bits.
    Residue(u64),
    /// It fails the strong probable-prime test to this base.
    Witness(u32),
    /// It fails GMP's Baillie–PSW test, which every prime passes.
    BailliePsw,
    /// In exact arithmetic, it fails a curve test that every prime of its sequence passes.
    CurveTest,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Factor(factor) => write!(f, "it has the factor {}", abbreviate(factor)),
            Self::Residue(res64) => write!(f, "RES64 {res64:016X}"),
            Self::Witness(base) => write!(f, "it fails the strong test to base {base}"),
            Self::BailliePsw => f.write_str("it fails the Baillie-PSW test"),
            Self::CurveTest => f.write_str("it fails the elliptic curve test"),
        }
    }
}

/// A number in decimal, without its middle if it is long.
pub(crate) fn abbreviate(n: &Integer) -> String {
    let text = n.to_string();
    match text.len() {
        ..=60 => text,
        len => format!("{}...{} ({len} digits)", &text[..12], &text[len - 12..]),
    }
}

/// A long time that is only an estimate: `40 minutes`, `3 days`.
pub(crate) fn rough_duration(seconds: f64) -> String {
    let units = [("years", 3.156e7), ("days", 86_400.0), ("hours", 3600.0)];
    let unit = units.into_iter().find(|unit| seconds >= 2.0 * unit.1);
    let (name, length) = unit.unwrap_or(("minutes", 60.0));
    // Two figures are more than it deserves.
    let scale = 10_f64.powf(((seconds / length).log10().floor() - 1.0).max(0.0));
    format!("{:.0} {name}", (seconds / length / scale).round() * scale)
}
