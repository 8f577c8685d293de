//! `pomprove completions` and `pomprove man`, both made from the definitions of the commands.

use std::fs;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Cli, Status};
use crate::Error;
use crate::session::store::{self, print};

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
        Some(dir) => {
            fs::create_dir_all(&dir).map_err(Error::io("write", &dir))?;
            let mut command = Cli::command().disable_help_subcommand(true);
            command.build();
            let shown = command.get_subcommands().filter(|sub| !sub.is_hide_set());
            for page in shown.chain([&command]).cloned().map(Man::new) {
                write_page(&dir.join(page.get_filename()), &page)?;
            }
        }
        None => print(&render(&Man::new(Cli::command()))?)?,
    }
    Ok(Status::Success)
}

fn render(page: &Man) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    let rendered = page.render(&mut text);
    rendered.map_err(Error::io("make", "the manual page".as_ref()))?;
    Ok(text)
}

/// Replaces the page of any release, which shows by its title, and no other file.
fn write_page(path: &Path, page: &Man) -> Result<(), Error> {
    let is_title = |line: &str| line.starts_with(".TH pomprove");
    let is_page = || fs::read_to_string(path).is_ok_and(|old| old.lines().any(is_title));
    store::replace_own(path, &render(page)?, is_page)
}
