//! Writing files so that a crash leaves the old content or the new, and never a part.
//!
//! The path `-` is standard output, which has no old content.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use super::owner;
use crate::Error;

/// Whether a path stands for standard output.
pub(crate) fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

/// Writes to standard output. A reader that has left is an error like any other, not a panic.
pub(crate) fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.map_err(Error::io("write to", Path::new("standard output")))
}

/// Finds now, and not after hours, what would keep a binary file from being written.
pub(crate) fn require_writable(path: &Path) -> Result<(), Error> {
    if !is_stdout(path) {
        return require_regular(path).and_then(|()| stage(path, &[]).map(drop));
    }
    if io::stdout().is_terminal() {
        return Err(Error::Input(
            "the output is binary, and standard output is a terminal: redirect it".into(),
        ));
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

/// Opens a file, new or old, to read and write anywhere in it. Windows can neither lock nor shorten
/// one that is open only to append.
pub(crate) fn open_to_update(path: &Path) -> Result<File, Error> {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    options.open(path).map_err(Error::io("write", path))
}

fn directory_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

const TEMPORARY: [&str; 2] = [".pomprove-", ".tmp"];
/// No write stands still for this long, so an older temporary file belongs to a process that is gone.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// Deletes the temporary files that killed runs left in a directory, once in a process.
pub(crate) fn sweep(directory: &Path) {
    static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    if !SWEPT
        .lock()
        .is_ok_and(|mut swept| swept.insert(directory.into()))
    {
        return;
    }
    for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if let Some(maker) = name
            .strip_prefix(TEMPORARY[0])
            .and_then(|rest| rest.strip_suffix(TEMPORARY[1]))
            && (owner::is_gone(maker) || age() > Some(ABANDONED_AFTER))
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A temporary file that is being written, to take the place of another.
pub(crate) struct Staged<'a> {
    path: &'a Path,
    file: NamedTempFile<BufWriter<File>>,
}

impl<'a> Staged<'a> {
    pub(crate) fn beside(path: &'a Path) -> Result<Self, Error> {
        let (directory, prefix) = (
            directory_of(path),
            format!("{}{}-", TEMPORARY[0], owner::name()),
        );
        fs::metadata(directory).map_err(Error::io("write", path))?;
        sweep(directory);
        // Made by hand, since a temporary file is otherwise private and this should follow the umask.
        let create = |name: &Path| File::create_new(name).map(BufWriter::new);
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .suffix(TEMPORARY[1])
            .make_in(directory, create);
        Ok(Self {
            path,
            file: file.map_err(Error::io("write", path))?,
        })
    }

    /// The file, on disk.
    pub(crate) fn finish(mut self) -> Result<TempPath, Error> {
        let writer = self.file.as_file_mut();
        let synced = writer.flush().and_then(|()| writer.get_ref().sync_all());
        synced.map_err(Error::io("write", self.path))?;
        Ok(self.file.into_temp_path())
    }
}

impl Write for Staged<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_file_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file_mut().flush()
    }
}

/// A temporary file beside `path` that holds `bytes`, on disk.
pub(crate) fn stage(path: &Path, bytes: &[u8]) -> Result<TempPath, Error> {
    let mut staged = Staged::beside(path)?;
    staged.write_all(bytes).map_err(Error::io("write", path))?;
    staged.finish()
}

/// Makes a rename in the directory of `path` survive a power cut, where the system can.
pub(crate) fn sync_directory(path: &Path) {
    if let Ok(directory) = File::open(directory_of(path)) {
        let _ = directory.sync_all();
    }
}

/// Moves a staged file to `path`, over whatever is there.
pub(crate) fn commit(file: TempPath, path: &Path) -> Result<(), Error> {
    file.persist(path)
        .map_err(|failure| Error::io("write", path)(failure.error))?;
    sync_directory(path);
    Ok(())
}

/// Writes `path`, over whatever regular file is there.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_stdout(path) {
        return print(bytes);
    }
    require_regular(path)?;
    commit(stage(path, bytes)?, path)
}

/// Writes `path`, unless it exists: then it must already hold these bytes.
pub(crate) fn create(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if is_stdout(path) {
        return print(bytes);
    }
    require_regular(path)?;
    match stage(path, bytes)?.persist_noclobber(path) {
        Ok(()) => sync_directory(path),
        // Some file systems, such as exFAT, have no way to refuse to replace a file.
        Err(failure) if path.symlink_metadata().is_err() => commit(failure.path, path)?,
        Err(_) if holds(path, bytes).map_err(Error::io("read", path))? => {}
        Err(_) => return Err(already_exists(path)),
    }
    Ok(())
}

/// Fails if `path` is a directory or a device, which a rename must not replace.
pub(crate) fn require_regular(path: &Path) -> Result<(), Error> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => Err(Error::Input(format!(
            "cannot write {}: it is not a regular file",
            path.display()
        ))),
        _ => Ok(()),
    }
}

/// Fails if a checkpoint would take the place of the result.
pub(crate) fn require_apart(checkpoint: &Path, result: &Path) -> Result<(), Error> {
    if is_stdout(checkpoint) {
        return Err(Error::Input(
            "a checkpoint cannot go to standard output".into(),
        ));
    }
    if std::path::absolute(checkpoint).ok() == std::path::absolute(result).ok() {
        return Err(Error::Input(
            "the checkpoint and the result need two names".into(),
        ));
    }
    Ok(())
}

fn holds(path: &Path, bytes: &[u8]) -> io::Result<bool> {
    Ok(fs::metadata(path)?.len() == bytes.len() as u64 && fs::read(path)? == bytes)
}

/// The refusal to replace a different file.
pub(crate) fn already_exists(path: &Path) -> Error {
    Error::Input(format!(
        "{} already exists with other content; move it away or choose another name",
        path.display()
    ))
}
