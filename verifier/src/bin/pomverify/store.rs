//! The checkpoint file, whose layout is in `docs/files.md`, and its safe replacement.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use rug::Integer;
use rug::integer::Order;
use sha2::{Digest, Sha256};

use crate::lock::private_name;
use crate::terminal;

const MAGIC: &[u8] = b"pomverify-state\n";
const VERSION: u64 = 1;
/// Far more than the states of any certificate within the limits.
const MAX_BYTES: u64 = 1 << 31;

/// What a checkpoint is of.
pub(crate) struct Identity {
    pub sha256: [u8; 32],
    pub segment: Option<u64>,
}

pub(crate) struct Task {
    pub done: u64,
    /// `None` once the task has held.
    pub state: Option<Vec<Integer>>,
}

pub(crate) type Tasks = BTreeMap<u64, Task>;

pub(crate) struct Store {
    path: PathBuf,
    identity: Identity,
    /// Whether the file at `path` deserves to become the previous one.
    current_is_good: bool,
}

enum Found {
    Good(Tasks),
    Missing,
    Damaged,
    /// Perhaps damaged at its start, or perhaps some other file of the user's.
    Unrecognised,
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Deletes a checkpoint whose work is done. One left behind does no harm.
pub(crate) fn remove(path: &Path) {
    for file in [
        beside(path, ".prev"),
        private_name(path, "part"),
        path.into(),
    ] {
        let _ = fs::remove_file(file);
    }
}

impl Store {
    /// Finds the latest good save. It refuses a file that it should not overwrite.
    pub(crate) fn open(path: &Path, identity: Identity) -> Result<(Self, Tasks), String> {
        let previous_path = beside(path, ".prev");
        let current = load(path, &identity)?;
        let previous = load(&previous_path, &identity);
        let previous = previous.map_err(|cause| format!("{}: {cause}", previous_path.display()))?;
        let current_is_good = matches!(current, Found::Good(_));
        let warn = |what| terminal::note(&format!("checkpoint {} is {what}", path.display()));
        let tasks = match (current, previous) {
            (Found::Good(tasks), _) | (Found::Missing, Found::Good(tasks)) => tasks,
            (_, Found::Good(tasks)) => {
                warn("damaged: using the previous one");
                tasks
            }
            (Found::Unrecognised, _) => Err("not a pomverify checkpoint, so it was left alone")?,
            (_, Found::Unrecognised) => Err(format!("{} is in the way", previous_path.display()))?,
            (Found::Missing, Found::Missing) => Tasks::new(),
            _ => {
                warn("damaged, with no good previous one: starting again");
                Tasks::new()
            }
        };
        Ok((
            Self {
                path: path.into(),
                identity,
                current_is_good,
            },
            tasks,
        ))
    }

    /// At every moment, the last good save is whole under the name or under `.prev`.
    pub(crate) fn save(&mut self, tasks: &Tasks) -> io::Result<()> {
        let part = private_name(&self.path, "part");
        let _ = fs::remove_file(&part);
        let written = File::create_new(&part).and_then(|mut file| {
            file.write_all(&encode(&self.identity, tasks))?;
            file.sync_all()
        });
        written.inspect_err(|_| drop(fs::remove_file(&part)))?;
        if std::mem::take(&mut self.current_is_good) && self.path.exists() {
            fs::rename(&self.path, beside(&self.path, ".prev"))?;
        }
        fs::rename(&part, &self.path)?;
        self.current_is_good = true;
        // Not every system can sync a directory.
        let directory = self.path.with_file_name(".");
        let _ = File::open(directory).and_then(|directory| directory.sync_all());
        Ok(())
    }
}

fn load(path: &Path, identity: &Identity) -> Result<Found, String> {
    let unreadable = |error| format!("cannot read it: {error}");
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Found::Missing),
        Ok(metadata) if !metadata.is_file() => return Err("not a regular file".into()),
        _ => {}
    }
    let mut file = File::open(path).map_err(unreadable)?.take(MAX_BYTES);
    let mut bytes = Vec::new();
    file.by_ref()
        .take(MAGIC.len() as u64)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    // A power cut leaves a file short, or full of zeros.
    if !MAGIC.starts_with(&bytes) && bytes.iter().any(|&byte| byte != 0) {
        return Ok(Found::Unrecognised);
    }
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    if !bytes.starts_with(MAGIC) && !MAGIC.starts_with(&bytes) && bytes.iter().any(|&b| b != 0) {
        return Ok(Found::Unrecognised);
    }
    decode(&bytes, identity)
}

fn encode(identity: &Identity, tasks: &Tasks) -> Vec<u8> {
    let mut out = [MAGIC, &VERSION.to_be_bytes(), &identity.to_bytes()].concat();
    for (number, task) in tasks {
        let count = task
            .state
            .as_ref()
            .map_or(u64::MAX, |state| state.len() as u64);
        out.extend(
            [*number, task.done, count]
                .map(u64::to_be_bytes)
                .as_flattened(),
        );
        for value in task.state.iter().flatten() {
            let digits = value.to_digits::<u8>(Order::Msf);
            out.extend((digits.len() as u64).to_be_bytes());
            out.extend(digits);
        }
    }
    out.extend(Sha256::digest(&out));
    out
}

/// No field is believed until the checksum has matched.
fn decode(bytes: &[u8], identity: &Identity) -> Result<Found, String> {
    let checked = bytes
        .split_last_chunk::<32>()
        .filter(|(body, sum)| Sha256::digest(body)[..] == sum[..]);
    let Some(mut rest) = checked.and_then(|(body, _)| body.strip_prefix(MAGIC)) else {
        return Ok(Found::Damaged);
    };
    if word(&mut rest) != Some(VERSION) {
        return Err(format!(
            "unknown version: this program reads version {VERSION}"
        ));
    }
    match rest.strip_prefix(&identity.to_bytes()[..]) {
        Some(rest) => Ok(tasks(rest).map_or(Found::Damaged, Found::Good)),
        None if rest.starts_with(&identity.sha256) => {
            Err("it was saved with another --segment".into())
        }
        None => Err("it belongs to another certificate, hint or kind of check".into()),
    }
}

fn tasks(mut rest: &[u8]) -> Option<Tasks> {
    let mut tasks = Tasks::new();
    while !rest.is_empty() {
        let (number, done) = (word(&mut rest)?, word(&mut rest)?);
        let state = match word(&mut rest)? {
            u64::MAX => None,
            count => Some(
                (0..count)
                    .map(|_| integer(&mut rest))
                    .collect::<Option<_>>()?,
            ),
        };
        tasks.insert(number, Task { done, state });
    }
    Some(tasks)
}

fn word(rest: &mut &[u8]) -> Option<u64> {
    Some(u64::from_be_bytes(rest.split_off(..8)?.try_into().ok()?))
}

fn integer(rest: &mut &[u8]) -> Option<Integer> {
    let length = word(rest)?.try_into().ok()?;
    Some(Integer::from_digits(rest.split_off(..length)?, Order::Msf))
}

impl Identity {
    fn to_bytes(&self) -> Vec<u8> {
        [
            &self.sha256[..],
            &self.segment.unwrap_or(u64::MAX).to_be_bytes(),
        ]
        .concat()
    }
}
