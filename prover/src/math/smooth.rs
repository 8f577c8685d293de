//! Trial division of many numbers at once, by a remainder tree (Franke, Kleinjung, Morain and Wirth).

use std::ops::Range;
use std::sync::LazyLock;

use rug::Integer;

/// 2, 3, 5 and so on. The library's stream starts with a long block, which a short proof would feel.
pub(crate) fn primes() -> impl Iterator<Item = u32> {
    const FEW: usize = 1 << 14;
    static FIRST: LazyLock<primal::Sieve> = LazyLock::new(|| primal::Sieve::new(FEW));
    let first = FIRST.primes_from(0).take_while(|&p| p < FEW);
    let rest = std::iter::once_with(|| primal::Primes::all().skip_while(|&p| p < FEW));
    first.chain(rest.flatten()).map_while(|p| p.try_into().ok())
}

/// The product of a list, by halves.
pub(crate) fn product(factors: &[Integer]) -> Integer {
    match factors.split_at(factors.len() / 2) {
        (left, right) if left.len() > 2 => product(left) * product(right),
        _ => factors.iter().product(),
    }
}

/// The product of the primes in a range, which the sieve must cover.
pub(crate) fn primorial(sieve: &primal::Sieve, range: Range<usize>) -> Integer {
    let primes = sieve
        .primes_from(range.start)
        .take_while(|&p| p < range.end);
    let mut blocks = vec![Integer::from(1)];
    for prime in primes {
        match blocks.last_mut() {
            Some(block) if block.significant_bits() < 1024 => *block *= prime,
            _ => blocks.push(prime.into()),
        }
    }
    product(&blocks)
}

/// Positive numbers, and the products of ever more of them.
pub(crate) struct Tree {
    /// The numbers, then their products in pairs, and so on up to one.
    levels: Vec<Vec<Integer>>,
}

impl Tree {
    /// There must be a number.
    pub(crate) fn new(numbers: Vec<Integer>) -> Self {
        let pairs = |level: &Vec<Integer>| {
            (level.len() > 1).then(|| level.chunks(2).map(product).collect())
        };
        let levels = std::iter::successors(Some(numbers), pairs).collect();
        Self { levels }
    }

    pub(crate) fn numbers(&self) -> &[Integer] {
        &self.levels[0]
    }

    pub(crate) fn product(&self) -> &Integer {
        &self.levels[self.levels.len() - 1][0]
    }

    /// A value modulo each of the numbers.
    pub(crate) fn remainders(&self, value: Integer) -> Vec<Integer> {
        self.levels.iter().rev().fold(vec![value], |above, level| {
            let reduce = |(i, modulus)| Integer::from(&above[i / 2] % modulus);
            level.iter().enumerate().map(reduce).collect()
        })
    }
}

/// What is left of n ≥ 1 without the primes that it shares with `primes`.
pub(crate) fn rough_part(n: &Integer, primes: &Integer) -> Integer {
    let (mut rest, mut common) = (n.clone(), Integer::from(n.gcd_ref(primes)));
    while common > 1 {
        rest.div_exact_mut(&common);
        common = common.square().gcd(&rest);
    }
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_primes_go_on_past_the_first_few() {
        let all: Vec<Integer> = primes()
            .take_while(|&p| p < 40_000)
            .map(Into::into)
            .collect();
        assert!(all.is_sorted());
        assert_eq!(product(&all), Integer::from(Integer::primorial(40_000)));
    }

    #[test]
    fn a_batch_leaves_what_division_by_each_prime_does() {
        let primes = primorial(&primal::Sieve::new(3000), 0..3000);
        assert_eq!(primes, Integer::from(Integer::primorial(2999)));
        for count in [1, 2, 7, 40] {
            let number = |k: u32| Integer::from(Integer::u_pow_u(6, 9 * k)) * (5_000_011 * k + 1);
            let tree = Tree::new((0..count).map(number).collect());
            for (n, remainder) in tree.numbers().iter().zip(tree.remainders(primes.clone())) {
                let divided = (2..3000).fold(n.clone(), |n, p| n.remove_factor(&p.into()).0);
                assert_eq!(rough_part(n, &remainder), divided);
            }
        }
    }
}
