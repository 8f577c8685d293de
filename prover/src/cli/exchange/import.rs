//! `pomprove import`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use pomcert_format::Certificate;

use crate::cli::Status;
use crate::cli::common::{RunArgs, counted, read};
use crate::exchange::chain::Converted;
use crate::exchange::triple::{self, Unfinished};
use crate::exchange::{self, Imported};
use crate::math::bytes::nat;
use crate::methods::pomerance::Walker;
use crate::monitor::{Monitor, Silent};
use crate::prove::encode;
use crate::session::progress::say;
use crate::session::store::{self, Batch};
use crate::session::{certificates, checkpoint};
use crate::{Error, Number};

/// A triple of up to so many bits is completed within a second, and needs no checkpoint.
const QUICK_BITS: u32 = 8192;

/// Turn other tools' proofs, Pomerance triples or exported JSON into certificates
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 11,4,8 | pomprove import - -o eleven.cbor
  pomprove import J1129.json -o J1129.cbor
  pomprove import primo.out -o - | pomverify -
  pomprove import certs.csv downloads -o proofs

It tells the format from the content: Primo 3 and 4, PARI/GP, CM, FLINT, Math::Prime::Util, and
Sutherland's one-shot and short proofs.

Importing proves nothing: run pomverify on the result.")]
pub(crate) struct ImportArgs {
    /// Text files, folders of them, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the certificate, or - for standard output; a directory, for several proofs
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    run: RunArgs,
}

/// A file to import.
struct Source {
    path: PathBuf,
    /// Whether it was only found in a folder, and so need not be a proof.
    is_found: bool,
}

/// A proof whose file has been read to its end.
enum Pending {
    /// From JSON, which is stored as it stands.
    Stated(Certificate),
    Converted(Certificate),
    Long(Number, Unfinished),
}

pub(crate) fn import(mut args: ImportArgs) -> Result<Status, Error> {
    args.run.writing(&args.output);
    let is_folder = |path: &Path| path.is_dir() && !store::is_stdout(path);
    let is_lone = matches!(&args.files[..], [file] if !is_folder(file));
    let mut importer = Importer {
        args: &args,
        into_directory: false,
        batch: Batch::default(),
        written: Vec::new(),
        stems: BTreeSet::new(),
    };
    if !is_lone || (store::names_directory(&args.output) && !store::is_stdout(&args.output)) {
        importer.use_directory("there may be several proofs")?;
    }
    let mut sources = Vec::new();
    for path in &args.files {
        match is_folder(path) {
            true => list(path, &mut sources)?,
            false => sources.push(Source {
                path: path.clone(),
                is_found: false,
            }),
        }
    }
    // Of several files, one that fails does not stop the rest.
    let mut failed = 0;
    for source in &sources {
        match importer.add(source) {
            Err(error) if is_lone || matches!(error, Error::Interrupted) => return Err(error),
            Err(error) => {
                say(&error.to_string());
                failed += 1;
            }
            Ok(()) => {}
        }
    }
    importer.flush()?;
    if failed > 0 {
        let failed = counted(failed, "file");
        return Err(Error::Input(format!("{failed} could not be imported")));
    } else if importer.into_directory && importer.stems.is_empty() {
        return Err(Error::Input("no proof was found to import".into()));
    }
    Ok(Status::Success)
}

/// The files in a folder and below it, by their names. A link to a folder is not followed.
fn list(folder: &Path, sources: &mut Vec<Source>) -> Result<(), Error> {
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let paths: BTreeSet<PathBuf> = paths.map_err(Error::io("read", folder))?;
    for path in paths {
        let is_hidden = path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes()[0] == b'.');
        if is_hidden {
            say(&format!("skipped {}: it is hidden", path.display()));
        } else if path.is_dir() && !path.is_symlink() {
            list(&path, sources)?;
        } else if path.exists() && !path.is_file() {
            say(&format!(
                "skipped {}: it is not a regular file",
                path.display()
            ));
        } else {
            sources.push(Source {
                path,
                is_found: true,
            });
        }
    }
    Ok(())
}

struct Importer<'a> {
    args: &'a ImportArgs,
    into_directory: bool,
    batch: Batch,
    /// The files of the batch.
    written: Vec<(&'static str, PathBuf)>,
    /// The names that this run has given, in lower case.
    stems: BTreeSet<String>,
}

