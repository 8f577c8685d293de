//! `pomprove sieve`.

use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Target;
use crate::Error;
use crate::cli::Status;
use crate::cli::common::{RunArgs, counted};
use crate::hunt::candidates::{Candidates, Coverage};
use crate::hunt::sieve::{SavedSieve, Sieve};
use crate::hunt::{Series, factors};
use crate::session::checkpoint::{Checkpoint, beside, with_suffix};
use crate::session::progress::say;
use crate::session::store;

/// Remove the terms that have a small factor, and write the rest as an ABC file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove sieve J --from 1 --to 1e6 --bound 2^30 -o j.abc --factors j.factors
  pomprove sieve J --input j.abc --bound 2^35 -o deeper.abc
  pomprove sieve 'kummer(3)' --from 1 --to 50000 --bound 1e9 -o k3.abc --algebraic

After an interruption, the same command resumes from its checkpoint. With a higher
bound it deepens the file that it wrote, and with a wider range it extends it.")]
pub(crate) struct Args {
    /// J, F, cm(D,a,b), kummer(m) or h*2^k-1
    family: Series,
    #[command(flatten)]
    target: Target,
    /// Try every prime up to L [default: the depth of the output, if it is there]
    #[arg(long, value_name = "L", value_parser = super::bound)]
    bound: Option<u64>,
    /// Where to write the candidates that are left, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add the least factor of each term removed to this file
    #[arg(long, value_name = "FILE")]
    factors: Option<PathBuf>,
    /// Also remove terms that an identity splits, such as kummer(m,n) for even n
    #[arg(long)]
    algebraic: bool,
    #[command(flatten)]
    run: RunArgs,
}

/// A list that has no check is sieved again up to this depth, to see whether it is whole.
const CONFIRMED_DEPTH: u64 = 1 << 24;

pub(crate) fn run(mut args: Args) -> Result<Status, Error> {
    args.run.writing(&args.output);
    let (args, series) = (&args, args.family);
    let old = earlier_output(args)?;
    let (range, input) = args
        .target
        .read(series, old.as_ref().and_then(|old| old.range.clone()))?;
    let bound = args.bound.or(old.as_ref().map(|old| old.depth));
    let bound = bound.ok_or_else(|| Error::Input("give --bound".into()))?;
    let checkpoint = beside(&args.output, || {
        format!("sieve-{}-{}", range.start(), range.end())
    });
    check_in_advance(args, &checkpoint)?;

    let input = input
        .map(|input| confirmed(args, input, &range))
        .transpose()?;
    let (old, added) = match old {
        Some(old) => adopt(args, old, &range, input.as_ref(), &checkpoint)
            .map(|(old, added)| (Some(old), added))?,
        None => (None, 0),
    };
    let finished = old.as_ref().is_some_and(|old| old.depth >= bound);
    if old.is_some() && !finished {
        say(&format!("deepening {}", args.output.display()));
    }
    let (mut sieve, mut coverage) = (Sieve::new(series, range.clone()), Coverage::All);
    if let Some(start) = old.or(input) {
        (sieve, coverage) = (sieve.keeping(start.indices, start.depth), start.coverage);
    }
    let saved = match SavedSieve::open(sieve, checkpoint, args.run.checkpoint_interval) {
        // A run that was killed just after it wrote its output has left its checkpoint behind.
        Err(Error::Input(_)) if finished => {
            return report(args, &range, &Candidates::read(&args.output, series)?, 0);
        }
        other => other?,
    };
    if saved.sieve.depth() > bound {
        say(&format!(
            "these terms are sieved to {} already",
            saved.sieve.depth()
        ));
    }
    let list = Candidates {
        range: Some(range.clone()),
        coverage,
        ..Candidates::default()
    };
    let (left, removed) = complete(args, saved, bound, list)?;
    report(args, &range, &left, added + removed)
}

