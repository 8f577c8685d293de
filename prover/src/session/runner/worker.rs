//! What a worker gives the task in hand: a ring, a monitor, and a way to tell of news.

use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use super::queue::{Keys, Queue};
use super::{Crew, Work};
use crate::monitor::Monitor;
use crate::ring::{Ring, RingOptions};
use crate::session::Session;
use crate::session::checkpoint::Checkpoint;
use crate::session::watch::Watch;
use crate::{Error, Number};

/// Of more workers than this, none says that it resumes or has saved: that would fill the screen.
const MOST_SPEAKERS: usize = 16;

pub(crate) struct Worker<'a, News> {
    crew: &'a Crew,
    place: usize,
    threads: usize,
    watch: &'a Arc<Watch>,
    take: &'a dyn Fn(Keys) -> bool,
    sender: &'a SyncSender<News>,
}

/// Stops the others if a worker panics, as they may be waiting for its task.
struct Alarm<'a, 'b, T>(&'a Queue<'b, T>);

impl<T> Drop for Alarm<'_, '_, T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.fail(Error::Interrupted);
        }
    }
}

/// Takes tasks until there are none, or the run stops.
pub(super) fn serve<W: Work>(
    crew: &Crew,
    work: &W,
    queue: &Queue<W::Task>,
    sender: &SyncSender<W::News>,
) {
    let _alarm = Alarm(queue);
    while let Some(dealt) = queue.next(|task| work.weight(task)) {
        let place = dealt.place;
        let worker = Worker {
            crew,
            place,
            threads: ((crew.ring.threads as f64 * dealt.share + 0.45) as usize).max(1),
            watch: &dealt.watch,
            take: &|keys| queue.take(place, keys),
            sender,
        };
        let turn = work.perform(&dealt.task, &worker);
        queue.settle(dealt, turn);
    }
}

impl<News> Worker<'_, News> {
    /// The place of its task among all, from 0.
    pub(crate) fn place(&self) -> usize {
        self.place
    }

    /// Takes the keys until the task is done, unless another task under way has either.
    /// If any task of a run takes keys, each must do so before any long work.
    pub(crate) fn take(&self, keys: Keys) -> bool {
        (self.take)(keys)
    }

    /// The options of this task's rings.
    pub(crate) fn ring_options(&self) -> RingOptions {
        RingOptions {
            threads: self.threads,
            ..self.crew.ring
        }
    }

    /// This task's ring modulo a number.
    pub(crate) fn ring(&self, number: &Number) -> Box<dyn Ring> {
        number.ring(&self.ring_options())
    }

    /// Hands news to the thread that reports.
    pub(crate) fn tell(&self, news: News) {
        let _ = self.sender.send(news);
    }

    /// As [`Session::open`]. The session counts towards the progress of the run, and stops with it.
    pub(crate) fn session(&self, name: &str, checkpoint: Checkpoint) -> Result<Session, Error> {
        let session = match self.crew.size() > MOST_SPEAKERS {
            true => Session::open_quietly(name, checkpoint, self.crew.interval)?,
            false => Session::open(name, checkpoint, self.crew.interval)?,
        };
        Ok(session.watched_by(self.watch.clone()))
    }

    /// Runs `compute` in such a session, and then `store`, which is told whether any work was
    /// resumed. The checkpoint goes once that has worked.
    pub(crate) fn checkpointed<T, U>(
        &self,
        (name, checkpoint): (&str, Checkpoint),
        compute: impl FnOnce(&mut dyn Monitor) -> Result<T, Error>,
        store: impl FnOnce(T, bool) -> Result<U, Error>,
    ) -> Result<U, Error> {
        let mut session = self.session(name, checkpoint)?;
        let resumed = session.saved_stages().next().is_some();
        match compute(&mut session) {
            Err(Error::Interrupted) => Err(Error::Interrupted),
            result => session.conclude(result.and_then(|result| store(result, resumed))),
        }
    }

    #[cfg(test)]
    pub(super) fn is_stopped(&self) -> bool {
        self.watch.is_stopped()
    }
}
