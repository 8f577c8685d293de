//! From a number to its verdict: which methods to try, and when a failure proves compositeness.

use std::collections::BTreeMap;

use pomcert_format::{Certificate, Nat, Pomerance, Proof};
use rug::Integer;
use rug::integer::Order;

use crate::error::Failure;
use crate::monitor::{Monitor, Silent};
use crate::number::{Form, Number};
use crate::pomerance::{Triple, Walker, small, supersingular};
use crate::ring::{ExactRing, Ring, RingOptions};
use crate::{Error, Reason, Verdict, cm, fermat, screen};

/// The kind of proof to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// The quickest that fits the number.
    #[default]
    Auto,
    /// A point of order 2^r on an elliptic curve.
    Pomerance,
}

/// How to prove. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The kind of proof.
    pub method: Method,
    /// How many independent segments a Pomerance certificate gets, at most r. 0 means 1.
    pub segments: u32,
    /// Unchecked remarks to store in the certificate, such as the discoverer.
    pub notes: BTreeMap<String, String>,
    /// How many threads to use. 0 means 1. The result does not depend on it.
    pub threads: usize,
}

/// Decides whether a number is prime.
///
/// # Errors
/// If the method asked for does not apply to the number, or the machine computes unreliably.
pub fn prove(number: &Number, options: &Options) -> Result<Verdict, Error> {
    let ring = RingOptions {
        threads: options.threads.max(1),
        ..RingOptions::default()
    };
    prove_on(number.ring(&ring).as_mut(), number, options, &mut Silent)
}

/// [`prove`] on a given ring modulo the number, under a monitor.
pub fn prove_on(
    ring: &mut dyn Ring,
    number: &Number,
    options: &Options,
    monitor: &mut dyn Monitor,
) -> Result<Verdict, Error> {
    if let Some(factor) = screen::easy_factor(number.value()) {
        return Ok(Verdict::Composite(Reason::Factor(factor)));
    }
    let mut job = Job {
        number,
        options,
        monitor,
    };
    match job.decide(ring) {
        Ok(verdict) => Ok(verdict),
        Err(Failure::Factor(factor)) => Ok(Verdict::Composite(Reason::Factor(factor))),
        Err(Failure::Error(error)) => Err(error),
        Err(Failure::OutOfReach(why)) => Ok(Verdict::Undecided(format!("{why}. {ELSEWHERE}"))),
        Err(Failure::Suspect | Failure::Refuted) => Ok(Verdict::Undecided(format!(
            "it passes the Fermat test, yet the proof fails as it does for no prime. {ELSEWHERE}"
        ))),
    }
}

const ELSEWHERE: &str = "A general ECPP prover (CM, Primo, or primecert in PARI/GP) can decide it";

struct Job<'a> {
    number: &'a Number,
    options: &'a Options,
    monitor: &'a mut dyn Monitor,
}

impl Job<'_> {
    fn decide(&mut self, ring: &mut dyn Ring) -> Result<Verdict, Failure> {
        // The test for the number's form comes first, as it needs no Fermat test if it succeeds.
        let mut outcome = self.by_form(ring);
        if let Err(Failure::Suspect | Failure::Refuted | Failure::OutOfReach(_)) = outcome
            && let Some(reason) = self.compositeness(ring)?
        {
            return Ok(Verdict::Composite(reason));
        }
        // A probable prime that fails its test points to a passing fault, or else to the ring.
        if let Err(Failure::Suspect | Failure::Refuted) = outcome {
            self.monitor
                .note("the proof failed but the Fermat test passed; trying again");
            outcome = self.by_form(ring);
        }
        if let Err(Failure::Suspect | Failure::Refuted) = outcome {
            self.monitor
                .note("the proof failed again; repeating it in exact arithmetic");
            outcome = self.by_form(&mut ExactRing::new(self.number.value()));
        }
        let proof = match outcome {
            Err(Failure::Refuted) => return Ok(Verdict::Composite(Reason::CurveTest)),
            Err(Failure::OutOfReach(why)) => self.regardless_of_form(ring, why)?,
            other => other?,
        };
        let mut certificate = Certificate::new(nat(self.number.value()), proof);
        certificate.formula = self.number.formula().map(String::from);
        certificate.notes = self.options.notes.clone();
        Ok(Verdict::Prime(Box::new(certificate)))
    }

    fn walker<'b>(&'b mut self, ring: &'b mut dyn Ring) -> Walker<'b> {
        Walker {
            ring,
            monitor: self.monitor,
            segments: self.options.segments,
        }
    }

    fn by_form(&mut self, ring: &mut dyn Ring) -> Result<Proof, Failure> {
        match (self.options.method, self.number.form()) {
            (Method::Auto | Method::Pomerance, Form::Cm(term)) => {
                cm::prove(&mut self.walker(ring), term).map(Proof::from)
            }
            (Method::Auto | Method::Pomerance, Form::Riesel { h, n }) => {
                supersingular::prove(&mut self.walker(ring), h, *n).map(Proof::from)
            }
            _ => Err(Failure::OutOfReach(
                "it has no form that is known here".into(),
            )),
        }
    }

    /// The methods for any probable prime of modest size. `why` says what stopped the others.
    fn regardless_of_form(&mut self, ring: &mut dyn Ring, why: String) -> Result<Proof, Failure> {
        match self.number.value().significant_bits() {
            3..=small::MAX_BITS => small::prove(&mut self.walker(ring)).map(Proof::from),
            _ => Err(Failure::OutOfReach(format!(
                "it is a probable prime, but {why}"
            ))),
        }
    }

    /// A proof of compositeness that owes nothing to unchecked floating point.
    fn compositeness(&mut self, ring: &mut dyn Ring) -> Result<Option<Reason>, Error> {
        let residue = fermat::test(ring, self.monitor)?;
        if residue.probable_prime {
            Ok(screen::strong_witness(self.number.value()))
        } else {
            Ok(Some(Reason::Residue(residue.res64)))
        }
    }
}

/// A non-negative integer as a certificate stores it.
pub fn nat(x: &Integer) -> Nat {
    Nat::from_be_bytes(&x.to_digits::<u8>(Order::Msf))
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
