//! Lists of candidates in the ABC, ABCD and ABC2 formats of PFGW.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use pomcert_format::limits;
use pomcert_format::text::Line;

use super::{Series, at_line, lines};
use crate::{Error, Number};

/// An expression is taken for a family if their values agree at these indices, which cover every
/// class modulo 8. They are more than the order of any recurrence that the family satisfies.
const PROBES: RangeInclusive<u32> = 101..=108;

/// The indices that a file lists.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Candidates {
    /// In order, each once.
    pub indices: Vec<u32>,
    /// The depth to which the file says that it was sieved, or 0.
    pub depth: u64,
    /// The range from which the file says that they are left.
    pub range: Option<RangeInclusive<u32>>,
}

impl Candidates {
    /// The text of an ABC file.
    pub fn to_abc(&self, series: Series) -> String {
        let mut text = format!(
            "ABC {} // Sieved to {}",
            series.expression("$a"),
            self.depth
        );
        if let Some(range) = &self.range {
            let _ = write!(text, " for indices {} to {}", range.start(), range.end());
        }
        text.push('\n');
        for k in &self.indices {
            let _ = writeln!(text, "{k}");
        }
        text
    }

    /// Reads a file whose expression is that of `series`, however it is spelled.
    pub fn read(path: &Path, series: Series) -> Result<Self, Error> {
        let mut reader = Reader {
            series,
            format: None,
            indices: Vec::new(),
            claims: Vec::new(),
        };
        let mut last = 1;
        for line in lines(path)? {
            let line = line?;
            last = line.number;
            reader.take(&line).map_err(|why| at_line(path, last, why))?;
        }
        reader.finish().map_err(|why| at_line(path, last, why))
    }

    /// The range that the file states, or else the one that its indices span.
    pub fn extent(&self) -> Option<RangeInclusive<u32>> {
        let stated = self.range.iter().flat_map(|r| [r.start(), r.end()]);
        let ends = stated
            .chain(self.indices.first())
            .chain(self.indices.last());
        Some(*ends.clone().min()?..=*ends.max()?)
    }
}

#[derive(Clone, Copy)]
enum Format {
    /// An index on each line.
    Abc,
    /// The difference from the last index on each line.
    Abcd(u32),
    /// One line that gives the set, still to come.
    Abc2,
    /// That line has come.
    Complete,
}

/// What the comments of one header say.
#[derive(Default)]
struct Claim {
    depth: u64,
    range: Option<RangeInclusive<u32>>,
}

struct Reader {
    series: Series,
    format: Option<Format>,
    indices: Vec<u32>,
    /// Files that were joined end to end have several headers.
    claims: Vec<Claim>,
}

impl Reader {
    fn take(&mut self, line: &Line) -> Result<(), String> {
        let content = line.content().to_lowercase().replace('\u{2212}', "-");
        match (content.strip_prefix("abc"), self.format) {
            (Some(rest), _) => self.header(rest)?,
            _ if content.is_empty() => {}
            (_, None) => return Err("expected a header that starts with ABC, ABCD or ABC2".into()),
            (_, Some(Format::Abc)) => self.indices.push(index(integer(&content)?)?),
            (_, Some(Format::Abcd(last))) => {
                self.step_to(integer(&content)?.saturating_add(last.into()))?;
            }
            (_, Some(Format::Abc2)) => {
                self.indices.extend(set(&content)?);
                self.format = Some(Format::Complete);
            }
            (_, Some(Format::Complete)) => {
                return Err("only one line, for a, may follow ABC2".into());
            }
        }
        if self.indices.len() as u64 > limits::MAX_BITS {
            return Err(format!("over the limit of {} indices", limits::MAX_BITS));
        }
        if let Some(claim) = self.claims.last_mut()
            && line.text.len() > line.content().len()
        {
            claim.read(&line.text.to_lowercase());
        }
        Ok(())
    }

    fn step_to(&mut self, value: i64) -> Result<(), String> {
        let k = index(value)?;
        self.indices.push(k);
        self.format = Some(Format::Abcd(k));
        Ok(())
    }

