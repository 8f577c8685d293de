//! A file that holds one number.

use std::io::Read;

use super::{Error, Lines, NARROWEST_WRAP};
use crate::limits::{MAX_BITS, MAX_DIGITS};

/// Room for the longest digits, and a sign or a small term beside them.
const MAX_LENGTH: usize = MAX_DIGITS + 4096;

/// The text of the one number in a file, for [`parse_number`](crate::formula::parse_number).
///
/// Blank lines and comments are dropped. Lines are joined after a backslash, at an operator, and
/// where they are all as wide as the first, bar a shorter last one. Anything else might be a list
/// of numbers, and is refused.
pub fn read_number(source: impl Read) -> Result<String, Error> {
    let mut number = String::new();
    let (mut first_width, mut width) = (0, 0);
    let mut open_backslash = None;
    // The line of the first join that only the width vouches for.
    let mut guessed = None;
    // Whether each line so far could be a candidate for a prime, and all are one size.
    let mut like_a_list = true;
    for line in Lines::new(source) {
        let line = line?;
        let content = line.content();
        if content.is_empty() {
            continue;
        }
        let piece = content.strip_suffix('\\').map_or(content, str::trim_end);
        if number.is_empty() {
            first_width = piece.len();
        } else if open_backslash.is_none() && !meet_at_operator(&number, piece) {
            if width != first_width || width < NARROWEST_WRAP || piece.len() > width {
                return Err(second_number(line.number));
            }
            guessed = guessed.or(Some(line.number));
        }
        if number.len() + piece.len() > MAX_LENGTH {
            let cause = format!("over the limit of {MAX_BITS} bits in a number");
            return Err(Error::new(line.number, cause));
        }
        width = piece.len();
        like_a_list &= width == first_width && !piece.starts_with('0');
        like_a_list &= piece.ends_with(['1', '3', '7', '9']);
        open_backslash = content.ends_with('\\').then_some(line.number);
        number.push_str(piece);
    }
    match (open_backslash, guessed) {
        (Some(line), _) => Err(Error::new(
            line,
            "the file ends after a backslash: is it cut short?",
        )),
        (_, Some(line)) if like_a_list => Err(second_number(line)),
        _ if number.is_empty() => Err(Error::new(1, "the file holds no number")),
        _ => Ok(number),
    }
}

fn meet_at_operator(before: &str, after: &str) -> bool {
    let operator = |c| "+-*^,\u{2212}\u{d7}\u{b7}".contains(c);
    before.ends_with(|c| operator(c) || c == '(') || after.starts_with(|c| operator(c) || c == ')')
}

fn second_number(line: u64) -> Error {
    let cause = "this may be a second number, or the rest of the first; \
                 keep one number, and end each unfinished line with a backslash";
    Error::new(line, cause)
}
