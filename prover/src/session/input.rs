//! Numbers from the command line, and from the files that it names.

use std::fs::File;
use std::path::Path;

use crate::{Error, Number};

/// A command-line argument: a spelling, or `@FILE` for one in a file.
pub(crate) fn number(argument: &str) -> Result<Number, Error> {
    let Some(path) = argument.strip_prefix('@').map(Path::new) else {
        return argument.parse();
    };
    let file = File::open(path).map_err(Error::io("read", path))?;
    let in_file = |cause: String| Error::Input(format!("{}: {cause}", path.display()));
    let text =
        pomcert_format::text::read_number(file).map_err(|error| in_file(error.to_string()))?;
    text.parse()
        .map_err(|error: Error| in_file(error.to_string()))
}
