//! The quick check of a Pomerance proof: a hint vouches for most of the doublings, and each round
//! halves that claim.
//!
//! The rules and the argument are in `SPEC.md`, under "Hints and the quick check".

use std::sync::Arc;

use pomcert_format::{Hint, Nat, Pomerance};
use rug::Integer;
use rug::integer::Order;
use sha2::{Digest, Sha256};

use crate::context::Context;
use crate::engine::{Arithmetic, Modular, Montgomery};
use crate::error::{self, Error, require};
use crate::integer;
use crate::pomerance::{self, Point, double, doubling_constant, is_unit};

/// The random bits of a challenge. Only tests use another value, to watch a forger succeed.
pub(crate) const LAMBDA: u64 = 128;

/// (x, y).
type Affine = [Integer; 2];

/// How a depth divides the r doublings.
pub(crate) struct Lengths {
    /// L, what is left of the claim after the last round.
    last: u64,
    /// From Q to the identity.
    tail: u64,
    /// How many steps of five products the whole check takes.
    pub steps: u64,
}

impl Lengths {
    /// Rule H2.
    pub(crate) fn new(r: u64, d: u64, lambda: u64) -> Result<Self, Error> {
        let last = r.saturating_sub(1 + lambda * d).unbounded_shr(d as u32);
        require(d >= 1 && last >= 1, Rule::Depth)?;
        let tail = r - (last << d);
        let steps = tail + d * 4 * (lambda + 1) + last;
        Ok(Self { last, tail, steps })
    }
}

/// Rule H1, and the start of the transcript.
pub(crate) fn header(n: &Nat, proof: &Pomerance, hint: &Hint) -> Result<Sha256, Error> {
    let mut transcript = Sha256::new_with_prefix("pomhint 1");
    absorb(&mut transcript, [n, &proof.a, &proof.x, &proof.r.into()]);
    require(
        transcript.clone().finalize()[..] == hint.proof,
        Rule::Belongs,
    )?;
    Ok(transcript)
}

/// Checks rules P1, P2 and H.
pub(crate) fn check(
    n: &Nat,
    proof: &Pomerance,
    hint: &Hint,
    lambda: u64,
    context: &Context,
) -> Result<(), Error> {
    pomerance::check_curve_and_order_size(&integer(n), proof)?;
    let transcript = header(n, proof, hint)?;
    let (n, engine, threads) = (&integer(n), context.options.engine, context.options.threads);
    match Montgomery::new(n, engine, threads) {
        Some(ring) => {
            let exact = Modular::new(n, engine, 1);
            Curve::new(&exact, &ring, proof, context)?.check(proof, hint, lambda, transcript)
        }
        None => {
            let ring = Modular::new(n, engine, threads);
            Curve::new(&ring, &ring, proof, context)?.check(proof, hint, lambda, transcript)
        }
    }
}

/// Each number goes in as its length in 8 bytes, and then its bytes.
fn absorb<'a>(transcript: &mut Sha256, numbers: impl IntoIterator<Item = &'a Nat>) {
    for bytes in numbers.into_iter().map(Nat::as_be_bytes) {
        transcript.update((bytes.len() as u64).to_be_bytes());
        transcript.update(bytes);
    }
}

/// By² = x³ + ax² + x modulo n. Each of its loops is the `task` of a checkpoint.
struct Curve<'a, R: Arithmetic> {
    ring: &'a Modular,
    /// For the loops, whose formulas are homogeneous.
    projective: &'a R,
    a: Integer,
    b: Integer,
    /// (a + 2)/4.
    c: Arc<R::Prepared>,
    context: &'a Context<'a>,
}

impl<'a, R: Arithmetic> Curve<'a, R> {
    /// The twist that has the point (x, 1).
    fn new(
        ring: &'a Modular,
        projective: &'a R,
        proof: &Pomerance,
        context: &'a Context,
    ) -> Result<Self, Error> {
        let a = integer(&proof.a);
        Ok(Self {
            b: cubic(ring, &a, &integer(&proof.x))?,
            c: doubling_constant(projective, &a),
            ring,
            projective,
            a,
            context,
        })
    }

