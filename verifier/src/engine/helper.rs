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

/// After a wait that cost more than the thread saved, it rests this many times as long, up to a limit.
const REST: u32 = 20;
const LONGEST_REST: Duration = Duration::from_millis(500);

type Job<T> = Box<dyn FnOnce(&T) + Send>;

/// The thread ends when this is dropped.
pub(crate) struct Helper<T> {
    jobs: Sender<Job<T>>,
    rests_until: Mutex<Instant>,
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
            rests_until: Instant::now().into(),
        })
    }

    /// Offers `f` to the thread and runs `g`, which should take at least as long, here.
    /// `None` if the thread died with `f` in hand.
    pub(super) fn join<A: Send + 'static, B>(
        &self,
        state: &T,
        f: impl FnOnce(&T) -> A + Send + 'static,
        g: impl FnOnce(&T) -> B,
    ) -> Option<(A, B)> {
        let start = Instant::now();
        if start < *self.rests_until.lock().ok()? {
            return Some((f(state), g(state)));
        }
        let offer = Arc::new(Mutex::new(Some(f)));
        let take = move || offer.lock().ok()?.take();
        let (take_there, (reply, replies)) = (take.clone(), mpsc::sync_channel(1));
        let _ = self.jobs.send(Box::new(move |state| {
            if let Some(f) = take_there() {
                let _ = reply.send(f(state));
            }
        }));
        let b = g(state);
        // On a busy machine the thread may not have had a turn yet, and is not waited for.
        if let Some(f) = take() {
            return Some((f(state), b));
        }
        let worked = start.elapsed();
        let a = receive(&replies)?;
        let lost = start.elapsed().saturating_sub(2 * worked);
        *self.rests_until.lock().ok()? = Instant::now() + LONGEST_REST.min(REST * lost);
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
