//! Checkpoint files: versioned, checksummed, bound to their input, with the previous one kept.
//!
//! A file has three lines: `pomprove-checkpoint VERSION INPUT`, the state as JSON, and the SHA-256
//! of the two lines before. INPUT is the SHA-256 of a text that identifies the computation.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::store;
use crate::Error;
use crate::math::bytes::sha256;

const MAGIC: &str = "pomprove-checkpoint";
const VERSION: &str = "1";

/// The path with `suffix` added to its last component.
pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The usual checkpoint for an output. Standard output has no name, so `unnamed` gives one.
pub(crate) fn beside(output: &Path, unnamed: impl FnOnce() -> String) -> PathBuf {
    match store::is_stdout(output) {
        true => format!("{}.checkpoint", unnamed()).into(),
        false => with_suffix(output, ".checkpoint"),
    }
}

/// The checkpoint of one computation: the file at `path`, and the one before it at `path.prev`.
pub(crate) struct Checkpoint {
    path: PathBuf,
    input: String,
    /// Whether `path` is known to hold a good state, and so may displace the previous one.
    current_is_good: bool,
}

enum Content<T> {
    Missing,
    Damaged,
    State(T),
}

impl Checkpoint {
    /// The checkpoint at `path` for the computation that `identity` describes in full.
    pub(crate) fn new(path: PathBuf, identity: &str) -> Self {
        Self {
            path,
            input: sha256(identity),
            current_is_good: false,
        }
    }

    /// Where the newest state is kept.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    fn previous(&self) -> PathBuf {
        with_suffix(&self.path, ".prev")
    }

    /// The newest undamaged state. Damage is reported through `warn`.
    ///
    /// # Errors
    /// If a file belongs to something else or to a later version, and so must not be replaced.
    pub(crate) fn load<T: DeserializeOwned>(
        &mut self,
        warn: impl FnMut(&str),
    ) -> Result<Option<T>, Error> {
        self.load_with(|json| serde_json::from_str(json).ok(), warn)
    }

    /// As [`load`](Self::load), for a state too large to copy: `parse` is given its JSON.
    pub(crate) fn load_with<T>(
        &mut self,
        parse: impl Fn(&str) -> Option<T>,
        mut warn: impl FnMut(&str),
    ) -> Result<Option<T>, Error> {
        for path in [self.path.clone(), self.previous()] {
            match self.read(&path, &parse)? {
                Content::Missing => {}
                Content::Damaged => warn(&format!("{} is damaged and is ignored", path.display())),
                Content::State(state) => {
                    self.current_is_good = path == self.path;
                    return Ok(Some(state));
                }
            }
        }
        Ok(None)
    }

    fn read<T>(&self, path: &Path, parse: impl Fn(&str) -> Option<T>) -> Result<Content<T>, Error> {
        store::require_regular(path)?;
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Content::Missing),
            other => other.map_err(Error::io("read", path))?,
        };
        let refuse = |why: &str| {
            let path = path.display();
            Err(Error::Input(format!(
                "{path} {why}; move it away or name another checkpoint"
            )))
        };
        let (body, sum) = bytes.split_at(bytes.len().saturating_sub(65));
        if sum != format!("{}\n", sha256(body)).as_bytes() {
            // Checkpoints that the program names itself are its own, whatever became of them.
            let ours = bytes.starts_with(MAGIC.as_bytes())
                || bytes.is_empty()
                || self.path.extension().is_some_and(|e| e == "checkpoint");
            return if ours {
                Ok(Content::Damaged)
            } else {
                refuse("is not a checkpoint")
            };
        }
        let text = String::from_utf8_lossy(body);
        let (header, state) = text.split_once('\n').unwrap_or_default();
        match header.split(' ').collect::<Vec<_>>()[..] {
            [MAGIC, VERSION, input] if input == self.input => {
                Ok(parse(state).map_or(Content::Damaged, Content::State))
            }
            [MAGIC, VERSION, _] => refuse("is the checkpoint of another computation"),
            [MAGIC, version, ..] => refuse(&format!("has the unknown version {version:?}")),
            _ => refuse("is not a checkpoint"),
        }
    }

    /// Saves a state. On failure the earlier states are untouched.
    pub(crate) fn save(&mut self, state: &impl Serialize) -> Result<(), Error> {
        let mut body = format!("{MAGIC} {VERSION} {}\n", self.input).into_bytes();
        let json = serde_json::to_writer(&mut body, state).map_err(std::io::Error::from);
        json.map_err(Error::io("write", &self.path))?;
        body.push(b'\n');
        body.extend((sha256(&body) + "\n").bytes());
        let staged = store::stage(&self.path, &body)?;
        if self.current_is_good {
            // If this fails, the file is gone already, or the rename below reports the cause.
            let _ = fs::rename(&self.path, self.previous());
        }
        store::commit(staged, &self.path)?;
        self.current_is_good = true;
        Ok(())
    }

    /// Deletes both files. Call it only once the result is stored.
    pub(crate) fn remove(&self) {
        for path in [&self.previous(), &self.path] {
            let _ = fs::remove_file(path);
        }
    }
}
