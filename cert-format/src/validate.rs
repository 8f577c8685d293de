//! The parts of rules E7 to E9 that a certificate's types leave open.

use crate::error::{Error, limit};
use crate::limits::{
    MAX_BERRIZBEITIA_DEGREE, MAX_BITS, MAX_FILE_BYTES, MAX_NOTES, MAX_PERIODS_DEGREE,
    MAX_POLYNOMIAL_BITS, MAX_PRIMES, MAX_SEGMENTS, MAX_STEPS, MAX_TEXT_BYTES,
};
use crate::{Certificate, Chain, Field, Proof, formula};

impl Certificate {
    /// Whether this is well formed. A decoded certificate is; one built in memory may not be.
    pub fn validate(&self) -> Result<(), Error> {
        let fields = self.fields().into_iter().map(|(_, field)| bytes(&field));
        limit(
            fields.sum::<Result<_, _>>()?,
            MAX_FILE_BYTES,
            "bytes in a file",
        )?;
        if let Proof::Pomerance(proof) = &self.proof {
            limit(proof.waypoints.len() as u64, MAX_SEGMENTS - 1, "waypoints")?;
        }
        match &self.proof {
            Proof::Pomerance(proof) if proof.segments() > proof.r.max(1) => Err(Error::field(
                "waypoints",
                "makes more segments than there are doublings",
            )),
            Proof::Periods(proof) if !matches!(proof.criterion, 2 | 3) => {
                Err(Error::field("criterion", "needs 2 or 3"))
            }
            Proof::Periods(proof) => self.polynomial_limits(proof.d, MAX_PERIODS_DEGREE),
            Proof::Berrizbeitia(proof) => self.polynomial_limits(proof.d, MAX_BERRIZBEITIA_DEGREE),
            Proof::Chain(chain) => chain_limits(chain),
            _ => Ok(()),
        }?;
        let formula = self.formula.as_deref().map(formula::parse).transpose();
        formula.map(drop).map_err(Error::Formula)
    }

    fn polynomial_limits(&self, d: u64, max_degree: u64) -> Result<(), Error> {
        limit(
            self.n.bits(),
            MAX_POLYNOMIAL_BITS,
            "bits in n for this kind of proof",
        )?;
        limit(d, max_degree, "for the degree d")
    }
}

fn chain_limits(chain: &Chain) -> Result<(), Error> {
    let mut lengths = chain.steps.iter().map(|step| step.order.len() as u64);
    limit(chain.steps.len() as u64, MAX_STEPS, "steps")?;
    limit(lengths.clone().sum(), MAX_PRIMES, "primes in a chain")?;
    match lengths.any(|length| length == 0) {
        true => Err(Error::field("order", "needs an array that is not empty")),
        false => Ok(()),
    }
}

/// The bytes that a field holds, if it is within its limit.
fn bytes(field: &Field) -> Result<u64, Error> {
    let text = |text: &str| {
        let length = text.len() as u64;
        limit(length, MAX_TEXT_BYTES as u64, "bytes in a formula or note").map(|()| length)
    };
    match field {
        Field::Count(_) | Field::Digest(_) => Ok(0),
        Field::Nat(nat) => {
            limit(nat.bits(), MAX_BITS, "bits in an integer").map(|()| nat.0.len() as u64)
        }
        Field::Text(value) => text(value),
        Field::List(items) => items.iter().map(bytes).sum(),
        Field::Map(fields) => fields.iter().map(|(_, field)| bytes(field)).sum(),
        Field::Notes(notes) => {
            limit(
                notes.len() as u64,
                MAX_NOTES as u64,
                "notes or other entries in a map",
            )?;
            notes
                .iter()
                .map(|(key, value)| Ok(text(key)? + text(value)?))
                .sum()
        }
    }
}
