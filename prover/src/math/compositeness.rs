//! Quick, exact proofs of compositeness: trial division, and strong tests.

use rug::Integer;

use super::factors::is_probable_prime;
use crate::Reason;

/// Above this size the strong tests would take longer than a user waits without progress.
const STRONG_TEST_BITS: u32 = 8192;

/// A small prime factor, or the root of a perfect power. The cost is far below a Fermat test's.
pub(crate) fn easy_factor(n: &Integer) -> Option<Integer> {
    let bits = n.significant_bits();
    let bound = bits.saturating_mul(4).clamp(1 << 10, 1 << 22);
    let common = Integer::from(Integer::primorial(bound)).gcd(n);
    if common > 1 {
        let least = (2..=bound).find(|&p| common.is_divisible_u(p))?;
        return (*n != least).then(|| least.into());
    }
    if !n.is_perfect_power() {
        return None;
    }
    let mut roots = (2..bits).map(|e| n.clone().root_rem(Integer::new(), e));
    roots.find_map(|(root, rest)| (rest == 0).then_some(root))
}

/// Unmasks an odd Fermat pseudoprime, such as a Carmichael number.
pub(crate) fn strong_witness(n: &Integer) -> Option<Reason> {
    (n.significant_bits() <= STRONG_TEST_BITS).then(|| strong_witness_at_any_size(n))?
}

/// As [`strong_witness`], for a number that has given cause to wait for it.
pub(crate) fn strong_witness_at_any_size(n: &Integer) -> Option<Reason> {
    if is_probable_prime(n) {
        return None;
    }
    let witness = (2..200).find_map(|base| strong_test(n, base));
    Some(witness.unwrap_or(Reason::BailliePsw))
}

/// The test of Miller and Rabin. A square root of 1 other than ±1 even gives a factor.
fn strong_test(n: &Integer, base: u32) -> Option<Reason> {
    let minus_one = n.clone() - 1u32;
    let (odd, twos) = minus_one.clone().remove_factor(&Integer::from(2));
    let mut x = Integer::from(base).pow_mod(&odd, n).ok()?;
    for _ in 0..twos {
        if x == 1 || x == minus_one {
            return None;
        }
        let square = x.clone().square().modulo(n);
        if square == 1 {
            return Some(Reason::Factor((x - 1u32).gcd(n)));
        }
        x = square;
    }
    Some(Reason::Witness(base))
}
