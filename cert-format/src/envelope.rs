//! The file: `55799(["pomcert", 1, body, SHA-256(body)])`.

use std::io::Read;

use sha2::{Digest, Sha256};

use crate::cbor::{Reader, Value};
use crate::{Certificate, Error, body, damage};

/// The self-described CBOR tag, the head of an array of four, and the format's name.
pub const MAGIC: &[u8] = b"\xd9\xd9\xf7\x84\x67pomcert";
const VERSION: u64 = 1;

/// Files up to this size are held whole, so that damage to them can be named.
const HELD_BYTES: u64 = 16 << 20;

impl Certificate {
    /// The certificate's one encoding. It fails just where [`decode`](Self::decode) would.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut out = MAGIC.to_vec();
        Value::Uint(VERSION).write(&mut out);
        let start = out.len();
        body::to_value(self).write(&mut out);
        Value::Bytes(Sha256::digest(&out[start..]).to_vec()).write(&mut out);
        parse(&out[..])?;
        Ok(out)
    }

    /// Decodes a whole file. This checks its form and limits, and not its proof.
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        parse(bytes).map_err(|error| damage::explain(bytes).unwrap_or(error))
    }

    /// As [`decode`](Self::decode), but a huge input is read only as far as its first fault.
    pub fn read(mut source: impl Read) -> Result<Self, Error> {
        let mut start = Vec::new();
        source.by_ref().take(HELD_BYTES).read_to_end(&mut start)?;
        if (start.len() as u64) < HELD_BYTES {
            return Self::decode(&start);
        }
        parse(start.chain(source)).map_err(|error| damage::explain_start(&start).unwrap_or(error))
    }
}

pub fn parse(source: impl Read) -> Result<Certificate, Error> {
    let mut reader = Reader::new(source);
    for &expected in MAGIC {
        if reader.bytes(1)? != [expected] {
            return Err(Error::NotACertificate);
        }
    }
    match reader.value(0)? {
        Value::Uint(VERSION) => {}
        Value::Uint(other) => return Err(Error::Version(other)),
        _ => return Err(Error::NotACertificate),
    }
    reader.take_digest();
    let body = reader.value(2)?;
    let digest = reader.take_digest();
    if reader.value(0)? != Value::Bytes(digest.to_vec()) {
        return Err(Error::Digest);
    }
    reader.finish()?;
    body::from_value(body)
}
