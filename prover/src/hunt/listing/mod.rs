//! The candidate file of a sieve: beginning it, deepening it and extending it.

mod goal;

use std::cell::Cell;
use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use self::goal::{Goal, Intent};
use super::candidates::{Candidates, Coverage};
use super::sieve::{Notice, SavedSieve, Sieve};
use super::{Series, factors};
use crate::Error;
use crate::session::checkpoint::{self, beside, with_suffix};
use crate::session::progress::say;
use crate::session::store::Stamp;
use crate::session::{escape, place, store};

/// A list that has no check is sieved again up to this depth, to see whether it is whole.
const CONFIRMED_DEPTH: u64 = 1 << 24;

/// What to sieve, and how.
pub(crate) struct Job<'a> {
    pub series: Series,
    pub goal: &'a Goal,
    pub output: &'a Path,
    /// That of the output, as this run last read or wrote it.
    pub stamp: Cell<Stamp>,
    /// Whether to write what there is, at the depth that it has reached.
    pub stops_short: bool,
    pub threads: usize,
    /// The time between checkpoints.
    pub interval: Duration,
}

/// The list that is at the output's place. Any other file there is an error.
pub(crate) fn earlier(output: &Path, series: Series) -> Result<Option<Candidates>, Error> {
    let is_there = fs::metadata(output).is_ok_and(|file| file.is_file() && file.len() > 0);
    if store::is_stdout(output) || !is_there {
        return Ok(None);
    }
    let refuse = |cause| Error::Input(format!("{} ({cause})", store::already_exists(output)));
    Candidates::read(output, series).map(Some).map_err(refuse)
}

fn extension(output: &Path) -> PathBuf {
    with_suffix(output, ".extension.checkpoint")
}

/// Takes the output to its goal, from the `old` one or from the `input`. Returns its list, and how
/// many terms were removed.
pub(crate) fn run(
    job: &Job,
    intent: &mut Intent,
    old: Option<Candidates>,
    input: Option<Candidates>,
) -> Result<(Candidates, usize), Error> {
    let Goal { from, to, .. } = job.goal;
    let checkpoint = beside(job.output, || format!("sieve-{from}-{to}"));
    check_in_advance(job, &checkpoint)?;
    if job.stops_short && old.is_none() && !checkpoint.exists() {
        let output = job.output.display();
        return Err(Error::Input(format!(
            "no sieve for {output} has been saved, so none can stop short"
        )));
    }
    intent.declare(job.goal)?;
    let outcome = reach(job, &checkpoint, old, input);
    match &outcome {
        Ok(_) => intent.fulfil(),
        Err(Error::Interrupted) => {}
        Err(Error::Io { .. }) if checkpoint.exists() || extension(job.output).exists() => {}
        Err(_) => intent.retract(),
    }
    outcome
}

fn reach(
    job: &Job,
    checkpoint: &Path,
    old: Option<Candidates>,
    input: Option<Candidates>,
) -> Result<(Candidates, usize), Error> {
    let (series, range) = (job.series, job.goal.from..=job.goal.to);
    let bound = if job.stops_short { 1 } else { job.goal.bound };
    let input = input
        .map(|input| confirmed(job, input, &range))
        .transpose()?;
    let adopted = old.map(|old| adopt(job, old, &range, input.as_ref(), checkpoint));
    let (old, added) = adopted.transpose()?.unzip();
    let finished = old.as_ref().is_some_and(|old| old.depth >= bound);
    if old.is_some() && !finished {
        say(&format!("deepening {}", job.output.display()));
    }
    let (mut sieve, mut coverage) = (Sieve::new(series, range.clone()), Coverage::All);
    if let Some(start) = old.or(input) {
        (sieve, coverage) = (sieve.keeping(start.indices, start.depth), start.coverage);
    }
    let saved = match SavedSieve::open(sieve, checkpoint.into(), job.interval) {
        // A run that was killed just after it wrote its output has left its checkpoint behind.
        Err(Error::Input(_)) if finished => return Ok((Candidates::read(job.output, series)?, 0)),
        other => other?,
    };
    if saved.sieve.depth() > bound && !job.stops_short {
        let depth = saved.sieve.depth();
        say(&format!("these terms are sieved to {depth} already"));
    }
    let list = Candidates {
        range: Some(range),
        coverage,
        ..Candidates::default()
    };
    let (left, removed) = complete(job, saved, bound, list)?;
    Ok((left, added.unwrap_or(0) + removed))
}

/// Sieves to the bound, adds what is left to `list`, and stores both files. Returns the list, and how
/// many terms were removed.
fn complete(
    job: &Job,
    mut saved: SavedSieve,
    bound: u64,
    mut list: Candidates,
) -> Result<(Candidates, usize), Error> {
    saved.deepen(bound, bound, job.threads)?;
    let (series, sieve, before) = (job.series, &saved.sieve, list.indices.len());
    list.indices.extend(
        sieve
            .survivors()
            .filter(|&k| !(job.goal.algebraic && series.splits(k))),
    );
    list.indices.sort_unstable();
    list.depth = if before == 0 {
        sieve.depth()
    } else {
        list.depth
    };
    if list.coverage == Coverage::Unchecked {
        list.coverage = Coverage::Unconfirmed;
    }
    let removed =
        sieve.removed().count() + sieve.survivors().count() - (list.indices.len() - before);
    // The factors go first: once the ABC file is there, no run would find them again.
    let stored = (job.goal.factors)
        .iter()
        .try_for_each(|path| factors::add(path, sieve));
    let stored = stored.and_then(|()| write(job, list.to_abc(series).as_bytes()));
    stored.inspect_err(|_| saved.save_and_report())?;
    saved.conclude();
    Ok((list, removed))
}