    /// The rules from H2 on.
    fn check(
        &self,
        proof: &Pomerance,
        hint: &Hint,
        lambda: u64,
        mut transcript: Sha256,
    ) -> Result<(), Error> {
        let (ring, n, d) = (self.ring, self.ring.modulus(), hint.m.len() as u64);
        let Lengths { last, tail, steps } = Lengths::new(proof.r, d, lambda)?;
        let affine = |point: &[Nat; 2]| point.each_ref().map(integer);
        let points = || [&hint.q].into_iter().chain(&hint.m).map(affine);
        require(points().flatten().all(|value| value < *n), Rule::Reduced)?;
        for [x, y] in points() {
            let left = product(ring, [&self.b, &y, &y])?;
            require(left == cubic(ring, &self.a, &x)?, Rule::OnCurve)?;
        }

        self.context.monitor.plan(steps);
        let (mut u, mut v) = ([integer(&proof.x), 1.into()], affine(&hint.q));
        let half = self.doubled(0, &v[0], tail - 1)?;
        require(is_unit(&half[1], n), Rule::Finite)?;
        require(
            double(self.projective, &self.c, &half)?[1] == 0,
            Rule::Identity,
        )?;

        absorb(&mut transcript, [&d.into(), &hint.q[0], &hint.q[1]]);
        for (m, task) in hint.m.iter().zip((2..).step_by(2)) {
            absorb(&mut transcript, m);
            let hash = Integer::from_digits(&transcript.clone().finalize()[..], Order::Msf);
            let c = (Integer::from(1) << lambda as u32) + (hash >> (256 - lambda as u32));
            u = self.multiple_plus(task, &c, &u, &affine(m))?;
            v = self.multiple_plus(task + 1, &c, &affine(m), &v)?;
        }

        let [x, z] = self.doubled(1, &u[0], last)?;
        require(x == product(ring, [&v[0], &z])?, Rule::Claim)
    }

    /// (x : 1) after `count` doublings.
    fn doubled(&self, task: u64, x: &Integer, count: u64) -> Result<Point, Error> {
        let step = |_, point: &Point| double(self.projective, &self.c, point);
        self.context
            .iterate_and_keep(task, count, [x.clone(), 1.into()], step)
    }

    /// Montgomery's ladder: c·R and (c + 1)·R, from the x of R. A bit of c takes two steps.
    fn ladder(&self, task: u64, c: &Integer, x: &Integer) -> Result<[Point; 2], Error> {
        let (bits, difference) = (c.significant_bits(), self.projective.constant(x));
        let start = [[1.into(), 0.into()], [x.clone(), 1.into()]];
        let step = |i: u64, pair: &[Point; 2]| {
            let bit = usize::from(c.get_bit(bits - 1 - i as u32 / 2));
            let mut next = pair.clone();
            match i % 2 {
                0 => next[1 - bit] = sum(self.projective, pair, &difference)?,
                _ => next[bit] = double(self.projective, &self.c, &pair[bit])?,
            }
            Ok(next)
        };
        self.context
            .iterate_and_keep(task, 2 * u64::from(bits), start, step)
    }

    /// c·R + S, for R = (x, y) and S = (xs, ys).
    fn multiple_plus(
        &self,
        task: u64,
        c: &Integer,
        [x, y]: &Affine,
        [xs, ys]: &Affine,
    ) -> Result<Affine, Error> {
        let (ring, a, b) = (self.ring, &self.a, &self.b);
        let mul = |f: &Integer, g: &Integer| product(ring, [f, g]);
        let [[big_x1, z1], [big_x2, z2]] = self.ladder(task, c, x)?;
        let two_b_y = mul(&ring.add(b, b), y)?;
        let gap = ring.sub(&big_x1, &mul(xs, &z1)?); // (x₁ − xs)·Z₁
        let [over_z1, over_z2, over_two_b_y, over_gap] =
            inverses(ring, [&z1, &z2, &two_b_y, &gap])?;
        let (x1, x2) = (mul(&big_x1, &over_z1)?, mul(&big_x2, &over_z2)?);

        // Okeya and Sakurai: 2B·y·y₁ = (x₁x + 1)(x₁ + x + 2a) − 2a − (x₁ − x)²·x₂.
        let (two_a, apart) = (ring.add(a, a), ring.sub(&x1, x));
        let first = mul(&(mul(&x1, x)? + 1), &(ring.add(&x1, x) + &two_a))?;
        let y1 = mul(
            &(first - two_a - product(ring, [&apart, &apart, &x2])?),
            &over_two_b_y,
        )?;

        // The chord through (x₁, y₁) and S.
        let slope = product(ring, [&ring.sub(&y1, ys), &z1, &over_gap])?;
        let x3 = (product(ring, [b, &slope, &slope])? - a - x1 - xs).modulo(ring.modulus());
        let y3 = ring.sub(&mul(&slope, &ring.sub(xs, &x3))?, ys);
        Ok([x3, y3])
    }
}

