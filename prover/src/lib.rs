//! Proves huge primes with elliptic curves.

mod cm;
mod ring;

/// Internals for the benchmarks. Not part of the API: anything here may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use crate::cm::*;
    pub use crate::ring::*;
}
