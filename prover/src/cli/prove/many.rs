//! `pomprove prove @LIST -o DIR`.
//!
//! A number counts as proved only if the directory's journal has that very proof as one that was made
//! here. Any other chain is checked, and any other kind of proof is made again, which costs no more.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pomcert_format::{Certificate, Proof};
use rug::Integer;

use super::job::Job;
use crate::cli::Status;
use crate::cli::common::list::{self, Attempt, Purpose, Worker};
use crate::cli::common::{RunArgs, claim, counted};
use crate::math::bytes::{nat, sha256};
use crate::prove::encode;
use crate::ring::PROCESSOR;
use crate::session::certificates::Stored;
use crate::session::checkpoint::{beside, default_path};
use crate::session::journal::Journal;
use crate::session::list::{Item, List};
use crate::session::progress::say;
use crate::session::runner::key_of;
use crate::session::{certificates, store};
use crate::{Error, Number, Options, Verdict};

const JOURNAL: &str = ".pomprove-results";
/// About so much memory goes to the chains that others may take in.
const MOST_SHARED_BYTES: usize = 1 << 27;

/// Where the certificate of an item goes, if the user names only its directory.
pub(super) fn path_in(directory: &Path, item: &Item, number: &Number) -> PathBuf {
    match &item.label {
        Some(label) => directory.join(format!("{label}.cbor")),
        None => default_path(directory, number, ".cbor"),
    }
}

struct Many<'a> {
    options: &'a Options,
    hint: bool,
    directory: &'a Path,
    journal: Journal,
    shared_bytes: AtomicUsize,
}

pub(super) fn prove(
    list: &mut List,
    directory: &Path,
    (run, options, hint): (&RunArgs, &Options, bool),
) -> Result<Status, Error> {
    require_distinct_labels(list)?;
    fs::create_dir_all(directory).map_err(Error::io("create", directory))?;
    let many = Many {
        options,
        hint,
        directory,
        journal: Journal::open(directory.join(JOURNAL))?,
        shared_bytes: 0.into(),
    };
    certificates_in(directory).for_each(|old| many.share(&old));
    let tally = list::work_through(list, Purpose::Proof, run, |item, worker| {
        many.work(item, worker)
    })?;
    say(&format!(
        "{}: {} prime, {} composite, {} undecided",
        counted(list.count(), "number"),
        tally.passed,
        tally.composite,
        tally.undecided
    ));
    tally.status()
}

/// Those that can be read, in the order of their names.
fn certificates_in(directory: &Path) -> impl Iterator<Item = Certificate> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let paths: BTreeSet<_> = entries.map(|entry| entry.path()).collect();
    (paths.into_iter())
        .filter(|path| path.extension().is_some_and(|end| end == "cbor") && path.is_file())
        .filter_map(|path| Certificate::read(File::open(path).ok()?).ok())
}

/// Labels name files, and some file systems ignore the case of a name.
fn require_distinct_labels(list: &mut List) -> Result<(), Error> {
    let mut lines = HashMap::new();
    for item in list.items()? {
        let item = item?;
        if let (Some(label), Some((_, line))) = (&item.label, &item.origin)
            && let Some(first) = lines.insert(label.to_lowercase(), *line)
        {
            return Err(item.blame(format!("line {first} has the label {label} too")));
        }
    }
    Ok(())
}

impl Many<'_> {
    fn work(&self, item: &Item, worker: &Worker) -> Result<Attempt, Error> {
        let composite = format!("composite {}", item.text);
        if let Some(earlier) = self.journal.get(&composite) {
            return Ok(Ok(earlier));
        }
        let number: Number = item.text.parse()?;
        // The proof of 2q + 1 holds that of q, so the second of them to come up finds it made.
        let keys = [number.value(), &Integer::from(number.value() >> 1)].map(key_of);
        if !worker.take(keys) {
            return Ok(Err(keys));
        }
        let output = path_in(self.directory, item, &number);
        let job = Job {
            number: &number,
            options: self.options,
            ring: worker.ring_options(),
            output: &output,
            checkpoint: &beside(&output, PathBuf::new),
            hint: self.hint,
        };
        job.check_in_advance()?;
        // A label may be the name of another line's number, so the file is looked at under the lock.
        let checkpoint = claim("prove", &number, job.checkpoint.into())?;
        let (certificate, mut outcome) = match self.proved(&number, &output)? {
            Some(old) => {
                let mut outcome = job.prime(&old, &Stored::kept(&old)?, PROCESSOR);
                outcome.object["kept"] = true.into();
                (old, outcome)
            }
            None => {
                let mut session = worker.session(&number.to_string(), checkpoint)?;
                let (verdict, device) = job.decide(&mut session)?;
                let stored = job.outcome((&verdict, &device), certificates::store_displacing);
                match (&verdict, &stored) {
                    (Verdict::Prime(new), Ok(_)) => {
                        self.journal.add(&self.identity(new)?, &true);
                        self.share(new);
                    }
                    (Verdict::Composite(_), Ok(outcome)) => self.journal.add(&composite, outcome),
                    _ => {}
                }
                match (verdict, session.conclude(stored)?) {
                    (Verdict::Prime(new), outcome) => (*new, outcome),
                    (_, outcome) => return Ok(Ok(outcome)),
                }
            }
        };
        if self.hint {
            let open = |name: &str, file| worker.session(name, file);
            let words = job.add_hint(&certificate, &mut outcome, &open)?;
            outcome.text = format!("{}; {words}", outcome.text);
        }
        Ok(Ok(outcome))
    }

    /// Offers a chain to the proofs that follow. They check each step that they take.
    fn share(&self, certificate: &Certificate) {
        if let Proof::Chain(chain) = &certificate.proof {
            let bytes = chain.steps.len() * (4 * certificate.n.as_be_bytes().len() + 400);
            if self.shared_bytes.fetch_add(bytes, Relaxed) < MOST_SHARED_BYTES {
                self.options.proved.add(certificate);
            }
        }
    }

    /// What the journal knows a proof by. Notes and the formula are no part of it.
    fn identity(&self, certificate: &Certificate) -> Result<String, Error> {
        let bare = Certificate::new(certificate.n.clone(), certificate.proof.clone());
        let (method, segments) = (self.options.method, self.options.segments);
        let hash = sha256(encode(&bare)?);
        Ok(format!("prime {method:?} {segments} {hash}").to_lowercase())
    }

    /// The certificate at `path`, if an earlier run made it as this one would. A file that is no
    /// certificate of this number is in the way.
    fn proved(&self, number: &Number, path: &Path) -> Result<Option<Certificate>, Error> {
        let Some(file) = store::existing(path)? else {
            return store::require_writable(path).map(|()| None);
        };
        let old = Certificate::read(file).ok();
        let old = old.filter(|old| old.n == nat(number.value()));
        let old = old.ok_or_else(|| store::already_exists(path))?;
        let is_ours = self.journal.get(&self.identity(&old)?) == Some(true);
        Ok((is_ours && certificates::is_true_with(&old, &self.options.notes)).then_some(old))
    }
}
