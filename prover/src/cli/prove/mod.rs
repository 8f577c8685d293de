//! `pomprove prove`.

mod job;
mod many;

use std::path::{Path, PathBuf};

use pomcert_format::{Certificate, Proof, limits};

use self::job::Job;
use super::Status;
use super::common::{DeviceArg, NoteArgs, RunArgs, list};
use crate::math::bytes::nat;
use crate::session::checkpoint::beside;
use crate::session::list::{Item, List};
use crate::session::{certificates, store};
use crate::{Error, Method, Number, Options, Verdict};

/// Decide whether a number is prime, and write a certificate if it is
#[derive(clap::Args)]
#[command(after_help = "\
Numbers:
  J(k)          2^(k+2)+2*V(1,2,k)+1
  F(k)          4^(k+2)-4*V(1,4,k)+1
  cm(D,a,b,k)   Norm(1+(a+bw)w^k), for D = -4, -7, -8 or -15
  kummer(m,n)   4*m^2*5^n-1
  M127, R1031   2^127-1, and the number of 1031 ones
  otherwise     decimal, 0x hex, 1e100, + - * ^ ( ), exact /, n!, p#,
                Phi(n,x), V(P,Q,n) and U(P,Q,n)
  @FILE         any of these, read from a file; or a list of them, each with an
                optional LABEL = before it; or an ABC or NewPGen file

Examples:
  pomprove prove 'J(1129)'
  pomprove prove '3*2^827-1' -o riesel.cbor --note 'discoverer=Your Name'
  pomprove prove '10^200+357'
  pomprove prove @n.txt --factors known.txt
  pomprove prove 'F(16253)' --segments 8
  pomprove prove 'J(83578)' --hint
  pomprove prove @list -o proofs && pomverify proofs --expect-each @list

After an interruption, the same command resumes from its checkpoint.")]
pub(crate) struct Args {
    /// The number to decide, or an @LIST of them
    #[arg(allow_negative_numbers = true)]
    number: String,
    /// Where to write the certificate, or - for standard output; for a list, a directory [default: named after the number, as J1129.cbor]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of proof
    #[arg(long, value_enum, default_value_t)]
    method: MethodArg,
    /// A list of known primes that divide N-1 or N+1
    #[arg(long, value_name = "FILE")]
    factors: Option<PathBuf>,
    /// Add waypoints, so that S segments of a Pomerance proof verify independently
    #[arg(long, value_name = "S", default_value_t = 1,
          value_parser = clap::value_parser!(u32).range(1..=limits::MAX_SEGMENTS as i64))]
    segments: u32,
    /// Also write a hint beside the certificate, for pomverify --quick
    #[arg(long)]
    hint: bool,
    #[command(flatten)]
    notes: NoteArgs,
    /// Where to keep the checkpoint [default: the certificate's name with .checkpoint]
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArg,
    #[command(flatten)]
    run: RunArgs,
}

/// The spellings of [`Method`].
#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum MethodArg {
    /// The quickest that fits the number
    #[default]
    Auto,
    /// A point of order 2^r on an elliptic curve
    Pomerance,
    /// A point on a Kummer surface, for 4m^2*5^n-1
    Kummer,
    /// Elliptic periods, for a prime of up to 512 bits
    Periods,
    /// Berrizbeitia's criterion, where N-1 has a divisor of the right size
    Berrizbeitia,
    /// A chain for any prime: from N-1 or N+1, or else by elliptic curves (ECPP)
    Chain,
    /// A chain of elliptic curves alone, which the formats of Primo and PARI can hold
    Ecpp,
}

impl From<MethodArg> for Method {
    fn from(method: MethodArg) -> Self {
        match method {
            MethodArg::Auto => Self::Auto,
            MethodArg::Pomerance => Self::Pomerance,
            MethodArg::Kummer => Self::Kummer,
            MethodArg::Periods => Self::Periods,
            MethodArg::Berrizbeitia => Self::Berrizbeitia,
            MethodArg::Chain => Self::Chain,
            MethodArg::Ecpp => Self::Ecpp,
        }
    }
}

