//! Other tools' certificates, to and from the kind `chain`. A file is only ever read as data.

mod keyed;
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

use super::excerpt;
pub use links::Converted;

/// What is wrong, and on which line.
type Parsed<T> = Result<T, String>;

/// The proofs in a text, of which there is at least one.
pub(super) fn read(format: Foreign, source: impl Read) -> Parsed<Vec<Converted>> {
    let lines = Lines::lossy(source).map(|line| line.map_err(|error| error.to_string()));
    let proofs = match format {
        Foreign::Primo => each_headed(format, lines, primo::read),
        Foreign::Mpu => each_headed(format, lines, mpu::read),
        Foreign::Pari => pari::read(lines),
        Foreign::PariText | Foreign::Flint => keyed::read(format, lines),
        _ => sutherland::read(lines),
    }?;
    match proofs.is_empty() {
        true => Err("it holds no proof".into()),
        false => Ok(proofs),
    }
}

/// Gives `read` the lines from each header up to the next. Whatever text comes before the first is skipped.
fn each_headed(
    format: Foreign,
    lines: impl Iterator<Item = Parsed<Line>>,
    read: fn(&mut dyn Iterator<Item = Parsed<Line>>) -> Parsed<Converted>,
) -> Parsed<Vec<Converted>> {
    // Math::Prime::Util does not end its last line, so the next header may follow in it.
    let apart = |line: Parsed<Line>| {
        let header = line.as_ref().ok().and_then(|line| {
            let text = line.content();
            let at = text
                .rfind('[')
                .filter(|&at| at > 0 && format.is_header(&text[at..]))?;
            let part = |text: &str, ended| Line {
                number: line.number,
                text: text.into(),
                ended,
            };
            Some(vec![
                Ok(part(&text[..at], false)),
                Ok(part(&text[at..], line.ended)),
            ])
        });
        header.unwrap_or_else(|| vec![line])
    };
    let is_header =
        |line: &Parsed<Line>| line.as_ref().is_ok_and(|l| format.is_header(l.content()));
    let (mut lines, mut proofs) = (lines.flat_map(apart).peekable(), Vec::new());
    while let Some(line) = lines.next() {
        let (starts_proof, line) = (is_header(&line), line?);
        if starts_proof {
            let mut body = std::iter::from_fn(|| lines.next_if(|line| !is_header(line)));
            let located = |cause: String| match cause.starts_with("line ") {
                true => cause,
                false => at_line(line.number)(cause),
            };
            proofs.push(read(&mut body).map_err(located)?);
        } else {
            require_prose(line.content()).map_err(at_line(line.number))?;
        }
    }
    Ok(proofs)
}

/// Text that is skipped must not be another proof.
fn require_prose(line: &str) -> Parsed<()> {
    const LONGEST_DATE: usize = 24;
    let is_proof = |format: &Foreign| format.is_imported() && line.len() > LONGEST_DATE;
    match Foreign::of(line.as_bytes()).filter(is_proof) {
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

/// The value of an optional minus sign and digits, and of nothing else. Above base 36 the digits are
/// GMP's: 0 to 9, A to Z, and a to z.
fn signed(text: &str, radix: u32) -> Parsed<Integer> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.len() > MAX_DIGITS {
        return Err(format!("over the limit of {MAX_DIGITS} digits in a number"));
    } else if digits.is_empty() {
        return Err("a number is missing: is the file cut short?".into());
    }
    let digit = |c: char| {
        let shift = if radix > 36 && c.is_ascii_lowercase() {
            26
        } else {
            0
        };
        let value = c.to_digit(36).map(|value| value + shift);
        let value = value
            .filter(|&value| value < radix)
            .map(|value| value as u8);
        value.ok_or_else(|| format!("expected a number in base {radix}, found {c:?}"))
    };
    let values: Vec<u8> = digits.chars().map(digit).collect::<Parsed<_>>()?;
    let size = by_halves(&values, radix);
    Ok(if digits.len() < text.len() {
        -size
    } else {
        size
    })
}

fn by_halves(digits: &[u8], radix: u32) -> Integer {
    if digits.len() <= 20 {
        let push = |value: u128, &digit: &u8| value * u128::from(radix) + u128::from(digit);
        return digits.iter().fold(0, push).into();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    let scale = Integer::from(Integer::u_pow_u(radix, low.len() as u32));
    by_halves(high, radix) * scale + by_halves(low, radix)
}
