//! The flags and the output that several commands share.

pub(crate) mod list;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::Duration;

use pomcert_format::{Certificate, Proof};
use serde_json::{Value, json};

use crate::math::bytes::sha256;
use crate::prove::encode;
use crate::ring::{Device, Fleet, Kernel, RingOptions};
use crate::session::checkpoint::Checkpoint;
use crate::session::progress::say;
use crate::session::runner::Crew;
use crate::session::{Session, escape, store};
use crate::{Error, Number};

/// The flags of every long-running command.
#[derive(clap::Args)]
pub(crate) struct RunArgs {
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Print each result as a JSON object
    #[arg(long)]
    pub json: bool,
    /// Seconds between checkpoints
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub checkpoint_interval: Duration,
    /// Vector kernel: avx512, avx2 or portable [default: the best this processor has]
    #[arg(long, value_name = "NAME")]
    kernel: Option<Kernel>,
    /// The cards that [`Self::choose`] has found.
    #[arg(skip)]
    cards: Option<&'static Fleet>,
    /// Whether standard output carries a file, so that results go to standard error.
    #[arg(skip)]
    piped: bool,
}

/// The flag of the commands that can use a GPU.
#[derive(clap::Args)]
pub(crate) struct DeviceArg {
    /// Compute on: auto (each GPU that beats the cores), cpu, or numbers from `pomprove devices`, as in 0,1
    #[arg(long, value_name = "D", default_value = "auto")]
    device: Device,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|s| Duration::try_from_secs_f64(s).ok());
    seconds.ok_or_else(|| "expected a number of seconds, 0 or more".into())
}

impl RunArgs {
    /// The number of threads asked for, or else of cores.
    pub(crate) fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        self.threads.map_or_else(cores, usize::from)
    }

    /// The options of a ring that has all the threads to itself.
    pub(crate) fn ring_options(&self) -> RingOptions {
        RingOptions {
            threads: self.threads(),
            kernel: self.kernel,
            cards: self.cards,
            is_batch: false,
        }
    }

    /// Lets the rings use the devices that were asked for.
    pub(crate) fn choose(&mut self, asked: &DeviceArg) -> Result<(), Error> {
        self.cards = Fleet::new(&asked.device, self.threads()).map_err(Error::Input)?;
        Ok(())
    }

    /// What works on many numbers: one on each thread.
    pub(crate) fn crew(&self) -> Crew {
        Crew {
            workers: self.threads(),
            ring: RingOptions {
                is_batch: true,
                ..self.ring_options()
            },
            interval: self.checkpoint_interval,
        }
    }

    /// The session for one `task` on a number, checkpointed at `path`.
    pub(crate) fn session(
        &self,
        task: &str,
        number: &Number,
        path: PathBuf,
    ) -> Result<Session, Error> {
        self.open(&number.to_string(), claim(task, number, path)?)
    }

    /// The session of a job that has the terminal to itself.
    pub(crate) fn open(&self, name: &str, checkpoint: Checkpoint) -> Result<Session, Error> {
        Session::open(name, checkpoint, self.checkpoint_interval)
    }

    /// Prints one result: `object` with `--json`, else `text`.
    pub(crate) fn report(&self, text: &str, object: &Value) -> Result<(), Error> {
        report(
            &if self.json {
                object.to_string()
            } else {
                escape::controls(text)
            },
            self.piped,
        )
    }

    /// Takes note of where the command's file goes.
    pub(crate) fn writing(&mut self, output: &Path) {
        self.piped = store::is_stdout(output);
    }
}

/// The checkpoint of one `task` on a number, for this run alone.
pub(crate) fn claim(task: &str, number: &Number, path: PathBuf) -> Result<Checkpoint, Error> {
    let hash = sha256(number.value().to_string_radix(16));
    Checkpoint::claim(path, &format!("{task} {hash}"))
}