/// Sieves to the bound, adds what is left to `list`, and stores both files. Returns the list, and how
/// many terms were removed.
fn complete(
    args: &Args,
    mut saved: SavedSieve,
    bound: u64,
    mut list: Candidates,
) -> Result<(Candidates, usize), Error> {
    saved.deepen(bound, bound, args.run.threads())?;
    let (series, sieve, before) = (args.family, &saved.sieve, list.indices.len());
    list.indices.extend(
        sieve
            .survivors()
            .filter(|&k| !(args.algebraic && series.splits(k))),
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
    let stored = args
        .factors
        .iter()
        .try_for_each(|path| factors::add(path, sieve));
    let stored = stored.and_then(|()| store::replace(&args.output, list.to_abc(series).as_bytes()));
    stored.inspect_err(|_| saved.save_and_report())?;
    saved.conclude();
    Ok((list, removed))
}

/// Where a list has no check, finds out if it can whether the list is all that is left of the range.
fn confirmed(
    args: &Args,
    mut list: Candidates,
    range: &RangeInclusive<u32>,
) -> Result<Candidates, Error> {
    if list.coverage == Coverage::Unchecked && list.depth <= CONFIRMED_DEPTH {
        let absent = range
            .clone()
            .filter(|&k| !list.lists(k) && !args.family.splits(k));
        let sieve = Sieve::new(args.family, range.clone()).keeping(absent, 1);
        sieve.deepen(list.depth, args.run.threads(), || Ok(()))?;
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
    args: &Args,
    old: Candidates,
    range: &RangeInclusive<u32>,
    input: Option<&Candidates>,
    checkpoint: &Path,
) -> Result<(Candidates, usize), Error> {
    let (output, clash) = (args.output.display(), || {
        store::already_exists(&args.output)
    });
    let covered = old
        .range
        .clone()
        .filter(|old| range.contains(old.start()) && range.contains(old.end()))
        .ok_or_else(clash)?;
    let mut old = confirmed(args, old, &covered)?;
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
                 choose another name, or go on from it with --input {output}"
            )));
        }
        _ => {}
    }
    let extension = with_suffix(&args.output, ".extension.checkpoint");
    if covered == *range {
        // A run may have been killed just after it extended the file.
        Checkpoint::new(extension, "").remove();
        return Ok((old, 0));
    } else if checkpoint.exists() {
        return Err(Error::Input(format!(
            "{output} is being deepened: finish that first, or end it there with --bound 1"
        )));
    }
    say(&format!("extending {output}"));
    let new = range.clone().filter(|k| !covered.contains(k));
    let sieve = Sieve::new(args.family, range.clone()).keeping(new, 1);
    old.range = Some(range.clone());
    complete(
        args,
        SavedSieve::open(sieve, extension, args.run.checkpoint_interval)?,
        old.depth,
        old,
    )
}

/// Finds now, and not after hours, what would keep the files from being written.
fn check_in_advance(args: &Args, checkpoint: &Path) -> Result<(), Error> {
    if args.factors.as_deref().is_some_and(store::is_stdout) {
        return Err(Error::Input(
            "--factors adds to a file, and cannot go to standard output".into(),
        ));
    }
    let written = [
        Some(args.output.as_path()).filter(|path| !store::is_stdout(path)),
        args.factors.as_deref(),
        Some(checkpoint),
    ];
    let mut places: Vec<PathBuf> = args.target.input.iter().map(|path| place(path)).collect();
    for path in written.into_iter().flatten() {
        if places.contains(&place(path)) {
            return Err(Error::Input(format!(
                "{} is named twice: the input, the output and the factors each need their own file",
                path.display()
            )));
        }
        places.push(place(path));
        store::require_regular(path)?;
        store::stage(path, &[])?;
    }
    if let Some(path) = args.factors.as_ref().filter(|path| path.exists()) {
        factors::each(path, args.family, |_, _| {})?;
    }
    Ok(())
}

/// One spelling for all the paths to a file, which need not exist.
fn place(path: &Path) -> PathBuf {
    let in_directory = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(
            absolute
                .parent()?
                .canonicalize()
                .ok()?
                .join(absolute.file_name()?),
        )
    };
    let found = path.canonicalize().ok().or_else(in_directory);
    found.unwrap_or_else(|| path.into())
}

/// The list that is at the output's place. Any other file there is an error.
fn earlier_output(args: &Args) -> Result<Option<Candidates>, Error> {
    if store::is_stdout(&args.output)
        || !fs::metadata(&args.output).is_ok_and(|file| file.is_file() && file.len() > 0)
    {
        return Ok(None);
    }
    let refuse = |cause| Error::Input(format!("{} ({cause})", store::already_exists(&args.output)));
    Candidates::read(&args.output, args.family)
        .map(Some)
        .map_err(refuse)
}

fn report(
    args: &Args,
    range: &RangeInclusive<u32>,
    left: &Candidates,
    removed: usize,
) -> Result<Status, Error> {
    let (series, from, to) = (args.family, range.start(), range.end());
    let splitting = left.indices.iter().filter(|&&k| series.splits(k)).count();
    if splitting > 0 {
        say(&format!(
            "{splitting} of the terms left have algebraic factors; --algebraic removes them"
        ));
    }
    super::warn_if_barren(series);
    let complete = left.coverage == Coverage::All;
    if !complete {
        say("these come from a list that is not known to be whole, and the file says so");
    }
    let (count, depth, output) = (left.indices.len(), left.depth, args.output.display());
    let text = format!(
        "{series} from {from} to {to}, sieved to {depth}: {removed} removed, {} left in {output}",
        counted(count, "candidate")
    );
    let object = json!({
        "verdict": "sieved", "family": series.to_string(), "from": from, "to": to, "bound": depth,
        "removed": removed, "survivors": count, "complete": complete, "output": output.to_string(),
    });
    args.run.report(&text, &object)?;
    Ok(Status::Success)
}
