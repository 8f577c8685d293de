//! Proofs that a title hides. Most formats are known only by how their first line looks, and such a
//! file must not pass for one that holds no proof.

use super::foreign::code;
use super::{Error, Foreign, Line, Lines, Triples};

/// A proof further down than this is an example in some document.
const MOST_TITLE_LINES: usize = 10;

/// Rows of shorter numbers are in too many other files.
const FEWEST_DIGITS: usize = 10;

/// The refusal of a text that starts with no known format, if a proof follows within a few lines.
///
/// What is above the proof may be a title, or it may be a damaged proof, so no reader skips it.
pub fn proof_below_title(head: &[u8]) -> Option<Error> {
    if Triples::new(head).next()?.is_ok() {
        return None;
    }
    let lines: Vec<_> = Lines::lossy(head).map_while(Result::ok).collect();
    let rows = (0..lines.len()).filter(|&at| !lines[at].content().is_empty());
    let mut rows = rows.take(MOST_TITLE_LINES + 1).peekable();
    let title = *rows.peek()?;
    let start = rows.find(|&at| starts_proof(&lines[at..]))?;
    let cause = format!(
        "this line is no part of the proof that starts on line {}; delete all that is above the proof",
        lines[start].number
    );
    (start > title).then(|| Error::new(lines[title].number, cause))
}

fn starts_proof(lines: &[Line]) -> bool {
    let code = code(lines);
    let code = code.trim_start();
    let numbers = code.split(|c: char| !c.is_ascii_digit());
    let mut numbers = numbers.filter(|digits| !digits.is_empty());
    match Foreign::by_layout(code) {
        Some(Foreign::Flint) => true,
        Some(Foreign::PariText) => code.starts_with('['),
        Some(Foreign::Pari | Foreign::Magma) => {
            let first = code.lines().next().unwrap_or_default();
            first.contains('[') && numbers.take(2).any(could_be_prime)
        }
        Some(Foreign::Sutherland) => is_point([(); 3].map(|()| numbers.next().unwrap_or_default())),
        _ if code.starts_with('{') => code.contains("\"pomcert\"") && code.contains("\"kind\""),
        _ => {
            let triple = Triples::new(code.as_bytes()).next().and_then(Result::ok);
            triple.is_some_and(|triple| is_point(triple.digits.each_ref().map(String::as_str)))
        }
    }
}

fn could_be_prime(digits: &str) -> bool {
    digits.len() >= FEWEST_DIGITS && digits.ends_with(['1', '3', '7', '9'])
}

/// Whether these could be a prime, a curve and a point. A short x is usual only on the curve with
/// A = 0, and otherwise marks some other table, such as one of factors.
fn is_point([p, a, x]: [&str; 3]) -> bool {
    let is_below_p = |digits: &str| (digits.len(), digits) < (p.len(), p);
    let is_usual = a == "0" || 3 * x.len() > 2 * p.len();
    could_be_prime(p) && is_below_p(a) && is_below_p(x) && is_usual
}
