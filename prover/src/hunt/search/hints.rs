//! The hints of a search's primes.

use std::fs::File;
use std::path::{Path, PathBuf};

use pomcert_format::{Certificate, Hint};

use crate::methods::pomerance::hint::why_none;
use crate::session::hinting::{self, Stored};
use crate::session::progress::say;
use crate::session::runner::Worker;
use crate::session::store;
use crate::{Error, Number};

/// From this size a hint takes seconds, in which the count of tests stands still.
const WORTH_SAYING_BITS: u64 = 50_000;

/// Where a prime stands as to its hint.
pub(crate) enum Need {
    /// Its certificate is too small to gain from one, or of another kind.
    None,
    /// It has one.
    Met,
    /// It should get one.
    Open(Box<Certificate>, PathBuf),
}

/// The need of the prime whose certificate is at `path`.
pub(crate) fn need(path: &Path) -> Result<Need, Error> {
    let file = File::open(path).map_err(Error::io("read", path))?;
    let certificate = Certificate::read(file).map_err(|error| {
        let path = path.display();
        Error::Input(format!("{path}: {error}; run the same command again"))
    })?;
    let path = Hint::path_beside(path);
    Ok(if hinting::is_there(&certificate, &path) {
        Need::Met
    } else if why_none(&certificate).is_some() {
        Need::None
    } else {
        Need::Open(certificate.into(), path)
    })
}

/// Makes the hint of a prime, if it needs one.
pub(crate) fn supply<News>(
    number: &Number,
    path: &Path,
    worker: &Worker<News>,
) -> Result<Option<Stored>, Error> {
    let Need::Open(certificate, output) = &need(path)? else {
        return Ok(None);
    };
    if output.is_file() {
        store::set_aside(output, &format!("is damaged, or not the hint of {number}"))?;
        say(&format!("making the hint of {number} again"));
    } else if certificate.n.bits() > WORTH_SAYING_BITS {
        say(&format!("making the hint of {number}"));
    }
    let request = hinting::Request::new(number, certificate, output, worker.ring_options());
    hinting::run(request, &|name, file| worker.session(name, file)).map(Some)
}
