//! The steps of proving one number, alone or in a list.

use std::path::{Path, PathBuf};

use pomcert_format::{Certificate, Hint, Pomerance, Proof, limits};

use crate::cli::common::list::Outcome;
use crate::cli::common::{prime_words, remark_on_composite, result_object, undecided_result};
use crate::cli::hint;
use crate::math::bytes::{nat, sha256};
use crate::methods::chain::ecpp;
use crate::methods::periods;
use crate::methods::pomerance::hint::why_none;
use crate::number::Form;
use crate::prove::{encode, prove_on};
use crate::ring::RingOptions;
use crate::session::Session;
use crate::session::certificates::Stored;
use crate::session::checkpoint::{self, beside};
use crate::session::hinting::{self, Opener};
use crate::{Error, Method, Number, Options, Reason, Verdict};

pub(super) struct Job<'a> {
    pub number: &'a Number,
    pub options: &'a Options,
    pub ring: RingOptions,
    pub output: &'a Path,
    pub checkpoint: &'a Path,
    /// Whether the certificate is to get a hint.
    pub hint: bool,
}

impl Job<'_> {
    fn hint_path(&self) -> PathBuf {
        Hint::path_beside(self.output)
    }

    /// Finds now, and not after hours, what would keep the certificate or its hint from being stored.
    pub(super) fn check_in_advance(&self) -> Result<(), Error> {
        let n = nat(self.number.value());
        // Every residue is at most as long as n, and a proof has at least bits/2 doublings to divide.
        let most = self.number.value().significant_bits() / 2;
        let segments = self.options.segments.min(most).max(1);
        if n.as_be_bytes().len() as u64 * u64::from(segments + 2) > limits::MAX_FILE_BYTES {
            return Err(Error::Input(
                "so many segments would pass the size limit of a file".into(),
            ));
        }
        let sample = Pomerance {
            a: nat(&0.into()),
            x: nat(&0.into()),
            r: 1,
            waypoints: Vec::new(),
        };
        let mut sample = Certificate::new(n, Proof::Pomerance(sample));
        sample.notes = self.options.notes.clone();
        encode(&sample)?;

        let (certificate, hint) = (("the certificate", self.output), self.hint_path());
        if !self.hint {
            return checkpoint::require_apart(self.checkpoint, &[certificate]);
        }
        let results = [certificate, ("the hint", &hint)];
        checkpoint::require_apart(self.checkpoint, &results)?;
        let others = [&results[..], &[("the proof's checkpoint", self.checkpoint)]].concat();
        hinting::require_apart(&beside(&hint, PathBuf::new), &others)?;
        hinting::existing(&hint).map(drop)
    }

    /// The method that uses the saved work, where that would now begin in another way. Stored
    /// checkpoints have periods under `auto`, and descents for numbers that have a step from N ± 1.
    fn method_to_resume(&self, session: &Session) -> Option<Method> {
        let stage = session.saved_stages().find(|&name| name != "Fermat test")?;
        let is_descent = stage == ecpp::STAGE && self.options.factors.is_empty();
        match (self.options.method, self.number.form()) {
            (Method::Auto, _) if periods::is_own_stage(stage) => Some(Method::Periods),
            (Method::Auto, Form::Plain) | (Method::Chain, _) if is_descent => Some(Method::Ecpp),
            _ => None,
        }
    }

    /// The verdict, and the device that reached it.
    pub(super) fn decide(&self, session: &mut Session) -> Result<(Verdict, String), Error> {
        let mut options = self.options.clone();
        options.threads = self.ring.threads;
        options.method = self.method_to_resume(session).unwrap_or(options.method);
        let mut ring = self.number.ring(&self.ring);
        let verdict = prove_on(ring.as_mut(), self.number, &options, session);
        session.clear();
        Ok((verdict?, ring.device()))
    }

    /// The verdict in words and as JSON, once `store` has stored its certificate, if it has one.
    pub(super) fn outcome(
        &self,
        (verdict, device): (&Verdict, &str),
        store: fn(&Path, &Certificate) -> Result<Stored, Error>,
    ) -> Result<Outcome, Error> {
        let number = self.number;
        let (words, mut object) = match verdict {
            Verdict::Prime(certificate) => {
                let stored = store(self.output, certificate)?;
                return Ok(self.prime(certificate, &stored, device));
            }
            Verdict::Composite(reason) => {
                remark_on_composite(number);
                let mut object = result_object("composite", number);
                match reason {
                    Reason::Factor(factor) => object["factor"] = factor.to_string().into(),
                    Reason::Residue(res64) => object["res64"] = format!("{res64:016X}").into(),
                    _ => {}
                }
                object["reason"] = reason.to_string().into();
                (format!("composite: {reason}"), object)
            }
            Verdict::Undecided(why) => undecided_result(number, why),
        };
        object["device"] = device.into();
        let text = format!("{} is {words}", number.with_formula());
        Ok(Outcome { text, object })
    }

    /// The outcome for a prime whose certificate is stored.
    pub(super) fn prime(
        &self,
        certificate: &Certificate,
        stored: &Stored,
        device: &str,
    ) -> Outcome {
        let (words, mut object) = prime_words(self.number, stored.verb, self.output);
        object["device"] = device.into();
        object["kind"] = certificate.proof.kind().into();
        object["sha256"] = sha256(&stored.bytes).into();
        let text = format!("{} is {words}", self.number.with_formula());
        Outcome { text, object }
    }

    /// Makes the hint of a prime, adds its keys to the outcome, and returns the words for it.
    pub(super) fn add_hint(
        &self,
        certificate: &Certificate,
        outcome: &mut Outcome,
        open: &Opener,
    ) -> Result<String, Error> {
        let (number, path) = (self.number, self.hint_path());
        if let Some(why) = why_none(certificate) {
            outcome.object["no_hint"] = why.clone().into();
            return Ok(format!("{number} gets no hint: {why}"));
        }
        let request = hinting::Request::new(number, certificate, &path, self.ring);
        let stored = hinting::run(request, open)?;
        Ok(hint::describe(number, &stored, &mut outcome.object))
    }
}
