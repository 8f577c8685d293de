//! The one description of what each body holds, from which it is written, shown and measured.

use std::collections::BTreeMap;

use crate::{Certificate, Hint, Nat, Proof, Step};

/// The value of a key.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field<'a> {
    /// A `uint`.
    Count(u64),
    /// A `nat`.
    Nat(&'a Nat),
    /// A hash.
    Digest(&'a [u8; 32]),
    /// A `tstr`.
    Text(&'a str),
    /// An array.
    List(Vec<Field<'a>>),
    /// A map with fixed keys.
    Map(Fields<'a>),
    /// The notes.
    Notes(&'a BTreeMap<String, String>),
}

/// Keys with their values, in the order in which people read them.
pub type Fields<'a> = Vec<(&'static str, Field<'a>)>;

fn nats(list: &[Nat]) -> Field<'_> {
    Field::List(list.iter().map(Field::Nat).collect())
}

fn step(step: &Step) -> Field<'_> {
    let order = step.order.iter();
    let order = order
        .map(|(prime, exponent)| Field::List(vec![Field::Nat(prime), Field::Count(*exponent)]));
    let mut fields = vec![("group", Field::Text(step.element.group()))];
    fields.extend(
        step.element
            .residues()
            .into_iter()
            .map(|(key, nat)| (key, Field::Nat(nat))),
    );
    fields.extend([
        ("s", Field::Nat(&step.s)),
        ("order", Field::List(order.collect())),
    ]);
    Field::Map(fields)
}

impl Proof {
    /// The keys of this kind of proof, as `SPEC.md` has them.
    pub fn fields(&self) -> Fields<'_> {
        use Field::{Count, Nat};
        match self {
            Self::Pomerance(p) => {
                let mut fields = vec![("a", Nat(&p.a)), ("x", Nat(&p.x)), ("r", Count(p.r))];
                if !p.waypoints.is_empty() {
                    fields.push(("waypoints", nats(&p.waypoints)));
                }
                fields
            }
            Self::Kummer(p) => vec![
                ("s", Nat(&p.s)),
                ("h", Nat(&p.h)),
                ("v", nats(&p.v)),
                ("r", Count(p.r)),
            ],
            Self::Periods(p) => vec![
                ("criterion", Count(p.criterion)),
                ("d", Count(p.d)),
                ("a4", Nat(&p.a4)),
                ("a6", Nat(&p.a6)),
                ("t", nats(&p.t)),
                ("a", nats(&p.a)),
                ("m", nats(&p.m)),
            ],
            Self::Berrizbeitia(p) => vec![("d", Count(p.d)), ("alpha", Nat(&p.alpha))],
            Self::Trivial => Vec::new(),
            Self::Chain(chain) if chain.steps.is_empty() => Vec::new(),
            Self::Chain(chain) => {
                vec![("steps", Field::List(chain.steps.iter().map(step).collect()))]
            }
        }
    }
}

impl Certificate {
    /// Every key of the body.
    pub fn fields(&self) -> Fields<'_> {
        let mut fields = vec![("kind", Field::Text(self.proof.kind()))];
        fields.extend(
            self.formula
                .iter()
                .map(|text| ("formula", Field::Text(text))),
        );
        fields.push(("n", Field::Nat(&self.n)));
        fields.extend(self.proof.fields());
        if !self.notes.is_empty() {
            fields.push(("notes", Field::Notes(&self.notes)));
        }
        fields
    }
}

impl Hint {
    /// Every key of the body.
    pub fn fields(&self) -> Fields<'_> {
        let m = Field::List(self.m.iter().map(|point| nats(point)).collect());
        vec![
            ("proof", Field::Digest(&self.proof)),
            ("q", nats(&self.q)),
            ("m", m),
        ]
    }
}
