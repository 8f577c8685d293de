//! The signals that stop a run which has a checkpoint.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use signal_hook::consts::{SIGINT, SIGTERM};

#[derive(Clone)]
pub(crate) struct Signal(Arc<AtomicUsize>);

impl Signal {
    /// From now on, they no longer end the process.
    pub(crate) fn catch() -> Result<Self, String> {
        let signal = Arc::<AtomicUsize>::default();
        for number in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
            signal_hook::flag::register_usize(number, signal.clone(), number as usize)
                .map_err(|error| format!("cannot catch signals: {error}"))?;
        }
        Ok(Self(signal))
    }

    /// The one that has asked for a stop.
    pub(crate) fn caught(&self) -> Option<u8> {
        Some(self.0.load(SeqCst) as u8).filter(|&number| number != 0)
    }
}

/// SIGHUP, unless `nohup` has set bit 0 of the ignored signals, or taken the output from the terminal.
fn hangup() -> Option<i32> {
    let wanted = match std::fs::read_to_string("/proc/self/status") {
        Ok(status) => status.lines().any(|line| {
            line.starts_with("SigIgn:") && line.ends_with(['0', '2', '4', '6', '8', 'a', 'c', 'e'])
        }),
        Err(_) => cfg!(unix) && std::io::stdout().is_terminal(),
    };
    wanted.then_some(1)
}
