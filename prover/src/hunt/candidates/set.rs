//! The values in the rows of a candidate file.

use pomcert_format::limits;

pub(super) fn integer(word: &str) -> Result<i64, String> {
    word.parse().map_err(|_| {
        let shown: String = word.chars().take(40).collect();
        format!("expected one integer, not {shown:?}")
    })
}

pub(super) fn index(value: i64) -> Result<u32, String> {
    let most = limits::MAX_BITS;
    let index = u32::try_from(value).ok().filter(|&k| u64::from(k) <= most);
    index.ok_or_else(|| format!("the index {value} is not between 0 and {most}"))
}

pub(super) const SET_SYNTAX: &str = "expected `a: from X to Y`, with an optional `step S`, `a: primes from X to Y` \
                          or `a: in { X Y Z }`";

/// The line of an ABC2 file that gives the values of $a.
pub(super) fn set(line: &str) -> Result<Vec<u32>, String> {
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
            let primes = crate::math::smooth::primes();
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
