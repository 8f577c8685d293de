//! Noticing that a file has changed between a run's reading it and rewriting it.

use std::fs;
use std::path::Path;
use std::time::SystemTime;

use crate::Error;

/// The length and the time of the last write of a file, if there is one. A rename changes neither.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Stamp(Option<(u64, Option<SystemTime>)>);

impl Stamp {
    /// Take it before the file is read.
    pub(crate) fn of(path: &Path) -> Self {
        let found = fs::metadata(path).ok();
        Self(found.map(|file| (file.len(), file.modified().ok())))
    }

    /// Whether `path` now holds something that this is not the stamp of.
    pub(crate) fn is_outdated(self, path: &Path) -> bool {
        let now = Self::of(path);
        now != self && now.0.is_some()
    }

    /// Fails if a rewrite of `path` would lose something that the run has not read.
    pub(crate) fn require_current(self, path: &Path) -> Result<(), Error> {
        if !self.is_outdated(path) {
            return Ok(());
        }
        let cause = "something else has just changed it; run the same command again";
        Err(Error::io("write", path)(std::io::Error::other(cause)))
    }
}
