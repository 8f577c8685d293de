//! Writing, with serde and ciborium. Whatever is written is read back by the strict reader, which
//! shares no code with them, so two codecs agree on every file.

use ciborium::Value;
use serde::{Serialize, Serializer};
use sha2::{Digest, Sha256};

use crate::envelope::{CERTIFICATE, Envelope, HINT, VERSION};
use crate::{Certificate, Error, Field, Hint};

/// The tag of self-described CBOR.
const TAG: u64 = 55799;

impl Serialize for Field<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Count(count) => count.serialize(serializer),
            Self::Nat(nat) => serializer.serialize_bytes(nat.as_be_bytes()),
            Self::Digest(digest) => serializer.serialize_bytes(*digest),
            Self::Text(text) => text.serialize(serializer),
            Self::List(items) => items.serialize(serializer),
            Self::Map(fields) => {
                serializer.collect_map(fields.iter().map(|(key, value)| (key, value)))
            }
            Self::Notes(notes) => notes.serialize(serializer),
        }
    }
}

/// The body: a map of the [fields](Certificate::fields), with each `nat` as bytes.
impl Serialize for Certificate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

/// The body: a map of the [fields](Hint::fields), with each `nat` as bytes.
impl Serialize for Hint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

impl Certificate {
    /// The certificate's one encoding. It fails just where [`decode`](Self::decode) would.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        agreed(self, seal(&CERTIFICATE, self)?, Self::decode)
    }

    /// The certificate with this body, in any order of keys, if the strict reader takes it.
    pub fn from_body(body: &impl Serialize) -> Result<Self, Error> {
        Self::decode(&seal(&CERTIFICATE, body)?)
    }
}

impl Hint {
    /// The hint's one encoding. It fails just where [`decode`](Self::decode) would.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        agreed(self, seal(&HINT, self)?, Self::decode)
    }
}

/// The bytes, if they read back as what they were written from.
fn agreed<T: PartialEq>(
    original: &T,
    bytes: Vec<u8>,
    decode: fn(&[u8]) -> Result<T, Error>,
) -> Result<Vec<u8>, Error> {
    let cause = "contents other than those written";
    (decode(&bytes)? == *original)
        .then_some(bytes)
        .ok_or(Error::Encoding { offset: 0, cause })
}

fn seal(envelope: &Envelope, body: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut body = Value::serialized(body).map_err(|error| Error::Io(error.to_string()))?;
    sort_keys(&mut body);
    let digest = Sha256::digest(write(&body)?).to_vec();
    let items = vec![envelope.name.into(), VERSION.into(), body, digest.into()];
    write(&Value::Tag(TAG, Value::Array(items).into()))
}

fn write(value: &Value) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).map_err(|error| Error::Io(error.to_string()))?;
    Ok(bytes)
}

/// ciborium writes the shortest heads, but keeps keys in the order given.
fn sort_keys(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(sort_keys),
        Value::Map(entries) => {
            entries.sort_by_cached_key(|(key, _)| write(key).ok());
            entries.iter_mut().for_each(|(_, value)| sort_keys(value));
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Proof;

    #[test]
    fn bytes_that_read_back_as_something_else_are_refused() {
        let [two, three] = [2, 3].map(|n| Certificate::new(n.into(), Proof::Trivial));
        let bytes = two.encode().unwrap();
        assert!(agreed(&two, bytes.clone(), Certificate::decode).is_ok());
        assert!(agreed(&three, bytes, Certificate::decode).is_err());
    }
}
