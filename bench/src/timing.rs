//! Measuring on a noisy machine: contestants take turns, and each is credited with its median.

use std::time::Instant;

use rug::Integer;

/// One timed piece of work, which returns how many units it did.
pub(crate) type Contestant<'a> = &'a mut dyn FnMut() -> f64;

/// The seconds that `work` takes, and its result.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// The middle one of some samples.
pub(crate) fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The median seconds per unit of each contestant, over interleaved rounds.
pub(crate) fn race<const N: usize>(rounds: usize, mut contestants: [Contestant; N]) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (contestant, samples) in contestants.iter_mut().zip(&mut samples) {
            let (seconds, units) = timed(contestant);
            samples.push(seconds / units);
        }
    }
    samples.map(median)
}

/// The median of each time over some rounds.
pub(crate) fn medians<const N: usize>(
    rounds: usize,
    mut round: impl FnMut() -> [f64; N],
) -> [f64; N] {
    let rounds: Vec<_> = (0..rounds).map(|_| round()).collect();
    std::array::from_fn(|i| median(rounds.iter().map(|round| round[i]).collect()))
}

/// How many operations on numbers of this size make a slice, at `work` operations per bit.
pub(crate) fn slice_length(n: &Integer, work: u32) -> u32 {
    (work / n.significant_bits()).clamp(2, 20_000) & !1
}

/// A residue of full size with no pattern, different for each odd `base`.
pub(crate) fn residue(n: &Integer, base: u32) -> Integer {
    Integer::from(Integer::u_pow_u(base, n.significant_bits())).modulo(n)
}

/// A slice of `mpz_mul` and `mpz_mod`, on two different operands or as a square.
pub(crate) fn gmp_products(n: &Integer, square: bool) -> impl FnMut() -> f64 {
    let (mut x, y) = (residue(n, 3), residue(n, 5));
    let count = slice_length(n, 1 << 23);
    move || {
        for _ in 0..count {
            x = Integer::from(&x * if square { &x } else { &y }).modulo(n);
        }
        count.into()
    }
}

/// Seconds in a fitting unit, to three figures.
pub(crate) fn show(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        ..120.0 => (seconds, "s"),
        ..7200.0 => (seconds / 60.0, "min"),
        ..172_800.0 => (seconds / 3600.0, "h"),
        _ => (seconds / 86_400.0, "days"),
    };
    let decimals = (2 - value.log10().floor() as i32).clamp(0, 2) as usize;
    format!("{value:.decimals$} {unit}")
}

/// Prints a row of the table of results.
pub(crate) fn row(what: &str, ours: f64, against: &str, theirs: f64) {
    let ratio = theirs / ours;
    let precision = (3 - ratio.log10().floor() as i32).clamp(0, 3) as usize;
    println!(
        "| {what} | {} | {against} | {} | {ratio:.precision$} |",
        show(ours),
        show(theirs)
    );
}
