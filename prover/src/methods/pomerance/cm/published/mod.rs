//! What the papers know of three sequences beyond their D and γ. The general test needs none of it.
//!
//! To add a sequence, write its [`Shortcuts`] in a file of its own and list them in `KNOWN`.

mod f;
pub(crate) mod j;
mod nine_times_power_of_2;

use rug::Integer;

use super::Model;
use crate::math::quadratic::{Sequence, Term};
use crate::methods::pomerance::Point;

const KNOWN: [(Sequence, Shortcuts); 3] = [
    (Sequence::J, j::SHORTCUTS),
    (Sequence::F, f::SHORTCUTS),
    (
        nine_times_power_of_2::SEQUENCE,
        nine_times_power_of_2::SHORTCUTS,
    ),
];

/// Ways round parts of the general test.
#[derive(Clone, Copy)]
pub(crate) struct Shortcuts {
    /// A closed form for √5 modulo the term, given the image of w.
    pub root_of_five: fn(term: &Term, w: &Integer) -> Option<Integer>,
    /// A point that a theorem shows to generate the w-part whenever the term is prime.
    pub start_point: fn(k: u32, model: &Model) -> Option<Point>,
}

impl Shortcuts {
    const NONE: Self = Self {
        root_of_five: |_, _| None,
        start_point: |_, _| None,
    };

    pub(crate) fn of(sequence: Sequence) -> Self {
        let known = KNOWN.into_iter().find(|known| known.0 == sequence);
        known.map_or(Self::NONE, |known| known.1)
    }
}
