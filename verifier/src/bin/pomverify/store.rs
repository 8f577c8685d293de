//! The files of a checkpoint. Only what is ours by its content is ever replaced or deleted.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::layout::{self, Identity, Loops, MAGIC};
use crate::lock::{self, Lock, private_name};
use crate::report::printable;
use crate::terminal;

/// Far more than the states of any certificate within the limits.
const MAX_BYTES: u64 = 1 << 31;

pub(crate) struct Store {
    /// Where any links lead.
    path: PathBuf,
    pub identity: Identity,
    /// Whether the file at `path` deserves to become the previous one.
    current_is_good: bool,
}

enum Found {
    Good(Loops),
    Missing,
    Damaged,
}

impl Store {
    /// Claims the checkpoint, and finds its latest good save.
    pub(crate) fn open(path: &Path, identity: Identity) -> Result<(Self, Lock, Loops), String> {
        let mut store = Self {
            path: followed(path),
            identity,
            current_is_good: false,
        };
        if lock::is_our_output(&store.path) {
            return Err("this run's output goes to the same file".into());
        }
        let lock = Lock::take(&store.path)?;
        if !store.may_replace(&store.path) {
            return Err("not a pomverify checkpoint, so it was left alone".into());
        }
        store.check_way().map_err(|error| error.to_string())?;
        let current = store.load(&store.path)?;
        let previous = (store.load(&store.previous()))
            .map_err(|cause| format!("{}: {cause}", shown(&store.previous())))?;
        store.current_is_good = matches!(current, Found::Good(_));
        let warn = |what| terminal::note(&format!("checkpoint {} is {what}", shown(path)));
        let loops = match (current, previous) {
            (Found::Good(loops), _) | (Found::Missing, Found::Good(loops)) => loops,
            (_, Found::Good(loops)) => {
                warn("damaged: using the previous one");
                loops
            }
            (Found::Missing, Found::Missing) => Loops::new(),
            _ => {
                warn("damaged, with no good previous one: starting again");
                Loops::new()
            }
        };
        Ok((store, lock, loops))
    }

    /// At every moment, the last good save is whole under the name or under `.prev`.
    pub(crate) fn save(&mut self, loops: &Loops) -> io::Result<()> {
        let part = self.part();
        self.delete(&part);
        let written = File::create_new(&part).and_then(|mut file| {
            // The file is trusted, so its owner may well have closed it to others. Not every disk has modes.
            let _ =
                fs::metadata(&self.path).and_then(|old| file.set_permissions(old.permissions()));
            file.write_all(&layout::encode(&self.identity, loops))?;
            file.sync_all()
        });
        (self.check_way().and(written)).inspect_err(|_| self.delete(&part))?;
        if std::mem::take(&mut self.current_is_good) && self.path.exists() {
            fs::rename(&self.path, self.previous())?;
        }
        fs::rename(&part, &self.path)?;
        self.current_is_good = true;
        // Not every system can sync a directory.
        let directory = self.path.with_file_name(".");
        let _ = File::open(directory).and_then(|directory| directory.sync_all());
        Ok(())
    }

    /// Deletes a checkpoint whose work is done. One left behind does no harm.
    pub(crate) fn remove(&self) {
        self.files().iter().for_each(|file| self.delete(file));
    }

    /// A name that was free is never unlinked, since a file may have come to it after the look.
    fn delete(&self, file: &Path) {
        if file.exists() && self.may_replace(file) {
            let _ = fs::remove_file(file);
        }
    }

    fn previous(&self) -> PathBuf {
        let mut name = self.path.as_os_str().to_owned();
        name.push(".prev");
        name.into()
    }

    fn part(&self) -> PathBuf {
        private_name(&self.path, "part")
    }

    fn files(&self) -> [PathBuf; 3] {
        [self.previous(), self.part(), self.path.clone()]
    }

    /// A run may last for days, so each save asks this anew, after its wait for the disk.
    fn check_way(&self) -> io::Result<()> {
        match self.files().iter().find(|file| !self.may_replace(file)) {
            None => Ok(()),
            Some(file) => Err(io::Error::other(format!("{} is in the way", shown(file)))),
        }
    }

    /// Whether nothing is there, or a checkpoint, even a damaged one. A power cut leaves a file empty, or all zeros.
    fn may_replace(&self, file: &Path) -> bool {
        let is_ours = || -> io::Result<bool> {
            let (mut source, mut head) = (io::BufReader::new(File::open(file)?), Vec::new());
            source.by_ref().take(64).read_to_end(&mut head)?;
            let mut bytes = head.iter().copied().map(Ok).chain(source.bytes());
            let is_blank = |byte: io::Result<u8>| byte.is_ok_and(|byte| byte == 0);
            Ok(head.starts_with(MAGIC) || self.identity.is_named_in(&head) || bytes.all(is_blank))
        };
        match fs::symlink_metadata(file) {
            Ok(found) => found.is_file() && found.len() <= MAX_BYTES && is_ours().unwrap_or(false),
            Err(error) => error.kind() == io::ErrorKind::NotFound,
        }
    }

    fn load(&self, file: &Path) -> Result<Found, String> {
        match fs::read(file) {
            Ok(bytes) => {
                Ok(layout::decode(&bytes, &self.identity)?.map_or(Found::Damaged, Found::Good))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Found::Missing),
            Err(error) => Err(format!("cannot read it: {error}")),
        }
    }
}

/// The place that a name leads to, whether or not a file is there yet. A loop of links stays a link, and is refused.
fn followed(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let places = std::iter::successors(Some(path.to_owned()), next);
    places.take(MOST_LINKS).last().unwrap_or_default()
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}
