//! From a certificate to the file of its hint.

use std::path::{Path, PathBuf};

use pomcert_format::{Certificate, Hint};

use super::Session;
use super::checkpoint::{self, Checkpoint, beside, default_path};
use super::place::with_suffix;
use super::shelf::FileShelf;
use crate::math::bytes::sha256;
use crate::methods::pomerance::hint::{self, Plan};
use crate::ring::RingOptions;
use crate::session::store;
use crate::{Error, Number};

/// A hint to make.
pub(crate) struct Request<'a> {
    /// The certificate's number.
    pub number: &'a Number,
    /// The certificate.
    pub certificate: &'a Certificate,
    /// The depth, if it is not to be chosen.
    pub depth: Option<u32>,
    /// Where the hint goes.
    pub output: &'a Path,
    /// Where its checkpoint goes, if not beside it.
    pub checkpoint: Option<PathBuf>,
    /// The threads and their kernel.
    pub ring: RingOptions,
}

impl<'a> Request<'a> {
    /// At a good depth, with the checkpoint beside the hint.
    pub(crate) fn new(
        number: &'a Number,
        certificate: &'a Certificate,
        output: &'a Path,
        ring: RingOptions,
    ) -> Self {
        Self {
            number,
            certificate,
            depth: None,
            output,
            checkpoint: None,
            ring,
        }
    }
}

/// Opens a session under a name: one with its own display, or one among a runner's others.
pub(crate) type Opener<'a> = dyn Fn(&str, Checkpoint) -> Result<Session, Error> + 'a;

/// A hint that is on disk, and has passed the prover's check.
pub(crate) struct Stored {
    /// Where it is.
    pub path: PathBuf,
    /// Its depth.
    pub depth: usize,
    /// The size of its file.
    pub bytes: usize,
    /// The SHA-256 of its file.
    pub sha256: String,
    /// Whether it was there already.
    pub kept: bool,
    /// What made it or checked it.
    pub device: String,
}

/// Whether an undamaged hint that names this certificate's proof is at `path`.
pub(crate) fn is_there(certificate: &Certificate, path: &Path) -> bool {
    let old = existing(path).ok().flatten();
    old.is_some_and(|old| plan_of(certificate, &old).is_some())
}

fn plan_of(certificate: &Certificate, old: &Hint) -> Option<Plan> {
    let plan = Plan::new(certificate, Some(old.m.len() as u32)).ok();
    plan.filter(|plan| plan.is_of(old))
}

/// The hint at `path`, if there is a file. One that is no hint is in the way.
pub(crate) fn existing(path: &Path) -> Result<Option<Hint>, Error> {
    let read = |file| Hint::read(file).map_err(|_| store::already_exists(path));
    store::existing(path)?.map(read).transpose()
}

fn points(checkpoint: &Path) -> PathBuf {
    with_suffix(checkpoint, ".points")
}

/// Fails if the working files of a hint with this checkpoint would take the place of any of `others`.
pub(crate) fn require_apart(checkpoint: &Path, others: &[(&str, &Path)]) -> Result<(), Error> {
    let points = points(checkpoint);
    let all = [others, &[("the hint's points", &points)]].concat();
    checkpoint::require_apart(checkpoint, &all)
}

/// Makes, checks and stores the hint. One that is there is checked and kept, and never replaced.
pub(crate) fn run(request: Request, open: &Opener) -> Result<Stored, Error> {
    let Request {
        number,
        certificate,
        output,
        ..
    } = request;
    let old = existing(output)?;
    let plan = match &old {
        Some(old) => plan_of(certificate, old)
            .filter(|plan| request.depth.is_none_or(|depth| depth == plan.depth))
            .ok_or_else(|| store::already_exists(output))?,
        None => Plan::new(certificate, request.depth)?,
    };
    let path = request
        .checkpoint
        .unwrap_or_else(|| beside(output, || default_path(Path::new(""), number, ".hint")));
    require_apart(&path, &[("the hint", output)])?;
    let identity = format!("hint {} {}", sha256(plan.proof_hash()), plan.depth);
    let mut ring = number.ring(&request.ring);
    let stored = |hint: &Hint, kept: bool, device: String| {
        let bytes = hint
            .encode()
            .map_err(|error| Error::Input(format!("no hint can hold this: {error}")))?;
        if !kept {
            store::create(output, &bytes)?;
        }
        let (path, depth) = (output.into(), hint.m.len());
        Ok(Stored {
            path,
            depth,
            bytes: bytes.len(),
            sha256: sha256(bytes),
            kept,
            device,
        })
    };
    if let Some(old) = old {
        return match hint::holds(ring.as_mut(), &plan, &old, &mut crate::monitor::Silent)? {
            true => stored(&old, true, ring.device()),
            false => Err(store::already_exists(output)),
        };
    }

    store::require_writable(output)?;
    let checkpoint = Checkpoint::claim(path.clone(), &identity)?;
    let mut session = open(&number.to_string(), checkpoint)?;
    let mut shelf = FileShelf::open(points(&path), &identity, &plan.n)?;
    let made = hint::make(ring.as_mut(), &plan, &mut shelf, &mut session);
    session.clear();
    match made {
        Ok(hint) => session
            .conclude(stored(&hint, false, ring.device()))
            .inspect(|_| shelf.remove()),
        // Resuming would only repeat the failure. The shelf keeps its sound points.
        Err(Error::Hardware) => session.conclude(Ok(())).and(Err(Error::Hardware)),
        Err(no_proof @ Error::Input(_)) => {
            shelf.remove();
            session.conclude(Ok(())).and(Err(no_proof))
        }
        Err(error) => Err(error),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::time::Duration;

    use super::*;
    use crate::session::watch::Watch;
    use crate::{Options, Verdict};

    #[test]
    fn a_hint_among_other_jobs_shows_its_stage_and_stops_with_them() {
        let number: Number = "J(7729)".parse().unwrap();
        let Ok(Verdict::Prime(certificate)) = crate::prove(&number, &Options::default()) else {
            panic!("the paper lists it");
        };
        let (directory, watch) = (tempfile::tempdir().unwrap(), Arc::<Watch>::default());
        let output = directory.path().join("J7729.hint");
        watch.stop();
        let request = Request::new(&number, &certificate, &output, RingOptions::default());
        let outcome = run(request, &|name, checkpoint| {
            Ok(Session::open(name, checkpoint, Duration::MAX)?.watched_by(watch.clone()))
        });
        assert!(matches!(outcome, Err(Error::Interrupted)));
        assert!(!output.exists());
        assert!(watch.describe()[0].1.contains("hint"));
    }
}
