//! Which other tool's file a text looks like. Nothing here reads one.

use super::damage::{is_base64, packer};
use super::lines::uncommented;
use super::{Line, Lines};

/// A format of primality certificates, or a wrapping around one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Foreign {
    /// Primo's formats, which CM and PARI write too.
    Primo,
    /// The vectors of PARI/GP, CM and FLINT.
    Pari,
    /// The text that PARI/GP's `primecertexport` writes by default.
    PariText,
    /// The text that FLINT prints.
    Flint,
    /// That of Math::Prime::Util.
    Mpu,
    /// Andrew Sutherland's one-shot and short proofs, one to a line.
    Sutherland,
    /// Magma's lists.
    Magma,
    /// A proof for the library Coqprime.
    Coqprime,
    /// A number for Primo to prove.
    PrimoInput,
    /// That of Titanix, the forerunner of Primo.
    Titanix,
    /// Anything compressed with gzip.
    Gzip,
    /// Anything compressed with zip, xz, bzip2, zstd or 7z.
    Archive,
    /// A Pomcert certificate or hint in base64.
    Base64,
}

impl Foreign {
    /// How much of a file's start [`of`](Self::of) needs.
    pub const HEAD_BYTES: u64 = 1 << 20;

    /// The format of the file that starts so, if it is one of these. Of several proofs, the first decides.
    pub fn of(head: &[u8]) -> Option<Self> {
        match packer(head) {
            Some("gzip") => return Some(Self::Gzip),
            Some(_) => return Some(Self::Archive),
            None if is_base64(head) => return Some(Self::Base64),
            None => {}
        }
        // Free text before a header may be in any character set.
        let lines: Vec<_> = Lines::lossy(head).map_while(Result::ok).collect();
        let headed = |line: &Line| {
            let formats = [Self::Primo, Self::Mpu, Self::PrimoInput, Self::Titanix];
            (formats.into_iter()).find(|format| format.is_header(line.content()))
        };
        (lines.iter().find_map(headed)).or_else(|| Self::by_layout(&code(&lines)))
    }

    pub(super) fn by_layout(code: &str) -> Option<Self> {
        let rows: Vec<&str> = (code.lines().map(str::trim))
            .filter(|row| !row.is_empty())
            .collect();
        let first = *rows.first()?;
        let unnamed = first.split_once('=').map_or(first, |named| named.1);
        let value = unnamed.trim_start();
        let second_key = rows.get(1).and_then(|row| row.split_once('='));
        let small = rows.len() == 1 && value.trim_end_matches(';').parse::<u64>().is_ok();
        // Below 2^64, PARI/GP exports only a sentence.
        let said_prime =
            (first.strip_suffix(" is prime.")).is_some_and(|n| n.parse::<u64>().is_ok());
        if first.to_ascii_lowercase().starts_with("ecpp certificate") {
            Some(Self::Flint)
        } else if said_prime
            || (first == "[1]" && second_key.is_some_and(|(key, _)| key.trim_end() == "N"))
        {
            Some(Self::PariText)
        } else if value.starts_with("[*") {
            Some(Self::Magma)
        } else if code.contains("Require ") && code.contains("Pocklington") {
            Some(Self::Coqprime)
        } else if small || (value.starts_with('[') && is_nested(&rows.concat())) {
            Some(Self::Pari)
        } else {
            let row = rows.get(usize::from(Self::Sutherland.is_header(first)))?;
            (count_numbers(row) > Some(3)).then_some(Self::Sutherland)
        }
    }

    /// Whether a line is the one with which a file of this format starts. For Sutherland's that is a
    /// row that names the columns, which most files lack.
    pub fn is_header(self, line: &str) -> bool {
        line.eq_ignore_ascii_case(match self {
            Self::Primo => "[PRIMO - Primality Certificate]",
            Self::Mpu => "[MPU - Primality Certificate]",
            Self::PrimoInput => "[Candidate]",
            Self::Titanix => "[TITANIX - Primality Certificate]",
            Self::Sutherland => {
                let names: Vec<_> = fields(line).take(4).collect();
                let names = names.join(",").to_ascii_lowercase();
                return matches!(names.as_str(), "p,a,x,o" | "p,a,x0,o");
            }
            _ => return false,
        })
    }

    /// Whether `pomprove import` converts it.
    pub fn is_imported(self) -> bool {
        use Foreign::{Flint, Mpu, Pari, PariText, Primo, Sutherland};
        matches!(self, Primo | Pari | PariText | Flint | Mpu | Sutherland)
    }

    /// What to call such a file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Primo => "a Primo certificate",
            Self::Pari | Self::PariText => "a PARI/GP certificate",
            Self::Flint => "a FLINT certificate",
            Self::Mpu => "a Math::Prime::Util certificate",
            Self::Sutherland => "a file of Sutherland's one-shot or short proofs",
            Self::Magma => "a Magma certificate",
            Self::Coqprime => "a Coqprime proof",
            Self::PrimoInput => "an input file for Primo",
            Self::Titanix => "a Titanix certificate",
            Self::Gzip => "a file compressed with gzip",
            Self::Archive => "a compressed file or an archive",
            Self::Base64 => "a Pomcert certificate or hint in base64",
        }
    }
}

/// The lines without their comments, of which PARI/GP has two more kinds.
pub(super) fn code(lines: &[Line]) -> String {
    // A line that is all comment opens no other, but it may close one.
    let is_remark = |row: &str| row.trim_start().starts_with(['#', '\\']) && !row.contains("*/");
    let rows = lines.iter().map(|line| line.text.as_str());
    let rows: Vec<_> = rows.filter(|row| !is_remark(row)).collect();
    let (text, mut code) = (rows.join("\n"), String::new());
    let mut rest = text.as_str();
    while let Some((before, comment)) = rest.split_once("/*") {
        code += before;
        rest = comment.split_once("*/").map_or("", |closed| closed.1);
    }
    code += rest;
    let rows = code.lines().flat_map(|row| row.split("\\\\").next());
    rows.map(uncommented).collect::<Vec<_>>().join("\n")
}

/// Whether a bracket opens after a number. Three numbers in brackets are a Pomerance triple, whose
/// brackets all open at the start.
fn is_nested(text: &str) -> bool {
    let mut openings = text.match_indices('[').map(|(at, _)| text[..at].trim_end());
    openings.any(|before| {
        let before = before.strip_suffix(',').unwrap_or_default();
        before.trim_end().ends_with(|c: char| c.is_ascii_digit())
    })
}

fn fields(row: &str) -> impl Iterator<Item = &str> {
    (row.split([',', ';', ' ', '\t', '"'])).filter(|field| !field.is_empty())
}

/// How many fields a row has, if all are decimal numbers.
fn count_numbers(row: &str) -> Option<usize> {
    let digits = |field: &str| field.bytes().all(|b| b.is_ascii_digit());
    fields(row).map(|field| digits(field).then_some(1)).sum()
}
