//! A second thread that stays ready for jobs too short to be worth starting one.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use rug::Integer;

/// The size of n from which it pays to hand a product to a second thread.
pub(super) const PAIR_BITS: u32 = 12_000;

/// How long a thread polls before it sleeps: longer than it idles in a doubling of a million bits.
/// Waking costs as much as a product of middling size, and polling yields to any other work.
const PATIENCE: Duration = Duration::from_millis(5);

/// Waits are paid from the time that the thread has saved, of which this much is kept. So a rare stall is forgiven.
const MOST_SAVED: Duration = Duration::from_millis(20);
/// After a wait that it cannot pay for, it rests this many times as long, up to a limit.
const REST: u32 = 20;
const LONGEST_REST: Duration = Duration::from_millis(500);

/// A thread counts as the slower if it needs so many times as long for the same work.
const SLOWER: f64 = 1.15;

type Job<T> = Box<dyn FnOnce(&T) + Send>;

/// The thread ends when this is dropped.
pub(crate) struct Helper<T> {
    jobs: Sender<Job<T>>,
    account: Mutex<Account>,
}

/// One of the two threads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Giver,
    Helper,
}

/// Whether the thread is worth using, and for which work. This bears on speed alone.
#[derive(Default)]
struct Account {
    saved: Duration,
    rests_until: Option<Instant>,
    first: Option<Side>,
}

impl Account {
    /// Notes a job that `took` so long, while its giver `worked` and then waited until `now`.
    fn settle(&mut self, took: Duration, worked: Duration, now: Instant) {
        self.first = match took.div_duration_f64(worked) {
            ratio if ratio > SLOWER => Some(Side::Giver),
            ratio if ratio < 1.0 / SLOWER => Some(Side::Helper),
            _ => None,
        };
        let waited = took.saturating_sub(worked);
        let earned = self.saved + worked;
        self.saved = MOST_SAVED.min(earned.saturating_sub(waited));
        self.rests_until = Some(now + LONGEST_REST.min(REST * waited.saturating_sub(earned)));
    }
}

impl<T: Send + 'static> Helper<T> {
    /// A thread that lends `state` to each job, if one is allowed and pays for products modulo n, and the
    /// system does not refuse it.
    pub(super) fn start(n: &Integer, threads: usize, state: impl FnOnce() -> T) -> Option<Self> {
        let state = (threads > 1 && n.significant_bits() >= PAIR_BITS).then(state)?;
        let (sender, jobs) = mpsc::channel::<Job<T>>();
        let serve = move || {
            while let Some(job) = receive(&jobs) {
                job(&state);
            }
        };
        thread::Builder::new().spawn(serve).ok()?;
        Some(Self {
            jobs: sender,
            account: Mutex::default(),
        })
    }

    /// Which thread finished its side of the last [`join`](Self::join) well ahead of the other.
    pub(super) fn first(&self) -> Option<Side> {
        self.account.lock().ok()?.first
    }

    /// Offers `f` to the thread and runs `g`, which should take about as long or longer, here.
    /// `None` if the thread died with `f` in hand.
    pub(super) fn join<A: Send + 'static, B>(
        &self,
        state: &T,
        f: impl FnOnce(&T) -> A + Send + 'static,
        g: impl FnOnce(&T) -> B,
    ) -> Option<(A, B)> {
        let start = Instant::now();
        if Some(start) < self.account.lock().ok()?.rests_until {
            let b = g(state);
            return Some((f(state), b));
        }
        let offer = Arc::new(Mutex::new(Some(f)));
        let take = move || offer.lock().ok()?.take();
        let (take_there, (reply, replies)) = (take.clone(), mpsc::sync_channel(1));
        let _ = self.jobs.send(Box::new(move |state| {
            if let Some(f) = take_there() {
                let _ = reply.send((f(state), start.elapsed()));
            }
        }));
        let b = g(state);
        // On a busy machine the thread may not have had a turn yet, and is not waited for.
        if let Some(f) = take() {
            *self.account.lock().ok()? = Account::default();
            return Some((f(state), b));
        }
        let worked = start.elapsed();
        let (a, took) = receive(&replies)?;
        (self.account.lock().ok()?).settle(took, worked, Instant::now());
        Some((a, b))
    }
}

fn receive<M>(messages: &Receiver<M>) -> Option<M> {
    let start = Instant::now();
    loop {
        match messages.try_recv() {
            Err(TryRecvError::Empty) if start.elapsed() < PATIENCE => thread::yield_now(),
            Err(_) => return messages.recv().ok(),
            Ok(message) => return Some(message),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The milliseconds of rest after each job, given as those worked and waited.
    fn rests(jobs: impl IntoIterator<Item = [u64; 2]>) -> Vec<u128> {
        let (mut account, now) = (Account::default(), Instant::now());
        let rest = |job: [u64; 2]| {
            let [worked, waited] = job.map(Duration::from_millis);
            account.settle(worked + waited, worked, now);
            (account.rests_until.unwrap() - now).as_millis()
        };
        jobs.into_iter().map(rest).collect()
    }

    #[test]
    fn only_a_wait_beyond_the_savings_brings_a_rest() {
        assert_eq!(rests([[1, 4], [1, 1], [1, 1000]]), [60, 0, 500]);
        let after_a_good_run = rests([[1, 0]; 100].into_iter().chain([[1, 15]; 2]));
        assert_eq!(after_a_good_run[..101], [0; 101]);
        assert_eq!(after_a_good_run[101], 160);
    }

    #[test]
    fn only_a_clear_lead_counts() {
        let mut account = Account::default();
        let firsts = [130, 110, 70, 90].map(|took| {
            let [took, worked] = [took, 100].map(Duration::from_millis);
            account.settle(took, worked, Instant::now());
            account.first
        });
        assert_eq!(firsts, [Some(Side::Giver), None, Some(Side::Helper), None]);
    }
}
