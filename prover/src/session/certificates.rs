//! Storing a certificate that the prover has made.

use std::path::Path;

use pomcert_format::Certificate;

use super::store;
use crate::prove::encode;
use crate::{Error, Number};

/// Writes the file, and returns its bytes. The same proof may be there already, under another true
/// formula or none, as other releases and spellings give: that file stays.
pub(crate) fn store(path: &Path, certificate: &Certificate) -> Result<Vec<u8>, Error> {
    let same = |old: &Certificate| {
        let mut renamed = certificate.clone();
        renamed.formula.clone_from(&old.formula);
        renamed == *old && Number::of_certificate(old).is_ok()
    };
    let old = store::existing(path)?
        .and_then(|file| Certificate::read(file).ok())
        .filter(same);
    let bytes = encode(old.as_ref().unwrap_or(certificate))?;
    store::create(path, &bytes).map(|()| bytes)
}
