//! Storing a certificate that the prover has made.
//!
//! The same proof may be there already, under another true formula or none, as other releases and
//! spellings give: that file stays.

use std::collections::BTreeMap;
use std::path::Path;

use pomcert_format::Certificate;

use super::progress::say;
use super::store::{self, Batch};
use crate::prove::encode;
use crate::{Error, Number};

/// A certificate's file.
pub(crate) struct Stored {
    pub bytes: Vec<u8>,
    /// What the result says was done to it.
    pub verb: &'static str,
}

impl Stored {
    /// The file of an `old` certificate, which stays.
    pub(crate) fn kept(old: &Certificate) -> Result<Self, Error> {
        let (bytes, verb) = (encode(old)?, "kept");
        Ok(Self { bytes, verb })
    }

    /// The file of a `new` certificate, unless its `twin` differs and so stays in its place.
    fn of(new: &Certificate, twin: Option<Certificate>) -> Result<Self, Error> {
        if let Some(old) = twin.filter(|old| old != new) {
            return Self::kept(&old);
        }
        let (bytes, verb) = (encode(new)?, "wrote");
        Ok(Self { bytes, verb })
    }
}

/// Whether a certificate's formula, if any, is true, and it has at least these notes.
pub(crate) fn is_true_with(old: &Certificate, notes: &BTreeMap<String, String>) -> bool {
    let mut notes = notes.iter();
    notes.all(|(key, value)| old.notes.get(key) == Some(value))
        && Number::of_certificate(old).is_ok()
}

/// The certificate at `path`, if it has the same proof and at least the same notes.
fn twin(path: &Path, new: &Certificate) -> Result<Option<Certificate>, Error> {
    let is_twin = |old: &Certificate| {
        (&old.n, &old.proof) == (&new.n, &new.proof) && is_true_with(old, &new.notes)
    };
    let old = store::existing(path)?.and_then(|file| Certificate::read(file).ok());
    let old = old.filter(is_twin);
    if old.as_ref().is_some_and(|old| old.formula != new.formula) {
        let path = path.display();
        say(&format!(
            "{path} has this proof already, without this spelling of the number; it stays as it is"
        ));
    }
    Ok(old)
}

fn planned(path: &Path, new: &Certificate) -> Result<Stored, Error> {
    Stored::of(new, twin(path, new)?.filter(|old| old.notes == new.notes))
}

/// Writes the file. Any other content at `path` is an error.
pub(crate) fn store(path: &Path, certificate: &Certificate) -> Result<Stored, Error> {
    let stored = planned(path, certificate)?;
    store::create(path, &stored.bytes).map(|()| stored)
}

/// As [`store()`], for one file of many.
pub(crate) fn store_in(
    batch: &mut Batch,
    path: &Path,
    certificate: &Certificate,
) -> Result<Stored, Error> {
    let stored = planned(path, certificate)?;
    batch.create(path, &stored.bytes).map(|()| stored)
}

/// Writes the file under a name that the program chose. The same proof stays even with more notes,
/// and anything else at `path` is kept under another name.
pub(crate) fn store_displacing(path: &Path, certificate: &Certificate) -> Result<Stored, Error> {
    if path.is_file()
        && let Some(old) = twin(path, certificate)?
    {
        return Stored::of(certificate, Some(old));
    }
    let new = Stored::of(certificate, None)?;
    // Another process may have stored these very bytes a moment ago.
    match store::create(path, &new.bytes) {
        Err(Error::Input(_)) => {
            store::set_aside(path, "is not the proof that was just made")?;
            store::create(path, &new.bytes)
        }
        stored => stored,
    }
    .map(|()| new)
}
