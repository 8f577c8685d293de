//! One certificate, from its file to its report.

use std::io::Read;
use std::path::Path;

use pomcert_format::limits::MAX_FILE_BYTES;
use pomcert_format::text::{Foreign, proof_below_title};
use pomcert_format::{Certificate, Error as Malformed, Proof};
use pomverify::{Check, Error, Monitor, Options};
use sha2::{Digest, Sha256};

use crate::args::Args;
use crate::checkpoint::{Checkpointer, Outcome};
use crate::entry::Entry;
use crate::folder::Folder;
use crate::hint::{self, HintFile};
use crate::inputs::{self, Input, Seen};
use crate::layout::Identity;
use crate::report::{Report, Verdict, hex, printable};
use crate::{memory, name, show};

/// Among several, a check that typically takes fewer seconds is done again sooner than saved.
const WORTH_SAVING: f64 = 0.01;

/// What the check of an input typically takes, if that can be found without using the input up.
pub(crate) fn typical_seconds(input: &Input, args: &Args) -> Option<f64> {
    let can_read_twice = input.path.is_file() && input.path != Path::new("-");
    let (certificate, _) = can_read_twice.then(|| read(input))?.ok()?.ok()?;
    let seconds = pomverify::cost(&certificate, &args.options)?.typical;
    let hint = args.quick.then(|| hint::find(&input.path, args)).flatten();
    let share = match (hint, &certificate.proof) {
        (Some(file), Proof::Pomerance(proof)) => {
            let products = pomverify::quick_products(&certificate, &file.content.ok()?.0);
            products.ok()? as f64 / (5.0 * proof.r as f64)
        }
        _ => 1.0,
    };
    Some(share * seconds.as_secs_f64())
}

pub(crate) fn check_entry(
    entry: &Entry,
    args: &Args,
    options: &Options,
    folder: Option<&Folder>,
) -> Outcome {
    if let Some(signal) = folder.and_then(|folder| folder.signal.caught()) {
        let reason = "not reached; run the same command to go on";
        return Report::refusal(&entry.input.path, Verdict::Interrupted(signal), reason).into();
    }
    let outcome = check(entry, args, options, folder);
    entry.progress.end();
    outcome
}

fn check(entry: &Entry, args: &Args, options: &Options, folder: Option<&Folder>) -> Outcome {
    let path = &entry.input.path;
    let (certificate, seen) = match read(&entry.input) {
        Ok(Ok(read)) => read,
        Ok(Err(reason)) => return Report::refusal(path, Verdict::Malformed, &reason).into(),
        Err(reason) => return Report::refusal(path, Verdict::Error, &reason).into(),
    };
    let sha256 = seen.sha256;
    let job = Job {
        path,
        entry,
        folder,
        certificate: &certificate,
        sha256,
        args,
        options,
    };
    let hint = (args.quick || args.show)
        .then(|| hint::find(path, args))
        .flatten();
    if args.show {
        return show::show(path, &certificate, seen, hint.as_ref(), args).into();
    }
    let bytes = pomverify::cost(&certificate, options).map_or(0, |cost| cost.bytes);
    let checked = memory::with_room(bytes, || match (&hint, args.segment) {
        (Some(hint), _) => job.quick(hint),
        (None, Some(segment)) => job.segment(segment),
        (None, None) => job.full(),
    });
    let mut outcome =
        checked.unwrap_or_else(|reason| Report::refusal(path, Verdict::Error, &reason).into());
    let report = &mut outcome.report;
    report.string("kind", certificate.proof.kind());
    report.string("sha256", &hex(&sha256));
    report.raw("segments", certificate.proof.segments());
    match report.verdict() {
        Verdict::Prime(_) => {
            if let Some(remark) = name::remark(path, &certificate) {
                report.text += &format!("; {remark}");
                report.string("remark", &remark);
            }
            report.notes(&certificate, "; unchecked notes: ");
        }
        Verdict::Partial => report.text += &format!("; certificate SHA-256 {}", hex(&sha256)),
        _ => {}
    }
    outcome
}

/// The outer error is a lack of memory.
fn read(input: &Input) -> Result<Result<(Certificate, Seen), String>, String> {
    let size = input.path.metadata().map_or(0, |file| file.len());
    memory::with_room(memory::to_read(size.min(MAX_FILE_BYTES)), || decode(input))
}

fn decode(input: &Input) -> Result<(Certificate, Seen), String> {
    input.fault.clone().map_or(Ok(()), Err)?;
    inputs::read(&input.path, |source| {
        let mut head = Vec::new();
        let filled = source.take(Foreign::HEAD_BYTES).read_to_end(&mut head);
        filled.map_err(|error| format!("cannot read: {error}"))?;
        Certificate::read(head.chain(source)).map_err(|error| explain(&error, &head, &input.path))
    })
}

