//! What a certificate holds.

use std::collections::BTreeMap;

use crate::{Chain, Nat};

/// The claim that `n` is prime, with its evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Certificate {
    /// The number.
    pub n: Nat,
    /// The evidence.
    pub proof: Proof,
    /// An expression equal to `n`, in the grammar of [`formula::parse`](crate::formula::parse).
    pub formula: Option<String>,
    /// Free text, such as the discoverer. Nothing checks it.
    pub notes: BTreeMap<String, String>,
}

impl Certificate {
    /// A certificate with no formula and no notes.
    pub fn new(n: Nat, proof: Proof) -> Self {
        Self {
            n,
            proof,
            formula: None,
            notes: BTreeMap::new(),
        }
    }
}

/// The kinds of evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// A point of order 2^r on an elliptic curve.
    Pomerance(Pomerance),
    /// A point killed by √5^r on a Kummer surface.
    Kummer(Kummer),
    /// An identity in a ring of elliptic periods.
    Periods(Periods),
    /// An identity in (Z/n)\[x\]/(x^d − α).
    Berrizbeitia(Berrizbeitia),
    /// The primes 2 and 3, which need no evidence.
    Trivial,
    /// Steps on curves, or from n − 1 or n + 1, down to primes below 2⁶⁴.
    Chain(Chain),
}

impl Proof {
    /// The value stored under the key `kind`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Pomerance(_) => "pomerance",
            Self::Kummer(_) => "kummer",
            Self::Periods(_) => "periods",
            Self::Berrizbeitia(_) => "berrizbeitia",
            Self::Trivial => "trivial",
            Self::Chain(_) => "chain",
        }
    }

    /// How many parts can be checked apart. Only a Pomerance proof or a chain has more than one.
    pub fn segments(&self) -> u64 {
        match self {
            Self::Pomerance(proof) => proof.segments(),
            Self::Chain(chain) => chain.steps.len().max(1) as u64,
            _ => 1,
        }
    }
}

/// A point of order 2^r on By² = x³ + ax² + x, given by its x-coordinate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pomerance {
    /// The curve's coefficient.
    pub a: Nat,
    /// The point.
    pub x: Nat,
    /// The exponent of the point's order.
    pub r: u64,
    /// Entry i − 1 is the affine x after [`doublings_at`](Self::doublings_at)`(i, r, segments)`
    /// doublings. There are fewer than r, and fewer than [`MAX_SEGMENTS`](crate::limits::MAX_SEGMENTS).
    pub waypoints: Vec<Nat>,
}

impl Pomerance {
    /// How many segments the waypoints cut the doublings into.
    pub fn segments(&self) -> u64 {
        self.waypoints.len() as u64 + 1
    }

    /// ⌊i·r / segments⌋: the doublings done at waypoint `i`, where segment `i` starts.
    ///
    /// # Panics
    /// If `segments` is zero.
    pub const fn doublings_at(i: u64, r: u64, segments: u64) -> u64 {
        (i as u128 * r as u128 / segments as u128) as u64
    }
}

/// A point on the Kummer surface of y² = x⁵ + h.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kummer {
    /// A square root of 5 modulo n.
    pub s: Nat,
    /// The curve's constant term.
    pub h: Nat,
    /// The point, in projective coordinates.
    pub v: [Nat; 4],
    /// How many applications of √5 kill the point.
    pub r: u64,
}

/// The data of Couveignes, Ezome and Lercier's elliptic criterion, on E: y² = x³ + a4·x + a6.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Periods {
    /// Which of the paper's corollaries applies: 2 or 3.
    pub criterion: u64,
    /// The order of T, and the degree of the ring.
    pub d: u64,
    /// The curve's coefficient of x.
    pub a4: Nat,
    /// The curve's constant term.
    pub a6: Nat,
    /// The point T of E, as (x, y).
    pub t: [Nat; 2],
    /// The point A of E/⟨T⟩.
    pub a: [Nat; 2],
    /// The auxiliary point M of E.
    pub m: [Nat; 2],
}

/// The data of Berrizbeitia's criterion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Berrizbeitia {
    /// The degree of the ring, a divisor of n − 1.
    pub d: u64,
    /// The value of x^d in the ring.
    pub alpha: Nat,
}
