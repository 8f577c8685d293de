//! A small file beside a sieve's checkpoint, from which `status` learns how far it has come.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::session::checkpoint::with_suffix;
use crate::session::{owner, store};

const SUFFIX: &str = ".checkpoint.status";

/// The names of the fields are keys of `status --json`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Notice {
    pub family: String,
    pub from: u32,
    pub to: u32,
    pub sieved_to: u64,
    /// The depth that it is making for.
    pub bound: u64,
    pub survivors: usize,
    pub seconds_left: Option<f64>,
    pub seconds_per_removal: Option<f64>,
    pub running: bool,
    /// The process that wrote it.
    pub process: String,
}

/// Where the notice of a checkpoint goes.
fn path(checkpoint: &Path) -> PathBuf {
    with_suffix(checkpoint, ".status")
}

impl Notice {
    fn read(path: &Path) -> Option<Self> {
        let notice: Self =
            serde_json::from_slice(&path.is_file().then(|| fs::read(path))?.ok()?).ok()?;
        Some(Self {
            running: notice.running && !owner::is_gone(&notice.process),
            ..notice
        })
    }

    /// The notice of a checkpoint.
    pub(crate) fn of(checkpoint: &Path) -> Option<Self> {
        Self::read(&path(checkpoint))
    }

    /// Only a display is at stake, so a failure is ignored, and another file of that name stays.
    pub(super) fn post(&self, checkpoint: &Path) {
        let path = path(checkpoint);
        let bytes = serde_json::to_vec(self).unwrap_or_default();
        let _ = store::replace_own(&path, &bytes, || Self::read(&path).is_some());
    }

    /// Deletes the notice of a checkpoint.
    pub(crate) fn withdraw(checkpoint: &Path) {
        if Self::of(checkpoint).is_some() {
            let _ = fs::remove_file(path(checkpoint));
        }
    }

    /// The notices in a directory, or of the sieve that writes a file.
    pub(crate) fn all_at(place: &Path) -> Vec<Self> {
        let entries = fs::read_dir(place).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries
            .map(|entry| entry.path())
            .filter(|path| path.to_string_lossy().ends_with(SUFFIX))
            .collect();
        paths.sort();
        paths.extend([
            with_suffix(place, SUFFIX),
            with_suffix(place, &format!(".extension{SUFFIX}")),
        ]);
        paths.iter().filter_map(|path| Self::read(path)).collect()
    }
}
