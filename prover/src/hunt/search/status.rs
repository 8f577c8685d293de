//! The state of a search, merged from any number of directories. Nothing is written.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::Serialize;

use super::directory::{Directory, Plan};
use super::findings::{Disagreement, Findings};
use super::record::Class;
use super::{Shard, cost};
use crate::Error;
use crate::hunt::Series;
use crate::hunt::sieve::Notice;

/// The merged state. The names of the fields are keys of `status --json`.
#[derive(Default, Serialize)]
pub(crate) struct Survey {
    /// The family.
    pub family: String,
    /// The least index that any shard has taken on or decided.
    pub from: u32,
    /// The greatest.
    pub to: u32,
    /// How many indices have a record.
    pub done: usize,
    /// How many of those have a factor.
    pub factored: usize,
    /// How many of those are by version 0.1, whose lines have no check.
    pub unchecked: usize,
    /// How many wait for a shard.
    pub left: usize,
    /// How many an input file left out, with no factor known here.
    pub excluded: usize,
    /// How many no shard has taken on.
    pub unassigned: usize,
    /// The stretches with no record and outside every range, each as its first and last index.
    pub gaps: Vec<[u32; 2]>,
    /// Shards that would take on the other unassigned indices.
    pub missing_shards: Vec<String>,
    /// The indices of the primes.
    pub primes: Vec<u32>,
    /// The indices of the probable primes without a proof.
    pub undecided: Vec<u32>,
    /// The indices of the primes that have no sound certificate file.
    pub lost_certificates: Vec<u32>,
    /// How many primes to expect among those left.
    pub expected_primes: f64,
    /// The time that the tests left take on one core.
    pub core_seconds_left: f64,
    /// The time until the last shard ends, if all of them run.
    pub seconds_left: f64,
    /// The shards that have been started.
    pub shards: Vec<ShardState>,
    /// The sieves that are under way, or were stopped.
    pub sieves: Vec<Notice>,
    /// How many residues were found more than once, and agreed.
    pub double_checked: usize,
    /// Records that cannot both be right.
    pub disagreements: Vec<Disagreement>,
}

/// One shard in one directory.
#[derive(Serialize)]
pub(crate) struct ShardState {
    /// The directory.
    pub dir: String,
    /// `I/N`.
    pub shard: String,
    /// Whether a process is working on it.
    pub running: bool,
    /// The depth of its sieve.
    pub sieved_to: u64,
    /// How many candidates it has left.
    pub left: usize,
    /// The time that they will take.
    pub seconds_left: f64,
}

/// Reads and merges the directories, which must be of one family.
pub(crate) fn survey(paths: &[PathBuf]) -> Result<(Series, Survey), Error> {
    let mut seen = BTreeSet::new();
    let distinct = paths
        .iter()
        .filter(|&path| seen.insert(path.canonicalize().unwrap_or(path.clone())));
    let directories: Vec<_> = distinct
        .map(|path| Directory::open(path))
        .collect::<Result<_, _>>()?;
    let first = directories
        .first()
        .ok_or_else(|| Error::Input("name a directory".into()))?;
    let series = first.series;
    if let Some(other) = directories.iter().find(|other| other.series != series) {
        let (one, another) = (first.path.display(), other.path.display());
        return Err(Error::Input(format!(
            "{one} holds a search of {series} and {another} one of {}: ask for each on its own",
            other.series
        )));
    }
    let mut survey = Survey {
        family: series.to_string(),
        ..Survey::default()
    };
    let mut plans = Vec::new();
    for directory in &directories {
        for plan in directory.plans()? {
            survey.shards.push(ShardState {
                dir: directory.path.display().to_string(),
                shard: plan.shard.to_string(),
                running: directory.is_running(plan.shard),
                sieved_to: plan.sieved_to,
                left: 0,
                seconds_left: 0.0,
            });
            plans.push(plan);
        }
    }
    survey.sieves = directories
        .iter()
        .flat_map(|directory| Notice::all_at(&directory.path))
        .collect();
    let findings = Findings::merge(&directories)?;
    survey.count(&findings, &directories, series);
    survey.look_ahead(&findings, &plans, series);
    (survey.double_checked, survey.disagreements) =
        (findings.confirmed.len(), findings.disagreements);
    Ok((series, survey))
}

impl Survey {
    fn count(&mut self, findings: &Findings, directories: &[Directory], series: Series) {
        (self.done, self.factored, self.unchecked) = findings.counts();
        (self.primes, self.undecided) = (
            findings.of_class(Class::Prime),
            findings.of_class(Class::Undecided),
        );
        let is_lost = |&k: &u32| {
            let held = |number| directories.iter().any(|d| d.has_certificate(&number));
            !series.number(k).is_ok_and(held)
        };
        self.lost_certificates = self.primes.iter().copied().filter(is_lost).collect();
    }

    /// Accounts for every index between the extremes that has no record.
    fn look_ahead(&mut self, findings: &Findings, plans: &[Plan], series: Series) {
        let ends = plans.iter().flat_map(|plan| [plan.from, plan.to]);
        let ends = ends.chain(findings.extremes());
        let Some((from, to)) = ends.clone().min().zip(ends.max()) else {
            return;
        };
        (self.from, self.to) = (from, to);
        // Plans that divide one range in one way are found by the index of the shard.
        let mut divisions = BTreeMap::<_, BTreeMap<Shard, Vec<usize>>>::new();
        for (place, plan) in plans.iter().enumerate() {
            let division = divisions.entry((plan.shard.count, plan.from, plan.to));
            division
                .or_default()
                .entry(plan.shard)
                .or_default()
                .push(place);
        }
        let costs: Vec<_> = plans
            .iter()
            .map(|plan| cost::relative_to(series, plan.to))
            .collect();
        let (bits, mut missing) = (series.bits(), BTreeSet::new());
        for k in (from..=to).filter(|k| !findings.has(*k)) {
            let around = divisions
                .iter()
                .filter(|((_, from, to), _)| (from..=to).contains(&&k));
            let mut around = around.map(|(&(count, ..), shards)| (Shard::of(k, count), shards));
            let mut owners = around
                .clone()
                .filter_map(|(shard, all)| all.get(&shard))
                .flatten();
            if let Some(&place) = owners.clone().find(|&&place| plans[place].lists(k)) {
                let (plan, state) = (&plans[place], &mut self.shards[place]);
                (self.left, state.left) = (self.left + 1, state.left + 1);
                if !series.splits(k) {
                    let seconds = plan.test_seconds.unwrap_or(0.0) * costs[place](k);
                    self.core_seconds_left += seconds;
                    state.seconds_left += seconds / plan.threads.max(1) as f64;
                    self.seconds_left = self.seconds_left.max(state.seconds_left);
                    self.expected_primes += cost::chance_of_prime(bits(k), plan.sieved_to);
                }
            } else if owners.next().is_some() {
                self.excluded += 1;
            } else {
                self.unassigned += 1;
                match (around.next(), self.gaps.last_mut()) {
                    (Some((shard, _)), _) => _ = missing.insert(shard),
                    (None, Some([_, last])) if *last + 1 == k => *last = k,
                    (None, _) => self.gaps.push([k, k]),
                }
            }
        }
        self.missing_shards = missing.iter().map(Shard::to_string).collect();
    }
}
