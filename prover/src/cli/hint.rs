//! `pomprove hint`.

use std::path::{Path, PathBuf};

use pomcert_format::Hint;
use serde_json::Value;

use super::Status;
use super::common::{DeviceArg, RunArgs, read_certificate, result_object};
use crate::session::hinting::{self, Request, Stored};
use crate::{Error, Number};

/// Write a hint, with which pomverify --quick checks a Pomerance proof in a fraction of the time
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  pomprove hint J132269.cbor && pomverify J132269.cbor --quick

The certificate is not changed. After an interruption, the same command resumes.")]
pub(crate) struct Args {
    /// The certificate, or - for standard input
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Where to write the hint, or - for standard output [default: the certificate's name with .hint]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The number of rounds; each halves the doublings to check [default: nearly the quickest]
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    depth: Option<u32>,
    /// Where to keep the checkpoint [default: the hint's name with .checkpoint]
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArg,
    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn run(mut args: Args) -> Result<Status, Error> {
    args.run.choose(&args.device)?;
    let output = match args.output {
        Some(output) => output,
        None if args.certificate == Path::new("-") => {
            return Err(Error::Input(
                "a certificate on standard input has no name: give -o FILE".into(),
            ));
        }
        None => Hint::path_beside(&args.certificate),
    };
    args.run.writing(&output);
    let certificate = read_certificate(&args.certificate)?;
    let number = Number::of_certificate(&certificate)?;
    let request = Request {
        depth: args.depth,
        checkpoint: args.checkpoint,
        ..Request::new(&number, &certificate, &output, args.run.ring_options())
    };
    let stored = hinting::run(request, &|name, file| args.run.open(name, file))?;
    let mut object = result_object("hinted", &number);
    object["certificate"] = args.certificate.to_string_lossy().into();
    args.run
        .report(&describe(&number, &stored, &mut object), &object)?;
    Ok(Status::Success)
}

/// The line that tells of a hint. Its keys are added to `object`.
pub(crate) fn describe(number: &Number, stored: &Stored, object: &mut Value) -> String {
    let Stored {
        path, depth, bytes, ..
    } = stored;
    object["hint"] = path.to_string_lossy().into();
    object["depth"] = (*depth).into();
    object["hint_bytes"] = (*bytes).into();
    object["hint_sha256"] = stored.sha256.clone().into();
    // The result of a proof names the device of the proof.
    if object.get("device").is_none() {
        object["device"] = stored.device.clone().into();
    }
    let (verb, path) = (if stored.kept { "kept" } else { "wrote" }, path.display());
    format!("{number} has a hint (depth {depth}, {bytes} bytes): {verb} {path}")
}
