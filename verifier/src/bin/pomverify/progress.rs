//! Rate and time left: a live line on a terminal, and now and then a plain one elsewhere.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use pomverify::Monitor;
use rug::Integer;

use crate::terminal::{self, lock};

pub(crate) struct Progress {
    name: String,
    quiet: bool,
    counts: Mutex<Counts>,
}

#[derive(Default)]
struct Counts {
    planned: u64,
    by_task: BTreeMap<u64, u64>,
    done: u64,
    /// Steps of this run, as against those that a checkpoint supplied.
    fresh: u64,
    started: Option<Instant>,
    due: Duration,
}

impl Progress {
    pub(crate) fn new(name: String, quiet: bool) -> Self {
        Self {
            name,
            quiet,
            counts: Mutex::default(),
        }
    }

    /// Counts steps that an earlier run did.
    pub(crate) fn credit(&self, task: u64, done: u64) {
        lock(&self.counts).record(task, done);
    }

    fn id(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn draw(&self, counts: &mut Counts, elapsed: Duration) {
        if terminal::is_terminal() {
            counts.due = elapsed + Duration::from_millis(250);
            let name = self.name.rsplit('/').next().unwrap_or_default();
            terminal::status(self.id(), &format!("{}: {name}", counts.describe(elapsed)));
        } else if elapsed < Duration::from_secs(5) {
            counts.due = Duration::from_secs(5);
        } else {
            // Ever further apart, so that a log of days stays short.
            counts.due = elapsed + elapsed.min(Duration::from_secs(300));
            terminal::note(&format!("{}: {}", self.name, counts.describe(elapsed)));
        }
    }
}

impl Counts {
    fn record(&mut self, task: u64, done: u64) {
        let before = self.by_task.insert(task, done).unwrap_or(0);
        self.done = self.done.saturating_sub(before).saturating_add(done);
    }

    fn describe(&self, elapsed: Duration) -> String {
        let (done, planned) = (self.done, self.planned.max(self.done));
        let rate = self.fresh as f64 / elapsed.as_secs_f64();
        let percent = 100.0 * done as f64 / planned as f64;
        let left = duration((planned - done) as f64 / rate);
        let places = if rate < 10.0 { 2 } else { 0 };
        format!("{percent:.1}%, {left} left, {planned} steps at {rate:.places$}/s")
    }
}

impl Monitor for Progress {
    fn plan(&self, steps: u64) {
        let mut counts = lock(&self.counts);
        (counts.planned, counts.fresh) = (steps, 0);
        (counts.started, counts.due) = (Some(Instant::now()), Duration::from_millis(500));
    }

    fn step(&self, task: u64, done: u64, _: &dyn Fn() -> Vec<Integer>) -> ControlFlow<()> {
        if !self.quiet {
            let mut counts = lock(&self.counts);
            counts.record(task, done);
            counts.fresh += 1;
            let elapsed = counts.started.map(|started| started.elapsed());
            if let Some(elapsed) = elapsed.filter(|elapsed| *elapsed >= counts.due) {
                self.draw(&mut counts, elapsed);
            }
        }
        ControlFlow::Continue(())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        terminal::release(self.id());
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds as u64 {
        0..10 => format!("{:.1} s", seconds.max(0.1)),
        s @ 10..120 => format!("{s} s"),
        s @ 120..3600 => format!("{} min", s / 60),
        s @ 3600..172_800 => format!("{} h {} min", s / 3600, s / 60 % 60),
        s => format!("{} days", s / 86_400),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resumed_steps_count_as_done_but_not_towards_the_rate() {
        let mut counts = Counts {
            planned: 100_000,
            fresh: 200,
            ..Counts::default()
        };
        for (task, done) in [(0, 20_000), (1, 4800), (1, 5000)] {
            counts.record(task, done);
        }
        let line = counts.describe(Duration::from_secs(10));
        assert_eq!(line, "25.0%, 1 h 2 min left, 100000 steps at 20/s");
    }
}
