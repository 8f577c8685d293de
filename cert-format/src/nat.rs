//! Natural numbers as they are stored.

/// A natural number: big-endian bytes with no leading zero, so zero is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Nat(pub(crate) Vec<u8>);

impl Nat {
    /// Reads a big-endian magnitude, dropping leading zeros.
    pub fn from_be_bytes(bytes: &[u8]) -> Self {
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        Self(bytes[zeros..].to_vec())
    }

    /// The big-endian magnitude.
    pub fn as_be_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The bit length, which is 0 for zero.
    pub fn bits(&self) -> u64 {
        let unused = self.0.first().map_or(0, |top| top.leading_zeros());
        8 * self.0.len() as u64 - u64::from(unused)
    }
}

impl From<u64> for Nat {
    fn from(value: u64) -> Self {
        Self::from_be_bytes(&value.to_be_bytes())
    }
}

/// By value.
impl Ord for Nat {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (self.0.len(), &self.0).cmp(&(other.0.len(), &other.0))
    }
}

impl PartialOrd for Nat {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
