//! `pomprove status`.

use std::path::PathBuf;

use serde::Serialize;

use super::listed;
use crate::Error;
use crate::cli::Status;
use crate::cli::common::{counted, report};
use crate::hunt::Series;
use crate::hunt::search::resume;
use crate::hunt::search::status::{Survey, survey};
use crate::hunt::sieve::Notice;
use crate::session::progress::{human_count, human_duration};

/// Show how far a search has come, over all its shards
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove status hunt
  pomprove status node1/hunt node2/hunt --json

It may run beside a search, and changes nothing. The exit status is 2 if results
disagree or a certificate is lost, and otherwise 0, finished or not.")]
pub(crate) struct Args {
    /// Directories of searches in one family; or the output of a sieve, or its directory
    #[arg(value_name = "DIR", required = true)]
    dirs: Vec<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Object<'a> {
    verdict: &'a str,
    #[serde(flatten)]
    survey: &'a Survey,
}

pub(crate) fn run(args: Args) -> Result<Status, Error> {
    let sieves: Vec<_> = args.dirs.iter().map(|path| Notice::all_at(path)).collect();
    if sieves.iter().all(|found| !found.is_empty())
        && args.dirs.iter().all(|path| resume::family(path).is_err())
    {
        return report_sieves(&sieves.into_iter().flatten().collect::<Vec<_>>(), args.json);
    }
    let (series, survey) = &survey(&args.dirs)?;
    let fault = if !survey.disagreements.is_empty() {
        Some("some results disagree: run `pomprove test` on those terms to settle it")
    } else if !survey.lost_certificates.is_empty() {
        Some("some certificates are missing or damaged: run the search again to restore them")
    } else {
        None
    };
    let verdict = match fault {
        Some(_) => "faulty",
        None if survey.left + survey.unassigned > 0 || survey.shards.is_empty() => "unfinished",
        None if survey.excluded > 0 => "partial",
        None => "done",
    };
    let Survey { from, to, .. } = survey;
    let mut text = format!("{series} from {from} to {to}: {verdict}");
    for (label, row) in progress(survey)
        .into_iter()
        .chain(warnings(*series, survey))
    {
        text += &format!("\n  {label:13}{row}");
    }
    if args.json {
        text = serde_json::to_string(&Object { verdict, survey }).unwrap_or_default();
    }
    report(&text, false)?;
    fault.map_or(Ok(Status::Success), |fault| Err(Error::Input(fault.into())))
}

/// The state of sieves that belong to no search.
fn report_sieves(sieves: &[Notice], json: bool) -> Result<Status, Error> {
    let line = |sieve: &Notice| {
        format!(
            "{} from {} to {}: sieve {}",
            sieve.family,
            sieve.from,
            sieve.to,
            describe(sieve)
        )
    };
    let text = match json {
        true => serde_json::json!({ "verdict": "sieving", "sieves": sieves }).to_string(),
        false => sieves.iter().map(line).collect::<Vec<_>>().join("\n"),
    };
    report(&text, false).map(|()| Status::Success)
}

fn describe(sieve: &Notice) -> String {
    let [depth, bound, left] =
        [sieve.sieved_to, sieve.bound, sieve.survivors as u64].map(human_count);
    let activity = if sieve.running { "running" } else { "stopped" };
    let time = sieve.seconds_left.map_or(String::new(), |seconds| {
        format!(", {} left", human_duration(seconds))
    });
    format!("{activity}, at {depth} of {bound}, {left} survive{time}")
}

type Row = (&'static str, String);

fn progress(survey: &Survey) -> Vec<Row> {
    let Survey {
        done,
        factored,
        primes,
        ..
    } = survey;
    let mut rows = vec![
        (
            "done",
            format!(
                "{}, {factored} of them by a factor",
                counted(*done, "index")
            ),
        ),
        ("left", counted(survey.left, "candidate")),
        match primes.len() {
            0 => ("primes", "none".into()),
            count => ("primes", format!("{count}, at {}", listed(primes))),
        },
    ];
    if survey.left > 0 {
        let [wall, core] = [survey.seconds_left, survey.core_seconds_left].map(human_duration);
        rows.push((
            "expected",
            format!("{:.2} more primes", survey.expected_primes),
        ));
        rows.push(("time left", format!("{wall} ({core} on one core)")));
    }
    rows.extend(survey.sieves.iter().map(|sieve| ("sieve", describe(sieve))));
    if survey.double_checked > 0 {
        let residues = counted(survey.double_checked, "residue");
        rows.push(("confirmed", format!("{residues}, by a second test")));
    }
    for state in survey
        .shards
        .iter()
        .filter(|state| state.left > 0 || state.running)
    {
        let (left, time) = (state.left, human_duration(state.seconds_left));
        let activity = if state.running { "running" } else { "stopped" };
        let text = format!(
            "{} in {}: {activity}, sieved to {}, {left} left, {time}",
            state.shard, state.dir, state.sieved_to
        );
        rows.push(("shard", text));
    }
    rows
}

/// All that keeps the list of primes from being complete and proved.
fn warnings(series: Series, survey: &Survey) -> Vec<Row> {
    let mut rows = Vec::new();
    if !survey.undecided.is_empty() {
        let text = format!(
            "probable primes without a proof at {}",
            listed(&survey.undecided)
        );
        rows.push(("undecided", text));
    }
    if survey.excluded > 0 {
        let indices = counted(survey.excluded, "index");
        rows.push((
            "excluded",
            format!("{indices} left out on the word of an input file"),
        ));
    }
    if survey.unchecked > 0 {
        let results = counted(survey.unchecked, "result");
        rows.push((
            "unchecked",
            format!("{results} of version 0.1, in lines that would not show damage"),
        ));
    }
    if survey.unassigned > 0 {
        let indices = counted(survey.unassigned, "index");
        rows.push((
            "unassigned",
            format!("{indices} that no shard has taken on"),
        ));
    }
    if !survey.missing_shards.is_empty() {
        let shards = abridged(&survey.missing_shards);
        rows.push(("gap", format!("not started: shard {shards}")));
    }
    if !survey.gaps.is_empty() {
        let stretch = |&[from, to]: &[u32; 2]| {
            if from == to {
                from.to_string()
            } else {
                format!("{from} to {to}")
            }
        };
        let gaps: Vec<_> = survey.gaps.iter().map(stretch).collect();
        rows.push(("gap", format!("indices {}", abridged(&gaps))));
    }
    for &k in &survey.lost_certificates {
        rows.push((
            "lost",
            format!("the certificate of {}", series.term_name(k)),
        ));
    }
    for disagreement in &survey.disagreements {
        let (name, [one, other]) = (series.term_name(disagreement.k), &disagreement.findings);
        rows.push(("disagreement", format!("{name}: {one}, but {other}")));
    }
    rows
}

/// A list, or only the two ends of a long one. A range that was sieved and then dropped leaves
/// a gap for each of its candidates.
fn abridged(items: &[String]) -> String {
    const AT_EACH_END: usize = 4;
    let count = items.len();
    if count <= 3 * AT_EACH_END {
        return listed(items);
    }
    let (first, last) = (&items[..AT_EACH_END], &items[count - AT_EACH_END..]);
    let (first, last) = (listed(first), listed(last));
    format!("{first}, ..., {last} (--json lists all {count})")
}
