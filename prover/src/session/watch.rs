//! What a job among several shows of itself to the thread that watches them all.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::meter::step_time;
use super::progress::{Need, Parts};

struct Stage {
    label: String,
    total: u64,
    done: u64,
    /// When this process took the stage up and with how many steps done, if they are real ones.
    start: Option<(Instant, u64)>,
    /// The most that was done of any stage before it.
    before: f64,
}

impl Stage {
    fn share(&self) -> f64 {
        self.done as f64 / self.total.max(1) as f64
    }
}

#[derive(Default)]
pub(super) struct Watch {
    stage: Mutex<Option<Stage>>,
    stop: AtomicBool,
}

impl Watch {
    fn stage(&self) -> MutexGuard<'_, Option<Stage>> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn begin(&self, label: String, done: u64, total: u64, timed: bool) {
        let before = self.share();
        *self.stage() = Some(Stage {
            label,
            total,
            done,
            start: timed.then(|| (Instant::now(), done)),
            before,
        });
    }

    pub(super) fn advance(&self, done: u64) {
        self.stage().iter_mut().for_each(|stage| stage.done = done);
    }

    /// How much of the job is done, from 0 to 1. Its weight is that of one stage.
    pub(super) fn share(&self) -> f64 {
        let share = |stage: &Stage| stage.share().max(stage.before);
        self.stage().as_ref().map_or(0.0, share)
    }

    /// The stage, how far it is, and the time of a step.
    pub(super) fn describe(&self) -> Parts {
        let Some(stage) = &*self.stage() else {
            return Vec::new();
        };
        let state = format!("{} at {:.1}%", stage.label, 100.0 * stage.share());
        let start = stage.start.filter(|start| stage.done > start.1);
        let rate = start.map(|(at, done)| (stage.done - done) as f64 / at.elapsed().as_secs_f64());
        let parts = [state].into_iter().chain(rate.map(step_time));
        parts.map(|part| (Need::Low, part)).collect()
    }

    /// Asks the job to save its work and stop.
    pub(super) fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }
}
