//! Bytes to numbered lines.

use std::io::{BufReader, Bytes, Read};

use super::Error;
use crate::limits::MAX_LINE_BYTES;

/// One line, without its line end or byte-order mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// Counted from 1.
    pub number: u64,
    /// The text.
    pub text: String,
}

impl Line {
    /// The text before any `#` or `//` comment, trimmed. A mark that touches a number, as in `13#+1`
    /// or `9//3`, is no comment.
    pub fn content(&self) -> &str {
        uncommented(&self.text).trim()
    }
}

/// A row that starts with one of these is a spreadsheet's lost value, and no comment.
const ERROR_CELLS: [&str; 6] = ["#N/A", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#DIV/0!"];

pub(super) fn uncommented(text: &str) -> &str {
    let first_cell = text.trim_start_matches([' ', '"']);
    if ERROR_CELLS.iter().any(|cell| first_cell.starts_with(cell)) {
        return text;
    }
    let starts_comment = |&at: &usize| {
        let (before, rest) = text.split_at(at);
        let touches = before.ends_with(|c: char| c.is_alphanumeric() || ")}!#/".contains(c));
        (rest.starts_with('#') && !touches)
            || (rest.starts_with("//") && !(touches && could_continue(rest)))
    };
    let comment = text
        .match_indices(['#', '/'])
        .map(|found| found.0)
        .find(starts_comment);
    &text[..comment.unwrap_or(text.len())]
}

/// Whether text that starts with `#` or `//` could be a primorial or a division that goes on.
pub(crate) fn could_continue(text: &str) -> bool {
    if let Some(rest) = text.strip_prefix('#').map(str::trim_start) {
        return rest.chars().next().is_none_or(|c| "+-*/^)},;\\\u{2212}\u{d7}\u{b7}\u{22c5}\u{2217}\u{2219}\u{2010}\u{2011}\u{2012}\u{2013}".contains(c));
    }
    text.strip_prefix("//").is_some_and(|rest| {
        // A name, as in M7 or V(1,2,3), is followed by its argument.
        let rest = rest.trim_start();
        let after_name = rest.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        rest.is_empty()
            || after_name.starts_with(|c: char| c.is_ascii_digit() || "({_-\\\u{2212}".contains(c))
    })
}

/// The lines of UTF-8 or UTF-16, with or without a byte-order mark, ended by LF, CR LF or CR.
///
/// It reads no further than the line it returns, and ends after its first error. Bytes of another
/// character set are an error, except in a comment.
pub struct Lines<R> {
    bytes: Bytes<BufReader<R>>,
    /// The first two bytes, last first, until they have been decoded.
    sniffed: Vec<u8>,
    utf16: Option<fn([u8; 2]) -> u16>,
    after_cr: bool,
    number: u64,
    ended: bool,
}

impl<R: Read> Lines<R> {
    /// Reads from `source`, which needs no buffer of its own.
    pub fn new(source: R) -> Self {
        let bytes = BufReader::new(source).bytes();
        Self {
            bytes,
            sniffed: Vec::new(),
            utf16: None,
            after_cr: false,
            number: 0,
            ended: false,
        }
    }

    fn byte(&mut self) -> Result<Option<u8>, String> {
        match self.sniffed.pop() {
            None => self
                .bytes
                .next()
                .transpose()
                .map_err(|error| format!("cannot read: {error}")),
            byte => Ok(byte),
        }
    }

    /// Without a mark, UTF-16 shows by the zero half of a first character in ASCII.
    fn sniff(&mut self) -> Result<(), String> {
        let (first, second) = (self.byte()?, self.byte()?);
        self.utf16 = match first.zip(second) {
            Some((0xff, 0xfe) | (_, 0)) => Some(u16::from_le_bytes),
            Some((0xfe, 0xff) | (0, _)) => Some(u16::from_be_bytes),
            _ => None,
        };
        self.sniffed = second.into_iter().chain(first).collect();
        Ok(())
    }

    fn unit(&mut self) -> Result<Option<u16>, String> {
        match (self.byte()?, self.utf16) {
            (Some(first), Some(join)) => {
                let second = self
                    .byte()?
                    .ok_or("the UTF-16 text ends inside a character")?;
                Ok(Some(join([first, second])))
            }
            (byte, _) => Ok(byte.map(u16::from)),
        }
    }

    fn utf16_char(&mut self, first: u16) -> Result<char, String> {
        let second = if (0xd800..0xdc00).contains(&first) {
            self.unit()?
        } else {
            None
        };
        let decoded = char::decode_utf16([first].into_iter().chain(second)).next();
        decoded
            .and_then(Result::ok)
            .ok_or_else(|| "the UTF-16 text is damaged".into())
    }

    /// The next line as UTF-8, not yet validated.
    fn raw_line(&mut self) -> Result<Option<Vec<u8>>, String> {
        if self.number == 1 {
            self.sniff()?;
        }
        let mut line = Vec::new();
        while let Some(unit) = self.unit()? {
            let after_cr = std::mem::replace(&mut self.after_cr, unit == 0x0d);
            match unit {
                0x0a if after_cr => {}
                0x0a | 0x0d => return Ok(Some(line)),
                0 => return Err("a zero byte: this is not a text file".into()),
                0x80.. if self.utf16.is_some() => {
                    line.extend(self.utf16_char(unit)?.encode_utf8(&mut [0; 4]).bytes());
                }
                _ => line.push(unit as u8),
            }
            if line.len() > MAX_LINE_BYTES {
                return Err(format!(
                    "over the limit of {MAX_LINE_BYTES} bytes in a line"
                ));
            }
        }
        self.ended = true;
        Ok(Some(line).filter(|line| !line.is_empty()))
    }
}

fn validated(mut bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(&crate::envelope::START[..4]) {
        return Err("this is a binary certificate or hint, not a text file".into());
    }
    // Files that were joined end to end have marks in the middle too.
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    String::from_utf8(bytes).or_else(|error| {
        let good = error
            .as_bytes()
            .utf8_chunks()
            .next()
            .map_or("", |chunk| chunk.valid());
        let code = uncommented(good);
        // After a quotation mark, the # may be inside a string.
        if code.len() == good.len() || code.contains('"') {
            return Err("the text is in a legacy character set: save it as UTF-8".into());
        }
        Ok(good.into())
    })
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<Line, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        self.number += 1;
        let number = self.number;
        let text = self.raw_line().transpose()?.and_then(validated);
        self.ended |= text.is_err();
        Some(
            text.map(|text| Line { number, text })
                .map_err(|cause| Error::new(number, cause)),
        )
    }
}
