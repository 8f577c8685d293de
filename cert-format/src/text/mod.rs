//! Text as people really type and save it: spellings of numbers, any usual encoding and line end,
//! comments, and wrapped numbers. Nothing here has a part in decoding a certificate.
//!
//! ```
//! use pomcert_format::text::{Triples, read_entry};
//!
//! let saved = "\u{feff}# a Mersenne prime\r\n170141183460469231731\\\r\n687303715884105727\r\n";
//! assert_eq!(read_entry(saved.as_bytes())?.text, "170141183460469231731687303715884105727");
//!
//! let triple = Triples::new("\n(11, 4, 8)\n".as_bytes()).next().unwrap()?;
//! assert_eq!((triple.line, triple.digits), (2, ["11", "4", "8"].map(String::from)));
//! # Ok::<(), pomcert_format::text::Error>(())
//! ```

pub(crate) mod damage;
mod entries;
mod foreign;
mod lines;
mod pieces;
mod spelling;
mod titled;
mod triples;

use std::fmt;

use crate::limits::{MAX_BITS, MAX_DIGITS};
pub use entries::{Entries, Entry, read_entry};
pub use foreign::Foreign;
pub use lines::{Line, Lines, decoded};
pub use spelling::{NO_VALUE, Number, parse_number};
pub use titled::proof_below_title;
pub use triples::{Triple, Triples};

/// Lines shorter than this were not broken by a wrap, unless a backslash says so.
const NARROWEST_WRAP: usize = 32;

/// Whether decimal digits show, without the cost of converting them, that they exceed [`MAX_BITS`].
fn too_many_bits(digits: &str) -> bool {
    /// The first 20 digits of 2^MAX_BITS.
    const FIRST_DIGITS: &[u8] = b"10937919020533002449";
    let digits = digits.trim_start_matches('0').as_bytes();
    (digits.len(), digits.get(..FIRST_DIGITS.len())) > (MAX_DIGITS, Some(FIRST_DIGITS))
}

fn too_large() -> String {
    format!("over the limit of {MAX_BITS} bits in a number")
}

/// Why text cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The line, counted from 1.
    pub line: u64,
    /// What is wrong with it.
    pub cause: String,
}

impl Error {
    fn new(line: u64, cause: impl Into<String>) -> Self {
        Self {
            line,
            cause: cause.into(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl std::error::Error for Error {}
