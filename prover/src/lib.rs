//! Proves huge primes with elliptic curves, and writes certificates that `pomverify` checks.
//!
//! ```
//! use pomprove::{Number, Options, Reason, Verdict, prove};
//!
//! let Verdict::Prime(certificate) = prove(&"J(1129)".parse()?, &Options::default())? else {
//!     panic!("J(1129) is prime");
//! };
//! assert_eq!(certificate.formula.as_deref(), Some("2^(1129+2)+2*V(1,2,1129)+1"));
//! let bytes = certificate.encode()?; // the content of J1129.cbor
//!
//! let number: Number = "J(8)".parse()?;
//! let verdict = prove(&number, &Options::default())?;
//! assert!(matches!(verdict, Verdict::Composite(Reason::Factor(p)) if p == 3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod baseline;
mod cli;
mod cm;
mod error;
mod exchange;
mod family;
mod fermat;
mod hunt;
mod kummer;
mod modular;
mod monitor;
mod number;
pub mod periods;
mod pomerance;
mod prove;
mod ring;
mod screen;
mod session;
mod store;
mod verdict;

pub use error::Error;
pub use number::Number;
pub use prove::{Method, Options, hint, prove};
pub use verdict::{Reason, Verdict};

/// Internals for the program, its tests and its benchmarks. Not part of the API: anything here
/// may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use crate::baseline::{algorithm_5_1, double as baseline_double};
    pub use crate::cli::main;
    pub use crate::cm::*;
    pub use crate::exchange::{Imported, json::write as to_json, read as import};
    pub use crate::family::{F, Family, J};
    pub use crate::fermat::{Residue, WINDOW_STEPS, checked_power, test as fermat_test};
    pub use crate::hunt::unstable as hunt;
    pub use crate::monitor::{Monitor, Silent, State};
    pub use crate::pomerance::hint;
    pub use crate::prove::prove_on;
    pub use crate::ring::*;
}
