//! Benchmarks: `scripts/bench [SECTION...]`. Each row is a ratio taken within one run.

mod card;
mod chain;
mod chart;
mod ecpp;
mod families;
mod fermat;
mod hint;
mod hunt;
mod kinds;
mod memory;
mod pari;
mod prover;
mod sieve;
mod threads;
mod timing;
mod verifier;

use std::process::ExitCode;

use pomprove::unstable::bench::{F, J};

const SMALL: u32 = 83_578;
const MEDIUM: u32 = 132_269;
const RECORD: u32 = 1_111_930;

type Section = (&'static str, fn());

const SECTIONS: [Section; 18] = [
    ("prover", || {
        [MEDIUM, RECORD].into_iter().for_each(prover::slices)
    }),
    ("families", || {
        [100_001, 1_000_001].into_iter().for_each(families::run);
        families::kummer(100_000);
    }),
    ("verifier", || {
        [SMALL, MEDIUM, RECORD]
            .into_iter()
            .for_each(verifier::slices)
    }),
    ("threads", || {
        [MEDIUM, RECORD].into_iter().for_each(prover::two_threads);
        [MEDIUM, RECORD].into_iter().for_each(verifier::two_threads);
    }),
    ("whole", || {
        prover::whole(J, MEDIUM);
        prover::whole(F, 100_619);
        verifier::whole(SMALL);
    }),
    ("hint", || {
        hint::making(RECORD);
        hint::checking(RECORD);
    }),
    ("fermat", || fermat::run(1_000_000)),
    ("sieve", sieve::run),
    ("scale", hunt::scale),
    ("forecast", hunt::forecast),
    ("kinds", kinds::run),
    ("chain", chain::run),
    ("ecpp", ecpp::run),
    ("memory", || {
        [RECORD, 10 * RECORD].into_iter().for_each(memory::run)
    }),
    ("gpu", card::run),
    ("ceilings", card::ceilings),
    ("tuning", card::tuning),
    ("chart", chart::run),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let names = SECTIONS.map(|section| section.0);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!(
            "there is no section {unknown:?}; there are: {}",
            names.join(", ")
        );
        return ExitCode::from(2);
    }
    println!("| Work | Time | Against | Time | Ratio |\n|---|--:|---|--:|--:|");
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            run();
        }
    }
    println!("\n† Extrapolated from timed slices.");
    ExitCode::SUCCESS
}
