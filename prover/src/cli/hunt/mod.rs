//! The commands of a hunt.

use super::Status;
use crate::Error;

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: Command) -> Result<Status, Error> {
    match command {}
}
