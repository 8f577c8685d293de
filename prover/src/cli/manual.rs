//! `pomprove completions` and `pomprove man`, both made from the definitions of the commands.

use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Status};
use crate::Error;
use crate::session::store::print;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  pomprove completions bash > ~/.local/share/bash-completion/completions/pomprove")]
pub(crate) struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

/// Write the manual pages
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove man | man -l -
  pomprove man ~/.local/share/man/man1")]
pub(crate) struct ManArgs {
    /// Where to write a page for each command [default: the main page, to standard output]
    dir: Option<PathBuf>,
}

pub(crate) fn completions(args: CompletionsArgs) -> Result<Status, Error> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "pomprove", &mut script);
    print(&script).map(|()| Status::Success)
}

pub(crate) fn man(args: ManArgs) -> Result<Status, Error> {
    match args.dir {
        Some(dir) => fs::create_dir_all(&dir)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &dir))
            .map_err(Error::io("write", &dir))?,
        None => {
            let mut page = Vec::new();
            let rendered = clap_mangen::Man::new(Cli::command()).render(&mut page);
            rendered.map_err(Error::io("make", "the manual page".as_ref()))?;
            print(&page)?;
        }
    }
    Ok(Status::Success)
}
