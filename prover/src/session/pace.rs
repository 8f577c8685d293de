//! The rate of a stage, once it can be believed.

/// Less time than this tells nothing.
const LEAST_SECONDS: f64 = 1.0;
/// A rate has settled when it is within this factor of the one before.
const SETTLED: f64 = 1.5;
/// The memory holds a sample each time the stage has grown this much older.
const SPACING: f64 = 1.05;

/// Pairs of a time in seconds and the work done by then.
#[derive(Default)]
pub(crate) struct Pace {
    samples: Vec<(f64, u64)>,
    settled: bool,
}

impl Pace {
    /// Takes a sample, and gives the rate over the latter half of the time. The start of a stage can
    /// be slower than the rest a thousandfold, as in a sieve, so there is none until it has settled.
    pub(crate) fn rate(&mut self, seconds: f64, done: u64) -> Option<f64> {
        if self
            .samples
            .last()
            .is_none_or(|last| seconds > last.0 * SPACING)
        {
            self.samples.push((seconds, done));
        }
        let at = |time: f64| {
            self.samples
                .iter()
                .rfind(|sample| sample.0 <= time)
                .copied()
        };
        let between =
            |from: (f64, u64), to: (f64, u64)| to.1.saturating_sub(from.1) as f64 / (to.0 - from.0);
        let middle = at(seconds / 2.0)?;
        let rate = between(middle, (seconds, done));
        if let Some(before) = at(middle.0 / 2.0).map(|early| between(early, middle)) {
            self.settled |=
                seconds >= LEAST_SECONDS && (1.0 / SETTLED..SETTLED).contains(&(rate / before));
        }
        (self.settled && rate > 0.0).then_some(rate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rates given at each tenth of a second, for 20 seconds.
    fn rates(done: impl Fn(f64) -> f64) -> Vec<Option<f64>> {
        let mut pace = Pace::default();
        (0..200)
            .map(|i| f64::from(i) / 10.0)
            .map(|t| pace.rate(t, done(t) as u64))
            .collect()
    }

    #[test]
    fn a_steady_rate_is_given_after_a_second() {
        let rates = rates(|t| 1e6 * t);
        assert!(rates[..10].iter().all(Option::is_none));
        assert!(
            rates[10..]
                .iter()
                .all(|rate| (rate.unwrap() / 1e6 - 1.0).abs() < 0.01)
        );
    }

    #[test]
    fn a_slow_start_gives_no_wild_rate() {
        // As in a sieve: the rate grows a hundred thousandfold in three seconds, and then stays.
        let rates = rates(|t| {
            if t < 3.0 {
                1e6 * (4.0 * (t - 3.0)).exp() / 4.0
            } else {
                1e6 * (t - 2.75)
            }
        });
        assert!(
            rates
                .iter()
                .flatten()
                .all(|rate| (0.5e6..1.1e6).contains(rate))
        );
        assert!(rates[199].is_some());
    }
}
