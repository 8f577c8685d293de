//! Turns JSON as people save it into strict JSON, keeping each line where it was.
//!
//! Comments go, wrapped numbers are joined, and the outer keys become lower case. Limits are
//! enforced here, before a parser builds anything.

use std::collections::BTreeMap;
use std::io::Read;

use pomcert_format::limits::{self, MAX_ITEMS};
use pomcert_format::text::{Line, Lines};

/// A byte takes under three decimal digits.
const MAX_BYTES: usize = 3 * limits::MAX_FILE_BYTES as usize;

/// Strict JSON.
#[derive(Default)]
pub(crate) struct Cleaned {
    /// The text.
    pub text: String,
    /// The line of each key of the outer object and of those still open, by its depth and spelling.
    pub keys: BTreeMap<(usize, String), u64>,
    depth: usize,
    items: u64,
    /// Where in `text` the latest string has its opening quote.
    string_start: usize,
    in_string: bool,
    escaped: bool,
    /// Whether the string so far is all digits, so that a line break in it can only be a wrap.
    digits: bool,
    /// Line breaks taken out of the open string, to be put back after it.
    owed_breaks: usize,
}

/// Reads a whole text.
pub(crate) fn clean(source: impl Read) -> Result<Cleaned, String> {
    let mut cleaned = Cleaned::default();
    for line in Lines::new(source) {
        let line = line.map_err(|error| error.to_string())?;
        cleaned
            .push_line(&line)
            .map_err(|cause| format!("line {}: {cause}", line.number))?;
    }
    Ok(cleaned)
}

impl Cleaned {
    fn push_line(&mut self, line: &Line) -> Result<(), String> {
        for (at, c) in line.text.char_indices() {
            let rest = &line.text[at..];
            if self.in_string {
                self.push_in_string(c)?;
            } else if rest.starts_with('#') || rest.starts_with("//") || rest == "\\" {
                break;
            } else {
                self.push_outside(c, line.number)?;
            }
        }
        if self.text.len() > MAX_BYTES {
            return Err(format!("over the limit of {MAX_BYTES} bytes"));
        }
        if !self.in_string {
            self.text.push('\n');
            return Ok(());
        }
        self.owed_breaks += 1;
        if std::mem::take(&mut self.escaped) {
            self.text.pop();
        } else if !self.digits {
            return Err("a text is broken by a line end; join its lines".into());
        }
        Ok(())
    }

    fn push_in_string(&mut self, c: char) -> Result<(), String> {
        // The margin of a wrapped number.
        if self.digits && self.owed_breaks > 0 && c.is_whitespace() {
            return Ok(());
        }
        if self.text.len() - self.string_start > limits::MAX_DIGITS + 1 {
            return Err(format!(
                "over the limit of {} bits in a number",
                limits::MAX_BITS
            ));
        }
        self.text.push(c);
        if std::mem::take(&mut self.escaped) {
            self.digits = false;
        } else if c == '"' {
            self.in_string = false;
            self.text.extend(std::iter::repeat_n(
                '\n',
                std::mem::take(&mut self.owed_breaks),
            ));
        } else {
            self.escaped = c == '\\';
            self.digits &= self.escaped || c.is_ascii_digit();
        }
        Ok(())
    }

    fn push_outside(&mut self, c: char, line: u64) -> Result<(), String> {
        match c {
            '"' => (self.in_string, self.digits, self.string_start) = (true, true, self.text.len()),
            '{' | '[' => self.depth += 1,
            '}' | ']' => {
                // The next object at this depth may have the same keys.
                self.keys.split_off(&(self.depth.max(2), String::new()));
                self.depth = self.depth.saturating_sub(1);
            }
            ':' => self.close_key(line)?,
            _ => {}
        }
        self.items += u64::from(matches!(c, ',' | ':' | '[' | '{'));
        if self.items > MAX_ITEMS {
            return Err(format!("over the limit of {MAX_ITEMS} keys and values"));
        }
        self.text.push(if c.is_whitespace() { ' ' } else { c });
        Ok(())
    }

    /// Parsers let the last of two equal keys win, which would hide the other from the reader.
    fn close_key(&mut self, line: u64) -> Result<(), String> {
        let quoted = &mut self.text[self.string_start..];
        if quoted.len() > 8 * limits::MAX_TEXT_BYTES {
            return Err("this key is over the limit of a text".into());
        }
        if self.depth == 1 {
            quoted.make_ascii_lowercase();
        }
        let key: String = serde_json::from_str(quoted).map_err(|_| "expected a key before ':'")?;
        match self.keys.insert((self.depth, key.clone()), line) {
            Some(first) => Err(format!("the key {key:?} was already given on line {first}")),
            None => Ok(()),
        }
    }
}
