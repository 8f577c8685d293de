//! A sieve in a real run: progress on the terminal, checkpoints on disk, and signals.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Sieve;
use crate::Error;
use crate::math::bytes::sha256;
use crate::session::checkpoint::Checkpoint;
use crate::session::progress::{Progress, say};
use crate::session::signal;

#[derive(Serialize, Deserialize)]
struct State {
    depth: u64,
    /// For each index its least factor, 0 for a candidate, or 1 if the input left it out.
    factors: Vec<u64>,
}

/// A sieve with its checkpoint.
pub(crate) struct SavedSieve {
    /// The sieve.
    pub sieve: Sieve,
    checkpoint: Checkpoint,
    interval: Duration,
    last_save: Instant,
    saved_depth: u64,
}

impl SavedSieve {
    /// Goes on from the checkpoint at `path` if there is one, which must have started as `sieve`
    /// does. The bound is no part of that, so it may rise between runs.
    pub(crate) fn open(sieve: Sieve, path: PathBuf, interval: Duration) -> Result<Self, Error> {
        let (series, range, depth) = (sieve.series, &sieve.range, sieve.depth());
        let alive = range.clone().map(|k| u8::from(sieve.is_alive(k)));
        let alive = sha256(alive.collect::<Vec<_>>());
        let (from, to) = (range.start(), range.end());
        let identity = format!("sieve {series} {from} {to} {depth} {alive}");
        let mut checkpoint = Checkpoint::new(path, &identity);
        let state = checkpoint.load::<State>(say)?;
        if let Some(state) = state.filter(|state| state.factors.len() == sieve.factors.len()) {
            for (slot, factor) in sieve.factors.iter().zip(state.factors) {
                slot.store(factor, Relaxed);
            }
            sieve.depth.fetch_max(state.depth, Relaxed);
            let (path, depth) = (checkpoint.path().display(), state.depth);
            say(&format!("resuming from {path}, sieved to {depth}"));
        }
        Ok(Self {
            saved_depth: sieve.depth(),
            sieve,
            checkpoint,
            interval,
            last_save: Instant::now(),
        })
    }

    /// Sieves on to `bound`. Progress counts towards `goal`, the depth expected in the end.
    pub(crate) fn deepen(&mut self, bound: u64, goal: u64, threads: usize) -> Result<(), Error> {
        signal::catch();
        let (sieve, mut progress) = (&self.sieve, Progress::new("primes"));
        let label = format!("sieving {} to {goal}", sieve.series);
        progress.start(label, primes_up_to(sieve.depth()), primes_up_to(goal));
        let outcome = sieve.deepen(bound, threads, || {
            if signal::received().is_some() {
                return Err(Error::Interrupted);
            }
            if self.last_save.elapsed() >= self.interval {
                progress.suspend(|| save(sieve, &mut self.checkpoint, &mut self.saved_depth));
                self.last_save = Instant::now();
            }
            progress.update(primes_up_to(sieve.depth()));
            Ok(())
        });
        progress.clear();
        outcome.inspect_err(|_| self.save_and_report())
    }

    /// Saves now, unless nothing has changed. Returns whether the state is on disk.
    pub(crate) fn save(&mut self) -> bool {
        save(&self.sieve, &mut self.checkpoint, &mut self.saved_depth)
    }

    /// Saves, for a run that stops without its result stored.
    pub(crate) fn save_and_report(&mut self) {
        if self.save() && self.checkpoint.path().exists() {
            let path = self.checkpoint.path().display();
            say(&format!("saved to {path}; run the same command to resume"));
        }
    }

    /// Deletes the checkpoint. Call it only once the result is stored.
    pub(crate) fn conclude(&self) {
        self.checkpoint.remove();
    }
}

/// A full disk costs the checkpoint, and must not cost the run.
fn save(sieve: &Sieve, checkpoint: &mut Checkpoint, saved_depth: &mut u64) -> bool {
    let depth = sieve.depth();
    if depth != *saved_depth {
        let factors = sieve.factors.iter().map(|f| f.load(Relaxed)).collect();
        match checkpoint.save(&State { depth, factors }) {
            Ok(()) => *saved_depth = depth,
            Err(error) => say(&format!("no checkpoint: {error}")),
        }
    }
    depth == *saved_depth
}

/// Legendre's estimate.
fn primes_up_to(x: u64) -> u64 {
    (x as f64 / ((x as f64).ln() - 1.0).max(1.0)) as u64
}
