//! From the paths on the command line to files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A file to check, or a directory that yields none.
pub struct Input {
    pub path: PathBuf,
    pub fault: Option<String>,
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, String> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(
        File::open(path).map_err(|error| format!("cannot open: {error}"))?,
    ))
}

pub fn expand(paths: &[PathBuf]) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        let before = inputs.len();
        if path.is_dir() && path != Path::new("-") {
            walk(path, &mut inputs);
        } else {
            inputs.push(Input {
                path: path.clone(),
                fault: None,
            });
        }
        if inputs.len() == before {
            let fault = Some("the directory holds no .cbor file".into());
            inputs.push(Input {
                path: path.clone(),
                fault,
            });
        }
    }
    inputs
}

/// Links to directories are not followed, so there are no cycles.
fn walk(directory: &Path, inputs: &mut Vec<Input>) {
    let mut entries: Vec<fs::DirEntry> = match fs::read_dir(directory).and_then(Iterator::collect) {
        Ok(entries) => entries,
        Err(error) => {
            let fault = Some(format!("cannot list the directory: {error}"));
            return inputs.push(Input {
                path: directory.into(),
                fault,
            });
        }
    };
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        if path.is_dir() && !path.is_symlink() {
            walk(&path, inputs);
        } else if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("cbor"))
        {
            // Opening a pipe would wait for ever.
            let fault = (!path.is_file()).then(|| "not a regular file".into());
            inputs.push(Input { path, fault });
        }
    }
}
