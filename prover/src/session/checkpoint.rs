//! Checkpoint files: versioned, checksummed, bound to their input, with the previous one kept.
//!
//! A file has three lines: `pomprove-checkpoint VERSION INPUT`, the state as JSON, and the SHA-256
//! of the two lines before. INPUT is the SHA-256 of a text that identifies the computation.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::lock::Guard;
pub(crate) use super::place::with_suffix;
use super::place::{self, resolve};
use super::store;
use crate::math::bytes::sha256;
use crate::{Error, Number};

const MAGIC: &str = "pomprove-checkpoint ";
const VERSION: &str = "1";

/// The usual checkpoint for an output. Standard output has no name, so `unnamed` gives one.
pub(crate) fn beside<P: AsRef<Path>>(output: &Path, unnamed: impl FnOnce() -> P) -> PathBuf {
    match store::is_stdout(output) {
        true => with_suffix(unnamed().as_ref(), ".checkpoint"),
        false => with_suffix(output, ".checkpoint"),
    }
}

/// The file in `directory` that is named after a number. Where a file or a checkpoint has the
/// number's hashed name, and none has its readable one, the work goes on under the hashed name.
pub(crate) fn default_path(directory: &Path, number: &Number, ending: &str) -> PathBuf {
    let path = |stem: String| directory.join(stem + ending);
    let is_used = |path: &PathBuf| {
        let traces = ["", ".prev", ".checkpoint", ".checkpoint.prev"];
        traces.iter().any(|trace| with_suffix(path, trace).exists())
    };
    let readable = path(number.file_stem());
    let hashed = number.hashed_stem().map(path).filter(is_used);
    hashed.filter(|_| !is_used(&readable)).unwrap_or(readable)
}

/// The state before the newest lies beside the file itself, and not beside a link to it.
fn previous(path: &Path) -> PathBuf {
    match path.is_symlink() {
        true => with_suffix(&resolve(path), ".prev"),
        false => with_suffix(path, ".prev"),
    }
}

/// Fails if any two are one file, of `others` and the files of this checkpoint.
pub(crate) fn require_apart(checkpoint: &Path, others: &[(&str, &Path)]) -> Result<(), Error> {
    if store::is_stdout(checkpoint) {
        return Err(Error::Input(
            "a checkpoint cannot go to standard output".into(),
        ));
    }
    let (previous, lock) = (previous(checkpoint), Guard::path(checkpoint));
    for own in [
        ("the checkpoint", checkpoint),
        ("the previous checkpoint", &previous),
        ("the checkpoint's lock", &lock),
    ] {
        place::require_apart(&[others, &[own]].concat())?;
    }
    Ok(())
}

