//! Other tools' certificates, to and from the kind `chain`. A file is only ever read as data.

mod links;
mod mpu;
mod pari;
mod primo;
mod steps;
mod sutherland;
mod vector;
pub(crate) mod write;

use std::io::Read;

use pomcert_format::limits::MAX_DIGITS;
use pomcert_format::text::{Foreign, Line, Lines};
use rug::Integer;

pub use links::Converted;

/// What is wrong, and on which line.
type Parsed<T> = Result<T, String>;

/// The proofs in a text, which has just one unless it is Sutherland's.
pub(super) fn read(format: Foreign, source: impl Read, is_utf16: bool) -> Parsed<Vec<Converted>> {
    let lines = |source| Lines::new(source).map(|line| line.map_err(|error| error.to_string()));
    let source: Box<dyn Read> = match format {
        Foreign::Primo | Foreign::Mpu if !is_utf16 => Box::new(Ascii(source)),
        _ => Box::new(source),
    };
    match format {
        Foreign::Primo => Ok(vec![primo::read(after_header(format, lines(source))?)?]),
        Foreign::Mpu => Ok(vec![mpu::read(after_header(format, lines(source))?)?]),
        Foreign::Pari => Ok(vec![pari::read(lines(source))?]),
        _ => sutherland::read(lines(source)),
    }
}

/// Turns each byte outside ASCII into `?`. These formats have free text in any character set.
struct Ascii<R>(R);

impl<R: Read> Read for Ascii<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.0.read(buffer)?;
        let others = buffer[..count].iter_mut().filter(|byte| !byte.is_ascii());
        others.for_each(|byte| *byte = b'?');
        Ok(count)
    }
}

/// Skips whatever text comes before the header.
fn after_header<L: Iterator<Item = Parsed<Line>>>(format: Foreign, mut lines: L) -> Parsed<L> {
    for line in lines.by_ref() {
        let line = line?;
        // A byte-order mark, or a space that is not ASCII's.
        if format.is_header(line.content().trim_matches(['?', ' '])) {
            return Ok(lines);
        }
        require_prose(line.content()).map_err(at_line(line.number))?;
    }
    Err("there is no header".into())
}

/// Text that is skipped must not be another proof.
fn require_prose(line: &str) -> Parsed<()> {
    const LONGEST_DATE: usize = 24;
    match Foreign::of(line.trim_matches('?').as_bytes()).filter(|_| line.len() > LONGEST_DATE) {
        Some(format) => Err(format!(
            "{} starts here, and the file holds another; import each from its own file",
            format.name()
        )),
        None => Ok(()),
    }
}

fn at_line(line: u64) -> impl Fn(String) -> String {
    move |cause| format!("line {line}: {cause}")
}

/// The value of an optional minus sign and digits, and of nothing else.
fn signed(text: &str, radix: u32) -> Parsed<Integer> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.len() > MAX_DIGITS {
        return Err(format!("over the limit of {MAX_DIGITS} digits in a number"));
    }
    let value = match digits.chars().find(|c| !c.is_digit(radix)) {
        Some(other) => {
            return Err(format!(
                "expected a number in base {radix}, found {other:?}"
            ));
        }
        None => Integer::from_str_radix(text, radix as i32),
    };
    value.map_err(|_| "a number is missing: is the file cut short?".into())
}

/// The start of some text, to quote in a message.
fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(30).collect::<String>())
}
