//! From the paths on the command line to files.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use pomcert_format::limits::MAX_FILE_BYTES;
use sha2::{Digest, Sha256};

use crate::terminal;

/// A file to check, or a directory that yields none.
pub(crate) struct Input {
    pub path: PathBuf,
    /// Whether it was found in a directory, rather than named.
    pub is_listed: bool,
    pub fault: Option<String>,
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>, String> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(
        File::open(path).map_err(|error| format!("cannot open: {error}"))?,
    ))
}

/// What `decode` makes of a whole file, and the file's SHA-256.
pub(crate) fn read<T>(
    path: &Path,
    decode: impl FnOnce(&mut dyn Read) -> Result<T, String>,
) -> Result<(T, [u8; 32]), String> {
    let mut source = Hashing(open(path)?, Sha256::new());
    // The decoder would find this out too, but only after holding that many bytes.
    if path
        .metadata()
        .is_ok_and(|file| file.len() > MAX_FILE_BYTES)
    {
        return Err(format!(
            "over the limit of {MAX_FILE_BYTES} bytes in a file"
        ));
    }
    Ok((decode(&mut source)?, source.1.finalize().into()))
}

struct Hashing(Box<dyn Read>, Sha256);

impl Read for Hashing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.update(&buffer[..count]);
        Ok(count)
    }
}

pub(crate) fn expand(paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        let before = inputs.len();
        let is_directory = path.is_dir() && path != Path::new("-");
        if is_directory {
            walk(path, &mut inputs, &mut BTreeSet::new());
        }
        if inputs.len() == before {
            inputs.push(Input {
                path: path.clone(),
                is_listed: false,
                fault: is_directory.then(|| "the directory holds no .cbor file".into()),
            });
        }
    }
    inputs
}

fn listed(path: PathBuf, fault: Option<String>) -> Input {
    Input {
        path,
        is_listed: true,
        fault,
    }
}

/// Links are followed, but no directory is entered twice, so there are no cycles.
fn walk(directory: &Path, inputs: &mut Vec<Input>, seen: &mut BTreeSet<PathBuf>) {
    if directory
        .canonicalize()
        .is_ok_and(|place| !seen.insert(place))
    {
        let name = directory.to_string_lossy();
        return terminal::note(&format!(
            "{name:?} is a directory that is being checked under another name"
        ));
    }
    let mut entries: Vec<fs::DirEntry> = match fs::read_dir(directory).and_then(Iterator::collect) {
        Ok(entries) => entries,
        Err(error) => {
            let fault = Some(format!("cannot list the directory: {error}"));
            return inputs.push(listed(directory.into(), fault));
        }
    };
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        if path.is_dir() {
            walk(&path, inputs, seen);
        } else if !path.exists() && path.is_symlink() {
            let fault = Some("a broken link, which may have led to certificates".into());
            inputs.push(listed(path, fault));
        } else if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("cbor"))
        {
            // Opening a pipe would wait for ever.
            let fault = (!path.is_file()).then(|| "not a regular file".into());
            inputs.push(listed(path, fault));
        }
    }
}
