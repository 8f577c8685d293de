//! What became of one index: a line of `results.jsonl`.

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::Reason;
use crate::hunt::Series;

/// A longer factor is abridged: half of all terms may have one, of half their length.
const LONGEST_FACTOR_BITS: u32 = 4096;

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

/// A verdict with its evidence. An unknown key may be a damaged `check`, and is refused.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
    /// As read. Lines of version 0.1 have none.
    #[serde(skip_serializing)]
    check: Option<String>,
}

/// What is kept of a line.
#[derive(Clone, Copy)]
pub(crate) struct Finding {
    pub k: u32,
    pub class: Class,
    pub residue: Option<u64>,
    pub factored: bool,
    /// Whether damage to the line would have shown: by its check, or by dividing again.
    pub checked: bool,
}

/// Writes and reads the lines of one family. A line ends in a `check`: the CRC-32 of the family's
/// name and of all before that key.
#[derive(Clone)]
pub(crate) struct Codec {
    series: Series,
    seed: crc32fast::Hasher,
}

const CHECK: &[u8] = br#","check":""#;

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
            check: None,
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

    /// A composite with a factor, which is abridged if it is long.
    pub(crate) fn with_factor(k: u32, factor: Integer) -> Self {
        if factor.significant_bits() <= LONGEST_FACTOR_BITS {
            Self::factored(k, factor)
        } else {
            Self::explained(k, Class::Composite, Reason::Factor(factor))
        }
    }
}

impl Codec {
    pub(crate) fn new(series: Series) -> Self {
        let mut seed = crc32fast::Hasher::new();
        seed.update(series.to_string().as_bytes());
        Self { series, seed }
    }

    fn check(&self, start: &[u8]) -> u32 {
        let mut hasher = self.seed.clone();
        hasher.update(start);
        hasher.finalize()
    }

    /// Adds a record's line to `text`, and returns its check.
    pub(crate) fn write(&self, record: &Record, text: &mut Vec<u8>) -> u32 {
        let start = text.len();
        // Writing strings and numbers to memory cannot fail.
        let _ = serde_json::to_writer(&mut *text, record);
        text.pop();
        let check = self.check(&text[start..]);
        text.extend(CHECK);
        text.extend(format!("{check:08x}\"}}\n").bytes());
        check
    }

    /// What a line says, unless it is damaged.
    pub(crate) fn read(&self, line: &[u8]) -> Option<Finding> {
        let finding = self.read_factored(line).or_else(|| self.read_any(line));
        finding.filter(|finding| u64::from(finding.k) <= pomcert_format::limits::MAX_BITS)
    }

    /// Nine lines in ten, at a tenth of the cost: a factor, exactly as `write` has it.
    fn read_factored(&self, line: &[u8]) -> Option<Finding> {
        let (start, hex) = line.strip_suffix(b"\"}\n")?.split_last_chunk::<8>()?;
        let start = start.strip_suffix(CHECK)?;
        let rest = start.strip_prefix(br#"{"k":"#)?;
        let (digits, rest) = rest.split_at(rest.iter().take(9).position(|&b| b == b',')?);
        let value = |digits: &[u8], radix| {
            digits.iter().try_fold(0, |sum, &b| {
                Some(sum * radix + char::from(b).to_digit(radix)?)
            })
        };
        let sound = rest.starts_with(br#","verdict":"composite","factor":""#)
            && value(hex, 16)? == self.check(start);
        let k = value(digits, 10).filter(|_| sound)?;
        Some(Finding {
            k,
            class: Class::Composite,
            residue: None,
            factored: true,
            checked: true,
        })
    }

    /// Any layout of JSON. A small factor is tried again.
    fn read_any(&self, line: &[u8]) -> Option<Finding> {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        let record: Record = serde_json::from_slice(line).ok()?;
        let (k, class, mut checked) = (record.k, record.verdict, record.check.is_some());
        let residue = record
            .res64
            .as_ref()
            .and_then(|hex| u64::from_str_radix(hex, 16).ok());
        let sound = match (class, &record.factor, &record.res64) {
            (Class::Prime, ..) => record.certificate.is_some(),
            (Class::Composite, Some(factor), _) => match factor.parse() {
                Ok(d @ ..Series::DIVISOR_LIMIT) => {
                    checked = true;
                    self.series.has_proper_factor(k, d)
                }
                _ => !factor.is_empty() && factor.bytes().all(|digit| digit.is_ascii_digit()),
            },
            (Class::Composite, _, Some(res64)) => res64.len() == 16 && residue.is_some(),
            _ => record.reason.is_some(),
        };
        let matches = |check: &String| {
            u32::from_str_radix(check, 16) == Ok(self.write(&record, &mut Vec::new()))
        };
        // A prime's line is held against its certificate.
        let (factored, checked) = (record.factor.is_some(), checked || class == Class::Prime);
        (sound && record.check.as_ref().is_none_or(matches)).then_some(Finding {
            k,
            class,
            residue,
            factored,
            checked,
        })
    }
}