    /// `rest` is what follows the letters ABC.
    fn header(&mut self, rest: &str) -> Result<(), String> {
        self.require_set()?;
        self.claims.push(Claim::default());
        let (kind, mut expression) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        match kind {
            "" => self.format = Some(Format::Abc),
            "2" => self.format = Some(Format::Abc2),
            "d" => {
                let parts = expression.strip_suffix(']').and_then(|s| s.split_once('['));
                let (before, first) = parts.ok_or("ABCD needs its first value, as in [100]")?;
                self.step_to(integer(first.trim())?)?;
                expression = before;
            }
            _ => return Err("expected ABC, ABCD or ABC2, and then a space".into()),
        }
        if expression.replace("$a", "").contains('$') {
            return Err("the expression may have only one variable, $a".into());
        }
        for k in PROBES {
            let number = expression
                .replace("$a", &format!("({k})"))
                .parse::<Number>();
            let cause = match number {
                Ok(number) if *number.value() == self.series.value(k) => continue,
                Ok(_) => String::new(),
                Err(error) => format!(" ({error})"),
            };
            let (name, expected) = (self.series, self.series.expression("$a"));
            return Err(format!(
                "the expression is not that of {name}, {expected}{cause}"
            ));
        }
        Ok(())
    }

    fn require_set(&self) -> Result<(), String> {
        match self.format {
            Some(Format::Abc2) => Err(format!("after ABC2, {SET_SYNTAX}")),
            _ => Ok(()),
        }
    }

    fn finish(mut self) -> Result<Candidates, String> {
        self.require_set()?;
        let depth = self.claims.iter().map(|claim| claim.depth).min();
        let ranges = self.claims.iter().filter_map(|claim| claim.range.clone());
        self.indices.sort_unstable();
        self.indices.dedup();
        Ok(Candidates {
            depth: depth.ok_or("there is no header that starts with ABC, ABCD or ABC2")?,
            range: ranges.reduce(|a, b| *a.start().min(b.start())..=*a.end().max(b.end())),
            indices: self.indices,
        })
    }
}

impl Claim {
    /// A comment that says something else is only a comment.
    fn read(&mut self, line: &str) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let starts = |pair: &[&str]| pair[0].ends_with("sieved") && pair[1] == "to";
        let Some(start) = words.windows(2).position(starts) else {
            return;
        };
        let words = &words[start + 2..];
        if let Some(Ok(depth)) = words.first().map(|word| word.parse()) {
            self.depth = depth;
        }
        if let [_, "for", "indices", from, "to", to, ..] = words[..]
            && let (Ok(from), Ok(to)) = (from.parse(), to.parse())
        {
            self.range = Some(from..=to);
        }
    }
}

fn integer(word: &str) -> Result<i64, String> {
    word.parse().map_err(|_| {
        let shown: String = word.chars().take(40).collect();
        format!("expected one integer, not {shown:?}")
    })
}

fn index(value: i64) -> Result<u32, String> {
    let most = limits::MAX_BITS;
    let index = u32::try_from(value).ok().filter(|&k| u64::from(k) <= most);
    index.ok_or_else(|| format!("the index {value} is not between 0 and {most}"))
}

const SET_SYNTAX: &str = "expected `a: from X to Y`, with an optional `step S`, `a: primes from X to Y` \
                          or `a: in { X Y Z }`";

/// The line of an ABC2 file that gives the values of $a.
fn set(line: &str) -> Result<Vec<u32>, String> {
    let spaced = line
        .replace(':', " : ")
        .replace('{', " { ")
        .replace('}', " } ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let value = |word: &str| index(integer(word)?);
    let (from, direction, to, step) = match words[..] {
        ["a", ":", "in", "{", ref list @ .., "}"] => {
            return list.iter().map(|k| value(k)).collect();
        }
        ["a", ":", "primes", "from", from, "to", to] => {
            let (from, to) = (value(from)?, value(to)?);
            let primes = primal::Primes::all().map(|p| p as u32);
            return Ok(primes
                .skip_while(|&p| p < from)
                .take_while(|&p| p <= to)
                .collect());
        }
        ["a", ":", "from", from, direction, to] => (from, direction, to, None),
        ["a", ":", "from", from, direction, to, "step", step] => (from, direction, to, Some(step)),
        _ => return Err(SET_SYNTAX.into()),
    };
    let (from, to, step) = (value(from)?, value(to)?, step.map(integer).transpose()?);
    let stride = step.map_or(1, |step| step.unsigned_abs() as usize);
    match (direction, step) {
        ("to", None | Some(1..)) if from <= to => Ok((from..=to).step_by(stride).collect()),
        ("downto", None | Some(..0)) if from >= to => {
            Ok((to..=from).rev().step_by(stride).collect())
        }
        ("to" | "downto", _) => {
            Err("the step does not lead from the first value to the last".into())
        }
        _ => Err(SET_SYNTAX.into()),
    }
}
