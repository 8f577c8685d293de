//! Progress on standard error: a bar on a terminal, and an occasional plain line elsewhere.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// Short runs show nothing.
const BAR_AFTER: Duration = Duration::from_millis(500);
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
/// The gap between plain lines doubles up to this, so that weeks make a small log.
const LONGEST_GAP: Duration = Duration::from_secs(600);

/// Writes a diagnostic line. A closed standard error is no reason to stop.
pub(crate) fn say(message: &str) {
    let _ = writeln!(io::stderr(), "pomprove: {message}");
}

/// A duration as people say it: `42s`, `3m05s`, `7h02m`, `12d04h`.
pub(crate) fn human_duration(seconds: f64) -> String {
    let s = seconds.round() as u64;
    match s {
        ..60 => format!("{s}s"),
        60..3600 => format!("{}m{:02}s", s / 60, s % 60),
        3600..86400 => format!("{}h{:02}m", s / 3600, s % 3600 / 60),
        _ => format!("{}d{:02}h", s / 86400, s % 86400 / 3600),
    }
}

/// The display of one job, which may have several stages.
pub(crate) struct Progress {
    created: Instant,
    next_line: Duration,
    on_terminal: bool,
    bar: Option<ProgressBar>,
    label: String,
    unit: &'static str,
    total: u64,
    /// When this process took up the stage, and how many steps were done by then.
    origin: (Instant, u64),
}

impl Progress {
    /// A display whose rates are in `unit`s, such as `steps`, a second.
    pub(crate) fn new(unit: &'static str) -> Self {
        let dumb = std::env::var_os("TERM").is_none_or(|term| term == "dumb");
        Self {
            created: Instant::now(),
            next_line: FIRST_LINE_AFTER,
            on_terminal: io::stderr().is_terminal() && !(dumb && cfg!(unix)),
            bar: None,
            label: String::new(),
            unit,
            total: 0,
            origin: (Instant::now(), 0),
        }
    }

    /// Starts a stage with `done` of `total` units behind it.
    pub(crate) fn start(&mut self, label: String, done: u64, total: u64) {
        (self.label, self.total, self.origin) = (label, total, (Instant::now(), done));
    }

    /// Shows that `done` units are done, if it is time to.
    pub(crate) fn update(&mut self, done: u64) {
        let elapsed = self.created.elapsed();
        if self.on_terminal && elapsed >= BAR_AFTER {
            let status = self.status(done);
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{msg} {wide_bar}");
                ProgressBar::new(1).with_style(style.unwrap_or(ProgressStyle::default_bar()))
            });
            bar.set_length(self.total);
            bar.set_position(done);
            bar.set_message(status);
        } else if !self.on_terminal && elapsed >= self.next_line {
            self.next_line = elapsed + elapsed.min(LONGEST_GAP);
            say(&self.status(done));
        }
    }

    fn status(&self, done: u64) -> String {
        let percent = 100.0 * done as f64 / self.total.max(1) as f64;
        let (since, before) = self.origin;
        let rate = done.saturating_sub(before) as f64 / since.elapsed().as_secs_f64();
        let mut status = format!("{}: {percent:.1}%", self.label);
        if rate > 0.0 {
            let left = human_duration(self.total.saturating_sub(done) as f64 / rate);
            let precision = if rate < 100.0 { 2 } else { 0 };
            status += &format!(", {rate:.precision$} {}/s, {left} left", self.unit);
        }
        status
    }

    /// Runs `print` with the bar out of the way.
    pub(crate) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    /// Writes a diagnostic line above the bar.
    pub(crate) fn note(&self, message: &str) {
        self.suspend(|| say(message));
    }

    /// Takes the bar off the screen.
    pub(crate) fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
