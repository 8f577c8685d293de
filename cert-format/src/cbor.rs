//! A strict reader of the part of CBOR that certificates use.
//!
//! It takes the core deterministic encoding (RFC 8949, 4.2.1) and no other, and checks each length
//! before it allocates.

use std::io::Read;

use sha2::{Digest, Sha256};

use crate::error::{Error, limit};
use crate::limits::{MAX_BITS, MAX_FILE_BYTES, MAX_ITEMS, MAX_NOTES, MAX_TEXT_BYTES};

const UINT: u8 = 0;
const BYTES: u8 = 2;
const TEXT: u8 = 3;
const ARRAY: u8 = 4;
const MAP: u8 = 5;

#[derive(Debug, PartialEq)]
pub(crate) enum Value {
    Uint(u64),
    Bytes(Vec<u8>),
    Text(String),
    Array(Vec<Value>),
    Map(Vec<(String, Value)>),
}

/// Encoded text keys sort by length first, since the length leads the encoding.
fn key_order(key: &str) -> (usize, &str) {
    (key.len(), key)
}

/// How many bytes follow the first in the shortest head that holds `argument`.
fn head_width(argument: u64) -> usize {
    match argument {
        0..24 => 0,
        24..0x100 => 1,
        0x100..0x1_0000 => 2,
        0x1_0000..0x1_0000_0000 => 4,
        _ => 8,
    }
}

pub(crate) struct Reader<R> {
    source: R,
    offset: u64,
    hash: Sha256,
    items_read: u64,
    /// The most items in an array, and what to call them.
    items: (u64, &'static str),
}

impl<R: Read> Reader<R> {
    pub(crate) fn new(source: R, items: (u64, &'static str)) -> Self {
        Self {
            source,
            offset: 0,
            hash: Sha256::new(),
            items_read: 0,
            items,
        }
    }

    /// The SHA-256 of the bytes read since the last call.
    pub(crate) fn take_digest(&mut self) -> [u8; 32] {
        self.hash.finalize_reset().into()
    }

    pub(crate) fn bytes(&mut self, count: u64) -> Result<Vec<u8>, Error> {
        self.offset += count;
        limit(self.offset, MAX_FILE_BYTES, "bytes in a file")?;
        let mut bytes = vec![0; count as usize];
        self.source.read_exact(&mut bytes)?;
        self.hash.update(&bytes);
        Ok(bytes)
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        match self.source.take(1).read_to_end(&mut Vec::new())? {
            0 => Ok(()),
            _ => Err(Error::Trailing),
        }
    }

    fn head(&mut self) -> Result<(u8, u64), Error> {
        let offset = self.offset;
        let bad = |cause| Err(Error::Encoding { offset, cause });
        let first = self.bytes(1)?[0];
        let (major, low) = (first >> 5, first & 31);
        let width = match low {
            0..24 => return Ok((major, low.into())),
            24..28 => 1 << (low - 24),
            _ => return bad("an indefinite or reserved length"),
        };
        let argument = self
            .bytes(width)?
            .iter()
            .fold(0, |sum, &b| sum << 8 | u64::from(b));
        if head_width(argument) as u64 != width {
            return bad("a head longer than it need be");
        }
        Ok((major, argument))
    }

    /// Reads one item, in which arrays and maps nest at most `depth` deep.
    pub(crate) fn value(&mut self, depth: u8) -> Result<Value, Error> {
        let offset = self.offset;
        let bad = |cause| Error::Encoding { offset, cause };
        self.items_read += 1;
        limit(self.items_read, MAX_ITEMS, "items in a file")?;
        match self.head()? {
            (UINT, value) => Ok(Value::Uint(value)),
            (BYTES, length) => {
                limit(length.saturating_mul(8), MAX_BITS, "bits in an integer")?;
                self.bytes(length).map(Value::Bytes)
            }
            (TEXT, length) => {
                limit(length, MAX_TEXT_BYTES as u64, "bytes in a formula or note")?;
                let text = String::from_utf8(self.bytes(length)?);
                text.map(Value::Text)
                    .map_err(|_| bad("text that is not UTF-8"))
            }
            (ARRAY, length) if depth > 0 => {
                limit(length, self.items.0, self.items.1)?;
                let items = (0..length).map(|_| self.value(depth - 1));
                items.collect::<Result<_, _>>().map(Value::Array)
            }
            (MAP, length) if depth > 0 => self.map(length, depth - 1),
            _ => Err(bad("an item of a type that does not belong")),
        }
    }

    fn map(&mut self, length: u64, depth: u8) -> Result<Value, Error> {
        limit(length, MAX_NOTES as u64, "notes or other entries in a map")?;
        let mut entries: Vec<(String, Value)> = Vec::new();
        for _ in 0..length {
            let offset = self.offset;
            let bad = |cause| Err(Error::Encoding { offset, cause });
            let Value::Text(key) = self.value(0)? else {
                return bad("a key that is not text");
            };
            if entries
                .last()
                .is_some_and(|last| key_order(&last.0) >= key_order(&key))
            {
                return bad("a key repeated or out of order");
            }
            entries.push((key, self.value(depth)?));
        }
        Ok(Value::Map(entries))
    }
}