impl Importer<'_> {
    fn use_directory(&mut self, why: &str) -> Result<(), Error> {
        let output = &self.args.output;
        if store::is_stdout(output) || output.is_file() {
            return Err(Error::Input(format!("{why}, so -o must name a directory")));
        }
        self.into_directory = true;
        Ok(())
    }

    /// Nothing of a file is written unless all of it has been read.
    fn add(&mut self, source: &Source) -> Result<(), Error> {
        let file = source.path.display();
        let located = |line: u64| {
            let place = format!("{file}: line {line}");
            move |error| match error {
                Error::Input(cause) => Error::Input(format!("{place}: {cause}")),
                other => other,
            }
        };
        let proofs = match read(&source.path, exchange::read)? {
            Imported::Other(what) if source.is_found => {
                say(&format!("skipped {file}: {what}"));
                return Ok(());
            }
            Imported::Other(what) => return Err(Error::Input(format!("{file}: {what}"))),
            Imported::Certificate(certificate) => vec![(1, Pending::Stated(*certificate))],
            Imported::Chains(chains) => {
                let spare = chains.iter().map(|chain| chain.spare).sum();
                if spare > 0 {
                    let steps = counted(spare, "step");
                    say(&format!(
                        "{file}: left out {steps} that the proof does not need"
                    ));
                }
                let pending =
                    |chain: Converted| (chain.line, Pending::Converted(chain.certificate));
                chains.into_iter().map(pending).collect()
            }
            Imported::Triples(triples) => {
                let pending = |triple: Unfinished| {
                    let line = triple.line;
                    Ok((line, self.begin(triple).map_err(located(line))?))
                };
                triples
                    .into_iter()
                    .map(pending)
                    .collect::<Result<_, Error>>()?
            }
        };
        if proofs.len() > 1 {
            self.use_directory(&format!("{file} holds {} proofs", proofs.len()))?;
        }
        for (line, proof) in proofs {
            self.store(line, proof).map_err(located(line))?;
        }
        Ok(())
    }

    fn begin(&self, triple: Unfinished) -> Result<Pending, Error> {
        let number = Number::of_value(triple.numbers[0].clone(), None)?;
        match number.value().significant_bits() <= QUICK_BITS {
            true => self
                .complete(&number, triple, &mut Silent)
                .map(Pending::Converted),
            false => Ok(Pending::Long(number, triple)),
        }
    }

    fn complete(
        &self,
        number: &Number,
        Unfinished {
            numbers: [_, a, x], ..
        }: Unfinished,
        monitor: &mut dyn Monitor,
    ) -> Result<Certificate, Error> {
        let mut ring = number.ring(&self.args.run.ring_options());
        let mut walker = Walker {
            ring: ring.as_mut(),
            monitor,
            segments: 1,
        };
        let proof = triple::complete(&mut walker, a, x)?;
        let mut certificate = Certificate::new(nat(number.value()), proof.into());
        certificate.formula = number.formula().map(String::from);
        Ok(certificate)
    }

    fn store(&mut self, line: u64, proof: Pending) -> Result<(), Error> {
        let path = self.path(line, &proof)?;
        if !self.into_directory || matches!(proof, Pending::Long(..)) {
            store::require_writable(&path)?;
        }
        let verb = match proof {
            Pending::Stated(certificate) => {
                self.batch.create(&path, &encode(&certificate)?)?;
                "wrote"
            }
            Pending::Converted(certificate) => {
                certificates::store_in(&mut self.batch, &path, &certificate)?.verb
            }
            Pending::Long(number, triple) => return self.store_long(&number, triple, &path),
        };
        self.written.push((verb, path));
        Ok(())
    }

    /// In a directory a file is named after its number, and if that is repeated, after its line too.
    fn path(&mut self, line: u64, proof: &Pending) -> Result<PathBuf, Error> {
        let output = &self.args.output;
        if !self.into_directory {
            return Ok(output.clone());
        }
        let usual = |number: &Number| checkpoint::default_path(output, number, ".cbor");
        let usual = match proof {
            Pending::Stated(c) | Pending::Converted(c) => usual(&Number::of_certificate(c)?),
            Pending::Long(number, _) => usual(number),
        };
        let stem = usual.file_stem().unwrap_or_default().to_string_lossy();
        if self.stems.is_empty() {
            fs::create_dir_all(output).map_err(Error::io("create", output))?;
        }
        let mut names = (0_u64..).map(|repeat| match repeat {
            0 => stem.to_string(),
            1 => format!("{stem}-line{line}"),
            _ => format!("{stem}-line{line}-{repeat}"),
        });
        let name = names.find(|name| self.stems.insert(name.to_lowercase()));
        Ok(output.join(name.unwrap_or_default() + ".cbor"))
    }

    /// With progress and checkpoints. What came before it is stored first, as it may be stopped.
    fn store_long(
        &mut self,
        number: &Number,
        triple: Unfinished,
        path: &Path,
    ) -> Result<(), Error> {
        self.flush()?;
        let checkpoint = checkpoint::beside(path, || {
            format!(
                "{}.import",
                number.hashed_stem().unwrap_or_else(|| number.file_stem())
            )
        });
        checkpoint::require_apart(&checkpoint, &[("the output", path)])?;
        let [_, a, x] = &triple.numbers;
        let mut session =
            (self.args.run).session(&format!("import {a:x} {x:x}"), number, checkpoint)?;
        let completed = self.complete(number, triple, &mut session);
        session.clear();
        let stored = certificates::store(path, &completed?);
        session.conclude(stored.and_then(|stored| self.report(stored.verb, path)))
    }

    fn flush(&mut self) -> Result<(), Error> {
        std::mem::take(&mut self.batch).commit()?;
        let written = std::mem::take(&mut self.written);
        written
            .iter()
            .try_for_each(|(verb, path)| self.report(verb, path))
    }

    fn report(&self, verb: &str, path: &Path) -> Result<(), Error> {
        let path = path.to_string_lossy();
        let object = serde_json::json!({ "verdict": "unchecked", "certificate": path });
        (self.args.run).report(&format!("{verb} {path}; check it with pomverify"), &object)
    }
}
