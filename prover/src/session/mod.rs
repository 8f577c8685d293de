//! The monitor of a real run: progress on the terminal, checkpoints on disk, and signals.

pub(crate) mod certificates;
pub(crate) mod checkpoint;
pub(crate) mod hinting;
pub(crate) mod input;
pub(crate) mod lock;
pub(crate) mod owner;
mod pace;
pub(crate) mod progress;
mod shelf;
pub(crate) mod signal;
pub(crate) mod store;

use std::time::{Duration, Instant};

use rug::Integer;
use serde::{Deserialize, Serialize};

use self::checkpoint::Checkpoint;
use self::progress::{Need, Progress};
use crate::Error;
use crate::monitor::{Monitor, State};

const WORTH_SAVING: Duration = Duration::from_secs(2);

/// One stage in a checkpoint, which is the list of all stages begun so far.
#[derive(Serialize, Deserialize)]
struct Stage {
    name: String,
    total: u64,
    done: u64,
    /// In hexadecimal.
    values: Vec<String>,
}

/// The monitor of the work on one number.
pub(crate) struct Session {
    name: String,
    checkpoint: Checkpoint,
    interval: Duration,
    opened: Instant,
    last_save: Instant,
    stages: Vec<Stage>,
    /// How many stages this process has begun.
    begun: usize,
    progress: Progress,
    show_progress: bool,
    /// Whether steps in a second would mean anything in this stage.
    show_rate: bool,
    /// Steps before and after the current stage that progress counts with it.
    before: u64,
    after: u64,
    announced: Option<u64>,
}

impl Session {
    /// Resumes from the checkpoint if it exists, and will save to it at every `interval`.
    /// `name` starts each message.
    pub(crate) fn open(
        name: &str,
        mut checkpoint: Checkpoint,
        interval: Duration,
    ) -> Result<Self, Error> {
        let stages: Option<Vec<Stage>> = checkpoint.load(progress::say)?;
        if stages.is_some() {
            progress::say(&format!(
                "{name}: resuming from {}",
                checkpoint.path().display()
            ));
        }
        Ok(Self {
            name: name.into(),
            checkpoint,
            interval,
            opened: Instant::now(),
            last_save: Instant::now(),
            stages: stages.unwrap_or_default(),
            begun: 0,
            progress: Progress::default(),
            show_progress: true,
            show_rate: true,
            before: 0,
            after: 0,
            announced: None,
        })
    }

    /// The same session without a progress display, for one job among several.
    #[must_use]
    pub(crate) fn without_progress(mut self) -> Self {
        self.show_progress = false;
        self
    }

    /// Saves now, and says so or says why not. For a run that stops without its result stored.
    fn save_and_report(&mut self) {
        self.progress.clear();
        if self.save() {
            let path = self.checkpoint.path().display();
            self.note(&format!("saved to {path}; run the same command to resume"));
        }
    }

    /// A full disk costs the checkpoint, and must not cost the run.
    pub(crate) fn save(&mut self) -> bool {
        let saved = self.checkpoint.save(&self.stages);
        self.last_save = Instant::now();
        saved
            .map_err(|error| self.note(&format!("no checkpoint: {error}")))
            .is_ok()
    }

    /// Takes the progress display off the screen, to make room for the result.
    pub(crate) fn clear(&mut self) {
        self.progress.clear();
    }

    /// Ends the session with the outcome of storing its result. The checkpoint goes only if that
    /// worked; otherwise it keeps the finished work, if there was much of it.
    pub(crate) fn conclude<T>(mut self, stored: Result<T, Error>) -> Result<T, Error> {
        if stored.is_ok() {
            self.checkpoint.remove();
        } else if self.opened.elapsed() >= WORTH_SAVING {
            self.save_and_report();
        }
        stored
    }

    fn record(&mut self, done: Option<u64>, values: &[Integer]) {
        if let Some(stage) = self.stages[..self.begun].last_mut() {
            stage.done = done.unwrap_or(stage.total);
            stage.values = values
                .iter()
                .map(|value| value.to_string_radix(16))
                .collect();
        }
    }
}

impl Monitor for Session {
    fn begin(&mut self, name: &str, total: u64) -> Option<State> {
        // A signal ends the process at once until there is work to save.
        signal::catch();
        let saved = self.stages.get(self.begun).and_then(|stage| {
            let parse = |text| Integer::from_str_radix(text, 16).ok();
            let values = stage.values.iter().map(String::as_str).map(parse);
            let state = State {
                done: stage.done,
                values: values.collect::<Option<_>>()?,
            };
            (stage.name == name && stage.total == total).then_some(state)
        });
        if saved.is_none() {
            self.stages.truncate(self.begun);
            self.stages.push(Stage {
                name: name.into(),
                total,
                done: 0,
                values: Vec::new(),
            });
        }
        self.begun += 1;
        self.show_rate = true;

        // A stage that was announced continues the count of the one before.
        if self.after == 0 {
            self.before = 0;
        }
        self.after = self.announced.take().unwrap_or(0);
        let done = self.before + saved.as_ref().map_or(0, |state| state.done);
        let label = format!("{}: {name}", self.name);
        self.progress
            .start(label, done, self.before + total + self.after);
        saved
    }

    fn begin_estimated(&mut self, name: &str, total: u64) -> Option<State> {
        let saved = self.begin(name, total);
        self.show_rate = false;
        saved
    }

    fn saved_stage(&self) -> Option<&str> {
        self.stages.get(self.begun).map(|stage| &*stage.name)
    }

    fn advance(&mut self, done: u64, values: &dyn Fn() -> Vec<Integer>) -> Result<(), Error> {
        if signal::received().is_some() {
            self.record(Some(done), &values());
            self.save_and_report();
            return Err(Error::Interrupted);
        }
        if self.last_save.elapsed() >= self.interval {
            self.record(Some(done), &values());
            self.save();
        }
        if self.show_progress {
            let speed = |rate: f64| format!("{rate:.*} steps/s", if rate < 100.0 { 2 } else { 0 });
            self.progress.update(self.before + done, |rate| {
                rate.filter(|_| self.show_rate)
                    .map(|rate| (Need::Low, speed(rate)))
                    .into_iter()
                    .collect()
            });
        }
        Ok(())
    }

    fn finish(&mut self, values: &[Integer]) {
        self.record(None, values);
        self.before += self.stages[..self.begun]
            .last()
            .map_or(0, |stage| stage.total);
    }

    fn expect_after(&mut self, steps: u64) {
        self.announced = Some(steps);
    }

    fn note(&mut self, message: &str) {
        self.progress.note(&format!("{}: {message}", self.name));
    }
}
