//! `pomprove export` and `pomprove import`.

use std::path::PathBuf;

use pomcert_format::Certificate;
use rug::Integer;

use super::Status;
use super::common::{RunArgs, read, read_certificate};
use crate::exchange::{self, Imported, gp, json, triple};
use crate::math::bytes::nat;
use crate::methods::pomerance::Walker;
use crate::prove::encode;
use crate::session::checkpoint::beside;
use crate::session::{certificates, store};
use crate::{Error, Number};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Sutherland's p,A,x0
    Triple,
    /// Every field, with big integers as strings
    Json,
    /// A PARI/GP script that checks the proof
    Gp,
}

/// Write a certificate in another format, without checking it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove export J1129.cbor --format triple
  pomprove export J1129.cbor --format gp -o check.gp && echo 'quit(2)' | gp -q -f check.gp")]
pub(crate) struct ExportArgs {
    /// The certificate, or - for standard input
    file: PathBuf,
    /// What to write
    #[arg(long, value_enum, ignore_case = true)]
    format: Format,
    /// Where to write it, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

/// Turn a Pomerance triple, or exported JSON, into a certificate
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 11,4,8 | pomprove import - -o eleven.cbor
  pomprove import J1129.json -o J1129.cbor

Importing proves nothing: run pomverify on the result.")]
pub(crate) struct ImportArgs {
    /// The text, or - for standard input
    file: PathBuf,
    /// Where to write the certificate, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn export(args: ExportArgs) -> Result<Status, Error> {
    let certificate = read_certificate(&args.file)?;
    let text = match args.format {
        Format::Triple => triple::write(&certificate),
        Format::Json => json::write(&certificate),
        Format::Gp => gp::write(&certificate),
    }?;
    store::create(&args.output, text.as_bytes())?;
    Ok(Status::Success)
}

pub(crate) fn import(mut args: ImportArgs) -> Result<Status, Error> {
    args.run.writing(&args.output);
    store::require_writable(&args.output)?;
    match read(&args.file, exchange::read)? {
        Imported::Certificate(certificate) => {
            store::create(&args.output, &encode(&certificate)?)?;
            report(&args)
        }
        Imported::Triple(triple) => import_triple(&args, triple),
    }
}

fn import_triple(args: &ImportArgs, [p, a, x]: [Integer; 3]) -> Result<Status, Error> {
    let number = Number::of_value(p, None)?;
    let checkpoint = beside(&args.output, || format!("{}.import", number.file_stem()));
    let mut session = args
        .run
        .session(&format!("import {a:x} {x:x}"), &number, checkpoint)?;
    let mut ring = number.ring(&args.run.ring_options());
    let mut walker = Walker {
        ring: ring.as_mut(),
        monitor: &mut session,
        segments: 1,
    };
    let completed = triple::complete(&mut walker, a, x);
    session.clear();
    let mut certificate = Certificate::new(nat(number.value()), completed?.into());
    certificate.formula = number.formula().map(String::from);
    session.conclude(certificates::store(&args.output, &certificate).and_then(|_| report(args)))
}

fn report(args: &ImportArgs) -> Result<Status, Error> {
    let path = args.output.to_string_lossy();
    let object = serde_json::json!({ "verdict": "unchecked", "certificate": path });
    args.run
        .report(&format!("wrote {path}; check it with pomverify"), &object)?;
    Ok(Status::Success)
}
