//! Writing files so that a crash leaves the old content or the new, and never a part.
//!
//! The path `-` is standard output, which has no old content.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use tempfile::NamedTempFile;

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

fn directory_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// A temporary file beside `path` that holds `bytes`, on disk.
pub(crate) fn stage(path: &Path, bytes: &[u8]) -> Result<NamedTempFile, Error> {
    let write = || {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".pomprove-").suffix(".tmp");
        // Temporary files are private by default; this one should follow the umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        fs::metadata(directory_of(path))?;
        let mut file = builder.tempfile_in(directory_of(path))?;
        file.as_file_mut().write_all(bytes)?;
        file.as_file().sync_all()?;
        Ok(file)
    };
    write().map_err(Error::io("write", path))
}

/// Makes a rename in the directory of `path` survive a power cut, where the system can.
pub(crate) fn sync_directory(path: &Path) {
    if let Ok(directory) = File::open(directory_of(path)) {
        let _ = directory.sync_all();
    }
}

/// Moves a staged file to `path`, over whatever is there.
pub(crate) fn commit(file: NamedTempFile, path: &Path) -> Result<(), Error> {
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
        Ok(_) => sync_directory(path),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => {
            if !holds(path, bytes).map_err(Error::io("read", path))? {
                return Err(already_exists(path));
            }
        }
        Err(failure) => return Err(Error::io("write", path)(failure.error)),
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
