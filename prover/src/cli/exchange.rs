//! `pomprove export` and `pomprove import`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use pomcert_format::{Certificate, Hint};
use rug::Integer;

use super::Status;
use super::common::{RunArgs, counted, read, read_certificate};
use crate::exchange::chain::Converted;
use crate::exchange::{self, Imported, chain, gp, json, triple};
use crate::math::bytes::nat;
use crate::methods::pomerance::Walker;
use crate::prove::encode;
use crate::session::checkpoint::beside;
use crate::session::progress::say;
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
    /// Primo's format 4, for a chain
    Primo,
    /// A vector for PARI/GP's primecertisvalid, for a chain
    Pari,
}

/// Write a certificate in another format, without checking it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pomprove export J1129.cbor --format triple
  pomprove export chain.cbor --format primo -o chain.out
  pomprove export J1129.cbor --format gp -o check.gp && echo 'quit(2)' | gp -q -f check.gp")]
pub(crate) struct ExportArgs {
    /// The certificate, or - for standard input
    file: PathBuf,
    /// What to write
    #[arg(long, value_enum, ignore_case = true)]
    format: Format,
    /// With --format gp: include this hint, so that the script does the quick check
    #[arg(long, value_name = "FILE")]
    hint: Option<PathBuf>,
    /// Where to write it, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

/// Turn another tool's proof, a Pomerance triple or exported JSON into a certificate
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 11,4,8 | pomprove import - -o eleven.cbor
  pomprove import J1129.json -o J1129.cbor
  pomprove import primo.out -o - | pomverify -
  pomprove import certs.csv -o proofs

It tells the format from the content: Primo 3 and 4, PARI/GP, CM, FLINT, Math::Prime::Util, and
Sutherland's one-shot and short proofs.

Importing proves nothing: run pomverify on the result.")]
pub(crate) struct ImportArgs {
    /// The text, or - for standard input
    file: PathBuf,
    /// Where to write the certificate, or - for standard output; a directory, for several proofs
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    run: RunArgs,
}

pub(crate) fn export(args: ExportArgs) -> Result<Status, Error> {
    let certificate = read_certificate(&args.file)?;
    if args.hint.is_some() && !matches!(args.format, Format::Gp) {
        return Err(Error::Input("only --format gp can include a hint".into()));
    }
    let read_hint = |path| read(path, |file| Hint::read(file).map_err(|e| e.to_string()));
    let hint = args.hint.as_deref().map(read_hint).transpose()?;
    let text = match args.format {
        Format::Triple => triple::write(&certificate),
        Format::Json => json::write(&certificate),
        Format::Gp => gp::write(&certificate, hint.as_ref()),
        Format::Primo => chain::write::primo(&certificate),
        Format::Pari => chain::write::pari(&certificate),
    }?;
    store::create(&args.output, text.as_bytes())?;
    Ok(Status::Success)
}

pub(crate) fn import(mut args: ImportArgs) -> Result<Status, Error> {
    args.run.writing(&args.output);
    match read(&args.file, exchange::read)? {
        Imported::Certificate(certificate) => {
            store::require_writable(&args.output)?;
            store::create(&args.output, &encode(&certificate)?)?;
            report(&args, &args.output)
        }
        Imported::Triple(triple) => import_triple(&args, triple),
        Imported::Chains(proofs) => import_chains(&args, &proofs),
    }
}

/// Nothing is written unless every proof has been converted.
fn import_chains(args: &ImportArgs, proofs: &[Converted]) -> Result<Status, Error> {
    let output = &args.output;
    let into_directory = proofs.len() > 1 || (output.is_dir() && !store::is_stdout(output));
    if into_directory && (store::is_stdout(output) || output.is_file()) {
        let (file, count) = (args.file.display(), proofs.len());
        return Err(Error::Input(format!(
            "{file} holds {count} proofs, so -o must name a directory"
        )));
    }
    let (mut files, mut stems) = (Vec::new(), BTreeSet::new());
    for Converted {
        certificate,
        line,
        spare,
    } in proofs
    {
        let mut path = output.clone();
        if into_directory {
            let stem = Number::of_certificate(certificate)?.file_stem();
            let suffix = if stems.insert(stem.clone()) {
                String::new()
            } else {
                format!("-line{line}")
            };
            path.push(format!("{stem}{suffix}.cbor"));
        }
        if *spare > 0 {
            say(&format!(
                "left out {} that the proof does not need",
                counted(*spare, "step")
            ));
        }
        files.push((path, encode(certificate)?));
    }
    if into_directory {
        std::fs::create_dir_all(output).map_err(Error::io("create", output))?;
    }
    for (path, bytes) in files {
        store::require_writable(&path)?;
        store::create(&path, &bytes)?;
        report(args, &path)?;
    }
    Ok(Status::Success)
}

fn import_triple(args: &ImportArgs, [p, a, x]: [Integer; 3]) -> Result<Status, Error> {
    store::require_writable(&args.output)?;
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
    session.conclude(
        certificates::store(&args.output, &certificate).and_then(|_| report(args, &args.output)),
    )
}

fn report(args: &ImportArgs, path: &Path) -> Result<Status, Error> {
    let path = path.to_string_lossy();
    let object = serde_json::json!({ "verdict": "unchecked", "certificate": path });
    args.run
        .report(&format!("wrote {path}; check it with pomverify"), &object)?;
    Ok(Status::Success)
}
