//! Files of numbers. Nothing that could be part of a number is dropped, and lines are joined only
//! where they cannot be numbers of their own.

use std::io::Read;

use super::lines::{could_continue, uncommented};
use super::{Error, Line, Lines, NARROWEST_WRAP};
use crate::limits::{MAX_BITS, MAX_DIGITS, MAX_FILE_BYTES};

/// Room for the longest digits, and a sign or a small term beside them.
const MAX_LENGTH: usize = MAX_DIGITS + 4096;

/// One number of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The line on which it starts.
    pub line: u64,
    /// Its text, for [`parse_spelling`](crate::formula::parse_spelling).
    pub text: String,
    /// What to tell the user, if lines were joined on the evidence of their width alone.
    pub remark: Option<String>,
}

/// An entry in the making.
struct Piece {
    line: u64,
    last_line: u64,
    text: String,
    /// The line of a backslash that nothing has followed yet.
    backslash: Option<u64>,
    /// Whether a semicolon has ended it.
    closed: bool,
}

/// The text of the one number in a file. [`read_entry`] gives its remark too.
pub fn read_number(source: impl Read) -> Result<String, Error> {
    read_entry(source).map(|entry| entry.text)
}

/// The one number in a file.
pub fn read_entry(source: impl Read) -> Result<Entry, Error> {
    let mut entries = read_entries(source)?;
    match entries.get(1) {
        None => Ok(entries.remove(0)),
        Some(second) => Err(Error::new(
            second.line,
            "a second number; keep one, and end each unfinished line with a backslash",
        )),
    }
}

/// The numbers of a file, one a line. There is at least one.
///
/// Blank lines and comments are dropped. Lines are joined after a backslash and at an operator, and
/// a file that is one long run of digits may be wrapped at any one width. A semicolon ends a number.
pub fn read_entries(source: impl Read) -> Result<Vec<Entry>, Error> {
    let (mut pieces, mut bytes) = (Vec::<Piece>::new(), 0);
    for line in Lines::new(source) {
        let line = line?;
        let open = pieces.last_mut().filter(|piece| !piece.closed);
        if may_hide_a_part(&line, open.as_deref()) {
            let cause = "what follows the # or // may be a comment or part of the number; \
                         close up the spaces, or start the comment with a word";
            return Err(Error::new(line.number, cause));
        }
        let content = line.content();
        if content.is_empty() {
            continue;
        }
        let text = content
            .strip_suffix(['\\', ';'])
            .map_or(content, str::trim_end);
        let mut piece = Piece {
            line: line.number,
            last_line: line.number,
            text: text.into(),
            backslash: content.ends_with('\\').then_some(line.number),
            closed: content.ends_with(';'),
        };
        if let Some(before) = open
            && (before.backslash.is_some()
                || meet_at_operator(&before.text, text).ok_or_else(|| ambiguous(line.number))?)
        {
            before.text += text;
            (piece.line, piece.text) = (before.line, std::mem::take(&mut before.text));
            pieces.pop();
        }
        bytes += (text.len() + size_of::<Piece>()) as u64;
        if piece.text.len() > MAX_LENGTH {
            return Err(too_long(line.number));
        } else if bytes > MAX_FILE_BYTES {
            return Err(Error::new(line.number, "the list is too long: split it"));
        }
        pieces.push(piece);
    }
    match pieces.last() {
        None => Err(Error::new(1, "the file holds no number")),
        Some(Piece {
            backslash: Some(line),
            ..
        }) => Err(Error::new(
            *line,
            "the file ends after a backslash: is it cut short?",
        )),
        _ => unwrapped(pieces),
    }
}

/// Whether a line's comment could as well be a primorial or a division, after `open`.
fn may_hide_a_part(line: &Line, open: Option<&Piece>) -> bool {
    let comment = line.text[uncommented(&line.text).len()..].trim_end();
    if !line.content().is_empty() {
        return !line.content().ends_with(';') && could_continue(comment);
    }
    // A line of its own is a comment unless it is plainly arithmetic.
    let arithmetic =
        || comment.contains(|c: char| c.is_ascii_digit()) && !comment.contains(char::is_alphabetic);
    open.is_some_and(|open| could_continue(comment) && (open.backslash.is_some() || arithmetic()))
}

/// Whether one of two lines is no number without the other. `None` if that is not clear.
fn meet_at_operator(before: &str, after: &str) -> Option<bool> {
    let minus = |c| "-\u{2212}".contains(c);
    let operator = |c| minus(c) || "+*/^\u{d7}\u{b7}".contains(c);
    let (last, first) = (before.chars().next_back(), after.chars().next());
    let at_bracket =
        last.is_some_and(|c| "({".contains(c)) || first.is_some_and(|c| ")}".contains(c));
    let inside = || before.matches('(').count() > before.matches(')').count();
    match (last, first) {
        // Two of these would fuse into another operator.
        (Some('*'), Some('*')) | (Some('/'), Some('/')) => None,
        (Some(c), _) if at_bracket || operator(c) => Some(true),
        (Some(','), _) | (_, Some(',')) => Some(inside()),
        // -1 is no number, but -1+2^127 is one.
        (_, Some(c)) if minus(c) && after.contains('+') && !inside() => None,
        (_, first) => Some(first.is_some_and(operator)),
    }
}

/// The pieces as a list, or as one number that was wrapped without backslashes.
fn unwrapped(pieces: Vec<Piece>) -> Result<Vec<Entry>, Error> {
    let width = pieces
        .iter()
        .map(|piece| piece.text.len())
        .max()
        .unwrap_or(0);
    let full =
        |piece: &Piece| width >= NARROWEST_WRAP && piece.text.len() == width && !piece.closed;
    let hex = pieces[0].text.starts_with("0x") || pieces[0].text.starts_with("0X");
    let digits = |text: &str| text.chars().all(|c| c.is_digit(if hex { 16 } else { 10 }));
    // What could be a candidate for a prime.
    let likely =
        |piece: &Piece| !piece.text.starts_with('0') && piece.text.ends_with(['1', '3', '7', '9']);

    if let [most @ .., last] = &pieces[..]
        && !most.is_empty()
        && most.iter().all(full)
    {
        let text: String = pieces.iter().map(|piece| piece.text.as_str()).collect();
        let (line, last_line) = (pieces[0].line, last.last_line);
        if pieces.iter().all(likely) || !digits(&text[if hex { 2 } else { 0 }..]) {
            return Err(ambiguous(pieces[1].line));
        } else if text.len() > MAX_LENGTH {
            return Err(too_long(last_line));
        }
        let remark = Some(format!(
            "lines {line} to {last_line} are read as one number, wrapped at {width} columns"
        ));
        return Ok(vec![Entry { line, text, remark }]);
    }
    let broken = |pair: &&[Piece]| {
        full(&pair[0]) && pair.iter().all(|piece| digits(&piece.text)) && !pair.iter().all(likely)
    };
    if let Some(pair) = pieces.windows(2).find(broken) {
        return Err(ambiguous(pair[1].line));
    }
    let entry = |Piece { line, text, .. }| Entry {
        line,
        text,
        remark: None,
    };
    Ok(pieces.into_iter().map(entry).collect())
}

fn too_long(line: u64) -> Error {
    Error::new(
        line,
        format!("over the limit of {MAX_BITS} bits in a number"),
    )
}

fn ambiguous(line: u64) -> Error {
    let cause = "this may be a second number, or the rest of the first; \
                 end each unfinished line with a backslash, or each number with a semicolon";
    Error::new(line, cause)
}