/// Deletes the files of a sieve's checkpoint, whatever that sieve started from.
pub(crate) fn discard_sieve(path: &Path) {
    let is_of_sieve = |file: File| {
        let mut start = String::new();
        let read = file.take(100).read_to_string(&mut start);
        let state = start.split_once('\n').map(|(_, state)| state);
        read.is_ok()
            && start.starts_with(&format!("{MAGIC}{VERSION} "))
            && state.is_some_and(|state| state.starts_with(r#"{"depth":"#))
    };
    for path in [&previous(path), path] {
        if store::existing(path).is_ok_and(|file| file.is_some_and(is_of_sieve)) {
            let _ = fs::remove_file(resolve(path));
        }
    }
}

fn refusal(path: &Path, why: &str) -> Error {
    let path = path.display();
    Error::Input(format!(
        "{path} {why}; move it away or name another checkpoint"
    ))
}

fn require_ours(path: &Path) -> Result<(), Error> {
    match store::is_foreign(path, MAGIC)? {
        true => Err(refusal(path, "is not a checkpoint of pomprove")),
        false => Ok(()),
    }
}

/// The checkpoint of one computation: the file at `path`, and the one before it at `path.prev`.
pub(crate) struct Checkpoint {
    path: PathBuf,
    input: String,
    /// Whether `path` is known to hold a good state, and so may displace the previous one.
    current_is_good: bool,
    _guard: Option<Guard>,
}

impl Checkpoint {
    /// The checkpoint at `path` for the computation that `identity` describes in full. Runs of that
    /// computation may share it, as each save is whole in itself.
    pub(crate) fn new(path: PathBuf, identity: &str) -> Self {
        Self {
            path,
            input: sha256(identity),
            current_is_good: false,
            _guard: None,
        }
    }

    /// As [`new`](Self::new), for this run alone.
    ///
    /// # Errors
    /// If another run has claimed it.
    pub(crate) fn claim(path: PathBuf, identity: &str) -> Result<Self, Error> {
        Ok(Self {
            _guard: Some(Guard::take(&path)?),
            ..Self::new(path, identity)
        })
    }

    /// Where the newest state is kept.
    pub(crate) fn path(&self) -> &Path {
        &self.path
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
        let mut newest = None;
        // The previous file will be replaced too, so it is looked at even if it is not needed.
        for path in [self.path.clone(), previous(&self.path)] {
            let Some(content) = self.read(&path)?.filter(|_| newest.is_none()) else {
                continue;
            };
            newest = content.lines().nth(1).and_then(&parse);
            match newest {
                Some(_) => self.current_is_good = path == self.path,
                None => warn(&format!("{} is damaged and is ignored", path.display())),
            }
        }
        Ok(newest)
    }

    /// The text of a file of this computation, if one is there. It is empty if the file is damaged.
    fn read(&self, path: &Path) -> Result<Option<String>, Error> {
        require_ours(path)?;
        let Some(mut file) = store::existing(path)? else {
            return Ok(None);
        };
        let mut bytes = Vec::new();
        (file.read_to_end(&mut bytes)).map_err(Error::io("read", path))?;
        let (body, sum) = bytes.split_at(bytes.len().saturating_sub(65));
        let is_whole = sum == format!("{}\n", sha256(body)).as_bytes();
        let header = bytes.split(|&byte| byte == b'\n').next();
        let header = String::from_utf8_lossy(header.unwrap_or_default());
        match header.split(' ').collect::<Vec<_>>()[..] {
            [_, version, ..] if version != VERSION => Err(refusal(
                path,
                &format!("has the unknown version {version:?}"),
            )),
            _ if !is_whole => Ok(Some(String::new())),
            [_, _, input] if input == self.input => {
                Ok(Some(String::from_utf8(bytes).unwrap_or_default()))
            }
            _ => Err(refusal(path, "is the checkpoint of another computation")),
        }
    }

    fn encode(&self, state: &impl Serialize) -> Result<Vec<u8>, Error> {
        let mut body = format!("{MAGIC}{VERSION} {}\n", self.input).into_bytes();
        let json = serde_json::to_writer(&mut body, state).map_err(std::io::Error::from);
        json.map_err(Error::io("write", &self.path))?;
        body.push(b'\n');
        body.extend((sha256(&body) + "\n").bytes());
        Ok(body)
    }

    /// Saves a state. On failure the earlier states are untouched.
    pub(crate) fn save(&mut self, state: &impl Serialize) -> Result<(), Error> {
        let previous = previous(&self.path);
        let staged = store::stage(&self.path, &self.encode(state)?)?;
        // Something else may have come to either name, even during that wait for the disk.
        require_ours(&self.path).and_then(|()| require_ours(&previous))?;
        if self.current_is_good {
            // If this fails, the file is gone already, or the rename below reports the cause.
            let _ = fs::rename(resolve(&self.path), resolve(&previous));
        }
        store::commit(staged, &self.path)?;
        self.current_is_good = true;
        Ok(())
    }

    /// Saves a state under a spare name, which no run deletes, and returns that name.
    pub(super) fn keep(&self, state: &impl Serialize) -> Result<PathBuf, Error> {
        let bytes = self.encode(state)?;
        let is_usable = |name: &PathBuf| {
            name.symlink_metadata().is_err() || matches!(store::is_there(name, &bytes), Ok(true))
        };
        let name = store::spare_names(&self.path).find(is_usable);
        let name = name.unwrap_or_default();
        store::create(&name, &bytes).map(|()| name)
    }

    /// Deletes both files, unless they are something else's. Call it only once the result is stored.
    pub(crate) fn remove(&self) {
        for path in [&previous(&self.path), &self.path] {
            if let Ok(Some(_)) = self.read(path) {
                let _ = fs::remove_file(resolve(path));
            }
        }
    }
}
