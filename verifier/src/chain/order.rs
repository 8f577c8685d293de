//! Rule S4, in any of the three groups: s·P has order exactly o, modulo every prime factor.

use pomcert_format::{Nat, Step};
use rug::Integer;
use rug::integer::Order::Msf;

use super::Rule;
use crate::context::Context;
use crate::error::{Error, require};
use crate::integer;

/// A group modulo m, written with sums, whose elements have N coordinates.
pub(super) trait Group<const N: usize> {
    fn double(&self, p: &[Integer; N]) -> Result<[Integer; N], Error>;
    fn add(&self, p: &[Integer; N], q: &[Integer; N]) -> Result<[Integer; N], Error>;
    /// Modulo every prime factor of m: p was computed rightly, and is not the identity.
    fn is_proper(&self, p: &[Integer; N]) -> bool;
    /// Modulo every prime factor of m: p was computed rightly, and p + q is the identity.
    fn cancels(&self, p: &[Integer; N], q: &[Integer; N]) -> bool;
}

/// The multiples to compute: Q = s·P, then (o/ℓ)·Q for each prime ℓ, then (o − 1)·Q.
pub(super) struct Order<'a> {
    step: &'a Step,
    o: Integer,
    /// How many 64-bit words of a multiplier go between two calls of the monitor. It is more for a
    /// shorter number, so that the ticks of all steps take about as long. Checkpoints depend on it.
    stride: usize,
}

impl<'a> Order<'a> {
    /// `longest` is the bit length of the chain's greatest number.
    pub(super) fn new(step: &'a Step, o: Integer, longest: u64) -> Self {
        let cost = |bits: u64| (bits + 64) * (256 * (bits + 64)).isqrt();
        let stride =
            (2 * cost(longest) / cost(step.s.bits() + u64::from(o.significant_bits()))).max(2);
        Self {
            step,
            o,
            stride: stride as usize,
        }
    }

    /// For j from 1 to the number of primes, that prime.
    fn prime(&self, j: usize) -> Option<&Nat> {
        self.step.order.get(j.checked_sub(1)?).map(|(q, _)| q)
    }

    /// How many words multiplier j is given, of which only the first may be a leading zero.
    fn length(&self, j: usize) -> usize {
        let o = u64::from(self.o.significant_bits());
        let bits = match self.prime(j) {
            Some(q) => o + 1 - q.bits(),
            None if j == 0 => self.step.s.bits(),
            None => o,
        };
        bits.div_ceil(64) as usize
    }

    /// The words of multiplier j, from the highest. It is never 0.
    fn multiplier(&self, j: usize) -> Vec<u64> {
        let k = match self.prime(j) {
            Some(q) => &self.o / integer(q),
            None if j == 0 => integer(&self.step.s),
            None => self.o.clone() - 1,
        };
        let mut words = vec![0; self.length(j)];
        k.write_digits(&mut words, Msf);
        words
    }

    /// For each multiplier, the ticks up to its end.
    fn ends(&self) -> Vec<u64> {
        let ticks = |j| self.length(j).div_ceil(self.stride) as u64;
        let so_far = |sum: &mut u64, ticks| {
            *sum += ticks;
            Some(*sum)
        };
        (0..self.step.order.len() + 2)
            .map(ticks)
            .scan(0, so_far)
            .collect()
    }

    pub(super) fn ticks(&self) -> u64 {
        self.ends().pop().unwrap_or(0)
    }

    /// The state is the element that is being multiplied, and its multiple so far.
    pub(super) fn check<const N: usize>(
        &self,
        (group, p): (impl Group<N>, [Integer; N]),
        m: &Integer,
        task: u64,
        context: &Context,
    ) -> Result<(), Error> {
        let ends = self.ends();
        let mut ready = (usize::MAX, Vec::new(), Vec::new());
        let tick = |i, [base, so_far]: &[[Integer; N]; 2]| {
            let j = ends.partition_point(|&end| end <= i);
            if ready.0 != j {
                let words = self.multiplier(j);
                ready = (j, odd_multiples(&group, base, words.len())?, words);
            }
            let (_, table, words) = &ready;
            let at = (i - if j == 0 { 0 } else { ends[j - 1] }) as usize * self.stride;
            let mut multiple = (at > 0).then(|| so_far.clone());
            for &word in words[at..].iter().take(self.stride) {
                multiple = append(&group, multiple, word, table)?;
            }
            let multiple = multiple.ok_or(Error::BadState)?;
            match j {
                _ if i + 1 < ends[j] => {}
                0 => return Ok([multiple.clone(), multiple]),
                _ if j + 1 < ends.len() => require(group.is_proper(&multiple), Rule::NotSooner)?,
                _ => require(group.cancels(&multiple, base), Rule::Identity)?,
            }
            Ok([base.clone(), multiple])
        };
        (context.iterate_modulo(m, task, ends[ends.len() - 1], [p.clone(), p], tick)).map(drop)
    }
}

/// P, 3P, 5P and so on: a power of 2 of them, as many as pay for a multiplier of so many words.
fn odd_multiples<const N: usize>(
    group: &impl Group<N>,
    p: &[Integer; N],
    words: usize,
) -> Result<Vec<[Integer; N]>, Error> {
    let (twice, mut table) = (group.double(p)?, vec![p.clone()]);
    for i in 1..(words + 1).next_power_of_two().min(32) {
        table.push(group.add(&table[i - 1], &twice)?);
    }
    Ok(table)
}

/// From k·P to (2⁶⁴·k + word)·P, by sliding windows. `None` stands for k = 0.
fn append<const N: usize>(
    group: &impl Group<N>,
    mut multiple: Option<[Integer; N]>,
    mut word: u64,
    table: &[[Integer; N]],
) -> Result<Option<[Integer; N]>, Error> {
    let mut left = 64;
    while left > 0 {
        // A window is one 0, or else bits that start and end with a 1.
        let widest = if word >> 63 == 0 {
            1
        } else {
            table.len().ilog2() + 1
        };
        let bits = word >> (64 - widest);
        let spare = bits.trailing_zeros().min(widest - 1);
        let (width, digit) = (widest - spare, (bits >> spare) as usize);
        (word, left) = (word << width, left - width);
        for _ in 0..width {
            multiple = multiple.map(|p| group.double(&p)).transpose()?;
        }
        if digit > 0 {
            let entry = &table[digit / 2];
            multiple = Some(multiple.map_or_else(|| Ok(entry.clone()), |p| group.add(&p, entry))?);
        }
    }
    Ok(multiple)
}
