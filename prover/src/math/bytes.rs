//! Integers as bytes, and bytes as a digest.

use pomcert_format::Nat;
use rug::Integer;
use rug::integer::Order;
use sha2::{Digest, Sha256};

/// A non-negative integer as a file stores it.
pub(crate) fn nat(x: &Integer) -> Nat {
    Nat::from_be_bytes(&x.to_digits::<u8>(Order::Msf))
}

/// The inverse of [`nat`].
pub(crate) fn integer(nat: &Nat) -> Integer {
    Integer::from_digits(nat.as_be_bytes(), Order::Msf)
}

/// The SHA-256 of some bytes, in hexadecimal.
pub(crate) fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}
