//! A chain: each step has an element of so large an order that its number is prime if the order's
//! primes are. The rules and the argument are in `SPEC.md`, under "Kind chain".

mod curve;
mod order;
mod ring;

use pomcert_format::{Chain, Element, Nat, Step};
use rug::Integer;
use rug::ops::Pow;

use crate::context::Context;
use crate::engine::Modular;
use crate::error::{self, Error, require};
use crate::pomerance::{hasse_bound, is_unit};
use crate::work::Work;
use crate::{Saved, integer};
use curve::Curve;
use order::Order;
use ring::Ring;

/// Checks every rule; those of S4 on one step only, if a segment is given.
pub(crate) fn check(
    n: &Nat,
    chain: &Chain,
    segment: Option<u64>,
    context: &Context,
) -> Result<(), Error> {
    let (subjects, waiting) = chain.subjects(n);
    require(waiting.iter().all(|q| q.bits() <= 64), Rule::Complete)?;
    require(
        waiting.iter().all(|q| is_small_prime(&integer(q))),
        Rule::SmallPrime,
    )?;

    let chosen = segment.map_or(0..u64::MAX, |i| i..i + 1);
    let chosen = chosen.start..chosen.end.min(chain.steps.len() as u64);
    let longest = subjects.iter().map(|n| n.bits()).max().unwrap_or(0);
    // Every step is prepared twice, so that a cheap rule fails early and yet few orders are held at once.
    let prepare = |i: u64| {
        let (n, step) = (integer(subjects[i as usize]), &chain.steps[i as usize]);
        let o = check_numbers(&n, step).map_err(|error| error.at_step(i))?;
        let singly = was_begun_singly(step, context.monitor.resume(i));
        Ok::<_, Error>((Order::new(step, &o, longest, singly), n, step))
    };
    let mut ticks = 0;
    for i in 0..chain.steps.len() as u64 {
        let (order, ..) = prepare(i)?;
        ticks += if chosen.contains(&i) {
            order.ticks()
        } else {
            0
        };
    }

    context.monitor.plan(ticks);
    context.each(chosen, |i, _| {
        let (order, n, step) = prepare(i)?;
        let modular = &Modular::new(&n, context.options.engine, 1);
        match &step.element {
            Element::Curve(residues) => {
                order.check(Curve::through(modular, residues), &n, i, context)
            }
            Element::Minus(g) => order.check(Ring::of_unit(modular, g), &n, i, context),
            Element::Plus(w) => order.check(Ring::of_root(modular, w), &n, i, context),
            _ => Err(unknown_group()),
        }
        .map_err(|error| error.at_step(i))
    })
}

/// A saved state of just two elements has no slot for halves, so its step goes on a prime at a time.
fn was_begun_singly(step: &Step, saved: Option<Saved>) -> bool {
    let coordinates = match step.element {
        Element::Curve(_) => 4,
        _ => 2,
    };
    matches!(saved, Some(Saved::Running { state, .. }) if state.len() == 2 * coordinates)
}

/// Rules S2 and S3, which are quick. Returns the order o.
fn check_numbers(n: &Integer, step: &Step) -> Result<Integer, Error> {
    let residues = step.element.residues();
    require(n.is_odd() && *n >= 5, Rule::Odd)?;
    require(residues.iter().all(|(_, r)| integer(r) < *n), Rule::Reduced)?;
    let positive = step.s.bits() > 0 && step.order.iter().all(|&(_, e)| e > 0);
    require(positive, Rule::Positive)?;

    // Before o is computed: it is at least 2 to this power, if its primes are at least 2.
    let least_bits = step
        .order
        .iter()
        .map(|(q, e)| u128::from(q.bits().max(2) - 1) * u128::from(*e));
    require(
        least_bits.sum::<u128>() <= u128::from(n.significant_bits()) + 1,
        Rule::OrderBounded,
    )?;
    let o: Integer = step
        .order
        .iter()
        .map(|(q, e)| integer(q).pow(*e as u32))
        .product();
    require(integer(&step.s) * &o <= hasse_bound(n), Rule::OrderBounded)?;

    match &step.element {
        Element::Curve([a, b, _]) => {
            let discriminant = integer(a).pow(3) * 4 + integer(b).square() * 27;
            require(o > hasse_bound(&n.clone().sqrt()), Rule::OrderLarge)?;
            require(is_unit(&discriminant, n), Rule::Smooth)
        }
        Element::Minus(_) => {
            require(o.clone().pow(3) * 8 > *n, Rule::OrderLarge)?;
            require(!splits(n, &o), Rule::NoSplit)
        }
        Element::Plus(_) => require(o > n.clone().sqrt() + 1, Rule::OrderLarge),
        _ => Err(unknown_group()),
    }?;
    Ok(o)
}

