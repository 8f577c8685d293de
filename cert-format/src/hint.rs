//! What a hint holds.

use std::path::{Path, PathBuf};

use crate::Nat;

/// Points of a Pomerance proof's curve, with which a verifier can skip most of the doublings.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// Names the proof (n, a, x, r) that it belongs to, by the hash of rule H1.
    pub proof: [u8; 32],
    /// The point Q, as (x, y), at which the skipped doublings end.
    pub q: [Nat; 2],
    /// The midpoint M of each round. Their number is the depth.
    pub m: Vec<[Nat; 2]>,
}

impl Hint {
    /// A hint with these fields.
    pub fn new(proof: [u8; 32], q: [Nat; 2], m: Vec<[Nat; 2]>) -> Self {
        Self { proof, q, m }
    }

    /// Where the hint of a certificate is kept: `.hint` replaces `.cbor`, or follows any other name.
    pub fn path_beside(certificate: &Path) -> PathBuf {
        let extension = certificate.extension();
        if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("cbor")) {
            return certificate.with_extension("hint");
        }
        let mut name = certificate.as_os_str().to_owned();
        name.push(".hint");
        name.into()
    }
}
