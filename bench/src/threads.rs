//! The gain from a second thread, on cores whose speeds may differ.
//!
//! A thread stays on the core where it is. Left there, one thread would be timed on one core only, and the gain
//! would depend on which that was. So each contestant starts on either core in turn.

use crate::timing::{medians, row};

/// Seconds, which add up over several pieces of work.
#[derive(Default)]
pub(crate) struct Times([f64; 5]);

impl Times {
    /// The medians over some rounds. `run` times itself on so many threads, and `alone` is a run on one
    /// thread that shares nothing with another.
    pub(crate) fn measure(
        rounds: usize,
        mut run: impl FnMut(usize) -> f64,
        alone: impl Fn() -> f64 + Sync,
    ) -> Self {
        let mut from = |core, threads| {
            move_to(core);
            run(threads)
        };
        Self(medians(rounds, || {
            let (first, second) = ([from(0, 1), from(0, 2)], [from(1, 1), from(1, 2)]);
            let apart = side_by_side(&alone);
            [first[0], second[0], first[1], second[1], apart]
        }))
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] + other.0[i]))
    }

    /// The time with one thread.
    pub(crate) fn one(&self) -> f64 {
        self.0[0].midpoint(self.0[1])
    }

    pub(crate) fn print(&self, what: &str, mark: &str) {
        let [first, second, two @ .., apart] = self.0;
        let (one, two) = (self.one(), two[0].midpoint(two[1]));
        let against = &format!("1 thread{mark}");
        row(&format!("{what}, 2 threads{mark}"), two, against, one);
        let faster = &format!("1 thread, on the faster core{mark}");
        row(&format!("The same{mark}"), two, faster, first.min(second));
        let both = &format!("Two such runs at once, halved{mark}");
        row(both, apart, against, one);
    }
}

/// Half the time of two runs that go at once, which is the least that two threads could take.
fn side_by_side(run: impl Fn() -> f64 + Sync) -> f64 {
    std::thread::scope(|scope| {
        let other = scope.spawn(&run);
        1.0 / (1.0 / run() + 1.0 / other.join().expect("no panic"))
    })
}

/// Moves this thread to the first or second core that it may use, and leaves it free to move again.
#[cfg(target_os = "linux")]
fn move_to(core: usize) {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
    let (allowed, mut only) = (sched_getaffinity(None).expect("some cores"), CpuSet::new());
    let mut cores = (0..CpuSet::MAX_CPU).filter(|&i| allowed.is_set(i)).cycle();
    only.set(cores.nth(core).expect("some cores"));
    for set in [only, allowed] {
        sched_setaffinity(None, &set).expect("an allowed core");
    }
}

/// Other systems choose for themselves.
#[cfg(not(target_os = "linux"))]
fn move_to(_core: usize) {}
