//! Writing files so that a crash leaves the old content or the new, and never a part.
//!
//! A write goes through symbolic links, and keeps the mode of the file that it replaces. The path `-`
//! is standard output, which has no old content.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub(crate) use super::place::is_stdout;
use super::place::{directory_of, resolve, with_suffix};
use super::progress::say;
pub(crate) use super::staged::{Staged, sweep};
pub(crate) use super::stamp::Stamp;
use crate::Error;

/// To sync so many files one by one is quicker than to wait for the writes of other programs too.
const FEW_FILES: usize = 16;

/// Writes to standard output. A reader that has left is an error like any other, not a panic.
pub(crate) fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.map_err(Error::io("write to", Path::new("standard output")))
}

/// Finds now, and not after hours, what would keep a binary file from being written.
pub(crate) fn require_writable(path: &Path) -> Result<(), Error> {
    if !is_stdout(path) {
        return require_regular(path).and_then(|()| Staged::beside(path).map(drop));
    }
    if io::stdout().is_terminal() {
        return Err(Error::Input(
            "the output is binary, and standard output is a terminal: redirect it".into(),
        ));
    }
    Ok(())
}

/// Whether `path` is a directory, or is spelled as one.
pub(crate) fn names_directory(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}

/// Fails if `path` is a directory or a device, which a rename must not replace.
pub(crate) fn require_regular(path: &Path) -> Result<(), Error> {
    if names_directory(path) || fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(Error::Input(format!(
            "cannot write {}: it is not a regular file",
            path.display()
        )));
    }
    Ok(())
}

/// The file that is at a path to be written, if any.
pub(crate) fn existing(path: &Path) -> Result<Option<File>, Error> {
    if is_stdout(path) {
        return Ok(None);
    }
    require_regular(path)?;
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        opened => opened.map(Some).map_err(Error::io("read", path)),
    }
}

/// Whether a file is at `path` that is not of the kind which starts with `magic`. One that is empty
/// or all zeros is not foreign: a power cut leaves ours so, and it has nothing to lose.
pub(crate) fn is_foreign(path: &Path, magic: &str) -> Result<bool, Error> {
    let Some(file) = existing(path)? else {
        return Ok(false);
    };
    let look = || {
        let (mut file, mut start) = (BufReader::new(file), Vec::new());
        (file.by_ref().take(magic.len() as u64)).read_to_end(&mut start)?;
        if start == magic.as_bytes() {
            return Ok(false);
        }
        let mut bytes = start.iter().copied().map(Ok).chain(file.bytes());
        let content = bytes.find(|byte| !matches!(byte, Ok(0)));
        content.transpose().map(|content| content.is_some())
    };
    look().map_err(Error::io("read", path))
}

/// Opens a file, new or old, to read and write anywhere in it. Windows can neither lock nor shorten
/// one that is open only to append.
pub(crate) fn open_to_update(path: &Path) -> Result<File, Error> {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    options.open(path).map_err(Error::io("write", path))
}

fn filled<'a>(path: &'a Path, bytes: &[u8]) -> Result<Staged<'a>, Error> {
    let mut staged = Staged::beside(path)?;
    staged.write_all(bytes).map_err(Error::io("write", path))?;
    Ok(staged)
}

/// A temporary file beside `path` that holds `bytes`, on disk.
pub(crate) fn stage(path: &Path, bytes: &[u8]) -> Result<TempPath, Error> {
    filled(path, bytes)?.finish()
}

/// Makes a rename in the directory of `path` survive a power cut, where the system can.
pub(crate) fn sync_directory(path: &Path) {
    if let Ok(directory) = File::open(directory_of(path)) {
        let _ = directory.sync_all();
    }
}

/// Moves a staged file to `path`, over whatever is there.
pub(crate) fn commit(file: TempPath, path: &Path) -> Result<(), Error> {
    let target = resolve(path);
    file.persist(&target)
        .map_err(|failure| Error::io("write", path)(failure.error))?;
    sync_directory(&target);
    Ok(())
}

/// Writes `path`, over whatever regular file `make_way` leaves there. That is called with the staged
/// file, after the wait for the disk, and must refuse, or set aside, one that is not ours to replace.
pub(crate) fn replace(
    path: &Path,
    bytes: &[u8],
    make_way: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let staged = stage(path, bytes)?;
    require_regular(path)?;
    make_way(&staged)?;
    commit(staged, path)
}

