//! The one interface through which progress and checkpoints reach a long check.

use std::ops::ControlFlow;

use rug::Integer;

/// Watches a check, and may stop it or resume it. `()` does neither.
///
/// A check is made of numbered tasks, each one long loop, which may run on several threads at once.
/// The tasks of a Pomerance proof or a chain are its segments. Those of a quick check are others, so what
/// one check saved must never be offered to the other.
pub trait Monitor: Sync {
    /// All tasks together will take this many steps.
    fn plan(&self, _steps: u64) {}

    /// Where an earlier run left this task. **The answer is trusted**: a false one can make a false
    /// proof hold.
    fn resume(&self, _task: u64) -> Option<Saved> {
        None
    }

    /// The task has now done `done` steps. Call `state` only to save it, as it copies.
    fn step(&self, _task: u64, _done: u64, _state: &dyn Fn() -> Vec<Integer>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The task has done its last step, and what follows starts from this state.
    fn keep(&self, _task: u64, _done: u64, _state: &dyn Fn() -> Vec<Integer>) {}

    /// The task is over and its rules held, so its state is no longer needed.
    fn held(&self, _task: u64) {}
}

impl Monitor for () {}

/// How far a task got.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Saved {
    /// As reported to [`Monitor::step`] or [`Monitor::keep`].
    Running {
        /// The steps done.
        done: u64,
        /// The state after them.
        state: Vec<Integer>,
    },
    /// As reported to [`Monitor::held`].
    Held,
}