/// The sum of two points, given the x of their difference as a constant, in five products.
fn sum<R: Arithmetic>(
    ring: &R,
    [[x1, z1], [x2, z2]]: &[Point; 2],
    x: &R::Prepared,
) -> Result<Point, Error> {
    let (f, g) = (ring.sub(x1, z1), ring.add(x2, z2));
    let [s, t] = ring.pair(
        move |ring| ring.mul_by(&f, &ring.prepare(&g)), // (X₁ − Z₁)(X₂ + Z₂)
        |ring| ring.mul_by(&ring.add(x1, z1), &ring.prepare(&ring.sub(x2, z2))),
    )?;
    let plus = ring.add(&s, &t);
    ring.pair(
        move |ring| ring.square(&plus),                          // (s + t)²
        |ring| ring.mul_by(&ring.square(&ring.sub(&s, &t))?, x), // x·(s − t)²
    )
}

/// x³ + ax² + x.
fn cubic(ring: &Modular, a: &Integer, x: &Integer) -> Result<Integer, Error> {
    Ok(ring.add(&product(ring, [x, x, &ring.add(x, a)])?, x))
}

/// The product of any integers, in 0..n.
fn product<'a>(
    ring: &Modular,
    factors: impl IntoIterator<Item = &'a Integer>,
) -> Result<Integer, Error> {
    let mut reduced = factors
        .into_iter()
        .map(|f| f.clone().modulo(ring.modulus()));
    let first = reduced.next().unwrap_or(1.into());
    reduced.try_fold(first, |f, g| ring.mul_by(&f, &ring.prepare(&g)))
}

/// Rule H5. One inversion serves all four, as it costs a hundred products or more.
fn inverses(ring: &Modular, [f, g, h, k]: [&Integer; 4]) -> Result<[Integer; 4], Error> {
    let all = product(ring, [f, g, h, k])?.invert(ring.modulus());
    let all = &all.map_err(|_| error::Rule::broken(&Rule::Units))?;
    Ok([
        product(ring, [all, g, h, k])?,
        product(ring, [f, all, h, k])?,
        product(ring, [f, g, all, k])?,
        product(ring, [f, g, h, all])?,
    ])
}

pub(crate) enum Rule {
    Belongs,
    Depth,
    Reduced,
    OnCurve,
    Finite,
    Identity,
    Units,
    Claim,
}

impl error::Rule for Rule {
    fn describe(&self) -> (&'static str, &'static str) {
        match self {
            Self::Belongs => ("H1", "the hint belongs to another certificate"),
            Self::Depth => ("H2", "the hint's depth does not fit the r of this proof"),
            Self::Reduced => ("H3a", "a coordinate in the hint is not below n"),
            Self::OnCurve => ("H3b", "a point in the hint is not on the curve"),
            Self::Finite => ("H4a", "the order of the hint's Q is too small"),
            Self::Identity => (
                "H4b",
                "the order of the hint's Q is not a small enough power of 2",
            ),
            Self::Units => ("H5", "a round of the hint divides by a non-unit"),
            Self::Claim => ("H6", "the hint's points do not lead from P to Q"),
        }
    }
}

#[cfg(test)]
mod tests;
