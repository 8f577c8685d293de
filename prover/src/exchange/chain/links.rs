//! Puts the steps of a file into the order of a chain, and finds those that are missing or spare.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use pomcert_format::limits::{MAX_FILE_BYTES, MAX_STEPS};
use pomcert_format::{Certificate, Chain, Nat, Proof, Step};
use rug::Integer;

use super::{Parsed, at_line};
use crate::math::bytes::{integer, nat};
use crate::session::progress::say;
use crate::verdict::abbreviate;

const PROGRESS_GAP: Duration = Duration::from_secs(10);

/// A proof from another tool, which has not been checked.
pub struct Converted {
    /// The same proof as a chain.
    pub certificate: Certificate,
    /// The line on which it states its number.
    pub line: u64,
    /// How many of its steps the chain does without.
    pub spare: usize,
}

/// Steps by the number that each is about, with their lines.
#[derive(Default)]
pub(super) struct Links {
    steps: BTreeMap<Nat, (u64, Step)>,
    bytes: u64,
    /// When the first step came, or progress was last told.
    told: Option<Instant>,
    /// Steps that were passed over, as they prove what another does.
    pub spare: usize,
}

impl Links {
    pub(super) fn has(&self, n: &Integer) -> bool {
        self.steps.contains_key(&nat(n))
    }

    pub(super) fn add(&mut self, line: u64, n: &Integer, step: Step) -> Parsed<()> {
        let residues = step
            .element
            .residues()
            .into_iter()
            .map(|(_, residue)| residue);
        let numbers = residues
            .chain([&step.s])
            .chain(step.order.iter().map(|(q, _)| q));
        self.bytes += numbers.map(|number| number.bits().div_ceil(8)).sum::<u64>();
        if self.told.get_or_insert_with(Instant::now).elapsed() >= PROGRESS_GAP {
            say(&format!(
                "converted {} steps, as far as line {line}",
                self.steps.len()
            ));
            self.told = None;
        }
        match self.steps.insert(nat(n), (line, step)) {
            Some((first, _)) => Err(format!(
                "a repeated step: line {first} is about the same number"
            )),
            None if self.steps.len() as u64 > MAX_STEPS => {
                Err(format!("over the limit of {MAX_STEPS} steps"))
            }
            None if self.bytes > MAX_FILE_BYTES => Err(format!(
                "the chain is over the limit of {MAX_FILE_BYTES} bytes in a file"
            )),
            None => Ok(()),
        }
    }

    /// The chain for the n that is stated on `line`.
    pub(super) fn finish(mut self, n: &Integer, line: u64) -> Parsed<Converted> {
        if *n < 2 {
            return Err(at_line(line)("the number is below 2".into()));
        }
        let (mut steps, mut taken) = (Vec::new(), BTreeSet::new());
        let mut waiting = BTreeMap::from([(nat(n), line)]);
        while let Some((q, needed_at)) = waiting.pop_last() {
            let complain = |cause| Err(at_line(needed_at)(cause));
            let name = || abbreviate(&integer(&q));
            match self.steps.remove(&q) {
                Some((line, step)) => {
                    waiting.extend(step.order.iter().map(|(q, _)| (q.clone(), line)));
                    steps.push(step);
                }
                None if taken.contains(&q) => {
                    return complain(format!("the steps go in a cycle, back to {}", name()));
                }
                None if q.bits() <= 64 => break,
                None => {
                    return complain(format!(
                        "no step proves {}, which is above 2^64: the certificate is partial, is cut short, or has lost a step",
                        name()
                    ));
                }
            }
            taken.insert(q);
        }
        Ok(Converted {
            certificate: Certificate::new(nat(n), Proof::Chain(Chain::new(steps))),
            line,
            spare: self.spare + self.steps.len(),
        })
    }
}
