//! The `pomverify` program. The library decides; this reads, schedules and prints.
#![forbid(unsafe_code)]

mod args;
mod check;
mod checkpoint;
mod hint;
mod inputs;
mod lock;
mod memory;
mod name;
mod progress;
mod report;
mod show;
mod store;
mod terminal;
mod triples;

use std::collections::BTreeMap;
use std::io;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc;
use std::thread;

use args::{Args, Command};
use report::{Report, Verdict};

fn main() -> ExitCode {
    memory::exit_on_abort();
    let status = match args::parse() {
        Ok(Command::Print(text)) => terminal::result(text.trim_end()).map(|()| 0),
        Ok(Command::Run(args)) => run(&args),
        Err(error) => {
            terminal::note(&format!("{error}\nTry 'pomverify --help'."));
            Ok(2)
        }
    };
    ExitCode::from(status.unwrap_or_else(|error| output_failed(&error)))
}

fn output_failed(error: &io::Error) -> u8 {
    if error.kind() != io::ErrorKind::BrokenPipe {
        terminal::note(&format!("cannot write the results: {error}"));
    }
    2
}

fn run(args: &Args) -> io::Result<u8> {
    let mut tally = BTreeMap::<Verdict, u64>::new();
    let mut emit = |report: Report| {
        *tally.entry(report.verdict).or_default() += 1;
        // Exit here, rather than wait for other threads to end checks that nobody will read.
        if let Err(error) = terminal::result(&report.render(args.json)) {
            std::process::exit(output_failed(&error).into());
        }
        // Only now is the work safe to forget.
        report
            .finished_checkpoint
            .iter()
            .for_each(|lock| store::remove(lock.checkpoint()));
    };
    if args.triples {
        args.inputs
            .iter()
            .for_each(|path| triples::check_file(path, args, &mut emit));
    } else {
        check_all(&inputs::expand(&args.inputs), args, &mut emit);
    }
    let total: u64 = tally.values().sum();
    if !args.quiet && (total > 1 || args.inputs.iter().any(|path| path.is_dir())) {
        let counts: Vec<_> = tally
            .iter()
            .map(|(v, count)| format!("{count} {}", v.name()))
            .collect();
        terminal::note(&format!("{total} in all: {}", counts.join(", ")));
    }
    Ok(tally.keys().max().map_or(2, |worst| worst.exit_code()))
}

/// Checks several inputs at once, and emits their reports in order.
fn check_all(inputs: &[inputs::Input], args: &Args, emit: &mut dyn FnMut(Report)) {
    let workers = inputs.len().clamp(1, args.options.threads);
    let mut options = args.options.clone();
    options.threads /= workers;
    let check = |input| check::check_input(input, args, &options);
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    let mut emitted = 0;
    thread::scope(|scope| {
        for sender in vec![sender; if workers > 1 { workers } else { 0 }] {
            let (next, check) = (&next, &check);
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                let claims = std::iter::repeat_with(|| next.fetch_add(1, SeqCst));
                (claims.take_while(|&i| i < inputs.len()))
                    .try_for_each(|i| sender.send((i, check(&inputs[i]))).ok())
            });
        }
        let mut waiting = BTreeMap::new();
        for (index, report) in receiver {
            waiting.insert(index, report);
            while let Some(report) = waiting.remove(&emitted) {
                emit(report);
                emitted += 1;
            }
        }
    });
    // All of them, if one worker is enough or the system gave no thread.
    inputs[emitted..].iter().map(check).for_each(emit);
}
