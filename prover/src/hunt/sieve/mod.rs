//! The least prime factor, up to a bound, of each term in a range.

mod divisor;
mod field;
mod notice;
mod primes;
mod saved;
mod steps;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::thread;

pub use divisor::Divisors;
pub(crate) use notice::Notice;
pub use primes::Primes;
pub(crate) use saved::SavedSieve;

use super::Series;
use crate::Error;

/// The greatest bound. Reaching it would take years of processor time.
pub(crate) const MAX_BOUND: u64 = 1 << 52;

/// In place of a factor: the index has none so far, or it was not to be sieved.
const ALIVE: u64 = 0;
const ABSENT: u64 = 1;

/// A range of indices, sieved to some depth.
pub(crate) struct Sieve {
    series: Series,
    range: RangeInclusive<u32>,
    /// For each index its least factor, [`ALIVE`] or [`ABSENT`].
    factors: Vec<AtomicU64>,
    depth: AtomicU64,
    /// How many are [`ALIVE`].
    left: AtomicUsize,
}

/// Primes in increasing order, each with the indices of the terms that it divides.
type Hits = Vec<(u64, Vec<u32>)>;

impl Sieve {
    /// A whole range, not yet sieved.
    pub(crate) fn new(series: Series, range: RangeInclusive<u32>) -> Self {
        Self {
            series,
            factors: range.clone().map(|_| ALIVE.into()).collect(),
            left: range.clone().count().into(),
            range,
            depth: 1.into(),
        }
    }

    /// The same range with only these indices, which have no factor up to `depth`.
    #[must_use]
    pub(crate) fn keeping(self, indices: impl IntoIterator<Item = u32>, depth: u64) -> Self {
        self.factors.iter().for_each(|f| f.store(ABSENT, Relaxed));
        for k in indices.into_iter().filter(|k| self.range.contains(k)) {
            self.slot(k).store(ALIVE, Relaxed);
        }
        self.depth.store(depth.max(1), Relaxed);
        self.recount();
        self
    }

    fn recount(&self) {
        self.left.store(self.survivors().count(), Relaxed);
    }

    /// The family.
    pub(crate) fn series(&self) -> Series {
        self.series
    }

    /// The least factor of an index that has been removed.
    pub(crate) fn factor(&self, k: u32) -> u64 {
        self.slot(k).load(Relaxed)
    }

    fn slot(&self, k: u32) -> &AtomicU64 {
        &self.factors[(k - self.range.start()) as usize]
    }

    /// Every prime up to this has been tried.
    pub(crate) fn depth(&self) -> u64 {
        self.depth.load(Relaxed)
    }

    /// Whether an index of the range is still a candidate.
    pub(crate) fn is_alive(&self, k: u32) -> bool {
        self.slot(k).load(Relaxed) == ALIVE
    }

    /// The candidates, in order.
    pub(crate) fn survivors(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.range.clone().filter(|&k| self.is_alive(k))
    }

    /// The indices removed, in order, each with its least factor.
    pub(crate) fn removed(&self) -> impl Iterator<Item = (u32, u64)> {
        let factors = self.factors.iter().map(|factor| factor.load(Relaxed));
        self.range.clone().zip(factors).filter(|&(_, p)| p > ABSENT)
    }

    /// Tries the primes up to `bound`. `pause` runs whenever the depth has grown, and may end
    /// the run with an error.
    ///
    /// Threads take intervals of primes in turn, and their finds are applied in order. So the
    /// state at each depth does not depend on the threads.
    pub(crate) fn deepen(
        &self,
        bound: u64,
        threads: usize,
        mut pause: impl FnMut() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let primes = Primes::up_to(bound);
        let queue = Mutex::new(intervals(self.depth(), bound));
        let next = || queue.lock().ok()?.next();
        let span = self.survivors().next().zip(self.survivors().next_back());
        if let Some((first, last)) = span {
            thread::scope(|scope| {
                let (sender, receiver) = mpsc::sync_channel(threads);
                for _ in 0..threads {
                    let (sender, primes) = (sender.clone(), &primes);
                    super::spawn(scope, move || {
                        let mut divisors = Divisors::new(self.series, first..=last);
                        while let Some(interval) = next() {
                            let hits = self.hits(&mut divisors, primes, interval.clone());
                            if sender.send((interval, hits)).is_err() {
                                break;
                            }
                        }
                    })?;
                }
                drop(sender);
                let mut early = BTreeMap::new();
                for (interval, hits) in receiver {
                    early.insert(*interval.start(), (*interval.end(), hits));
                    while let Some((end, hits)) = early.remove(&(self.depth() + 1)) {
                        self.apply(hits)?;
                        self.depth.store(end, Relaxed);
                    }
                    pause()?;
                    // In a degenerate family, the first primes remove every term.
                    if self.left.load(Relaxed) == 0 {
                        break;
                    }
                }
                Ok::<_, Error>(())
            })?;
        }
        self.depth.fetch_max(bound, Relaxed);
        Ok(())
    }

    fn hits(
        &self,
        divisors: &mut Divisors,
        primes: &Primes,
        interval: RangeInclusive<u64>,
    ) -> Hits {
        let mut hits = Vec::new();
        primes.each(interval, divisors.useful_factor(), |prime| {
            let mut indices = Vec::new();
            divisors.find(prime, |k| self.is_alive(k), |k| indices.push(k));
            if !indices.is_empty() {
                hits.push((prime.p, indices));
            }
        });
        hits
    }

    /// Removes each index whose factor is proper, and holds up in other arithmetic.
    fn apply(&self, hits: Hits) -> Result<(), Error> {
        let pairs = |(p, indices): (u64, Vec<u32>)| indices.into_iter().map(move |k| (k, p));
        for (k, p) in hits.into_iter().flat_map(pairs) {
            if self.is_alive(k) && self.series.exceeds(k, p) {
                if !self.series.is_divisible(k, p) {
                    return Err(Error::Hardware);
                }
                self.slot(k).store(p, Relaxed);
                self.left.fetch_sub(1, Relaxed);
            }
        }
        Ok(())
    }
}

/// Cuts the numbers above `depth` into tasks. They start short, as small primes hit often, and
/// grow with the square root, to spread the cost of starting a sieve of Eratosthenes.
fn intervals(mut depth: u64, bound: u64) -> impl Iterator<Item = RangeInclusive<u64>> {
    std::iter::from_fn(move || {
        let start = depth + 1;
        depth = bound.min(depth + depth.min(depth.isqrt().max(1 << 21)));
        (start <= bound).then_some(start..=depth)
    })
}
