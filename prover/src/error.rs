//! What can keep the prover from a verdict.

use std::io;
use std::path::{Path, PathBuf};

/// A failure that says nothing about whether a number is prime.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input or a request cannot be used. The text names the cause.
    #[error("{0}")]
    Input(String),
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    Io {
        /// What was being done, such as `write`.
        action: &'static str,
        /// The file concerned.
        path: PathBuf,
        /// The operating system's error.
        source: io::Error,
    },
    /// A signal asked the computation to stop.
    #[error("interrupted")]
    Interrupted,
    /// Exact arithmetic failed its error check again and again.
    #[error("exact arithmetic keeps failing its error check: this machine is not reliable")]
    Hardware,
}

impl Error {
    /// An adaptor for `map_err` that names the file and what was being done to it.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io {
            action,
            path: path.to_owned(),
            source,
        }
    }
}

/// Why one method of proof gave no certificate.
#[derive(Debug)]
pub enum Failure {
    /// It met this proper factor of N.
    Factor(rug::Integer),
    /// N did not behave as a prime does. The cause may be an arithmetic error, so this is a
    /// suspicion, to be confirmed.
    Suspect,
    /// As `Suspect`, in a test that a published theorem guarantees for every prime. It proves N
    /// composite if the arithmetic was exact.
    Refuted,
    /// The method does not reach this N, for the reason given.
    OutOfReach(String),
    /// The run itself failed.
    Error(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}
