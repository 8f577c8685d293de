//! The `pomverify` program. The library decides; this reads, schedules and prints.
#![forbid(unsafe_code)]

mod args;
mod check;
mod checkpoint;
mod folder;
mod hint;
mod inputs;
mod lock;
mod memory;
mod name;
mod overall;
mod progress;
mod report;
mod schedule;
mod show;
mod signal;
mod store;
mod terminal;
mod triples;

use std::collections::BTreeMap;
use std::io;
use std::process::ExitCode;

use args::{Args, Command};
use folder::Folder;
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
    let place = args.checkpoint.as_deref().filter(|_| args.several);
    let folder = match place.map(Folder::open).transpose() {
        Ok(folder) => folder,
        Err(cause) => {
            terminal::note(&cause);
            return Ok(2);
        }
    };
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
        let inputs = inputs::expand(&args.inputs);
        schedule::check_all(inputs, args, folder.as_ref(), &mut emit);
    }
    let is_over = !matches!(tally.keys().max(), Some(Verdict::Interrupted(_)));
    if let Some(folder) = folder.filter(|_| is_over) {
        folder.close();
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
