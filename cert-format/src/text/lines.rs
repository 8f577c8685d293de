//! Bytes to numbered lines.

use std::borrow::Cow;
use std::io::{BufReader, Bytes, Read};

use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

use super::Error;
use super::spelling::plain;
use crate::limits::MAX_LINE_BYTES;

/// One line, without its line end or byte-order mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// Counted from 1.
    pub number: u64,
    /// The text.
    pub text: String,
    /// Whether a line end followed it. Only the last line can lack one, as when a file is cut short.
    pub ended: bool,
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
pub(super) fn could_continue(text: &str) -> bool {
    if let Some(rest) = text.strip_prefix('#').map(str::trim_start) {
        let next = rest.chars().next().map(plain);
        return next.is_none_or(|c| "+-*/^)},;\\".contains(c));
    }
    text.strip_prefix("//").is_some_and(|rest| {
        // A name, as in M7 or V(1,2,3), is followed by its argument.
        let rest = rest.trim_start();
        let after_name = rest.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        rest.is_empty()
            || after_name.starts_with(|c: char| c.is_ascii_digit() || "({_-\\".contains(plain(c)))
    })
}

/// Turns UTF-16 that has a byte-order mark into UTF-8, and passes all else through. The mark is dropped.
pub fn decoded(source: impl Read) -> impl Read {
    decoder(source)
}

fn decoder<R: Read>(source: R) -> DecodeReaderBytes<R, Vec<u8>> {
    (DecodeReaderBytesBuilder::new().utf8_passthru(true))
        .strip_bom(true)
        .build(source)
}

/// The lines of UTF-8, or of UTF-16 that has a byte-order mark, ended by LF, CR LF or CR.
///
/// It holds one line at a time, and ends after its first error. Bytes of another character set are
/// an error, except in a comment.
pub struct Lines<R> {
    bytes: Bytes<BufReader<DecodeReaderBytes<R, Vec<u8>>>>,
    lossy: bool,
    after_cr: bool,
    number: u64,
    finished: bool,
}

impl<R: Read> Lines<R> {
    /// Reads from `source`, which needs no buffer of its own.
    pub fn new(source: R) -> Self {
        Self {
            bytes: BufReader::new(decoder(source)).bytes(),
            lossy: false,
            after_cr: false,
            number: 0,
            finished: false,
        }
    }

    /// As [`new`](Self::new), for formats that have free text in any character set. Bytes that are
    /// not UTF-8 become U+FFFD, and the no-break and other spaces of a web page become plain ones.
    pub fn lossy(source: R) -> Self {
        Self {
            lossy: true,
            ..Self::new(source)
        }
    }

    fn line(&mut self) -> Result<Option<Line>, String> {
        let (mut line, mut ended) = (Vec::new(), false);
        while !ended && let Some(byte) = self.bytes.next() {
            let byte = byte.map_err(|error| format!("cannot read: {error}"))?;
            let after_cr = std::mem::replace(&mut self.after_cr, byte == b'\r');
            match byte {
                b'\n' if after_cr => {}
                b'\n' | b'\r' => ended = true,
                0 => return Err(ZERO_BYTE.into()),
                _ => line.push(byte),
            }
            if line == crate::envelope::START {
                return Err("this is a binary certificate or hint, not a text file".into());
            } else if line.len() > MAX_LINE_BYTES {
                return Err(format!(
                    "over the limit of {MAX_LINE_BYTES} bytes in a line"
                ));
            }
        }
        // Files that were joined end to end have marks in the middle too.
        if line.starts_with("\u{feff}".as_bytes()) {
            line.drain(..3);
        }
        if line.is_empty() && !ended {
            return Ok(None);
        }
        let mut text = String::from_utf8_lossy(&line);
        // After a quotation mark, what seems a comment may be inside a string.
        let is_spoiled = || uncommented(&text).contains(['\u{fffd}', '"']);
        if matches!(text, Cow::Owned(_)) && !self.lossy && is_spoiled() {
            return Err("the text is in a legacy character set: save it as UTF-8".into());
        }
        if self.lossy && !text.is_ascii() {
            let is_typeset_space = |c: char| !c.is_ascii() && c.is_whitespace();
            text = text.replace(is_typeset_space, " ").into();
        }
        Ok(Some(Line {
            number: self.number,
            text: text.into(),
            ended,
        }))
    }
}

const ZERO_BYTE: &str =
    "a zero byte: this is not a text file, or it is UTF-16 without a byte-order mark";

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<Line, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.finished {
            return None;
        }
        self.number += 1;
        let line = self.line().transpose();
        self.finished = !matches!(line, Some(Ok(Line { ended: true, .. })));
        Some(line?.map_err(|cause| Error::new(self.number, cause)))
    }
}
