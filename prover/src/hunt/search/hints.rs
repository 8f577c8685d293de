//! The hints of a search's primes.

use std::path::PathBuf;

use pomcert_format::{Certificate, Hint};

use super::Request;
use super::directory::Directory;
use crate::methods::pomerance::hint::why_none;
use crate::ring::RingOptions;
use crate::session::hinting::{self, Stored};
use crate::session::progress::say;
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
    Open(Box<(Number, Certificate, PathBuf)>),
}

/// The need of a prime that has its certificate.
pub(crate) fn need(directory: &Directory, k: u32) -> Result<Need, Error> {
    let number = directory.series.number(k)?;
    let certificate = (directory.read_certificate(&number)).ok_or_else(|| {
        Error::Input(format!(
            "the certificate of {number} has gone; run the same command again"
        ))
    })?;
    let path = Hint::path_beside(&directory.certificate(&number));
    Ok(if hinting::is_there(&certificate, &path) {
        Need::Met
    } else if why_none(&certificate).is_some() {
        Need::None
    } else {
        Need::Open((number, certificate, path).into())
    })
}

/// Makes the hint of a prime, if it needs one.
pub(crate) fn supply(
    request: &Request,
    directory: &Directory,
    k: u32,
    ring: RingOptions,
) -> Result<Option<Stored>, Error> {
    let Need::Open(open) = need(directory, k)? else {
        return Ok(None);
    };
    let (number, certificate, output) = &*open;
    if output.is_file() {
        say(&format!(
            "the hint of {number} is damaged or not its own; making it again"
        ));
        std::fs::remove_file(output).map_err(Error::io("replace", output))?;
    } else if certificate.n.bits() > WORTH_SAYING_BITS {
        say(&format!("making the hint of {number}"));
    }
    let request = hinting::Request {
        number,
        certificate,
        depth: None,
        output,
        checkpoint: None,
        interval: request.interval,
        ring,
        show_progress: false,
    };
    hinting::run(request).map(Some)
}
