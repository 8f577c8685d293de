//! J(k) against the paper: its table of primes and its algorithm.

use pomcert_tests::{J_PRIMES, prime_indices};
use pomprove::unstable::algorithm_5_1;

fn table(range: std::ops::RangeInclusive<u32>) -> Vec<u32> {
    J_PRIMES.into_iter().filter(|k| range.contains(k)).collect()
}

#[test]
fn every_index_to_3000_is_decided_as_in_table_4() {
    assert_eq!(
        prime_indices(1..=3000, |k| format!("J({k})")),
        table(1..=3000)
    );
}

#[test]
fn larger_primes_of_table_4_are_proved_and_verified() {
    let primes = table(3001..=20000);
    assert_eq!(
        prime_indices(primes.iter().copied(), |k| format!("J({k})")),
        primes
    );
}

#[test]
fn the_baseline_finds_table_4() {
    let found: Vec<u32> = (2..=1500).filter(|&k| algorithm_5_1(k)).collect();
    assert_eq!(found, table(2..=1500));
}
