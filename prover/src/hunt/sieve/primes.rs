//! The primes p of any interval, with the small factors of each p − 1. The `primal` crate can only
//! start from 2.

use std::ops::RangeInclusive;

/// A prime, and what is known of its multiplicative group.
#[derive(Clone, Copy)]
pub struct Prime<'a> {
    /// The prime.
    pub p: u64,
    /// Every odd prime up to `tried` that divides p − 1, in order.
    pub factors: &'a [u32],
    /// How far that list is complete.
    pub tried: u64,
}

/// The odd primes up to the square root of a bound.
pub struct Primes(Vec<u32>);

/// Some consecutive odd numbers. Bit i tells whether first + 2i is prime.
struct Segment {
    first: u64,
    count: usize,
    words: Vec<u64>,
}

impl Primes {
    /// Prepares for intervals that end at or below `bound`.
    pub fn up_to(bound: u64) -> Self {
        let odd = crate::math::smooth::primes().skip(1);
        let root = bound.isqrt();
        Self(odd.take_while(|&q| u64::from(q) <= root).collect())
    }

    fn below(&self, limit: u64) -> impl DoubleEndedIterator<Item = u64> {
        let count = self.0.partition_point(|&q| u64::from(q) <= limit);
        self.0[..count].iter().map(|&q| q.into())
    }

    /// Visits the primes of an interval in order. Factors above `useful` are not looked for.
    pub fn each(&self, interval: RangeInclusive<u64>, useful: u64, mut visit: impl FnMut(Prime)) {
        let tried = useful.min(interval.end().isqrt());
        if interval.contains(&2) {
            let factors = &[];
            visit(Prime {
                p: 2,
                factors,
                tried,
            });
        }
        let segment = self.eratosthenes(*interval.start().max(&3) | 1, *interval.end());
        let (heads, links) = self.factor_lists(&segment, tried);
        let mut factors = Vec::new();
        for (p, mut link) in segment.primes().zip(heads) {
            factors.clear();
            while let Some(&(q, next)) = links.get(link as usize) {
                factors.push(q);
                link = next;
            }
            let factors = &factors;
            visit(Prime { p, factors, tried });
        }
    }

    fn eratosthenes(&self, first: u64, last: u64) -> Segment {
        let count = (last + 2).saturating_sub(first) as usize / 2;
        let mut words = vec![u64::MAX; count / 64];
        words.push((1 << (count % 64)) - 1);
        for q in self.below(last.isqrt()) {
            let multiple = (first.div_ceil(q) | 1).max(q) * q;
            for i in (((multiple - first) / 2) as usize..count).step_by(q as usize) {
                words[i / 64] &= !(1 << (i % 64));
            }
        }
        Segment {
            first,
            count,
            words,
        }
    }

    /// A linked list for each prime: the place of its first link, and links of a factor and the
    /// place of the next.
    fn factor_lists(&self, segment: &Segment, tried: u64) -> (Vec<u32>, Vec<(u32, u32)>) {
        let mut total = 0;
        let before = |word: &u64| {
            total += word.count_ones();
            total - word.count_ones()
        };
        let ranks: Vec<u32> = segment.words.iter().map(before).collect();
        let mut heads = vec![u32::MAX; total as usize];
        let mut links = Vec::with_capacity(3 * heads.len());
        let half = segment.first / 2;
        for q in self.below(tried).rev() {
            let start = half.next_multiple_of(q) - half;
            for i in (start as usize..segment.count).step_by(q as usize) {
                let word = segment.words[i / 64];
                if word >> (i % 64) & 1 == 1 {
                    let rank = ranks[i / 64] + (word & ((1 << (i % 64)) - 1)).count_ones();
                    let next = std::mem::replace(&mut heads[rank as usize], links.len() as u32);
                    links.push((q as u32, next));
                }
            }
        }
        (heads, links)
    }
}

impl Segment {
    fn primes(&self) -> impl Iterator<Item = u64> {
        (0..).zip(&self.words).flat_map(|(place, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            let bits = rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros);
            let start = self.first + 128 * place;
            bits.map(move |bit| start + 2 * u64::from(bit))
        })
    }
}
