//! Threads that work in lockstep.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// Longer than the usual wait for a running thread, and far shorter than a time slice.
const LONGEST_SPIN: Duration = Duration::from_micros(200);

/// A barrier that spins for a while before it sleeps. A pass can take less time than waking a
/// thread does, which rules out `std::sync::Barrier`.
#[derive(Default)]
struct Barrier {
    /// All arrivals so far.
    arrivals: AtomicUsize,
    sleepers: AtomicUsize,
    lock: Mutex<()>,
    wake: Condvar,
}

/// One thread's place in a team.
pub(crate) struct Member<'a> {
    pub index: usize,
    size: usize,
    barrier: &'a Barrier,
}

impl Member<'_> {
    /// This member's part of 0..total.
    pub(crate) fn share(&self, total: usize) -> Range<usize> {
        total * self.index / self.size..total * (self.index + 1) / self.size
    }

    /// Returns once every member has called it.
    pub(crate) fn wait(&self) {
        if self.size == 1 {
            return;
        }
        let Barrier {
            arrivals,
            sleepers,
            lock,
            wake,
        } = self.barrier;
        let lock = || lock.lock().unwrap_or_else(PoisonError::into_inner);
        let arrival = arrivals.fetch_add(1, SeqCst) + 1;
        let goal = arrival.next_multiple_of(self.size);
        if arrival == goal {
            if sleepers.load(SeqCst) > 0 {
                drop(lock());
                wake.notify_all();
            }
            return;
        }
        let waiting = || arrivals.load(SeqCst) < goal;
        let start = Instant::now();
        while waiting() && start.elapsed() < LONGEST_SPIN {
            std::hint::spin_loop();
        }
        if waiting() {
            sleepers.fetch_add(1, SeqCst);
            drop(wake.wait_while(lock(), |()| waiting()));
            sleepers.fetch_sub(1, SeqCst);
        }
    }
}

/// Runs `work` on the calling thread and others: `threads` in all, or as many as will start.
pub(crate) fn run<T: Send>(threads: usize, work: impl Fn(&Member) -> T + Sync) -> Vec<T> {
    let (barrier, size) = (Barrier::default(), OnceLock::new());
    let member = |index: usize| {
        work(&Member {
            index,
            size: *size.wait(),
            barrier: &barrier,
        })
    };
    thread::scope(|scope| {
        let spawn = |index| thread::Builder::new().spawn_scoped(scope, move || member(index));
        let others: Vec<_> = (1..threads).map_while(|index| spawn(index).ok()).collect();
        size.get_or_init(|| others.len() + 1);
        let mut results = vec![member(0)];
        for other in others {
            results.push(
                other
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    })
}
