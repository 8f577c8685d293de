//! A second thread that stays ready for jobs too short to be worth starting one.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{hint, thread};

/// How long a thread polls before it sleeps. Waking costs as much as a product of middling size.
const PATIENCE: Duration = Duration::from_micros(200);

type Job<T> = Box<dyn FnOnce(&T) + Send>;

/// The thread ends when this is dropped.
pub struct Helper<T>(Sender<Job<T>>);

impl<T: Send + 'static> Helper<T> {
    /// A thread that lends `state` to each job, unless the system refuses one.
    pub fn start(state: T) -> Option<Self> {
        let (sender, jobs) = mpsc::channel::<Job<T>>();
        let serve = move || {
            while let Some(job) = receive(&jobs) {
                job(&state);
            }
        };
        thread::Builder::new().spawn(serve).ok()?;
        Some(Self(sender))
    }

    /// Offers `f` to the thread and runs `g` here. `None` if the thread died with `f` in hand.
    pub fn join<A: Send + 'static, B>(
        &self,
        state: &T,
        f: impl FnOnce(&T) -> A + Send + 'static,
        g: impl FnOnce(&T) -> B,
    ) -> Option<(A, B)> {
        let offer = Arc::new(Mutex::new(Some(f)));
        let take = move || offer.lock().ok()?.take();
        let (take_there, (reply, replies)) = (take.clone(), mpsc::sync_channel(1));
        let _ = self.0.send(Box::new(move |state| {
            if let Some(f) = take_there() {
                let _ = reply.send(f(state));
            }
        }));
        let b = g(state);
        // On a busy machine the thread may not have had a turn yet, and is not waited for.
        let a = take().map_or_else(|| receive(&replies), |f| Some(f(state)))?;
        Some((a, b))
    }
}

fn receive<M>(messages: &Receiver<M>) -> Option<M> {
    let start = Instant::now();
    loop {
        match messages.try_recv() {
            Err(TryRecvError::Empty) if start.elapsed() < PATIENCE => hint::spin_loop(),
            Err(_) => return messages.recv().ok(),
            Ok(message) => return Some(message),
        }
    }
}
