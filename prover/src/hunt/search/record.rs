//! What became of one index: a line of `results.jsonl`.

use serde::{Deserialize, Serialize};

use crate::hunt::Series;

/// What a term is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Class {
    /// Proved prime, with a certificate.
    Prime,
    /// Proved composite.
    Composite,
    /// A probable prime that no method here proves.
    Undecided,
    /// 0 or 1.
    Neither,
}

/// A verdict with its evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// The index.
    pub k: u32,
    /// The verdict.
    pub verdict: Class,
    /// A proper factor, in decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub factor: Option<String>,
    /// The residue of a failed Fermat test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub res64: Option<String>,
    /// The name of the certificate, in the same directory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
    /// The grounds in words, where none of the above applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Record {
    /// A verdict whose evidence is still to be set.
    pub(crate) fn bare(k: u32, verdict: Class) -> Self {
        Self {
            k,
            verdict,
            factor: None,
            res64: None,
            certificate: None,
            reason: None,
        }
    }

    /// A composite with a factor.
    pub(crate) fn factored(k: u32, factor: impl ToString) -> Self {
        Self {
            factor: Some(factor.to_string()),
            ..Self::bare(k, Class::Composite)
        }
    }

    /// A verdict with its grounds in words.
    pub(crate) fn explained(k: u32, verdict: Class, reason: impl ToString) -> Self {
        Self {
            reason: Some(reason.to_string()),
            ..Self::bare(k, verdict)
        }
    }

    /// The record on a line, unless it is damaged. A small factor is checked again.
    pub(crate) fn parse(line: &[u8], series: Series) -> Option<Self> {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        let record: Self = serde_json::from_slice(line).ok()?;
        let k = record.k;
        let sound = match (record.verdict, &record.factor, &record.res64) {
            (Class::Prime, ..) => record.certificate.is_some(),
            (Class::Composite, Some(factor), _) => match factor.parse() {
                Ok(d @ ..Series::DIVISOR_LIMIT) => series.has_proper_factor(k, d),
                _ => !factor.is_empty() && factor.bytes().all(|digit| digit.is_ascii_digit()),
            },
            (Class::Composite, _, Some(res64)) => res64.len() == 16 && record.residue().is_some(),
            _ => record.reason.is_some(),
        };
        (sound && u64::from(k) <= pomcert_format::limits::MAX_BITS).then_some(record)
    }

    /// RES64 as a number.
    pub(crate) fn residue(&self) -> Option<u64> {
        u64::from_str_radix(self.res64.as_ref()?, 16).ok()
    }
}
