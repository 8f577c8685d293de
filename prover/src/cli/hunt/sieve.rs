//! `pomprove sieve`.

use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::Target;
use crate::Error;
use crate::cli::Status;
use crate::cli::common::{RunArgs, counted};
use crate::hunt::abc::Candidates;
use crate::hunt::factors;
use crate::hunt::sieve::{SavedSieve, Sieve};
use crate::session::checkpoint::beside;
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
bound, it deepens the file that it wrote.")]
pub(crate) struct Args {
    #[command(flatten)]
    target: Target,
    /// Try every prime up to L
    #[arg(long, value_name = "L", value_parser = super::bound)]
    bound: u64,
    /// Where to write the candidates that are left, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add the least factor of each term removed to this file
    #[arg(long, value_name = "FILE")]
    factors: Option<PathBuf>,
    /// Also remove squares and differences of squares, such as kummer(m,n) for even n
    #[arg(long)]
    algebraic: bool,
    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn run(mut args: Args) -> Result<Status, Error> {
    let series = args.target.family;
    let (range, input) = args.target.read()?;
    args.run.writing(&args.output);
    let checkpoint = beside(&args.output, || {
        format!("sieve-{}-{}", range.start(), range.end())
    });
    check_in_advance(&args, &checkpoint)?;
    let mut sieve = Sieve::new(series, range.clone());
    let earlier = earlier_output(&args, &range, input.as_ref())?;
    let finished = earlier.as_ref().is_some_and(|old| old.depth >= args.bound);
    if earlier.is_some() && !finished {
        say(&format!("deepening {}", args.output.display()));
    }
    if let Some(start) = earlier.or(input) {
        sieve = sieve.keeping(&start.indices, start.depth);
    }
    let interval = args.run.checkpoint_interval;
    let mut saved = match SavedSieve::open(sieve, checkpoint.clone(), interval) {
        // A run that was killed just after it wrote its output has left its checkpoint behind.
        Err(Error::Input(_)) if finished => {
            let old = Candidates::read(&args.output, series)?;
            return report(&args, &range, &old, 0);
        }
        other => other?,
    };
    if saved.sieve.depth() > args.bound {
        let depth = saved.sieve.depth();
        say(&format!("these terms are sieved to {depth} already"));
    }
    saved.deepen(args.bound, args.bound, args.run.threads())?;

    let sieve = &saved.sieve;
    let kept = |&k: &u32| !(args.algebraic && series.splits(k));
    let left = Candidates {
        indices: sieve.survivors().filter(kept).collect(),
        depth: sieve.depth(),
        range: Some(range.clone()),
    };
    let removed = sieve.removed().count() + sieve.survivors().count() - left.indices.len();
    // The factors go first: once the ABC file is there, no run would find them again.
    let add = |path: &PathBuf| factors::add(path, series, sieve.removed());
    let stored = args.factors.iter().try_for_each(add);
    let stored = stored.and_then(|()| store::replace(&args.output, left.to_abc(series).as_bytes()));
    stored.inspect_err(|_| saved.save_and_report())?;
    saved.conclude();
    report(&args, &range, &left, removed)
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
        factors::read(path, args.target.family)?;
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

/// What an earlier run on the same terms left as its output. Any other file there is an error.
fn earlier_output(
    args: &Args,
    range: &RangeInclusive<u32>,
    input: Option<&Candidates>,
) -> Result<Option<Candidates>, Error> {
    if store::is_stdout(&args.output)
        || !fs::metadata(&args.output).is_ok_and(|file| file.len() > 0)
    {
        return Ok(None);
    }
    let old = Candidates::read(&args.output, args.target.family).ok();
    let ours = |old: &Candidates| {
        let from_input = |input: &Candidates| {
            let listed = |k| input.indices.binary_search(k).is_ok();
            old.depth >= input.depth && old.indices.iter().all(listed)
        };
        old.range.as_ref() == Some(range) && input.is_none_or(from_input)
    };
    let old = old
        .filter(ours)
        .ok_or_else(|| store::already_exists(&args.output))?;
    Ok(Some(old))
}

fn report(
    args: &Args,
    range: &RangeInclusive<u32>,
    left: &Candidates,
    removed: usize,
) -> Result<Status, Error> {
    let (series, from, to) = (args.target.family, range.start(), range.end());
    let splitting = left.indices.iter().filter(|&&k| series.splits(k)).count();
    if splitting > 0 {
        say(&format!(
            "{splitting} of the terms left have algebraic factors; --algebraic removes them"
        ));
    }
    super::warn_if_barren(series);
    let (count, depth, output) = (left.indices.len(), left.depth, args.output.display());
    let text = format!(
        "{series} from {from} to {to}, sieved to {depth}: {removed} removed, {} left in {output}",
        counted(count, "candidate")
    );
    let object = json!({
        "verdict": "sieved", "family": series.to_string(), "from": from, "to": to, "bound": depth,
        "removed": removed, "survivors": count, "output": output.to_string(),
    });
    args.run.report(&text, &object)?;
    Ok(Status::Success)
}
