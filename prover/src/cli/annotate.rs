//! `pomprove annotate`.

use std::path::PathBuf;

use super::Status;
use super::common::{NoteArgs, read_certificate, report};
use crate::Error;
use crate::math::bytes::sha256;
use crate::prove::encode;
use crate::session::progress::say;
use crate::session::{escape, place, store};

/// Add notes to a certificate, without proving anything again
#[derive(clap::Args)]
#[command(mut_arg("notes", |notes| notes.required(true)), after_help = "\
Example:
  pomprove annotate hunt/J17807.cbor --note 'discoverer=Your Name' -o J17807.cbor

The output may be the certificate itself. Its SHA-256 changes, and its hint stays good.")]
pub(crate) struct Args {
    /// The certificate, or - for standard input
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    #[command(flatten)]
    notes: NoteArgs,
    /// Where to write the result, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Print the result as a JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> Result<Status, Error> {
    let stamp = store::Stamp::of(&args.certificate);
    let (mut certificate, output) = (read_certificate(&args.certificate)?, &args.output);
    store::require_writable(output)?;
    for (key, value) in args.notes.to_map()? {
        if let Some(old) = certificate
            .notes
            .insert(key.clone(), value.clone())
            .filter(|old| *old != value)
        {
            say(&format!("the note {key:?} was {old:?}"));
        }
    }
    let bytes = encode(&certificate)?;
    let are_files = !store::is_stdout(&args.certificate) && !store::is_stdout(output);
    match are_files && place::same(&args.certificate, output) {
        true => store::replace(output, &bytes, |_| stamp.require_current(output)),
        false => store::create(output, &bytes),
    }?;
    let path = output.to_string_lossy();
    let object =
        serde_json::json!({ "verdict": "unchecked", "certificate": path, "sha256": sha256(bytes) });
    let line = if args.json {
        object.to_string()
    } else {
        format!("wrote {}", escape::controls(&path))
    };
    report(&line, store::is_stdout(output)).map(|()| Status::Success)
}