/// Whether n = (c·o + 1)(d·o + 1) for some positive c and d, given that o divides n − 1 and n < 8o³.
fn splits(n: &Integer, o: &Integer) -> bool {
    let (high, low) = (Integer::from(n - 1) / o).div_rem(o.clone());
    (0..8_u32).any(|j| {
        let (sum, product) = (o.clone() * j + &low, high.clone() - j);
        product > 0 && (sum.square() - product * 4_u32).is_perfect_square()
    })
}

/// Strong tests to the first twelve primes, which no composite below 2⁶⁴ passes.
fn is_small_prime(q: &Integer) -> bool {
    const BASES: [u32; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if *q <= 37 {
        return BASES.iter().any(|base| q == base);
    }
    let minus_one = Integer::from(q - 1);
    let (odd, twos) = minus_one.clone().remove_factor(&2.into());
    BASES.into_iter().all(|base| {
        let first = Integer::from(base).pow_mod(&odd, q).ok();
        let squares = std::iter::successors(first, |x| Some(x.clone().square() % q));
        (0..twos)
            .zip(squares)
            .any(|(i, x)| x == minus_one || (i == 0 && x == 1))
    })
}

fn unknown_group() -> Error {
    pomcert_format::Error::Kind("chain, with an unknown group".into()).into()
}

/// A product modulo a smaller number counts for less, as the 1.5th power of its length.
pub(crate) fn work(n: &Nat, chain: &Chain) -> Work {
    let (mut products, mut scaled) = (0.0, 0.0);
    for (subject, step) in chain.subjects(n).0.into_iter().zip(&chain.steps) {
        let bits = |(q, e): &(Nat, u64)| q.bits() as f64 * *e as f64;
        let o = step
            .order
            .iter()
            .map(bits)
            .sum::<f64>()
            .min(subject.bits() as f64);
        let primes = step.order.len() as f64;
        let radical: f64 = step.order.iter().map(|(q, _)| q.bits() as f64).sum();
        let rest = primes.min(2.0) * o + radical.min(o) * (primes.log2().max(1.0) - 2.0);
        let for_each_bit = match step.element {
            Element::Curve(_) => 11.0,
            Element::Plus(_) => 2.7,
            _ => 1.2,
        };
        let count = for_each_bit * (step.s.bits() as f64 + o + rest.max(0.0));
        products += count;
        scaled += count * (subject.bits() as f64 / n.bits().max(1) as f64).powf(1.5);
    }
    let description =
        format!("about {products:.0} products, modulo n and the numbers of its steps");
    Work::modulo_n(description, n.bits(), scaled as u64, 180)
}

pub(crate) enum Rule {
    Complete,
    SmallPrime,
    Odd,
    Reduced,
    Positive,
    Smooth,
    OrderBounded,
    OrderLarge,
    NoSplit,
    NotSooner,
    Identity,
}

impl error::Rule for Rule {
    fn describe(&self) -> (&'static str, &'static str) {
        match self {
            Self::Complete => (
                "S1a",
                "the chain is partial: it leans on a number above 2^64 that no step proves",
            ),
            Self::SmallPrime => ("S1b", "the chain ends at a number that is not prime"),
            Self::Odd => ("S2a", "its number is even or below 5"),
            Self::Reduced => ("S2b", "a residue is not below its number"),
            Self::Positive => ("S2c", "s or an exponent is 0"),
            Self::Smooth => (
                "S2d",
                "the curve is singular: gcd(4a^3 + 27b^2, m) is not 1",
            ),
            Self::OrderBounded => (
                "S3a",
                "s times the order is more than any group modulo its number has",
            ),
            Self::OrderLarge => ("S3b", "the order is too small to prove its number prime"),
            Self::NoSplit => (
                "S3c",
                "the test for two factors that are 1 modulo the order fails",
            ),
            Self::NotSooner => (
                "S4a",
                "a proper divisor of the order may take the element to the identity",
            ),
            Self::Identity => ("S4b", "the order does not take the element to the identity"),
        }
    }
}

#[cfg(test)]
mod tests;
