//! Numbers from the command line, and from the files that it names.

use std::fs::File;
use std::path::Path;

use pomcert_format::text::{self, Entry};

use super::progress::say;
use crate::{Error, Number};

/// A spelling, or `@FILE` for the one in a file.
pub(crate) fn number(argument: &str) -> Result<Number, Error> {
    Ok(read(argument, |file| {
        text::read_entry(file).map(|entry| vec![entry])
    })?
    .remove(0))
}

/// A spelling, or `@FILE` for all those in a file.
pub(crate) fn numbers(argument: &str) -> Result<Vec<Number>, Error> {
    read(argument, text::read_entries)
}

fn read(
    argument: &str,
    entries: fn(File) -> Result<Vec<Entry>, text::Error>,
) -> Result<Vec<Number>, Error> {
    let Some(path) = argument.strip_prefix('@').map(Path::new) else {
        return Ok(vec![argument.parse()?]);
    };
    let file = File::open(path).map_err(Error::io("read", path))?;
    let path = path.display();
    let parse = |Entry {
                     line, text, remark, ..
                 }| {
        if let Some(remark) = remark {
            say(&format!("{path}: {remark}"));
        }
        (text.parse()).map_err(|error| Error::Input(format!("{path}: line {line}: {error}")))
    };
    let entries = entries(file).map_err(|error| Error::Input(format!("{path}: {error}")))?;
    entries.into_iter().map(parse).collect()
}
