//! Runs the long loops of a check: on threads, under a monitor. No rule lives here.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::thread;

use rug::Integer;

use crate::{Error, Monitor, Options, Saved};

/// What a loop carries from step to step, as a checkpoint stores it.
pub(crate) trait State: Sized {
    /// Natural numbers from which `unpack` rebuilds the state.
    fn pack(&self) -> Vec<Integer>;
    /// `None` if the values are not a state modulo `n`.
    fn unpack(values: Vec<Integer>, n: &Integer) -> Option<Self>;
}

/// A point, whose coordinates are reduced.
impl<const N: usize> State for [Integer; N] {
    fn pack(&self) -> Vec<Integer> {
        self.to_vec()
    }

    fn unpack(values: Vec<Integer>, n: &Integer) -> Option<Self> {
        Self::try_from(values)
            .ok()
            .filter(|point| point.iter().all(|c| *c >= 0 && c < n))
    }
}

/// Two points.
impl<const N: usize> State for [[Integer; N]; 2] {
    fn pack(&self) -> Vec<Integer> {
        self.concat()
    }

    fn unpack(mut values: Vec<Integer>, n: &Integer) -> Option<Self> {
        let second = values.split_off(N.min(values.len()));
        Some([State::unpack(values, n)?, State::unpack(second, n)?])
    }
}

/// Any number of points.
impl<const N: usize> State for Vec<[Integer; N]> {
    fn pack(&self) -> Vec<Integer> {
        self.concat()
    }

    fn unpack(values: Vec<Integer>, n: &Integer) -> Option<Self> {
        let point = |point: &[Integer]| State::unpack(point.to_vec(), n);
        values.chunks(N).map(point).collect()
    }
}

pub(crate) struct Context<'a> {
    n: &'a Integer,
    pub options: &'a Options,
    pub monitor: &'a dyn Monitor,
    /// Tasks above this one may give up. Those below go on, so that the error that is reported does
    /// not depend on timing.
    lowest_failed: AtomicU64,
}

impl<'a> Context<'a> {
    pub(crate) fn new(n: &'a Integer, options: &'a Options, monitor: &'a dyn Monitor) -> Self {
        Self {
            n,
            options,
            monitor,
            lowest_failed: AtomicU64::new(u64::MAX),
        }
    }

    /// Applies `step(i, state)` for each i in 0..count, or for what a checkpoint has left of them.
    pub(crate) fn iterate<S: State>(
        &self,
        task: u64,
        count: u64,
        start: S,
        step: impl FnMut(u64, &S) -> Result<S, Error>,
    ) -> Result<S, Error> {
        self.iterate_modulo(self.n, task, count, start, step)
    }

    /// As [`iterate`](Self::iterate), for a state modulo another number than n.
    pub(crate) fn iterate_modulo<S: State>(
        &self,
        modulus: &Integer,
        task: u64,
        count: u64,
        start: S,
        mut step: impl FnMut(u64, &S) -> Result<S, Error>,
    ) -> Result<S, Error> {
        let (done, mut state) = match self.monitor.resume(task) {
            None => (0, start),
            Some(Saved::Running { done, state }) if done <= count => {
                (done, S::unpack(state, modulus).ok_or(Error::BadState)?)
            }
            Some(_) => return Err(Error::BadState),
        };
        for i in done..count {
            state = step(i, &state)?;
            let flow = self.monitor.step(task, i + 1, &|| state.pack());
            if flow.is_break() || task > self.lowest_failed.load(SeqCst) {
                return Err(Error::Stopped);
            }
        }
        Ok(state)
    }

    /// As [`iterate`](Self::iterate), for a loop whose result is needed to give the verdict again.
    pub(crate) fn iterate_and_keep<S: State>(
        &self,
        task: u64,
        count: u64,
        start: S,
        step: impl FnMut(u64, &S) -> Result<S, Error>,
    ) -> Result<S, Error> {
        let state = self.iterate(task, count, start, step)?;
        self.monitor.keep(task, count, &|| state.pack());
        Ok(state)
    }

    /// Runs `check(task, threads for it)` on each task, several at once. `Ok` means that all held.
    pub(crate) fn each(
        &self,
        tasks: Range<u64>,
        check: impl Fn(u64, usize) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let threads = self.options.threads.max(1);
        let count = tasks.clone().count();
        let workers = count.clamp(1, threads);
        // Each result is a failure until its own check replaces it.
        let mut results = vec![Err(Error::Stopped); count];
        let queue = Mutex::new(tasks.zip(&mut results));
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some((task, result)) =
                next().filter(|t| t.0 < self.lowest_failed.load(SeqCst))
            {
                *result = match self.monitor.resume(task) {
                    Some(Saved::Held) => Ok(()),
                    _ => check(task, threads / workers),
                };
                match result {
                    Ok(()) => self.monitor.held(task),
                    Err(_) => drop(self.lowest_failed.fetch_min(task, SeqCst)),
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..workers {
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        results.into_iter().collect()
    }
}
