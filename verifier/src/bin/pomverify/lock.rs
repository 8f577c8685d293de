//! Keeps a checkpoint to one run at a time.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use crate::report::printable;
use crate::terminal;

/// Held until it is dropped, or the process ends in any way.
pub(crate) struct Lock {
    checkpoint: PathBuf,
    _file: File,
}

/// A name beside the checkpoint that no file of the user's has.
pub(crate) fn private_name(checkpoint: &Path, purpose: &str) -> PathBuf {
    let mut name = checkpoint.as_os_str().to_owned();
    name.push(format!(".pomverify-{purpose}"));
    name.into()
}

/// Our lock is always an empty file.
fn is_foreign(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok_and(|found| !found.is_file() || found.len() > 0)
}

impl Lock {
    pub(crate) fn take(checkpoint: &Path) -> Result<Self, String> {
        let path = private_name(checkpoint, "lock");
        if is_foreign(&path) {
            let name = printable(&path.to_string_lossy());
            return Err(format!("{name} is in the way"));
        }
        let opened = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path);
        let file = opened.map_err(|error| format!("cannot write it: {error}"))?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Err("it is in use by another run".into()),
            // A run that has just ended has deleted the file that this one opened.
            Ok(()) if !is_at(&file, &path) => return Self::take(checkpoint),
            Ok(()) => {}
            Err(TryLockError::Error(error)) => terminal::note(&format!(
                "cannot lock {}: {error}; see that no other run uses it",
                printable(&checkpoint.to_string_lossy())
            )),
        }
        Ok(Self {
            checkpoint: checkpoint.into(),
            _file: file,
        })
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
    file.metadata().map(identity).ok() == fs::metadata(path).map(identity).ok()
}

/// Whether standard output or standard error goes to this file.
#[cfg(unix)]
pub(crate) fn is_our_output(path: &Path) -> bool {
    use std::io::{stderr, stdout};
    use std::os::fd::AsFd;
    let copies = [stdout().as_fd(), stderr().as_fd()].map(|stream| stream.try_clone_to_owned());
    (copies.into_iter().flatten()).any(|copy| is_at(&copy.into(), path))
}

#[cfg(not(unix))]
pub(crate) fn is_our_output(_: &Path) -> bool {
    false
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

impl Drop for Lock {
    fn drop(&mut self) {
        let path = private_name(&self.checkpoint, "lock");
        if !is_foreign(&path) {
            let _ = fs::remove_file(path);
        }
    }
}
