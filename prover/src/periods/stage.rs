//! A long loop over a list of integers, with progress and checkpoints.

use rug::Integer;

use crate::error::Failure;
use crate::monitor::Monitor;

/// Applies `step(i, values)` for each i in 0..total, or for what a checkpoint has left of them.
/// A step keeps the number of values.
pub fn repeat(
    monitor: &mut dyn Monitor,
    stage: &str,
    total: u32,
    start: Vec<Integer>,
    mut step: impl FnMut(u32, &[Integer]) -> Result<Vec<Integer>, Failure>,
) -> Result<Vec<Integer>, Failure> {
    let saved = monitor.begin(stage, total.into());
    let (done, mut values) = saved
        .filter(|saved| saved.values.len() == start.len() && saved.done <= u64::from(total))
        .map_or((0, start), |saved| (saved.done as u32, saved.values));
    for i in done..total {
        values = step(i, &values)?;
        monitor.advance((i + 1).into(), &|| values.clone())?;
    }
    monitor.finish(&values);
    Ok(values)
}
