//! Reading the formats ABC, ABCD, ABC2 and NewPGen.

use std::ops::RangeInclusive;
use std::path::Path;

use pomcert_format::limits;
use pomcert_format::text::Line;

use super::claim::Claim;
use super::set::{SET_SYNTAX, index, integer, set};
use super::{Candidates, Coverage};
use crate::Error;
use crate::hunt::identify::index_of;
use crate::hunt::{Series, at_line, lines};

/// An expression is the family's own if their values agree at these indices, which cover every
/// class modulo 8. They are more than the order of any recurrence that the family satisfies.
const PROBES: RangeInclusive<u32> = 101..=108;
const NO_HEADER: &str = "a header that starts with ABC, ABCD or ABC2, or that of NewPGen";

enum Format {
    /// The values of the variables on each line.
    Abc,
    /// On each line, their differences from these.
    Abcd(Vec<i64>),
    /// One line that gives the set, still to come.
    Abc2,
    /// That line has come.
    Complete,
}

/// A header and its rows. Files that were joined end to end have several.
struct Section {
    line: u64,
    format: Format,
    /// In `$a`, `$b` and so on.
    expression: String,
    variables: usize,
    /// Whether `$a` is the index, whatever it is, so that a row needs no check.
    is_own: bool,
    claim: Claim,
    indices: Vec<u32>,
}

pub(super) fn read(path: &Path, series: Series) -> Result<Candidates, Error> {
    let (mut sections, mut last, mut count) = (Vec::<Section>::new(), 1, 0);
    for line in lines(path)? {
        let line = line?;
        last = line.number;
        count += take(&mut sections, &line, series).map_err(|why| at_line(path, last, why))? as u64;
        if count > limits::MAX_BITS {
            return Err(at_line(
                path,
                last,
                format!("over the limit of {} indices", limits::MAX_BITS),
            ));
        }
    }
    let finish = |section: Section| {
        let line = section.line;
        section
            .finish(series)
            .map_err(|why| at_line(path, line, why))
    };
    let lists = sections.into_iter().map(finish).collect::<Result<_, _>>()?;
    join(lists).ok_or_else(|| at_line(path, last, format!("there is no {}", &NO_HEADER[2..])))
}

/// Returns how many indices the line gave.
fn take(sections: &mut Vec<Section>, line: &Line, series: Series) -> Result<usize, String> {
    let content = line.content().to_lowercase().replace('\u{2212}', "-");
    let header = Section::open(line.number, &content, series)?;
    let is_header = header.is_some();
    sections.extend(header);
    let Some(section) = sections.last_mut() else {
        return if content.is_empty() {
            Ok(0)
        } else {
            Err(format!("expected {NO_HEADER}"))
        };
    };
    if line.text.len() > line.content().len() {
        section.claim.read(&line.text.to_lowercase());
    }
    let before = section.indices.len();
    match &section.format {
        Format::Abcd(first) if is_header => section.push(&words(first), series)?,
        _ if is_header || content.is_empty() => {}
        _ => section.take_rows(&content, series)?,
    }
    Ok(section.indices.len() - before)
}

fn words(values: &[i64]) -> Vec<String> {
    values.iter().map(i64::to_string).collect()
}

/// The lists of several headers as one. It is all that is left only if each is, with no gap between.
fn join(mut lists: Vec<Candidates>) -> Option<Candidates> {
    lists.sort_by_key(|list| list.range.as_ref().map(|range| *range.start()));
    let mut all = lists.into_iter().reduce(|mut all, next| {
        let adjoin = all
            .range
            .as_ref()
            .zip(next.range.as_ref())
            .is_some_and(|(a, b)| b.start().saturating_sub(1) <= *a.end());
        all.coverage = match (all.coverage, next.coverage) {
            (Coverage::All, Coverage::All) if adjoin => Coverage::All,
            _ => Coverage::Unchecked,
        };
        all.depth = all.depth.min(next.depth);
        all.range = [all.range, next.range]
            .into_iter()
            .flatten()
            .reduce(|a, b| *a.start().min(b.start())..=*a.end().max(b.end()));
        all.indices.extend(next.indices);
        all
    })?;
    all.indices.sort_unstable();
    all.indices.dedup();
    Some(all)
}

/// The depth and expression of a header `DEPTH:MODE:LENGTH:BASE:MASK`, if the line is one.
fn newpgen(content: &str) -> Result<Option<(u64, String)>, String> {
    /// The bits of the mask that tell how a file was sieved, and not what it lists.
    const METHOD: u32 = 0x100 | 0x400;
    let fields: Vec<&str> = content.split(':').map(str::trim).collect();
    let [depth, mode, _, base, ref mask @ ..] = fields[..] else {
        return Ok(None);
    };
    let (Ok(depth), Ok(base)) = (depth.parse(), base.parse::<u64>()) else {
        return Ok(None);
    };
    let mask = mask
        .first()
        .map(|mask| mask.parse::<u32>().map(|mask| mask & !METHOD));
    match (mode, mask) {
        ("p", None | Some(Ok(1))) => Ok(Some((depth, format!("$a*{base}^$b+1")))),
        ("m", None | Some(Ok(2))) => Ok(Some((depth, format!("$a*{base}^$b-1")))),
        _ => Err("of NewPGen's files, only those of k*b^n+1 or of k*b^n-1 can be read".into()),
    }
}

