//! Sequences by the names that people give them, and the formulas of their terms.

use rug::Integer;

use crate::Error;
use crate::math::quadratic::{Order, Sequence, Term};

/// Every sequence that has a name.
const NAMED: [Family; 2] = [J, F];

/// The sequence J of the first paper.
pub const J: Family = Family {
    sequence: Sequence::J,
    letter: Some("J"),
    formula: Some("2^({k}+2)+2*V(1,2,{k})+1"),
};

/// The sequence F of the framework paper.
pub const F: Family = Family {
    sequence: Sequence::F,
    letter: Some("F"),
    formula: Some("4^({k}+2)-4*V(1,4,{k})+1"),
};

/// A sequence with its names.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// D and γ.
    pub sequence: Sequence,
    /// The letter by which users know it.
    letter: Option<&'static str>,
    /// Its customary formula, with `{k}` for the index.
    formula: Option<&'static str>,
}

impl Family {
    /// The family of a sequence, named or not.
    pub fn of(sequence: Sequence) -> Self {
        let named = NAMED.into_iter().find(|family| family.sequence == sequence);
        named.unwrap_or(Self {
            sequence,
            letter: None,
            formula: None,
        })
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

    /// A proper factor of a term of F with an even k, for which 1 − 4αᵏ is a difference of squares.
    pub fn algebraic_factor(&self, k: u32) -> Option<Integer> {
        let half = Sequence {
            a: 2,
            ..Sequence::F
        };
        (self.sequence == Sequence::F && k > 0 && k.is_multiple_of(2)).then(|| half.term(k / 2).n)
    }

    /// The name of the sequence: `J` or `cm(-7,6,0)`.
    pub fn name(&self) -> String {
        let Sequence { order, a, b } = self.sequence;
        match self.letter {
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

    /// The formula of one term. Where γwᵏ has no trace, that is only Norm(γ)·Qᵏ + 1.
    pub(crate) fn term_formula(&self, term: &Term) -> String {
        let Sequence { order, .. } = self.sequence;
        let trace = (term.pi.u.clone() - 1u32) * 2u32 + &term.pi.v * order.trace;
        match (trace == 0 && self.formula.is_none()).then(|| self.sequence.gamma_norm()) {
            None => self.formula(&term.k.to_string()),
            Some(norm) if norm == 1 => format!("{}^{}+1", order.norm, term.k),
            Some(norm) => format!("{norm}*{}^{}+1", order.norm, term.k),
        }
    }

    /// The term with index `k`, a numeral or a variable, in plain arithmetic with `V`.
    pub fn formula(&self, k: &str) -> String {
        if let Some(formula) = self.formula {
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
