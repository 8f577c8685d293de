//! Pomerance's proof: a point of order 2^r, more than a curve modulo any p ≤ √n has room for.
//!
//! The rules and the argument are in `SPEC.md`, under "Kind pomerance".

use std::sync::Arc;

use pomcert_format::Pomerance;
use rug::Integer;

use crate::context::Context;
use crate::engine::{Arithmetic, Modular, Montgomery, Side};
use crate::error::{self, Error, require};
use crate::integer;
use crate::work::Work;

/// (X : Z), with x = X/Z.
pub(crate) type Point = [Integer; 2];

/// Checks every rule; those of P3 on the given segment only, if there is one.
pub(crate) fn check(
    n: &Integer,
    proof: &Pomerance,
    segment: Option<u64>,
    context: &Context,
) -> Result<(), Error> {
    check_curve_and_order_size(n, proof)?;
    let chosen = segment.map_or(0..proof.segments(), |i| i..i + 1);
    context
        .monitor
        .plan(doublings_at(proof, chosen.end) - doublings_at(proof, chosen.start));
    context.each(chosen, |i, threads| {
        let engine = context.options.engine;
        match Montgomery::new(n, engine, threads) {
            Some(ring) => check_segment(&ring, proof, i, context),
            None => check_segment(&Modular::new(n, engine, threads), proof, i, context),
        }
    })
}

/// Five products a doubling.
pub(crate) fn work(bits: u64, proof: &Pomerance) -> Work {
    let description = format!("{} products modulo n", 5 * u128::from(proof.r));
    Work::modulo_n(description, bits, 5 * proof.r.min(bits + 1), 20)
}

/// Rules P1 and P2, the cheapest first.
pub(crate) fn check_curve_and_order_size(n: &Integer, proof: &Pomerance) -> Result<(), Error> {
    let (a, r) = (integer(&proof.a), proof.r);
    let xs = || [&proof.x].into_iter().chain(&proof.waypoints).map(integer);
    require(n.is_odd() && *n >= 5, Rule::Odd)?;
    require(a < *n && xs().all(|x| x < *n), Rule::Reduced)?;
    require(r <= u64::from(n.significant_bits()) + 1, Rule::OrderBounded)?;
    require(r >= least_order_exponent(n), Rule::OrderLarge)?;
    require(is_unit(&(a.square() - 4), n), Rule::Smooth)
}

fn check_segment(
    ring: &impl Arithmetic,
    proof: &Pomerance,
    i: u64,
    context: &Context,
) -> Result<(), Error> {
    let n = ring.modulus();
    let c = doubling_constant(ring, &integer(&proof.a));
    let x = integer(if i == 0 {
        &proof.x
    } else {
        &proof.waypoints[i as usize - 1]
    });
    let count = doublings_at(proof, i + 1) - doublings_at(proof, i);
    let doubled = |count| context.iterate(i, count, [x, 1.into()], |_, p| double(ring, &c, p));

    if let Some(waypoint) = proof.waypoints.get(i as usize) {
        let [x, z] = doubled(count)?;
        require(
            is_unit(&z, n) && (integer(waypoint) * z - x).is_divisible(n),
            Rule::Waypoint,
        )
    } else {
        let half = doubled(count - 1)?;
        require(is_unit(&half[1], n), Rule::Finite)?;
        require(double(ring, &c, &half)?[1] == 0, Rule::Identity)
    }
}

/// Montgomery's doubling, in five products, given the curve's [`doubling_constant`].
pub(crate) fn double<R: Arithmetic>(
    ring: &R,
    c: &Arc<R::Prepared>,
    [x, z]: &Point,
) -> Result<Point, Error> {
    let sum = ring.add(x, z);
    let [u, v] = ring.pair(
        move |ring| ring.square(&sum),       // (X + Z)²
        |ring| ring.square(&ring.sub(x, z)), // (X − Z)²
    )?;
    let t = Arc::new(ring.prepare(&ring.sub(&u, &v))); // 4XZ
    let v = Arc::new(v);
    let (c, shared, first) = (c.clone(), (Arc::downgrade(&t), v.clone()), ring.first());
    let short = move |ring: &R| {
        // On cores of like speed, this side has time to help the other, if that is still at work.
        if let (None, Some(t)) = (first, shared.0.upgrade()) {
            ring.anticipate(&t);
        }
        ring.mul_by(&u, &ring.prepare(&shared.1)) // (X² − Z²)²
    };
    let long = move |ring: &R| {
        let w = ring.add(&v, &ring.mul(&c, &t)?); // X² + aXZ + Z²
        ring.mul_by(&w, &t)
    };
    match first {
        Some(Side::Helper) => ring.pair(long, short).map(|[z, x]| [x, z]),
        _ => ring.pair(short, long),
    }
}

/// c = (a + 2)/4 modulo an odd n, by adding the multiple of n that makes the division exact.
pub(crate) fn doubling_constant<R: Arithmetic>(ring: &R, a: &Integer) -> Arc<R::Prepared> {
    let (n, sum) = (ring.modulus(), Integer::from(a + 2));
    let multiple = (4 - sum.mod_u(4)) * n.mod_u(4) % 4;
    Arc::new(ring.constant(&((sum + n * multiple).div_exact_u(4) % n)))
}

/// The least r with 2^r > q + 1 + ⌊√(4q)⌋, which is that bound's bit length.
pub(crate) fn least_order_exponent(n: &Integer) -> u64 {
    hasse_bound(&n.clone().sqrt()).significant_bits().into()
}

/// q + 1 + ⌊√(4q)⌋: the most points that a curve has modulo a prime up to q.
pub(crate) fn hasse_bound(q: &Integer) -> Integer {
    Integer::from(q << 2).sqrt() + q + 1_u32
}

fn doublings_at(proof: &Pomerance, i: u64) -> u64 {
    Pomerance::doublings_at(i, proof.r, proof.segments())
}

pub(crate) fn is_unit(value: &Integer, n: &Integer) -> bool {
    value.clone().gcd(n) == 1
}

pub(crate) enum Rule {
    Odd,
    Reduced,
    Smooth,
    OrderLarge,
    OrderBounded,
    Waypoint,
    Finite,
    Identity,
}

impl error::Rule for Rule {
    fn describe(&self) -> (&'static str, &'static str) {
        match self {
            Self::Odd => ("P1a", "n is even or below 5"),
            Self::Reduced => ("P1b", "a, x or a waypoint is not below n"),
            Self::Smooth => ("P1c", "the curve is singular: gcd(a^2 - 4, n) is not 1"),
            Self::OrderLarge => ("P2a", "the order 2^r is too small to prove n prime"),
            Self::OrderBounded => ("P2b", "r is over the limit of n's bit length plus one"),
            Self::Waypoint => ("P3a", "a segment does not end at its waypoint"),
            Self::Finite => ("P3b", "after r - 1 doublings, gcd(Z, n) is not 1"),
            Self::Identity => ("P3c", "after r doublings, Z is not 0"),
        }
    }
}

#[cfg(test)]
#[path = "pomerance_tests.rs"]
mod tests;
