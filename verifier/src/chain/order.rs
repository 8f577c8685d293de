//! Rule S4, in any of the three groups: s·P has order exactly o, modulo every prime factor.

use pomcert_format::Step;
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
    fn cancels(&self, p: &[Integer; N], q: &[Integer; N]) -> Result<bool, Error>;
}

/// The multiples to compute: Q = s·P, then (o/ℓ)·Q for each prime ℓ, then (o − 1)·Q.
pub(super) struct Order {
    stages: Vec<Stage>,
    /// How many 64-bit words of a multiplier go between two calls of the monitor. It is more for a
    /// shorter number, so that the ticks of all steps take about as long. Checkpoints depend on it.
    stride: usize,
}

/// A multiple of the element in one slot. Slot 0 holds P, and then Q.
struct Stage {
    slot: usize,
    /// The multiplier, from its highest word, which alone may be a leading zero. It is never 0.
    words: Vec<u64>,
    then: Then,
    /// The ticks up to its end.
    end: u64,
}

enum Then {
    Store(usize),
    IsProper,
    Cancels,
}

impl Order {
    /// `longest` is the bit length of the chain's greatest number. The primes are taken by halves,
    /// unless `singly` is set.
    pub(super) fn new(step: &Step, o: &Integer, longest: u64, singly: bool) -> Self {
        let cost = |bits: u64| (bits + 64) * (256 * (bits + 64)).isqrt();
        let (s, bits) = (integer(&step.s), o.significant_bits());
        let stride = (2 * cost(longest) / cost(step.s.bits() + u64::from(bits))).max(2) as usize;
        let stages = Vec::new();
        let mut order = Self { stages, stride };
        let primes: Vec<_> = step.order.iter().map(|(q, _)| integer(q)).collect();
        order.push(0, &s, s.significant_bits(), Then::Store(0));
        let part = if singly { 1 } else { primes.len().div_ceil(2) };
        order.split(0, o, &primes, part);
        order.push(0, &(o.clone() - 1), bits, Then::Cancels);
        order
    }

    /// From (o/whole)·Q in the slot to (o/c)·Q, for the product c of each `part` primes.
    fn split(&mut self, slot: usize, whole: &Integer, primes: &[Integer], part: usize) {
        for primes in primes.chunks(part) {
            let c: Integer = primes.iter().product();
            let bits = whole.significant_bits() + 1 - c.significant_bits();
            let k = Integer::from(whole / &c);
            if let [_] = primes {
                self.push(slot, &k, bits, Then::IsProper);
            } else {
                self.push(slot, &k, bits, Then::Store(slot + 1));
                self.split(slot + 1, &c, primes, primes.len().div_ceil(2));
            }
        }
    }

    fn push(&mut self, slot: usize, k: &Integer, bits: u32, then: Then) {
        let mut words = vec![0; bits.div_ceil(64) as usize];
        k.write_digits(&mut words, Msf);
        let end = self.ticks() + words.len().div_ceil(self.stride) as u64;
        self.stages.push(Stage {
            slot,
            words,
            then,
            end,
        });
    }

    pub(super) fn ticks(&self) -> u64 {
        self.stages.last().map_or(0, |stage| stage.end)
    }

    /// The state is the element in each slot, and then the multiple so far.
    pub(super) fn check<const N: usize>(
        &self,
        (group, p): (impl Group<N>, [Integer; N]),
        m: &Integer,
        task: u64,
        context: &Context,
    ) -> Result<(), Error> {
        let so_far = 1 + self.stages.iter().fold(0, |most, s| s.slot.max(most));
        let (mut tabled, mut table) = (usize::MAX, Vec::new());
        let tick = |i, state: &Vec<[Integer; N]>| {
            if state.len() != so_far + 1 {
                return Err(Error::BadState);
            }
            let j = self.stages.partition_point(|stage| stage.end <= i);
            let (stage, mut state) = (&self.stages[j], state.clone());
            if tabled != j {
                table = odd_multiples(&group, &state[stage.slot], stage.words.len())?;
                tabled = j;
            }
            let start = self.stages[..j].last().map_or(0, |before| before.end);
            let at = (i - start) as usize * self.stride;
            let mut multiple = (at > 0).then(|| state[so_far].clone());
            for &word in stage.words[at..].iter().take(self.stride) {
                multiple = append(&group, multiple, word, &table)?;
            }
            let multiple = multiple.ok_or(Error::BadState)?;
            match stage.then {
                _ if i + 1 < stage.end => {}
                Then::Store(slot) => state[slot].clone_from(&multiple),
                Then::IsProper => require(group.is_proper(&multiple), Rule::NotSooner)?,
                Then::Cancels => require(group.cancels(&multiple, &state[0])?, Rule::Identity)?,
            }
            state[so_far] = multiple;
            Ok(state)
        };
        (context.iterate_modulo(m, task, self.ticks(), vec![p; so_far + 1], tick)).map(drop)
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
