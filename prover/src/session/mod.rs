//! The monitor of a real run: progress on the terminal, checkpoints on disk, and signals.

pub(crate) mod certificates;
pub(crate) mod checkpoint;
pub(crate) mod escape;
pub(crate) mod hinting;
pub(crate) mod journal;
pub(crate) mod list;
pub(crate) mod lock;
mod meter;
pub(crate) mod owner;
pub(crate) mod place;
pub(crate) mod progress;
pub(crate) mod runner;
mod shelf;
pub(crate) mod signal;
mod staged;
mod stages;
mod stamp;
pub(crate) mod store;
mod watch;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rug::Integer;

use self::checkpoint::Checkpoint;
use self::meter::Meter;
use self::progress::say;
use self::stages::Stages;
use self::watch::Watch;
use crate::Error;
use crate::monitor::{Monitor, State};

const WORTH_SAVING: Duration = Duration::from_secs(2);

/// The monitor of the work on one number. It decides when its stages are saved and shown.
pub(crate) struct Session {
    name: String,
    stages: Stages,
    meter: Option<Meter>,
    /// For one job among several, what takes the place of the meter.
    watch: Option<Arc<Watch>>,
    quiet: bool,
    interval: Duration,
    opened: Instant,
    last_save: Instant,
    /// In a resumed run that has not yet made a step, the name and length of the current stage.
    resuming: Option<(String, u64)>,
    /// The saved steps of the current stage, until it has shown that it goes on from them.
    offered: u64,
}

impl Session {
    /// Resumes from the checkpoint if it exists, and will save to it at every `interval`.
    /// `name` starts each message.
    pub(crate) fn open(
        name: &str,
        checkpoint: Checkpoint,
        interval: Duration,
    ) -> Result<Self, Error> {
        let mut session = Self::open_quietly(name, checkpoint, interval)?;
        (session.meter, session.quiet) = (Some(Meter::default()), false);
        if session.saved_stages().next().is_some() {
            session.resuming = Some(Default::default());
            let path = session.stages.path().display();
            say(&format!("{name}: resuming from {path}"));
        }
        Ok(session)
    }

    /// As [`open`](Self::open), for one job among very many: it tells only of what goes wrong.
    pub(crate) fn open_quietly(
        name: &str,
        checkpoint: Checkpoint,
        interval: Duration,
    ) -> Result<Self, Error> {
        Ok(Self {
            name: name.into(),
            stages: Stages::load(checkpoint, say)?,
            meter: None,
            watch: None,
            quiet: true,
            interval,
            opened: Instant::now(),
            last_save: Instant::now(),
            resuming: None,
            offered: 0,
        })
    }

    /// The same session without a progress display of its own, for one job among several.
    fn watched_by(mut self, watch: Arc<Watch>) -> Self {
        (self.meter, self.watch) = (None, Some(watch));
        self
    }

    /// The names of the saved stages that have not been begun again.
    pub(crate) fn saved_stages(&self) -> impl Iterator<Item = &str> {
        self.stages.waiting()
    }

    /// Saves now, and says so or says why not. For a run that stops without its result stored.
    fn save_and_report(&mut self) {
        self.clear();
        if self.save() && !self.quiet {
            let path = self.stages.path().display();
            self.note(&format!("saved to {path}; run the same command to resume"));
        }
    }

    /// A full disk costs the checkpoint, and must not cost the run.
    pub(crate) fn save(&mut self) -> bool {
        let saved = self.stages.save();
        self.last_save = Instant::now();
        saved
            .map_err(|error| self.note(&format!("no checkpoint: {error}")))
            .is_ok()
    }

    /// Takes the progress display off the screen, to make room for the result.
    pub(crate) fn clear(&mut self) {
        self.meter.iter_mut().for_each(Meter::clear);
    }

    /// Ends the session with the outcome of storing its result. The checkpoint goes only if that
    /// worked; otherwise it keeps the finished work, if there was much of it.
    pub(crate) fn conclude<T>(mut self, stored: Result<T, Error>) -> Result<T, Error> {
        if stored.is_ok() {
            self.stages.leave_rest(|why| tell(&self.name, why));
            self.stages.remove();
        } else if self.opened.elapsed() >= WORTH_SAVING {
            self.save_and_report();
        }
        stored
    }

    /// `timed` is whether the steps are real ones, and not only a measure of the work.
    fn start(&mut self, stage: &str, total: u64, timed: bool) -> Option<State> {
        // A signal ends the process at once until there is work to save.
        signal::catch();
        let saved = self.stages.begin(stage, total, |why| tell(&self.name, why));
        let useful = saved.as_ref().filter(|state| !state.values.is_empty());
        let done = useful.map_or(0, |state| state.done);
        self.offered = if timed { done } else { 0 };
        if let Some(current) = &mut self.resuming {
            *current = (stage.into(), total);
        }
        let label = format!("{}: {stage}", self.name);
        let done = saved.as_ref().map_or(0, |state| state.done);
        match (&mut self.meter, &self.watch) {
            (Some(meter), _) => meter.begin(label, done, total, timed),
            (_, Some(watch)) => watch.begin(label, done, total, timed),
            _ => {}
        }
        saved
    }

    /// The first step shows what use the method has made of the saved state.
    fn tell_of_first_step(&mut self, done: u64) {
        if done < std::mem::take(&mut self.offered) {
            self.note(
                "the saved state of a stage cannot be used, so some of its steps are repeated",
            );
        }
        if let Some((stage, total)) = self.resuming.take() {
            let percent = 100.0 * done as f64 / total.max(1) as f64;
            self.note(&format!("{stage}: going on at {percent:.1}%"));
        }
    }
}

fn tell(name: &str, message: &str) {
    say(&format!("{name}: {message}"));
}

impl Monitor for Session {
    fn begin(&mut self, stage: &str, total: u64) -> Option<State> {
        self.start(stage, total, true)
    }

    fn begin_estimated(&mut self, stage: &str, total: u64) -> Option<State> {
        self.start(stage, total, false)
    }

    fn advance(&mut self, done: u64, values: &dyn Fn() -> Vec<Integer>) -> Result<(), Error> {
        self.tell_of_first_step(done);
        if signal::received().is_some() || self.watch.as_deref().is_some_and(Watch::is_stopped) {
            self.stages.record(Some(done), &values());
            self.save_and_report();
            return Err(Error::Interrupted);
        }
        if self.last_save.elapsed() >= self.interval {
            self.stages.record(Some(done), &values());
            self.save();
        }
        self.meter.iter_mut().for_each(|meter| meter.show(done));
        self.watch.iter().for_each(|watch| watch.advance(done));
        Ok(())
    }

    fn finish(&mut self, values: &[Integer]) {
        self.stages.record(None, values);
    }

    fn expect_after(&mut self, steps: u64) {
        if let Some(meter) = &mut self.meter {
            meter.expect_after(steps);
        }
    }

    fn note(&mut self, message: &str) {
        tell(&self.name, message);
    }
}
