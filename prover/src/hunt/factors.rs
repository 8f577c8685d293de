//! Factor files: `p | expression`, one a line.

use std::collections::BTreeMap;
use std::path::Path;

use super::{Series, at_line, lines};
use crate::Error;
use crate::session::store;

/// Adds a line for each pair of an index and its factor, unless the file has that index. New lines
/// go by increasing factor, so that sieving in stages and sieving at once give the same file.
pub(crate) fn add(
    path: &Path,
    series: Series,
    factors: impl Iterator<Item = (u32, u64)>,
) -> Result<(), Error> {
    let (mut text, mut known) = (String::new(), BTreeMap::new());
    if path.exists() {
        known = read(path, series)?;
        for line in lines(path)? {
            text += &(line?.text + "\n");
        }
    }
    let mut new: Vec<_> = factors.filter(|(k, _)| !known.contains_key(k)).collect();
    new.sort_unstable_by_key(|&(k, p)| (p, k));
    let pattern = series.expression("$");
    for (k, p) in new {
        text += &format!("{p} | {}\n", pattern.replace('$', &k.to_string()));
    }
    store::replace(path, text.as_bytes())
}

/// The least factor that a file gives for each index. Every line is checked.
pub fn read(path: &Path, series: Series) -> Result<BTreeMap<u32, u64>, Error> {
    let pattern = series.expression("$").to_lowercase();
    let mut factors = BTreeMap::new();
    for line in lines(path)? {
        let line = line?;
        if line.content().is_empty() {
            continue;
        }
        let refuse = |cause: String| at_line(path, line.number, cause);
        let Some((k, p)) = parse(line.content(), &pattern) else {
            let expression = series.expression("K");
            return Err(refuse(format!(
                "expected `P | {expression}`, with P below 2^60"
            )));
        };
        if !series.has_proper_factor(k, p) {
            let name = series.term_name(k);
            return Err(refuse(format!("{p} is not a proper factor of {name}")));
        }
        let least = factors.entry(k).or_insert(p);
        *least = p.min(*least);
    }
    Ok(factors)
}

/// `pattern` is the expression in lower case, with `$` for the index.
fn parse(line: &str, pattern: &str) -> Option<(u32, u64)> {
    let plain = line.split_whitespace().collect::<String>().to_lowercase();
    let plain = plain.replace('\u{2212}', "-").replace('\u{d7}', "*");
    let (p, expression) = plain.split_once('|')?;
    let rest = expression.get(pattern.find('$')?..)?;
    let k = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    let p = p.parse().ok().filter(|p| *p < Series::DIVISOR_LIMIT)?;
    (pattern.replace('$', k) == expression).then_some((k.parse().ok()?, p))
}
