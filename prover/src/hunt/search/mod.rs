//! A search: sieve, test what is left, prove what passes, and keep account of every index.
//!
//! The results are the only record of what is done. A run finds the indices that lack one and
//! works on those, so starting and resuming are the same thing.

mod candidate;
pub(super) mod cost;
mod directory;
mod findings;
mod hints;
mod ledger;
mod pool;
mod record;
pub(crate) mod resume;
mod shard;
pub(crate) mod status;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

pub(crate) use directory::Settings;
use directory::{Directory, Hold, Plan};
use hints::Need;
use ledger::Ledger;
use pool::Pool;
pub(crate) use record::{Class, Record};
pub(crate) use shard::Shard;

use super::Series;
use super::sieve::{SavedSieve, Sieve};
use crate::Error;
use crate::ring::RingOptions;
use crate::session::hinting::Stored;
use crate::session::progress::say;
use crate::session::signal;

/// The sieve goes this far at once, and then by these factors, weighing its cost each time.
const FIRST_DEPTH: u64 = 1 << 16;
const DEPTH_STEP: u64 = 16;
/// The sieve of an input file is repeated this far, to name the factors of what it left out.
const RECOVERY_DEPTH: u64 = 1 << 24;

/// What to search, and how.
pub(crate) struct Request {
    /// The family.
    pub series: Series,
    /// The indices, before they are divided into shards.
    pub range: RangeInclusive<u32>,
    /// The part of them to decide.
    pub shard: Shard,
    /// The only indices to test, in order.
    pub listed: Option<Vec<u32>>,
    /// Factors that are known and checked.
    pub factors: BTreeMap<u32, rug::Integer>,
    /// All the threads, and their kernel.
    pub ring: RingOptions,
    /// How to sieve and to prove.
    pub settings: Settings,
    /// The time between checkpoints.
    pub interval: Duration,
}

/// A finished shard, with what its earlier runs found.
pub(crate) struct Summary {
    /// How many indices have a record.
    pub decided: usize,
    /// How many have none, because the input file left them out.
    pub excluded: usize,
    /// The indices of the primes.
    pub primes: Vec<u32>,
    /// The indices of the probable primes without a proof.
    pub undecided: Vec<u32>,
    /// The indices of the primes that have a hint, if hints were asked for.
    pub hinted: Option<Vec<u32>>,
}

/// What a run tells of as it goes, once it is on disk.
pub(crate) enum News {
    /// A prime, proved or not.
    Prime(Record),
    /// The hint of the prime at this index.
    Hint(u32, Stored),
}

struct Search<'a> {
    request: &'a Request,
    directory: Directory,
    ledger: Ledger,
    plan: Plan,
}

/// Runs a shard to its end in the directory at `path`.
pub(crate) fn run(
    request: &Request,
    path: &Path,
    report: &mut dyn FnMut(&News) -> Result<(), Error>,
) -> Result<Summary, Error> {
    let directory = Directory::create(path, request.series)?;
    let hold = directory.lock(request.shard)?;
    signal::catch();
    let mut search = Search::open(request, directory, &hold)?;
    let lost = search.lost_certificates()?;
    let finished = |k| request.shard.owns(k) && search.ledger.has(k) && !lost.contains(&k);
    search.directory.tidy(&search.plan, finished)?;

    let sieve = search.sieve()?;
    let unhinted = search.primes_with(&lost, |need| matches!(need, Need::Open(_)))?;
    let queue: Vec<u32> = lost.into_iter().chain(search.pending()).collect();
    let unhinted = unhinted.unwrap_or_default();
    let pool = Pool::new(
        request,
        &search.directory,
        &mut search.ledger,
        &unhinted,
        &queue,
    );
    pool.run(&mut search.plan, report)?;
    sieve.conclude();

    let decided = request.own().filter(|&k| search.ledger.has(k)).count();
    Ok(Summary {
        decided,
        excluded: request.own().count() - decided,
        primes: search.found(Class::Prime).collect(),
        undecided: search.found(Class::Undecided).collect(),
        hinted: search.primes_with(&[], |need| matches!(need, Need::Met))?,
    })
}

impl Request {
    fn owns(&self, k: u32) -> bool {
        self.range.contains(&k) && self.shard.owns(k)
    }

    /// The shard's indices.
    fn own(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.range.clone().filter(|&k| self.shard.owns(k))
    }
}

impl<'a> Search<'a> {
    fn open(request: &'a Request, directory: Directory, hold: &Hold) -> Result<Self, Error> {
        let Request {
            range,
            shard,
            listed,
            ..
        } = request;
        let owned = |&k: &u32| request.owns(k);
        let plan = Plan {
            shard: *shard,
            from: *range.start(),
            to: *range.end(),
            sieved_to: 1,
            threads: request.ring.threads,
            test_seconds: None,
            listed: listed
                .as_ref()
                .map(|all| all.iter().copied().filter(owned).collect()),
            settings: request.settings.clone(),
        };
        let mut ledger = Ledger::open(
            directory.results(),
            request.series,
            matches!(hold, Hold::Shard { .. }),
        )?;
        let known = request.factors.iter().filter(|(k, _)| owned(k));
        ledger.append(known.map(|(&k, p)| Record::with_factor(k, p.clone())))?;
        Ok(Self {
            request,
            directory,
            ledger,
            plan,
        })
    }

