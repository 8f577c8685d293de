//! The one interface through which progress, checkpoints and interruption reach a test.

use std::ops::Range;

use rug::Integer;

use crate::Error;
use crate::ring::{Reg, Ring};

/// How far a stage has come, and the integers from which it can go on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// Steps done.
    pub done: u64,
    /// The working values after those steps.
    pub values: Vec<Integer>,
}

/// Watches a computation made of stages.
///
/// A resumed computation runs again from the top, and each stage picks up the state it had
/// reached. So the order, names and lengths of stages must depend only on the input and on the
/// results of earlier stages. They are part of the checkpoint format.
pub trait Monitor {
    /// Opens a stage of `total` steps, and returns the state saved for it, if any.
    fn begin(&mut self, stage: &str, total: u64) -> Option<State>;

    /// Reports progress. `values` is costly, and is called only to save a checkpoint.
    ///
    /// # Errors
    /// [`Error::Interrupted`] when the computation must stop.
    fn advance(&mut self, done: u64, values: &dyn Fn() -> Vec<Integer>) -> Result<(), Error>;

    /// Closes the stage with its final values.
    fn finish(&mut self, values: &[Integer]);

    /// Announces that `steps` more steps of the same cost will follow the next stage.
    fn expect_after(&mut self, _steps: u64) {}

    /// Tells the user of an event, such as a change of transform or a caught error.
    fn note(&mut self, message: &str);
}

/// Shows nothing, saves nothing and never interrupts.
pub struct Silent;

impl Monitor for Silent {
    fn begin(&mut self, _stage: &str, _total: u64) -> Option<State> {
        None
    }

    fn advance(&mut self, _done: u64, _values: &dyn Fn() -> Vec<Integer>) -> Result<(), Error> {
        Ok(())
    }

    fn finish(&mut self, _values: &[Integer]) {}

    fn note(&mut self, _message: &str) {}
}

/// Runs a stage of `total` steps on registers 0, 1, …, which start as `start`, and returns their
/// final values. `steps` does a range of steps; every range starts at an even step.
pub fn run_stage(
    ring: &mut dyn Ring,
    monitor: &mut dyn Monitor,
    stage: &str,
    start: Vec<Integer>,
    total: u32,
    mut steps: impl FnMut(&mut dyn Ring, Range<u32>),
) -> Result<Vec<Integer>, Error> {
    let count = start.len();
    let (mut done, mut values) = match monitor.begin(stage, total.into()) {
        Some(saved) if saved.values.len() == count && saved.done <= u64::from(total) => {
            (saved.done as u32, saved.values)
        }
        _ => (0, start),
    };
    if done < total {
        let read = |ring: &dyn Ring| (0..count).map(|r| ring.get(Reg(r))).collect::<Vec<_>>();
        for (r, value) in values.iter().enumerate() {
            ring.set(Reg(r), value);
        }
        let mut arithmetic = ring.describe();
        while done < total {
            let end = total.min(done.saturating_add(batch_length(ring)));
            steps(ring, done..end);
            done = end;
            if arithmetic != ring.describe() {
                arithmetic = ring.describe();
                monitor.note(&format!("now computing with {arithmetic}"));
            }
            monitor.advance(done.into(), &|| read(ring))?;
        }
        values = read(ring);
    }
    monitor.finish(&values);
    Ok(values)
}

/// An even number of steps that takes a fraction of a second.
pub fn batch_length(ring: &dyn Ring) -> u32 {
    let work: u32 = if ring.is_exact() { 1 << 22 } else { 1 << 28 };
    (work / ring.modulus().significant_bits().max(1))
        .next_multiple_of(2)
        .max(2)
}
