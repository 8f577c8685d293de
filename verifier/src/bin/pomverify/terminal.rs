//! Standard output and standard error, shared by threads and by one line of progress.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Who owns the terminal's line of progress.
static STATUS: Mutex<Option<usize>> = Mutex::new(None);

/// Nothing in this program leaves shared data half changed, so poison can be ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn is_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// A failure to write a diagnostic has nowhere to be reported.
fn diagnose(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn erase(status: &mut Option<usize>) {
    if status.take().is_some() {
        diagnose("\r\x1b[K");
    }
}

pub(crate) fn result(line: &str) -> io::Result<()> {
    let mut status = lock(&STATUS);
    erase(&mut status);
    let mut out = io::stdout().lock();
    out.write_all(format!("{line}\n").as_bytes())?;
    out.flush()
}

pub(crate) fn note(text: &str) {
    let mut status = lock(&STATUS);
    erase(&mut status);
    diagnose(&format!("pomverify: {text}\n"));
}

/// Redraws the line of progress, unless another check is using it.
pub(crate) fn status(owner: usize, line: &str) {
    let mut status = lock(&STATUS);
    if *status.get_or_insert(owner) == owner {
        // A line that wrapped could not be redrawn, so the terminal is told to cut it at its edge.
        diagnose(&format!("\r\x1b[K\x1b[?7l{line} \x1b[?7h"));
    }
}

pub(crate) fn release(owner: usize) {
    let mut status = lock(&STATUS);
    if *status == Some(owner) {
        erase(&mut status);
    }
}