/// As [`replace`], and refuses a file at `path` unless it `is_ours`.
pub(crate) fn replace_own(
    path: &Path,
    bytes: &[u8],
    is_ours: impl FnOnce() -> bool,
) -> Result<(), Error> {
    replace(path, bytes, |_| match !path.exists() || is_ours() {
        true => Ok(()),
        false => Err(already_exists(path)),
    })
}

/// Writes `path`, unless it exists: then it must already hold these bytes.
pub(crate) fn create(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_stdout(path) {
        return print(bytes);
    }
    if !is_there(path, bytes)? {
        sync_directory(&settle(stage(path, bytes)?, path)?);
    }
    Ok(())
}

/// Whether `path` holds these bytes already. Other content is an error.
pub(super) fn is_there(path: &Path, bytes: &[u8]) -> Result<bool, Error> {
    let Some(file) = existing(path)? else {
        return Ok(false);
    };
    let mut old = Vec::new();
    let read = file.take(bytes.len() as u64 + 1).read_to_end(&mut old);
    read.map_err(Error::io("read", path))?;
    (old == bytes)
        .then_some(true)
        .ok_or_else(|| already_exists(path))
}

/// Moves a staged file to `path`, unless another has come there meanwhile. Returns where that leads.
fn settle(file: TempPath, path: &Path) -> Result<PathBuf, Error> {
    let target = resolve(path);
    if let Err(failure) = file.persist_noclobber(&target) {
        let bytes = fs::read(&failure.path).map_err(Error::io("write", path))?;
        // Some file systems, such as exFAT, have no way to refuse to replace a file.
        if !is_there(path, &bytes)? {
            commit(failure.path, path)?;
        }
    }
    Ok(target)
}

/// Many new files, which wait for the disk once and not each in turn.
#[derive(Default)]
pub(crate) struct Batch(Vec<(TempPath, PathBuf)>);

impl Batch {
    /// As [`create`], but the file appears only at [`commit`](Self::commit).
    pub(crate) fn create(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        if is_stdout(path) {
            return print(bytes);
        }
        if !is_there(path, bytes)? {
            self.0.push((filled(path, bytes)?.close()?, path.into()));
        }
        Ok(())
    }

    /// Puts all the files on disk, and then gives them their names.
    pub(crate) fn commit(self) -> Result<(), Error> {
        let mut by_directory = BTreeMap::<_, Vec<_>>::new();
        for (file, path) in self.0 {
            let files = by_directory.entry(directory_of(&file).to_owned());
            files.or_default().push((file, path));
        }
        for (directory, files) in by_directory {
            let are_synced = files.len() > FEW_FILES && sync_file_system(&directory);
            let mut last = PathBuf::new();
            for (file, path) in files {
                if !are_synced {
                    let opened = File::options().write(true).open(&file);
                    (opened.and_then(|file| file.sync_all())).map_err(Error::io("write", &path))?;
                }
                last = settle(file, &path)?;
            }
            sync_directory(&last);
        }
        Ok(())
    }
}

/// Puts on disk all that was written to the file system of a directory. Returns whether it could.
fn sync_file_system(_directory: &Path) -> bool {
    #[cfg(target_os = "linux")]
    return File::open(_directory).is_ok_and(|directory| rustix::fs::syncfs(directory).is_ok());
    #[cfg(not(target_os = "linux"))]
    false
}

/// The names for what is moved out of the way of `path`: `NAME.kept-1`, `NAME.kept-2`, …
pub(super) fn spare_names(path: &Path) -> impl Iterator<Item = PathBuf> {
    (1_u64..).map(move |i| with_suffix(path, &format!(".kept-{i}")))
}

/// Renames a file that is in the way, and tells the user where it went and `why`, which follows its
/// name. Of a symbolic link, it is the link that moves.
pub(crate) fn set_aside(path: &Path, why: &str) -> Result<PathBuf, Error> {
    let free = spare_names(path).find(|name| name.symlink_metadata().is_err());
    let free = free.unwrap_or_default();
    fs::rename(path, &free).map_err(Error::io("move", path))?;
    say(&format!(
        "{} {why}; it is kept as {}",
        path.display(),
        free.display()
    ));
    Ok(free)
}

/// The refusal to replace a different file.
pub(crate) fn already_exists(path: &Path) -> Error {
    Error::Input(format!(
        "{} already exists with other content; move it away or choose another name",
        path.display()
    ))
}
