//! `pomprove search`.

use std::path::PathBuf;

use pomcert_format::limits;
use serde_json::json;

use super::{Target, listed};
use crate::cli::common::{RunArgs, counted, prime_result, result_object, undecided_result};
use crate::cli::{Status, hint};
use crate::hunt::factors;
use crate::hunt::search::{self, News, Record, Request, Shard, Summary};
use crate::{Error, Options};

/// Find and prove every prime in a range of a family
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove search J --from 1 --to 20000 --dir hunt
  pomprove search 'kummer(3)' --from 1 --to 2000 --dir k3
  pomprove search J --input j.abc --factors j.factors --dir hunt --shard 7/64

It sieves, tests one candidate on each core, and proves each probable prime. DIR gets
results.jsonl, with a line for each index, and a certificate for each prime.
After an interruption of any kind, the same command resumes.
The exit status is 0 when the range is done, or 3 if a probable prime stays unproved.")]
pub(crate) struct Args {
    #[command(flatten)]
    target: Target,
    /// Where to keep results, certificates and checkpoints; shards may share it
    #[arg(long, value_name = "DIR")]
    dir: PathBuf,
    /// Do only part I, counted from 0, of N parts of equal cost
    #[arg(long, value_name = "I/N", default_value = "0/1")]
    shard: Shard,
    /// Sieve to L [default: as far as saves time]
    #[arg(long, value_name = "L", value_parser = super::bound)]
    bound: Option<u64>,
    /// Check and record the factors in this file, as sieve writes it
    #[arg(long, value_name = "FILE")]
    factors: Option<PathBuf>,
    /// Add waypoints, so that S segments of each Pomerance proof verify independently
    #[arg(long, value_name = "S", default_value_t = 1,
          value_parser = clap::value_parser!(u32).range(1..=limits::MAX_SEGMENTS as i64))]
    segments: u32,
    /// Also write a hint for each prime that gains from one, for pomverify --quick
    #[arg(long)]
    hint: bool,
    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn run(args: Args) -> Result<Status, Error> {
    let series = args.target.family;
    let (range, input) = args.target.read()?;
    let factors = args
        .factors
        .as_ref()
        .map(|path| factors::read(path, series));
    let request = Request {
        series,
        range,
        shard: args.shard,
        input,
        factors: factors.transpose()?.unwrap_or_default(),
        bound: args.bound,
        ring: args.run.ring_options(),
        options: Options {
            segments: args.segments,
            ..Options::default()
        },
        hints: args.hint,
        interval: args.run.checkpoint_interval,
    };
    super::warn_if_barren(series);
    let summary = search::run(&request, &args.dir, &mut |news| match news {
        News::Prime(record) => announce(&args, record),
        News::Hint(k, stored) => {
            let number = series.number(*k)?;
            let mut object = result_object("hinted", &number);
            object["k"] = (*k).into();
            args.run
                .report(&hint::describe(&number, stored, &mut object), &object)
        }
    })?;
    conclude(&args, &request, &summary)
}

/// Prints a prime, proved or not, in the words of `prove`.
fn announce(args: &Args, record: &Record) -> Result<(), Error> {
    let number = args.target.family.number(record.k)?;
    let (words, mut object) = match &record.certificate {
        Some(name) => prime_result(&number, &args.dir.join(name)),
        None => undecided_result(&number, record.reason.as_deref().unwrap_or_default()),
    };
    object["k"] = record.k.into();
    args.run
        .report(&format!("{} is {words}", number.with_formula()), &object)
}

fn conclude(args: &Args, request: &Request, summary: &Summary) -> Result<Status, Error> {
    let Summary {
        decided,
        excluded,
        primes,
        undecided,
        hinted,
    } = summary;
    let Request {
        series,
        range,
        shard,
        ..
    } = request;
    let (from, to) = (range.start(), range.end());
    let mut text = format!("{series} from {from} to {to}");
    if shard.count > 1 {
        text += &format!(", shard {shard},");
    }
    let (found, indices) = (counted(primes.len(), "prime"), counted(*decided, "index"));
    text += &format!(" is done: {found} among {indices}");
    if *excluded > 0 {
        text += &format!("; the input file left out {excluded} more");
    }
    if !undecided.is_empty() {
        text += &format!("; probable primes without a proof at {}", listed(undecided));
    }
    let mut object = json!({
        "verdict": "done", "family": series.to_string(), "from": from, "to": to,
        "shard": shard.to_string(), "done": decided, "excluded": excluded,
        "primes": primes, "undecided": undecided,
    });
    if let Some(hinted) = hinted {
        text += &format!("; {}", counted(hinted.len(), "hint"));
        if hinted.len() < primes.len() {
            text += ", as the other proofs are too small to gain from one or of another kind";
        }
        object["hinted"] = json!(hinted);
    }
    args.run.report(&text, &object)?;
    Ok(if undecided.is_empty() {
        Status::Success
    } else {
        Status::Undecided
    })
}
