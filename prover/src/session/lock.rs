//! Keeping other processes out: by the system's locks, or by a file where there are none.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use same_file::Handle;

use super::owner;
use super::place::{resolve, with_suffix};
use super::progress::say;
use crate::Error;

const PAUSE: Duration = Duration::from_millis(50);
/// A process that was just killed, or one that only looks, may hold a lock for a moment.
const MOMENT: Duration = Duration::from_secs(1);
/// No factor file takes this long to write.
const LONGEST_WAIT: Duration = Duration::from_secs(600);

/// What came of asking the system for a lock.
pub(crate) enum Locked {
    /// It lasts until the file is closed, however the process ends.
    Held(File),
    Busy,
    /// The file system has no locks, as some Lustre and NFS mounts have none.
    Unsupported,
}

/// Locks a file, which is made if need be. Windows cannot lock one that is open only to append.
pub(crate) fn lock(path: &Path) -> Result<Locked, Error> {
    let opened = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path);
    let (file, start) = (opened.map_err(Error::io("write", path))?, Instant::now());
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(Locked::Held(file)),
            Err(TryLockError::Error(_)) => return Ok(Locked::Unsupported),
            Err(TryLockError::WouldBlock) if start.elapsed() >= MOMENT => return Ok(Locked::Busy),
            Err(TryLockError::WouldBlock) => std::thread::sleep(PAUSE),
        }
    }
}

/// Keeps other runs from a file that is replaced as the work goes on, and so cannot hold a lock
/// itself. The lock is on an empty file beside it, which goes when this is dropped.
pub(super) struct Guard {
    path: PathBuf,
    _file: Option<Handle>,
}

impl Guard {
    /// The name of the lock for a file, which is the same for all paths to it.
    pub(super) fn path(guarded: &Path) -> PathBuf {
        with_suffix(&resolve(guarded), ".pomprove-lock")
    }

    /// Where no lock can be had, as in a directory that is read-only, the run goes on without one.
    pub(super) fn take(guarded: &Path) -> Result<Self, Error> {
        let path = Self::path(guarded);
        loop {
            let _file = match lock(&path) {
                Ok(Locked::Held(file)) => Handle::from_file(file).ok(),
                Ok(Locked::Busy) => return Err(in_use(guarded)),
                Ok(Locked::Unsupported) | Err(_) => None,
            };
            // The last holder may have deleted the file while this run waited for its lock.
            let is_stale = |held: &Handle| match Handle::from_path(&path) {
                Ok(named) => *held != named,
                Err(error) => error.kind() == ErrorKind::NotFound,
            };
            if !_file.as_ref().is_some_and(is_stale) {
                return Ok(Self { path, _file });
            }
        }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let found = self.path.symlink_metadata();
        if found.is_ok_and(|file| file.is_file() && file.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// The refusal to share a file.
pub(super) fn in_use(path: &Path) -> Error {
    Error::Input(format!("{} is in use by another run", path.display()))
}

/// A file that names the one process that may go on. It works on any file system, but after a
/// crash only a process on the same machine can tell that it is void.
pub(crate) struct Claim(PathBuf);

impl Claim {
    /// `None` if another process has it.
    pub(crate) fn take(path: &Path) -> Result<Option<Self>, Error> {
        let create = || {
            let mut file = File::create_new(path)?;
            let claim = Self(path.into());
            writeln!(file, "{}", owner::name()).map(|()| claim)
        };
        let is_taken = |made: &io::Result<Self>| {
            made.as_ref()
                .is_err_and(|e| e.kind() == ErrorKind::AlreadyExists)
        };
        let mut made = create();
        if is_taken(&made) && Self::void(path)? {
            made = create();
        }
        if is_taken(&made) {
            return Ok(None);
        }
        made.map(Some).map_err(Error::io("write", path))
    }

    /// Deletes a claim whose owner is gone. Two processes must not both do that, or the second
    /// would delete the new claim of the first; so this too is done under a claim.
    fn void(path: &Path) -> Result<bool, Error> {
        // A claim is empty for a moment, until its owner has written its name.
        let is_claim =
            |text: Vec<u8>| text.is_empty() || owner::is_name(&String::from_utf8_lossy(&text));
        if path.is_symlink() || path.is_dir() || !fs::read(path).map_or(true, is_claim) {
            return Err(Error::Input(format!(
                "{} is in the way of a lock; move it away",
                path.display()
            )));
        } else if Self::is_held(path) {
            return Ok(false);
        }
        let Some(_turn) = Self::take(&with_suffix(path, "~"))? else {
            return Ok(false);
        };
        Ok(!path.exists() || (!Self::is_held(path) && fs::remove_file(path).is_ok()))
    }

    /// Whether a process that may still be running has the claim.
    pub(crate) fn is_held(path: &Path) -> bool {
        fs::read(path).is_ok_and(|text| !owner::is_gone(&String::from_utf8_lossy(&text)))
    }

    /// Takes a claim that others hold only briefly.
    pub(crate) fn wait_for(path: &Path) -> Result<Self, Error> {
        let (start, mut told) = (Instant::now(), false);
        let advice = format!(
            "another run holds {}; if there is none, delete that file",
            path.display()
        );
        loop {
            if let Some(claim) = Self::take(path)? {
                return Ok(claim);
            } else if super::signal::received().is_some() {
                return Err(Error::Interrupted);
            } else if start.elapsed() >= LONGEST_WAIT {
                return Err(Error::Input(advice));
            } else if start.elapsed() >= MOMENT && !std::mem::replace(&mut told, true) {
                say(&format!("waiting: {advice}"));
            }
            std::thread::sleep(PAUSE);
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A full disk may have taken only a part of the name.
        let ours = owner::name() + "\n";
        if fs::read(&self.0).is_ok_and(|text| ours.as_bytes().starts_with(&text)) {
            let _ = fs::remove_file(&self.0);
        }
    }
}
