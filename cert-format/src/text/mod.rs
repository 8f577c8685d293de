//! Text as people really save it: any usual encoding and line end, comments, and wrapped numbers.
//!
//! ```
//! use pomcert_format::text::{Triples, read_number};
//!
//! let saved = "\u{feff}# a Mersenne prime\r\n170141183460469231731\\\r\n687303715884105727\r\n";
//! assert_eq!(read_number(saved.as_bytes())?, "170141183460469231731687303715884105727");
//!
//! let triple = Triples::new("\n(11, 4, 8)\n".as_bytes()).next().unwrap()?;
//! assert_eq!((triple.line, triple.digits), (2, ["11", "4", "8"].map(String::from)));
//! # Ok::<(), pomcert_format::text::Error>(())
//! ```

mod foreign;
mod lines;
mod number;
mod triples;

use std::fmt;

pub use foreign::Foreign;
pub use lines::{Line, Lines};
pub use number::{Entry, read_entries, read_entry, read_number};
pub use triples::{Triple, Triples};

/// Lines shorter than this were not broken by a wrap, unless a backslash says so.
const NARROWEST_WRAP: usize = 32;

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
