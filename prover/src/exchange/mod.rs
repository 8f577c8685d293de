//! Certificates in the formats of other tools.

pub(crate) mod chain;
pub(crate) mod gp;
pub(crate) mod json;
mod json_text;
pub(crate) mod triple;
pub(crate) mod unstable;

use std::io::{self, Read};

use pomcert_format::text::{Foreign, Line, Lines, proof_below_title};
use pomcert_format::{Certificate, limits};
use rug::Integer;

use crate::math::bytes::{integer, nat};

const READ: &str = "import reads the proofs of Primo, CM, PARI/GP, FLINT, Math::Prime::Util and Andrew Sutherland, and exported JSON";

/// What a text file for `import` holds.
pub enum Imported {
    /// A whole certificate, from JSON.
    Certificate(Box<Certificate>),
    /// One or more of Sutherland's triples.
    Triples(Vec<triple::Unfinished>),
    /// One or more proofs of another tool.
    Chains(Vec<chain::Converted>),
    /// Nothing that looks like another tool's proof. The text says what it is.
    Other(String),
}

/// Reads exported JSON, another tool's certificate or triples, whichever the text starts like.
pub fn read(mut source: impl Read) -> Result<Imported, String> {
    let mut head = Vec::new();
    let filled = source
        .by_ref()
        .take(Foreign::HEAD_BYTES)
        .read_to_end(&mut head);
    filled.map_err(|error| error.to_string())?;
    let lines: Vec<_> = Lines::lossy(&head[..]).map_while(Result::ok).collect();
    let first = lines.iter().find(|line| !line.content().is_empty());
    let whole = io::Cursor::new(&head).chain(source);
    if first.is_some_and(|line| line.content().starts_with('{')) {
        return json::read(whole).map(|certificate| Imported::Certificate(Box::new(certificate)));
    }
    match Foreign::of(&head) {
        Some(format) if format.is_imported() => chain::read(format, whole).map(Imported::Chains),
        Some(format @ Foreign::PrimoInput) => {
            let what = format!("it is {}, and holds no proof", format.name());
            Ok(Imported::Other(what))
        }
        Some(format @ (Foreign::Gzip | Foreign::Archive | Foreign::Base64)) => {
            Err(format!("it is {}: unpack it first", format.name()))
        }
        Some(format) => Err(format!(
            "it is {}, which cannot be imported; {READ}",
            format.name()
        )),
        None if triple::is_likely(&lines) => triple::read(whole).map(Imported::Triples),
        None => match proof_below_title(&head) {
            Some(error) => Err(error.to_string()),
            None => Ok(Imported::Other(describe(&head, first))),
        },
    }
}

/// What a file is that holds no proof, from its start and its first line that is no comment.
fn describe(head: &[u8], first: Option<&Line>) -> String {
    match (first, Lines::lossy(head).find_map(Result::err)) {
        (_, Some(error)) => error.cause,
        (None, None) => "it is empty, or has only comments".into(),
        (Some(line), None) => {
            let start = excerpt(line.content());
            format!("its format is unknown: it starts with {start}, and {READ}")
        }
    }
}

/// The start of some text, to quote in a message.
fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(30).collect::<String>())
}

/// The value of decimal digits, and of nothing else.
fn decimal(digits: &str) -> Option<Integer> {
    let plain = digits.len() <= limits::MAX_DIGITS && digits.bytes().all(|b| b.is_ascii_digit());
    plain.then(|| digits.parse().ok())?
}
