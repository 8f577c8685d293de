//! Factor files: `p | expression`, one a line.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use rug::Integer;

use super::identify::{index_of, term_modulo};
use super::index_set::IndexSet;
use super::sieve::Sieve;
use super::{Series, at_line, lines};
use crate::session::checkpoint::with_suffix;
use crate::session::lock::Claim;
use crate::session::{place, store};
use crate::{Error, Number};

/// Adds a line for each index that the sieve has removed, unless the file has that index. New lines
/// go by increasing factor, so that sieving in stages and sieving at once give the same file.
pub(crate) fn add(path: &Path, sieve: &Sieve) -> Result<(), Error> {
    // Another sieve may be adding to the same file.
    let _claim = Claim::wait_for(&with_suffix(&place::resolve(path), ".pomprove-lock"))?;
    let (series, mut known) = (sieve.series(), IndexSet::default());
    let (stamp, mut staged) = (store::Stamp::of(path), store::Staged::beside(path)?);
    let failed = || Error::io("write", path);
    if path.exists() {
        each(path, series, |k, _| known.insert(k))?;
        for line in lines(path)? {
            writeln!(staged, "{}", line?.text).map_err(failed())?;
        }
    }
    let mut new = Vec::with_capacity(sieve.removed().count());
    new.extend(
        sieve
            .removed()
            .map(|(k, _)| k)
            .filter(|&k| !known.contains(k)),
    );
    new.sort_unstable_by_key(|&k| (sieve.factor(k), k));
    let pattern = series.expression("$");
    for k in new {
        writeln!(
            staged,
            "{} | {}",
            sieve.factor(k),
            pattern.replace('$', &k.to_string())
        )
        .map_err(failed())?;
    }
    let staged = staged.finish()?;
    stamp.require_current(path)?;
    store::commit(staged, path)
}

/// The least factor that a file gives for each index.
pub fn read(path: &Path, series: Series) -> Result<BTreeMap<u32, Integer>, Error> {
    let mut factors = BTreeMap::<u32, Integer>::new();
    each(path, series, |k, p| {
        if factors.get(&k).is_none_or(|least| p < *least) {
            factors.insert(k, p);
        }
    })?;
    Ok(factors)
}

/// Visits each line's index and factor, once the factor has been checked.
pub(crate) fn each(
    path: &Path,
    series: Series,
    mut visit: impl FnMut(u32, Integer),
) -> Result<(), Error> {
    let pattern = series.expression("$");
    for line in lines(path)? {
        let line = line?;
        if !line.content().is_empty() {
            let (k, p) = parse(line.content(), series, &pattern)
                .map_err(|cause| at_line(path, line.number, cause))?;
            visit(k, p);
        }
    }
    Ok(())
}

/// `pattern` is the expression that `add` writes, with `$` for the index.
fn parse(line: &str, series: Series, pattern: &str) -> Result<(u32, Integer), String> {
    let expected = || format!("expected `P | {}`, in any spelling", series.expression("K"));
    let (p, term) = line.split_once('|').ok_or_else(expected)?;
    let (p, term) = (p.trim(), term.trim());
    let p = match p.parse::<u64>() {
        Ok(word) => word.into(),
        Err(_) => p
            .parse::<Number>()
            .map_err(|error| error.to_string())?
            .value()
            .clone(),
    };
    let own = || {
        let digits = term
            .get(pattern.find('$')?..)?
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        let k = digits.parse().ok().filter(|&k| series.range(k, k).is_ok());
        k.filter(|_| pattern.replace('$', digits) == term)
    };
    let k = match own() {
        Some(k) => k,
        None => index_of(series, term, None)?
            .ok_or_else(|| format!("this is no term of {series}: {}", expected()))?,
    };
    series.range(k, k).map_err(|error| error.to_string())?;
    match is_proper(series, k, &p) {
        true => Ok((k, p)),
        false => Err(format!(
            "{} is not a proper factor of {}",
            crate::verdict::abbreviate(&p),
            series.term_name(k)
        )),
    }
}

/// Whether p, of any size, is a proper factor of the term.
pub(super) fn is_proper(series: Series, k: u32, p: &Integer) -> bool {
    if let Some(word @ ..Series::DIVISOR_LIMIT) = p.to_u64() {
        return series.has_proper_factor(k, word);
    }
    let room = series.bits()(k) - f64::from(p.significant_bits());
    *p > 1
        && room > -4.0
        && term_modulo(series, k, p).is_some_and(|residue| residue == 0)
        && (room > 4.0 || *p < series.value(k))
}