/// The expression with the values of a row in place of its variables.
fn substituted(expression: &str, row: &[String]) -> String {
    let mut parts = expression.split('$');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let value = &row[usize::from(part.as_bytes()[0] - b'a')];
        // As in $a*5^$b$c, a variable that follows an operand brings its own sign.
        let follows = text
            .trim_end()
            .ends_with(|c: char| c.is_ascii_digit() || c == ')');
        text += &match follows {
            true => format!("{value}{}", &part[1..]),
            false => format!("({}){}", value.trim_start_matches('+'), &part[1..]),
        };
    }
    text
}

impl Section {
    /// The section that a line starts, if it is a header.
    fn open(line: u64, content: &str, series: Series) -> Result<Option<Self>, String> {
        let mut claim = Claim::default();
        let (format, expression) = match (content.strip_prefix("abc"), newpgen(content)?) {
            (None, None) => return Ok(None),
            (None, Some((depth, expression))) => {
                claim.depth = depth;
                (Format::Abc, expression)
            }
            // In ABC2^$a-1 and ABC25*2^$a+1, the 2 is the expression's.
            (Some(rest), _) => match (rest.strip_prefix('d'), rest.strip_prefix('2')) {
                (Some(rest), _) => {
                    let parts = rest.strip_suffix(']').and_then(|s| s.split_once('['));
                    let (expression, first) =
                        parts.ok_or("ABCD needs its first value, as in [100]")?;
                    let first = first
                        .split_whitespace()
                        .map(integer)
                        .collect::<Result<_, _>>()?;
                    (Format::Abcd(first), expression.into())
                }
                (_, Some(after))
                    if after.starts_with(|c: char| c.is_whitespace() || "$(".contains(c))
                        && !after.trim_start().starts_with(['^', '*']) =>
                {
                    (Format::Abc2, after.into())
                }
                _ => (Format::Abc, rest.into()),
            },
        };
        let letter = |part: &str| {
            part.bytes()
                .next()
                .filter(u8::is_ascii_lowercase)
                .map(|letter| usize::from(letter - b'a') + 1)
        };
        let letters: Option<Vec<_>> = expression.split('$').skip(1).map(letter).collect();
        let variables = letters.and_then(|letters| letters.into_iter().max());
        let variables =
            variables.ok_or("the expression needs variables, written $a, $b and so on")?;
        let agrees = |k: u32| {
            index_of(series, &substituted(&expression, &[k.to_string()]), Some(k)) == Ok(Some(k))
        };
        let is_own = variables == 1 && PROBES.into_iter().all(agrees);
        Ok(Some(Self {
            line,
            format,
            expression,
            variables,
            is_own,
            claim,
            indices: Vec::new(),
        }))
    }

    fn take_rows(&mut self, content: &str, series: Series) -> Result<(), String> {
        let row: Vec<String> = content.split_whitespace().map(String::from).collect();
        match &mut self.format {
            Format::Abcd(values) if values.len() == row.len() => {
                for (value, step) in values.iter_mut().zip(&row) {
                    *value = value.saturating_add(integer(step)?);
                }
                let row = words(values);
                self.push(&row, series)
            }
            Format::Abc | Format::Abcd(_) => self.push(&row, series),
            Format::Abc2 if self.variables == 1 => {
                self.format = Format::Complete;
                set(content)?
                    .into_iter()
                    .try_for_each(|a| self.push(&[a.to_string()], series))
            }
            Format::Abc2 => Err("ABC2 may have only one variable, $a".into()),
            Format::Complete => Err("only one line, for a, may follow ABC2".into()),
        }
    }

    fn push(&mut self, row: &[String], series: Series) -> Result<(), String> {
        let is_integer = |word: &String| {
            let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
            !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit())
        };
        if row.len() != self.variables || !row.iter().all(is_integer) {
            let wanted = if self.variables == 1 {
                "one integer".into()
            } else {
                format!("{} integers", self.variables)
            };
            return Err(format!(
                "expected {wanted}, not {:?}",
                format!("{:.40}", row.join(" "))
            ));
        }
        let k = if self.is_own {
            index(integer(&row[0])?)?
        } else {
            let likely = row[0].parse().ok().filter(|_| self.variables == 1);
            let text = substituted(&self.expression, row);
            index_of(series, &text, likely)?.ok_or_else(|| {
                format!(
                    "{}: {:.60} is none of its terms",
                    not_of(series),
                    text.trim()
                )
            })?
        };
        if let Some(range) = self
            .claim
            .range
            .as_ref()
            .filter(|range| !range.contains(&k))
        {
            let (from, to) = (range.start(), range.end());
            return Err(format!(
                "the index {k} is outside the stated range, {from} to {to}: is the file cut short?"
            ));
        }
        self.indices.push(k);
        Ok(())
    }

    fn finish(self, series: Series) -> Result<Candidates, String> {
        match self.format {
            Format::Abc2 => Err(format!("after ABC2, {SET_SYNTAX}")),
            _ if self.indices.is_empty() && !self.is_own && self.variables == 1 => {
                Err(not_of(series))
            }
            _ => self.claim.apply(self.indices),
        }
    }
}

fn not_of(series: Series) -> String {
    format!(
        "the expression is not that of {series}, {}",
        series.expression("$a")
    )
}
