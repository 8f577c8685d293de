//! `pomprove sieve`.

use std::path::PathBuf;

use serde_json::json;

use super::Target;
use crate::Error;
use crate::cli::Status;
use crate::cli::common::{RunArgs, counted};
use crate::hunt::Series;
use crate::hunt::candidates::{Candidates, Coverage};
use crate::hunt::listing::{self, Goal, Intent, Job};
use crate::session::progress::say;
use crate::session::store::Stamp;

/// Remove the terms that have a small factor, and write the rest as an ABC file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove sieve J --from 1 --to 1e6 --bound 2^30 -o j.abc --factors j.factors
  pomprove sieve J --input j.abc --bound 2^35 -o deeper.abc
  pomprove sieve 'kummer(3)' --from 1 --to 50000 --bound 1e9 -o k3.abc --algebraic
  pomprove sieve J -o j.abc --stop-short

After an interruption, the same command resumes from its checkpoint. With a higher
bound it deepens the file that it wrote, and with a wider range it extends it.")]
pub(crate) struct Args {
    /// J, F, cm(D,a,b), kummer(m), h*b^k+1 or h*b^k-1
    family: Series,
    #[command(flatten)]
    target: Target,
    /// Try every prime up to L [default: that of the work that is there]
    #[arg(long, value_name = "L", value_parser = super::bound)]
    bound: Option<u64>,
    /// Sieve no further: write what a stopped sieve has, at the depth that it has reached
    #[arg(long, conflicts_with = "bound")]
    stop_short: bool,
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

pub(crate) fn run(mut args: Args) -> Result<Status, Error> {
    args.run.writing(&args.output);
    let (series, output) = (args.family, &args.output);
    let mut intent = Intent::open(output, series)?;
    let stamp = Stamp::of(output).into();
    let old = listing::earlier(output, series)?;
    // A command that names its terms and its bound stands alone.
    let Target { from, to, input } = &mut args.target;
    let names_terms = input.is_some() || from.is_some() && to.is_some();
    let stopped = (intent.earlier.clone()).filter(|_| !(names_terms && args.bound.is_some()));
    if let Some(stopped) = &stopped {
        *input = input.take().or(stopped.input.clone());
        args.factors = args.factors.or(stopped.factors.clone());
        args.algebraic |= stopped.algebraic;
        if input.is_some() && !names_terms {
            (*from, *to) = (from.or(Some(stopped.from)), to.or(Some(stopped.to)));
        }
    }
    let (range, bound) = match (&stopped, &old) {
        (Some(goal), _) => (Some(goal.from..=goal.to), Some(goal.bound)),
        (None, Some(old)) => (old.range.clone(), Some(old.depth)),
        (None, None) => (None, args.stop_short.then_some(1)),
    };
    let (range, input) = args.target.read(series, range)?;
    let goal = Goal {
        from: *range.start(),
        to: *range.end(),
        bound: (args.bound.or(bound)).ok_or_else(|| Error::Input("give --bound".into()))?,
        input: args.target.input.clone(),
        factors: args.factors.clone(),
        algebraic: args.algebraic,
    };
    let job = Job {
        series,
        goal: &goal,
        output,
        stamp,
        stops_short: args.stop_short,
        threads: args.run.threads(),
        interval: args.run.checkpoint_interval,
    };
    let (left, removed) = listing::run(&job, &mut intent, old, input)?;
    report(&args, &goal, &left, removed)
}

fn report(args: &Args, goal: &Goal, left: &Candidates, removed: usize) -> Result<Status, Error> {
    let (series, from, to) = (args.family, goal.from, goal.to);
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
