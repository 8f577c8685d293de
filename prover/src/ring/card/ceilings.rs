//! What a card can do at best, for the benchmark.

use std::time::Instant;

use super::driver::Error;
use super::{Card, Need};
use crate::math::quadratic::Term;
use crate::ring::cm::Quotient;

const CHAINS: usize = 8;
const LINKS: usize = 1024;
const TEAM: usize = 128;
const POINT_BYTES: usize = 2 * size_of::<f64>();
/// A launch of so many seconds hides its own overhead, and is safe from a display's watchdog.
const LONG_ENOUGH: f64 = 0.05;

/// A card's limits, in a second.
#[derive(Clone, Copy, Debug)]
pub struct Ceilings {
    /// Instructions on doubles.
    pub instructions: f64,
    /// Bytes read and written, within as much memory as the batches of a hunt take.
    pub bytes: f64,
}

impl Card {
    /// The length of its transform for a term.
    pub fn points(&self, term: &Term) -> Option<usize> {
        Some(self.geometry(0, &Quotient::new(term)?, Need::USUAL)?.size())
    }

    /// Measures its limits.
    pub fn ceilings(&self) -> Result<Ceilings, String> {
        let context = self.device.open().map_err(|error| error.to_string())?;
        let sizes =
            format!("#define CHAINS {CHAINS}\n#define LINKS {LINKS}\n#define TEAM {TEAM}\n");
        let program = context.compile(&(sizes + include_str!("ceilings.cl")))?;
        let points = self.device.units * self.tuning.points_per_unit * self.tuning.lanes;
        let points = points.next_multiple_of(CHAINS * TEAM);
        let items_in_a_second = |name| {
            let (queue, mut kernel) = (context.queue()?, program.kernel(name)?);
            let data = context.allocate(points * POINT_BYTES)?;
            queue.write(&data, 0, &vec![0.5; 2 * points])?;
            let mut seconds = |items| {
                let start = Instant::now();
                queue.launch(&mut kernel, (&[&data], &[points as u32]), (items, TEAM))?;
                queue.read(&data, 0, 1)?;
                Ok::<_, Error>(start.elapsed().as_secs_f64())
            };
            // The first launch of a size may compile.
            let mut items = self.device.units * TEAM;
            while seconds(items)?.min(seconds(items)?) < LONG_ENOUGH && items < 1 << 30 {
                items *= 2;
            }
            let least = (0..5).try_fold(f64::MAX, |least, _| seconds(items).map(|s| s.min(least)));
            least.map(|least| items as f64 / least)
        };
        let rate = |name| items_in_a_second(name).map_err(|error: Error| error.to_string());
        Ok(Ceilings {
            instructions: rate("arithmetic")? * (CHAINS * LINKS) as f64,
            bytes: rate("traffic")? * (2 * CHAINS * POINT_BYTES) as f64,
        })
    }
}