/// Prints the lines of a result. If standard output is `piped` a file, that was what was asked for.
pub(crate) fn report(text: &str, piped: bool) -> Result<(), Error> {
    let lines = text.split('\n').map(|line| escape::controls(line) + "\n");
    let line: String = lines.collect();
    if piped {
        let _ = io::Write::write_all(&mut io::stderr(), line.as_bytes());
        return Ok(());
    }
    store::print(line.as_bytes())
}

/// The notes of a certificate.
#[derive(clap::Args)]
pub(crate) struct NoteArgs {
    /// Store an unchecked remark, such as the discoverer; may be repeated
    #[arg(long = "note", value_name = "KEY=VALUE", value_parser = key_and_value)]
    notes: Vec<(String, String)>,
}

fn key_and_value(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        Some((key, value)) if !key.is_empty() => Ok((key.into(), value.into())),
        _ => Err("expected KEY=VALUE".into()),
    }
}

impl NoteArgs {
    /// The notes, if a certificate can hold them.
    pub(crate) fn to_map(&self) -> Result<BTreeMap<String, String>, Error> {
        let mut sample = Certificate::new(2.into(), Proof::Trivial);
        for (key, value) in &self.notes {
            if sample.notes.insert(key.clone(), value.clone()).is_some() {
                return Err(Error::Input(format!("the note {key:?} is given twice")));
            }
        }
        encode(&sample).map(|_| sample.notes)
    }
}

/// The JSON object that every result about a number starts from.
pub(crate) fn result_object(verdict: &str, number: &Number) -> Value {
    let mut object = json!({ "verdict": verdict, "number": number.to_string() });
    if let Some(formula) = number.formula() {
        object["formula"] = formula.into();
    }
    object["bits"] = number.value().significant_bits().into();
    object["digits"] = number.digits().into();
    object
}

/// A count with its noun: `1 prime`, `2 primes`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "index") => format!("{count} indices"),
        _ => format!("{count} {noun}s"),
    }
}

/// What follows "is" in the report of a prime, and its JSON object.
pub(crate) fn prime_result(number: &Number, certificate: &Path) -> (String, Value) {
    prime_words(number, "wrote", certificate)
}

/// As [`prime_result`], where `verb` says what was done to the file.
pub(crate) fn prime_words(number: &Number, verb: &str, certificate: &Path) -> (String, Value) {
    let mut object = result_object("prime", number);
    object["certificate"] = certificate.to_string_lossy().into();
    // Counting them again would convert the number to decimal again.
    let digits = object["digits"].as_u64().unwrap_or_default() as usize;
    let (digits, path) = (counted(digits, "digit"), certificate.display());
    // An abridged name has the count in it.
    let words = match number.to_string().ends_with(" digits)") {
        true => format!("prime: {verb} {path}"),
        false => format!("prime ({digits}): {verb} {path}"),
    };
    (words, object)
}

/// As [`prime_result`], for a probable prime without a proof.
pub(crate) fn undecided_result(number: &Number, why: &str) -> (String, Value) {
    let mut object = result_object("undecided", number);
    object["reason"] = why.into();
    (format!("undecided: {why}"), object)
}

/// A composite may be another number than the one that was meant. In a list, once is enough.
pub(crate) fn remark_on_composite(number: &Number) {
    static SAID: Once = Once::new();
    if let Some(remark) = number.other_meaning() {
        SAID.call_once(|| say(&remark));
    }
}

/// Applies `parse` to a file, and names the file in any error.
pub(crate) fn read<T>(
    path: &Path,
    parse: impl FnOnce(Box<dyn Read>) -> Result<T, String>,
) -> Result<T, Error> {
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(BufReader::new(
            File::open(path).map_err(Error::io("read", path))?,
        ))
    };
    parse(source).map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))
}

/// Reads a certificate from a file, or from standard input for `-`.
pub(crate) fn read_certificate(path: &Path) -> Result<Certificate, Error> {
    read(path, |source| {
        Certificate::read(source).map_err(|error| error.to_string())
    })
}
