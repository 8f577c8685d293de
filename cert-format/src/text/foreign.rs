//! Which other tool's certificate a text looks like. Nothing here reads one.

use super::Lines;

/// A format of primality certificates that `pomprove import` converts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Foreign {
    /// Primo's formats 3 and 4, which CM and PARI write too.
    Primo,
    /// The vectors of PARI/GP, CM and FLINT.
    Pari,
    /// That of Math::Prime::Util.
    Mpu,
    /// Andrew Sutherland's one-shot and short proofs, one to a line.
    Sutherland,
}

impl Foreign {
    /// How much of a file's start [`of`](Self::of) needs.
    pub const HEAD_BYTES: u64 = 1 << 20;

    /// The format of the text that starts so, if it is one of these.
    pub fn of(head: &[u8]) -> Option<Self> {
        // Free text before a header may be in any character set. UTF-16 has zero bytes.
        let lossy = String::from_utf8_lossy(head);
        let head = if head.contains(&0) {
            head
        } else {
            lossy.as_bytes()
        };
        let lines: Vec<_> = Lines::new(head).map_while(Result::ok).collect();
        let rows: Vec<&str> = (lines.iter().map(|line| line.content()))
            .filter(|row| !row.is_empty() && !row.starts_with("\\\\"))
            .collect();
        let headed = |format: &Self| rows.iter().any(|row| format.is_header(row));
        let numbers = |row: &str| {
            let fields = row
                .split([',', ';', ' ', '\t', '"'])
                .filter(|field| !field.is_empty());
            let digits = |field: &str| field.bytes().all(|b| b.is_ascii_digit());
            fields
                .map(|field| digits(field).then_some(1))
                .sum::<Option<usize>>()
        };
        let first = *rows.first()?;
        let vector = first
            .split_once('=')
            .map_or(first, |named| named.1)
            .trim_start();
        // Three numbers in brackets are a Pomerance triple, whose brackets all open at the start.
        let text = rows.concat();
        let mut inner = text.match_indices('[').map(|(at, _)| text[..at].trim_end());
        let nested = inner.any(|before| {
            let before = before.strip_suffix(',').unwrap_or_default();
            before.trim_end().ends_with(|c: char| c.is_ascii_digit())
        });
        let small = rows.len() == 1 && vector.trim_end_matches(';').parse::<u64>().is_ok();
        ([Self::Primo, Self::Mpu].into_iter().find(headed))
            .or(((vector.starts_with('[') && nested) || small).then_some(Self::Pari))
            .or((numbers(first) > Some(3)).then_some(Self::Sutherland))
    }

    /// Whether a line is the one with which a file of this format starts.
    pub fn is_header(self, line: &str) -> bool {
        match self {
            Self::Primo => line.eq_ignore_ascii_case("[PRIMO - Primality Certificate]"),
            Self::Mpu => line.eq_ignore_ascii_case("[MPU - Primality Certificate]"),
            _ => false,
        }
    }

    /// What to call such a file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Primo => "a Primo certificate",
            Self::Pari => "a PARI/GP certificate",
            Self::Mpu => "a Math::Prime::Util certificate",
            Self::Sutherland => "a file of Sutherland's one-shot or short proofs",
        }
    }
}
