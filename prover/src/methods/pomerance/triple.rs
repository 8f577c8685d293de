//! What the methods find.

use pomcert_format::{Pomerance, Proof};
use rug::Integer;

use crate::math::bytes::nat;

/// A checked Pomerance proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Triple {
    /// The coefficient A of the curve By² = x³ + Ax² + x.
    pub a: Integer,
    /// The x-coordinate of a point of order 2ʳ.
    pub x: Integer,
    /// The least exponent that proves N prime.
    pub r: u32,
    /// The x-coordinates at evenly spaced doublings.
    pub waypoints: Vec<Integer>,
}

impl From<Triple> for Proof {
    fn from(triple: Triple) -> Self {
        Self::Pomerance(Pomerance {
            a: nat(&triple.a),
            x: nat(&triple.x),
            r: triple.r.into(),
            waypoints: triple.waypoints.iter().map(nat).collect(),
        })
    }
}
