//! One certificate, from its file to its report.

use std::path::Path;

use pomcert_format::Certificate;
use pomcert_format::limits::MAX_FILE_BYTES;
use pomverify::{Error, Monitor, Options};
use sha2::{Digest, Sha256};

use crate::args::Args;
use crate::checkpoint::Checkpointer;
use crate::inputs::{self, Input};
use crate::progress::Progress;
use crate::report::{Report, Verdict, printable};
use crate::show;
use crate::store::Identity;

pub fn check_input(input: &Input, args: &Args, options: &Options) -> Report {
    let path = &input.path;
    let (certificate, sha256) = match read(input) {
        Ok(read) => read,
        Err(reason) => return Report::refusal(path, Verdict::Malformed, &reason),
    };
    let hex: String = sha256.iter().map(|byte| format!("{byte:02x}")).collect();
    if args.show {
        return show::show(path, &certificate, &hex, options.engine);
    }
    let progress = Progress::new(printable(&path.to_string_lossy()), args.quiet);
    let check = |monitor: &dyn Monitor| check(path, &certificate, args.segment, options, monitor);
    let mut report = match &args.checkpoint {
        None => check(&progress).unwrap_or_else(|error| Report::failure(path, &error)),
        Some(file) => {
            let identity = Identity {
                sha256,
                segment: args.segment,
            };
            match Checkpointer::open(file, identity, args.checkpoint_interval, &progress) {
                Ok(checkpointer) => checkpointer.conclude(path, check(&checkpointer)),
                Err(reason) => Report::refusal(path, Verdict::Error, &reason),
            }
        }
    };
    report.string("kind", certificate.proof.kind());
    report.string("sha256", &hex);
    if let Some(segment) = args.segment {
        report.raw("segment", segment);
    }
    report.raw("segments", certificate.proof.segments());
    match report.verdict {
        Verdict::Prime => report.notes(&certificate, "; unchecked notes: "),
        Verdict::Partial => report.text += &format!("; certificate SHA-256 {hex}"),
        _ => {}
    }
    report
}

/// The certificate, and the SHA-256 of its file, which is its one encoding.
fn read(input: &Input) -> Result<(Certificate, [u8; 32]), String> {
    let source = input
        .fault
        .clone()
        .map_or_else(|| inputs::open(&input.path), Err)?;
    // The decoder would find this out too, but only after holding that many bytes.
    if input
        .path
        .metadata()
        .is_ok_and(|file| file.len() > MAX_FILE_BYTES)
    {
        return Err(format!(
            "over the limit of {MAX_FILE_BYTES} bytes in a file"
        ));
    }
    let explain = |error| match error {
        pomcert_format::Error::TextFile => {
            format!("{error}; for triples add --triples, and for JSON use `pomprove import`")
        }
        _ => error.to_string(),
    };
    let certificate = Certificate::read(source).map_err(explain)?;
    let sha256 = Sha256::digest(certificate.encode().map_err(explain)?).into();
    Ok((certificate, sha256))
}

fn check(
    path: &Path,
    certificate: &Certificate,
    segment: Option<u64>,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Report, Error> {
    let Some(segment) = segment else {
        let proved = pomverify::verify_with(certificate, options, monitor)?;
        let mut report = Report::new(path, Verdict::Prime);
        report.number(&proved.n, certificate.formula.as_deref());
        report.text += &format!(", by a {} proof", certificate.proof.kind());
        return Ok(report);
    };
    let last = pomverify::verify_segment(certificate, segment, options, monitor)?.segments - 1;
    let mut report = Report::new(path, Verdict::Partial);
    report.text = format!("segment {segment} of 0..{last} holds, which alone proves nothing");
    Ok(report)
}
