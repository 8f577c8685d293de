//! Proving primes of no special form, against PARI/GP's `primecert` on the same primes.

use pomprove::{Method, Number, Options, Verdict};
use rug::Integer;

use crate::pari;
use crate::timing::{medians, row, side_by_side, thread_rows, timed};

/// At three sizes, or else at that of `DIGITS`, with `PRIMES` primes.
pub(crate) fn run() {
    let setting = |name| std::env::var(name).ok()?.parse().ok();
    match setting("DIGITS") {
        Some(digits) => compare(digits, setting("PRIMES").unwrap_or(3)),
        None => [(100, 40), (300, 10), (1000, 3)]
            .into_iter()
            .for_each(|(digits, count)| compare(digits, count)),
    }
}

/// The contestants take turns on each prime, and are credited with their mean. Below 1,000 digits, each of our
/// times for a prime is the median of five.
fn compare(digits: u32, count: u32) {
    let mut totals = [0.0; 4];
    for seed in 1..=count {
        let range = format!("[10^{}, 10^{digits}]", digits - 1);
        let prime = pari::print(&format!("setrand({seed}); print(randomprime({range}))"));
        let prime: Integer = prime.parse().expect("digits");
        let number: Number = prime.to_string().parse().expect("a number");
        let ours = |threads| {
            let mut options = Options::default();
            (options.method, options.threads) = (Method::Chain, threads);
            match timed(|| pomprove::prove(&number, &options)) {
                (seconds, Ok(Verdict::Prime(certificate))) => (seconds, certificate),
                (_, other) => panic!("{number} was not proved: {other:?}"),
            }
        };
        let [one, two, apart] = medians(if digits < 1000 { 5 } else { 1 }, || {
            let ((one, certificate), (two, again)) = (ours(1), ours(2));
            assert_eq!(certificate, again, "the threads changed the proof");
            [one, two, side_by_side(|| ours(1).0)]
        });
        let theirs = pari::seconds(&format!("n = {prime}"), "primecert(n)");
        for (total, seconds) in totals.iter_mut().zip([one, two, apart, theirs]) {
            *total += seconds / f64::from(count);
        }
    }
    let [one, two, apart, theirs] = totals;
    let what = format!("Prove {count} primes of {digits} digits, each");
    row(&what, one, "`primecert`", theirs);
    thread_rows("The same", "", [one, two, apart]);
}
