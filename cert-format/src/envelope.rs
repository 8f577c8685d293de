//! What every file has around its body: `55799([name, 1, body, SHA-256(body)])`.

use std::io::Read;

use sha2::{Digest, Sha256};

use crate::Error;
use crate::cbor::{Reader, Value};
use crate::limits::{MAX_DEPTH, MAX_SEGMENTS};

const VERSION: u64 = 1;

/// One type of file.
pub(crate) struct Envelope {
    /// What people call it.
    pub noun: &'static str,
    /// The self-described CBOR tag, the head of an array of four, and the format's name.
    pub magic: &'static [u8; 12],
    /// How deep arrays and maps nest, counting the body.
    nesting: u8,
    /// The most items in an array, and what they are.
    items: (u64, &'static str),
}

pub(crate) const CERTIFICATE: Envelope = Envelope {
    noun: "certificate",
    magic: b"\xd9\xd9\xf7\x84\x67pomcert",
    nesting: 2,
    items: (MAX_SEGMENTS - 1, "waypoints or other items in an array"),
};

pub(crate) const HINT: Envelope = Envelope {
    noun: "hint",
    magic: b"\xd9\xd9\xf7\x84\x67pomhint",
    nesting: 3,
    items: (MAX_DEPTH, "for the depth, or the length of any array"),
};

impl Envelope {
    /// The file that holds a body.
    pub(crate) fn seal(&self, body: Value) -> Vec<u8> {
        let mut out = self.magic.to_vec();
        Value::Uint(VERSION).write(&mut out);
        let start = out.len();
        body.write(&mut out);
        Value::Bytes(Sha256::digest(&out[start..]).to_vec()).write(&mut out);
        out
    }

    /// The body of a file that meets rules E1 to E5.
    pub(crate) fn open(&self, source: impl Read) -> Result<Value, Error> {
        let mut reader = Reader::new(source, self.items);
        for &expected in self.magic {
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
        let body = reader.value(self.nesting)?;
        let digest = reader.take_digest();
        if reader.value(0)? != Value::Bytes(digest.to_vec()) {
            return Err(Error::Digest);
        }
        reader.finish()?;
        Ok(body)
    }
}
