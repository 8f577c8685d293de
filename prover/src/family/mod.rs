//! Named sequences: what the papers know about a sequence beyond its D and γ.
//!
//! To add one, write a [`Definition`] in a file of its own and list it in `NAMED`.

mod f;
mod j;
mod proth;

use rug::Integer;

use crate::Error;
use crate::cm::{Model, Order, Sequence, Term};
use crate::pomerance::Point;

pub use j::twist_and_point;

/// Every sequence that has a definition.
const NAMED: &[Family] = &[J, F, proth::FAMILY];

/// The sequence J of the first paper.
pub const J: Family = j::FAMILY;

/// The sequence F of the framework paper.
pub const F: Family = f::FAMILY;

/// A sequence with all that is known about it.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// D and γ.
    pub sequence: Sequence,
    /// Its name and short cuts.
    pub definition: Definition,
}

/// The optional facts about a sequence. The general test needs none of them.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    /// The letter by which users know it.
    pub letter: Option<&'static str>,
    /// Its customary formula, with `{k}` for the index.
    pub formula: Option<&'static str>,
    /// A proper factor of the term, where an identity gives one.
    pub algebraic_factor: fn(k: u32) -> Option<Integer>,
    /// A closed form for √5 modulo the term, given the image of w.
    pub root_of_five: fn(term: &Term, w: &Integer) -> Option<Integer>,
    /// A point that a theorem shows to generate the w-part whenever the term is prime.
    pub start_point: fn(k: u32, model: &Model) -> Option<Point>,
}

impl Definition {
    const GENERAL: Self = Self {
        letter: None,
        formula: None,
        algebraic_factor: |_| None,
        root_of_five: |_, _| None,
        start_point: |_, _| None,
    };
}

impl Family {
    /// The family of a sequence, named or not.
    pub fn of(sequence: Sequence) -> Self {
        let general = Self {
            sequence,
            definition: Definition::GENERAL,
        };
        let named = NAMED
            .iter()
            .copied()
            .find(|family| family.sequence == sequence);
        named.unwrap_or(general)
    }

    /// The family `cm(d,a,b)`.
    pub fn cm(d: i64, a: i64, b: i64) -> Result<Self, Error> {
        let mut orders = Order::ALL.into_iter();
        let Some(order) = orders.find(|order| i64::from(order.discriminant()) == d) else {
            let message = format!("D = {d} is not supported: use -4, -7, -8 or -15");
            return Err(Error::Input(message));
        };
        if a == 0 && b == 0 {
            return Err(Error::Input(
                "a and b are both 0, so every term is 1".into(),
            ));
        }
        Ok(Self::of(Sequence { order, a, b }))
    }

    /// The name of the sequence: `J` or `cm(-7,6,0)`.
    pub fn name(&self) -> String {
        let Sequence { order, a, b } = self.sequence;
        match self.definition.letter {
            Some(letter) => letter.into(),
            None => format!("cm({},{a},{b})", order.discriminant()),
        }
    }

    /// The name of a term: `J(1129)` or `cm(-7,6,0,22)`.
    pub fn term_name(&self, k: u32) -> String {
        let name = self.name();
        match name.strip_suffix(')') {
            Some(open) => format!("{open},{k})"),
            None => format!("{name}({k})"),
        }
    }

    /// The term with index `k`, a numeral or a variable, in plain arithmetic with `V`.
    pub fn formula(&self, k: &str) -> String {
        if let Some(formula) = self.definition.formula {
            return formula.replace("{k}", k);
        }
        // Norm(1 + γwᵏ) = Norm(γ)·Qᵏ + Trace(γwᵏ) + 1, and V(P,Q,k) = Trace(wᵏ).
        let Sequence { order, a, b } = self.sequence;
        let (p, q) = (order.trace, order.norm);
        let summands = [
            (self.sequence.gamma_norm(), format!("{q}^{k}")),
            (a.into(), format!("V({p},{q},{k})")),
            (b.into(), format!("V({p},{q},{k}+1)")),
        ];
        let mut formula = String::new();
        for (coefficient, factor) in summands.into_iter().filter(|(c, _)| *c != 0) {
            formula += if coefficient < 0 { "-" } else { "+" };
            match coefficient.abs() {
                unit if unit == 1 => formula += &factor,
                size => formula += &format!("{size}*{factor}"),
            }
        }
        format!("{}+1", formula.trim_start_matches('+'))
    }
}