/// Writes the output. A file that has come there meanwhile is set aside. To refuse it could lose the
/// work, since a checkpoint resumes only with the list that it started from.
fn write(job: &Job, bytes: &[u8]) -> Result<(), Error> {
    if store::is_stdout(job.output) {
        return store::print(bytes);
    }
    store::replace(job.output, bytes, |staged| {
        if (job.stamp.replace(Stamp::of(staged))).is_outdated(job.output) {
            let target = job.output.is_symlink().then(|| place::resolve(job.output));
            let file = target.as_deref().unwrap_or(job.output);
            store::set_aside(file, "has changed during the sieve")?;
        }
        Ok(())
    })
}

/// Where a list has no check, finds out if it can whether the list is all that is left of the range.
fn confirmed(
    job: &Job,
    mut list: Candidates,
    range: &RangeInclusive<u32>,
) -> Result<Candidates, Error> {
    if list.coverage == Coverage::Unchecked && list.depth <= CONFIRMED_DEPTH {
        let absent = range
            .clone()
            .filter(|&k| !list.lists(k) && !job.series.splits(k));
        let sieve = Sieve::new(job.series, range.clone()).keeping(absent, 1);
        sieve.deepen(list.depth, job.threads, || Ok(()))?;
        let whole = sieve.survivors().next().is_none();
        list.coverage = if whole {
            Coverage::All
        } else {
            Coverage::Subset
        };
    }
    Ok(list)
}

/// The earlier output as the start of this run, once it has been extended to the range; and how many
/// terms that removed. A file that is no such start is an error.
fn adopt(
    job: &Job,
    old: Candidates,
    range: &RangeInclusive<u32>,
    input: Option<&Candidates>,
    checkpoint: &Path,
) -> Result<(Candidates, usize), Error> {
    let (output, clash) = (job.output.display(), || store::already_exists(job.output));
    let covered = old
        .range
        .clone()
        .filter(|old| range.contains(old.start()) && range.contains(old.end()))
        .ok_or_else(clash)?;
    let mut old = confirmed(job, old, &covered)?;
    match input {
        Some(input)
            if covered != *range
                || old.depth < input.depth
                || !old.indices.iter().all(|&k| input.lists(k)) =>
        {
            return Err(clash());
        }
        Some(input) if old.coverage == Coverage::Subset && input.coverage == Coverage::All => {
            return Err(clash());
        }
        None if old.coverage == Coverage::Subset => {
            return Err(Error::Input(format!(
                "{output} may lack some candidates of its range, as it was made from another list or has lost lines; \
                 choose another name, or go on from it with --input {}",
                escape::argument(job.output)
            )));
        }
        _ => {}
    }
    let extension = extension(job.output);
    if covered == *range {
        // A run may have been killed just after it extended the file. A wider one may still go on.
        if Notice::of(&extension)
            .is_none_or(|it| range.contains(&it.from) && range.contains(&it.to))
        {
            Notice::withdraw(&extension);
            checkpoint::discard_sieve(&extension);
        }
        return Ok((old, 0));
    } else if job.stops_short {
        let (from, to) = covered.into_inner();
        return Err(Error::Input(format!(
            "{output} is being extended, and cannot stop short, as the new indices must be sieved as \
             deep as the old: finish that, or keep the file as it is with --from {from} --to {to}"
        )));
    } else if checkpoint.exists() {
        return Err(Error::Input(format!(
            "{output} is being deepened: finish that first, or end it there with --stop-short"
        )));
    }
    say(&format!("extending {output}"));
    let new = range.clone().filter(|k| !covered.contains(k));
    let sieve = Sieve::new(job.series, range.clone()).keeping(new, 1);
    old.range = Some(range.clone());
    complete(
        job,
        SavedSieve::open(sieve, extension, job.interval)?,
        old.depth,
        old,
    )
}

/// Finds now, and not after hours, what would keep the files from being written.
fn check_in_advance(job: &Job, checkpoint: &Path) -> Result<(), Error> {
    let Goal { input, factors, .. } = job.goal;
    if factors.as_deref().is_some_and(store::is_stdout) {
        return Err(Error::Input(
            "--factors adds to a file, and cannot go to standard output".into(),
        ));
    }
    let named = [
        ("the input", input.as_deref()),
        ("the output", Some(job.output)),
        ("the factors", factors.as_deref()),
    ];
    let named = named
        .into_iter()
        .filter_map(|(role, path)| Some((role, path?)));
    let named: Vec<_> = named.collect();
    for own in [checkpoint, &extension(job.output), &goal::path(job.output)] {
        checkpoint::require_apart(own, &named)?;
    }
    let written = [job.output, checkpoint]
        .into_iter()
        .chain(factors.as_deref());
    for path in written.filter(|path| !store::is_stdout(path)) {
        store::require_writable(path)?;
    }
    if let Some(path) = factors.as_ref().filter(|path| path.exists()) {
        factors::each(path, job.series, |_, _| {})?;
    }
    Ok(())
}