/// Why a file that starts with `head` is refused, and what to do about it.
fn explain(error: &Malformed, head: &[u8], path: &Path) -> String {
    let is_other = matches!(error, Malformed::TextFile | Malformed::NotACertificate);
    let format = is_other.then(|| Foreign::of(head)).flatten();
    if is_other
        && format.is_none()
        && let Some(title) = proof_below_title(head)
    {
        return format!("{title}, and then use `pomprove import`");
    }
    match (error, format) {
        (_, Some(format)) if !format.is_imported() => {
            format!("this is {}, which Pomcert does not read", format.name())
        }
        (_, Some(format)) => {
            let file = shell_word(path);
            let rest = match format {
                Foreign::Sutherland => "proofs && pomverify proofs",
                _ => "- | pomverify -",
            };
            format!(
                "this is {}; check it with: pomprove import {file} -o {rest}",
                format.name()
            )
        }
        (Malformed::TextFile, _) => {
            format!("{error}; for triples add --triples, and for JSON use `pomprove import`")
        }
        (Malformed::OtherFile { .. }, _) => {
            format!("{error}; name its certificate, and add --quick")
        }
        _ => error.to_string(),
    }
}

/// The path as a shell takes it. A name that would be printed with escapes is left for the user to fill in.
fn shell_word(path: &Path) -> String {
    let name = match path.to_str().filter(|name| printable(name) == *name) {
        None => return "FILE".into(),
        Some(name) if name.starts_with('-') && name != "-" => format!("./{name}"),
        Some(name) => name.into(),
    };
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "+-./_".contains(c);
    match name.chars().all(is_plain) {
        true => name,
        false => format!("'{}'", name.replace('\'', "'\\''")),
    }
}

struct Job<'a> {
    path: &'a Path,
    entry: &'a Entry,
    folder: Option<&'a Folder>,
    certificate: &'a Certificate,
    sha256: [u8; 32],
    args: &'a Args,
    options: &'a Options,
}

impl Job<'_> {
    fn full(&self) -> Outcome {
        if !self.args.quiet {
            hint::mention_quick(self.path, self.certificate);
        }
        let how = match self.args.quick {
            true => "full check, as it has no hint",
            false => "full check",
        };
        let check = Check::full(self.certificate, self.args.expect.as_ref());
        let mut outcome = self.monitored(check, self.sha256, |check, monitor| {
            self.finish(check, monitor, how)
        });
        outcome.report.string("check", "full");
        outcome
    }

    fn segment(&self, segment: u64) -> Outcome {
        let check = Check::full(self.certificate, self.args.expect.as_ref());
        let mut outcome = self.monitored(check, self.sha256, |check, monitor| {
            pomverify::run_segment(&check, segment, self.options, monitor)?;
            let last = self.certificate.proof.segments() - 1;
            let mut report = Report::new(self.path, Verdict::Partial);
            report.text =
                format!("segment {segment} of 0..{last} holds, which alone proves nothing");
            Ok(report)
        });
        outcome.report.raw("segment", segment);
        outcome
    }

    fn quick(&self, file: &HintFile) -> Outcome {
        let mut outcome = match &file.content {
            Err(reason) => Report::hint_refusal(self.path, Verdict::Malformed, reason).into(),
            Ok((hint, seen)) => {
                // A checkpoint of this check fits neither the full one nor another hint's.
                let both = Sha256::digest([self.sha256, seen.sha256].as_flattened());
                let check = Check::quick(self.certificate, hint, self.args.expect.as_ref());
                let mut outcome = self.monitored(check, both.into(), |check, monitor| {
                    self.finish(check, monitor, "quick check")
                });
                outcome.report.string("hint_sha256", &hex(&seen.sha256));
                outcome
            }
        };
        outcome.report.string("check", "quick");
        outcome.report.name_hint(&file.path);
        outcome
    }

    fn finish(&self, check: Check, monitor: &dyn Monitor, how: &str) -> Result<Report, Error> {
        let proved = pomverify::finish(check, self.options, monitor)?;
        let mut report = Report::prime(self.path, proved, self.certificate.formula.as_deref());
        report.text += &format!(", by a {} proof; {how}", self.certificate.proof.kind());
        Ok(report)
    }

    /// Has `finish` run a check with progress and, if asked, with a checkpoint of what `sha256` names.
    fn monitored(
        &self,
        check: Result<Check, Error>,
        sha256: [u8; 32],
        finish: impl FnOnce(Check, &dyn Monitor) -> Result<Report, Error>,
    ) -> Outcome {
        let Self { path, args, .. } = self;
        let failure = |error| Report::failure(path, &error);
        let (check, progress) = match check {
            Ok(check) => (check, &self.entry.progress),
            Err(error) => return failure(error).into(),
        };
        let is_brief = self.entry.seconds > 0.0 && self.entry.seconds < WORTH_SAVING;
        let file = match self.folder {
            Some(folder) => (!is_brief).then(|| folder.file(sha256)),
            None => args.checkpoint.clone(),
        };
        let Some(file) = &file else {
            return finish(check, progress).unwrap_or_else(failure).into();
        };
        let identity = Identity {
            sha256,
            segment: args.segment,
            steps: check.steps(),
        };
        let interval = args.checkpoint_interval;
        match Checkpointer::open(file, identity, interval, progress, self.folder) {
            Ok(checkpointer) => checkpointer.run(path, check, finish),
            Err(reason) => Report::refusal(path, Verdict::Error, &reason).into(),
        }
    }
}