pub(crate) fn run(mut args: Args) -> Result<Status, Error> {
    args.run.choose(&args.device)?;
    let mut numbers = List::default();
    let is_candidate_file = list::add(&mut numbers, &args.number)?;
    let mut options = Options {
        method: args.method.into(),
        segments: args.segments,
        notes: args.notes.to_map()?,
        ..Options::default()
    };
    let first = numbers.first()?;
    let directory = args
        .output
        .as_deref()
        .filter(|path| !store::is_stdout(path));
    // A list of one number is like a file of one number, so there it is the output that tells.
    let is_list = |output: &Path| {
        let is_named_as_file = output.extension().is_some_and(|end| end == "cbor");
        numbers.count() > 1
            || (first.origin.is_some() && store::names_directory(output))
            || ((is_candidate_file || first.label.is_some()) && !is_named_as_file)
    };
    if let Some(directory) = directory.filter(|output| is_list(output)) {
        if args.checkpoint.is_some() {
            return Err(Error::Input(
                "--checkpoint is for one number: those of a list are kept in its directory".into(),
            ));
        }
        if args.factors.is_some() {
            return Err(Error::Input(
                "--factors is for one number, whose neighbours they divide, and not for a list"
                    .into(),
            ));
        }
        return many::prove(&mut numbers, directory, (&args.run, &options, args.hint));
    }
    if let Some(second) = numbers.items()?.nth(1) {
        return Err(second?.blame("a second number; to prove a list, name a directory: -o DIR"));
    }
    if let Some(output) = &args.output {
        args.run.writing(output);
    }
    if let Some(path) = &args.factors {
        options.factors = factors(path)?;
    }
    prove_one(&args, &options, &first)
}

fn factors(path: &Path) -> Result<Vec<Number>, Error> {
    let mut factors = List::default();
    list::add_file(&mut factors, path)?;
    factors.items()?.map(|item| item?.number()).collect()
}

fn prove_one(args: &Args, options: &Options, item: &Item) -> Result<Status, Error> {
    let number = item.number()?;
    let default_name = || many::path_in(Path::new(""), item, &number);
    let output = args.output.clone().unwrap_or_else(default_name);
    if args.hint && store::is_stdout(&output) {
        return Err(Error::Input(
            "--hint writes beside the certificate, so that needs a file".into(),
        ));
    }
    let checkpoint = args.checkpoint.clone();
    let checkpoint = checkpoint.unwrap_or_else(|| beside(&output, default_name));
    let (run, number) = (&args.run, &number);
    let job = Job {
        number,
        options,
        ring: run.ring_options(),
        output: &output,
        checkpoint: &checkpoint,
        hint: args.hint,
    };
    job.check_in_advance()?;
    require_room(number, options, &output)?;

    let mut session = run.session("prove", number, checkpoint.clone())?;
    let (verdict, device) = job.decide(&mut session)?;
    let reported = match (
        job.outcome((&verdict, &device), certificates::store),
        &verdict,
    ) {
        (Ok(mut outcome), Verdict::Prime(certificate)) if args.hint => {
            // The proof's checkpoint outlasts the hint, or a stop would cost the proof again.
            session.save();
            // Text tells of the prime at once, and JSON has one object for both.
            if !run.json {
                outcome.clone().report(item, run)?;
            }
            let open = |name: &str, file| run.open(name, file);
            outcome.text = job.add_hint(certificate, &mut outcome, &open)?;
            Ok(outcome.report(item, run)?)
        }
        (stored, _) => stored.and_then(|outcome| outcome.report(item, run)),
    };
    session.conclude(reported)
}

/// Fails unless the output can be written, or holds what may be the very same certificate. A chain
/// that is there is checked, and not sought again.
fn require_room(number: &Number, options: &Options, output: &Path) -> Result<(), Error> {
    let Some(file) = store::existing(output)? else {
        return store::require_writable(output);
    };
    let old = Certificate::read(file).ok().filter(|old| {
        old.n == nat(number.value()) && old.notes == options.notes && may_give(options, &old.proof)
    });
    (options.proved).add(&old.ok_or_else(|| store::already_exists(output))?);
    Ok(())
}

/// Whether these options can lead to a proof of this shape.
fn may_give(options: &Options, proof: &Proof) -> bool {
    match (proof, options.method) {
        (Proof::Pomerance(proof), Method::Auto | Method::Pomerance) => {
            proof.segments() == proof.r.min(options.segments.into())
        }
        (Proof::Chain(chain), Method::Ecpp) => {
            (chain.steps.iter()).all(|step| step.element.group() == "curve")
        }
        (Proof::Trivial, _)
        | (Proof::Chain(_), Method::Auto | Method::Chain)
        | (Proof::Kummer(_), Method::Auto | Method::Kummer)
        | (Proof::Periods(_), Method::Periods)
        | (Proof::Berrizbeitia(_), Method::Berrizbeitia) => true,
        _ => false,
    }
}
