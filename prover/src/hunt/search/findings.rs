//! The results of several directories, merged and held against each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::ErrorKind;

use serde::Serialize;

use super::directory::Directory;
use super::ledger::{self, Position};
use super::record::{Class, Codec, Finding};
use crate::Error;

/// Two findings on one index.
#[derive(Serialize)]
pub(crate) struct Disagreement {
    /// The index.
    pub k: u32,
    /// Each finding in words, with its directory.
    pub findings: [String; 2],
}

/// A finding, and the place of its directory in the list.
type Sourced = (Finding, usize);

#[derive(Default)]
pub(super) struct Findings {
    /// For each index that has a checked factor, one more than the place of its directory; else 0.
    /// Nearly all findings are of this kind, and take no more room than that.
    factored: Vec<u32>,
    /// For each index that has any other finding, the one that says most.
    others: BTreeMap<u32, Sourced>,
    /// The indices whose residue was found more than once, and agreed.
    pub confirmed: BTreeSet<u32>,
    pub disagreements: Vec<Disagreement>,
}

fn contradict(one: Finding, other: Finding) -> bool {
    let passes = |finding: Finding| matches!(finding.class, Class::Prime | Class::Undecided);
    passes(one) != passes(other) || one.residue.zip(other.residue).is_some_and(|(a, b)| a != b)
}

fn describe((finding, source): Sourced, directories: &[Directory]) -> String {
    let what = match finding.residue {
        Some(residue) => format!("RES64 {residue:016X}"),
        None => format!("{:?}", finding.class).to_lowercase(),
    };
    format!("{what} in {}", directories[source].path.display())
}

impl Findings {
    pub(super) fn merge(directories: &[Directory]) -> Result<Self, Error> {
        let mut all = Self::default();
        for (source, directory) in directories.iter().enumerate() {
            let (path, codec) = (directory.results(), Codec::new(directory.series));
            let file = match File::open(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound => continue,
                other => other.map_err(Error::io("read", &path))?,
            };
            let mut add = |finding| all.add((finding, source), directories);
            let tail = ledger::scan(file, (&path, &codec), &mut Position::default(), &mut add);
            codec
                .read(&tail.map_err(Error::io("read", &path))?)
                .map(add);
        }
        all.disagreements.sort_by_key(|disagreement| disagreement.k);
        Ok(all)
    }

    fn factor_source(&self, k: u32) -> Option<usize> {
        (*self.factored.get(k as usize)? as usize).checked_sub(1)
    }

    fn add(&mut self, (new, source): Sourced, directories: &[Directory]) {
        let k = new.k;
        let by_factor = |source| {
            (
                Finding {
                    class: Class::Composite,
                    residue: None,
                    ..new
                },
                source,
            )
        };
        let old = self
            .others
            .get(&k)
            .copied()
            .or_else(|| self.factor_source(k).map(by_factor));
        match old {
            Some(old) if contradict(old.0, new) => {
                let findings = [old, (new, source)].map(|sourced| describe(sourced, directories));
                self.disagreements.push(Disagreement { k, findings });
            }
            Some((old, _)) if old.residue.and(new.residue).is_some() => {
                _ = self.confirmed.insert(k)
            }
            _ if new.factored && new.checked => {
                if self.factored.len() <= k as usize {
                    self.factored.resize(k as usize + 1, 0);
                }
                self.factored[k as usize] = source as u32 + 1;
            }
            // A third record must meet the one that says most.
            Some(_) if new.residue.is_none() && new.class != Class::Prime => {}
            _ => _ = self.others.insert(k, (new, source)),
        }
    }

    pub(super) fn has(&self, k: u32) -> bool {
        self.factor_source(k).is_some() || self.others.contains_key(&k)
    }

    /// Some indices that have a finding, the least and the greatest among them.
    pub(super) fn extremes(&self) -> impl Iterator<Item = u32> + Clone {
        let factored =
            || (0..self.factored.len() as u32).filter(|&k| self.factor_source(k).is_some());
        let others = || self.others.keys().copied();
        [
            factored().next(),
            factored().next_back(),
            others().next(),
            others().next_back(),
        ]
        .into_iter()
        .flatten()
    }

    /// How many indices have a finding; a factor; and no check or second test behind their finding.
    pub(super) fn counts(&self) -> (usize, usize, usize) {
        let factored = self.factored.iter().filter(|&&source| source > 0).count();
        let others = || {
            self.others
                .values()
                .map(|other| other.0)
                .filter(|other| self.factor_source(other.k).is_none())
        };
        let unchecked =
            others().filter(|other| !other.checked && !self.confirmed.contains(&other.k));
        (
            factored + others().count(),
            factored + others().filter(|other| other.factored).count(),
            unchecked.count(),
        )
    }

    pub(super) fn of_class(&self, class: Class) -> Vec<u32> {
        let findings = self.others.values().map(|other| other.0);
        findings
            .filter(|finding| finding.class == class)
            .map(|finding| finding.k)
            .collect()
    }
}