    fn found(&self, class: Class) -> impl Iterator<Item = u32> {
        let indices = self.ledger.indices_of(class);
        indices.filter(|&k| self.request.owns(k))
    }

    /// If hints were asked for: the primes, apart from the `lost`, whose need of one is as wanted.
    fn primes_with(
        &self,
        lost: &[u32],
        wanted: fn(&Need) -> bool,
    ) -> Result<Option<Vec<u32>>, Error> {
        if !self.request.settings.hints {
            return Ok(None);
        }
        let mut primes = Vec::new();
        for k in self.found(Class::Prime).filter(|k| !lost.contains(k)) {
            if wanted(&hints::need(&self.directory, k)?) {
                primes.push(k);
            }
        }
        Ok(Some(primes))
    }

    /// The candidates that have no record.
    fn pending(&self) -> impl DoubleEndedIterator<Item = u32> {
        let open = |&k: &u32| !self.ledger.has(k) && self.plan.lists(k);
        self.request.own().filter(open)
    }

    /// The primes whose certificates are gone or damaged. Those that are there stay as they are.
    fn lost_certificates(&self) -> Result<Vec<u32>, Error> {
        let (mut lost, mut unnoted) = (Vec::new(), 0);
        let notes = &self.request.settings.notes;
        for k in self.found(Class::Prime) {
            let number = self.request.series.number(k)?;
            if let Some(found) = self.directory.read_certificate(&number) {
                unnoted += usize::from(notes.keys().any(|key| !found.notes.contains_key(key)));
            } else {
                say(&format!(
                    "the certificate of {number} is missing or damaged; proving it again"
                ));
                lost.push(k);
            }
        }
        if unnoted > 0 {
            say(&format!(
                "{unnoted} of the earlier certificates lack the notes; `pomprove annotate` adds them"
            ));
        }
        Ok(lost)
    }

    /// Sieves as far as is asked or pays, and records the factors. The sieve keeps its checkpoint
    /// until the shard is done, so that no later run repeats it.
    fn sieve(&mut self) -> Result<SavedSieve, Error> {
        let Request {
            series,
            range,
            ring,
            interval,
            settings: Settings { bound, .. },
            ..
        } = self.request;
        let sieve = Sieve::new(*series, range.clone()).keeping(self.request.own(), 1);
        let path = self.directory.sieve_checkpoint(&self.plan);
        let mut saved = SavedSieve::open(sieve, path, *interval)?;
        let per_prime = cost::measure_prime(*series, range.clone());
        let mut goal = bound.unwrap_or(FIRST_DEPTH);
        loop {
            let step = FIRST_DEPTH.max(saved.sieve.depth() * DEPTH_STEP);
            saved.deepen(goal.min(step), goal, ring.threads)?;
            let depth = saved.sieve.depth();
            let removed = saved.sieve.removed().map(|(k, p)| Record::factored(k, p));
            let stored = self
                .ledger
                .append(removed)
                .and_then(|()| self.replan(depth));
            let tests = stored.inspect_err(|_| saved.save_and_report())?;
            goal = bound.unwrap_or_else(|| self.best_depth(tests, per_prime, depth));
            if goal <= depth || self.request.own().all(|k| self.ledger.has(k)) {
                saved.save();
                saved.withdraw_notice();
                return Ok(saved);
            }
        }
    }

    /// Writes the plan, and returns the seconds that the tests will take on one core.
    fn replan(&mut self, depth: u64) -> Result<f64, Error> {
        let Request {
            series,
            ring,
            settings,
            ..
        } = self.request;
        let relative = cost::relative_to(*series, self.plan.to);
        let needs_test = |&k: &u32| series.exceeds(k, 1) && !series.splits(k);
        let last = self.pending().rfind(needs_test);
        if let (None, Some(k)) = (self.plan.test_seconds, last) {
            self.plan.test_seconds = Some(cost::measure_test(*series, k, ring)? / relative(k));
        }
        self.plan.sieved_to = depth.max(settings.input_depth);
        self.directory.save_plan(&self.plan)?;
        let tests: f64 = self.pending().filter(needs_test).map(relative).sum();
        Ok(tests * self.plan.test_seconds.unwrap_or(0.0))
    }

    fn best_depth(&self, tests: f64, per_prime: f64, depth: u64) -> u64 {
        let claimed = self.request.settings.input_depth;
        // Near the best depth the total cost is flat, and the measurements are not exact.
        match cost::best_depth(tests, per_prime) {
            best if best > depth + depth / 2 && best / 4 > claimed => best,
            _ => claimed.min(RECOVERY_DEPTH),
        }
    }
}
