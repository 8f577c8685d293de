//! Each fixture gets the verdict of its folder, by the rule in its name.

use std::collections::BTreeSet;
use std::fs;

use pomcert_format::{Certificate, Error as Malformed};
use pomverify::{Engine, Error, Options};

use crate::{fixture, repository};

/// The name and contents of each file.
pub(crate) fn folder(name: &str) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(repository("fixtures").join(name))
        .unwrap()
        .map(Result::unwrap);
    let files: Vec<_> = entries
        .map(|e| {
            (
                e.file_name().into_string().unwrap(),
                fs::read(e.path()).unwrap(),
            )
        })
        .collect();
    assert!(!files.is_empty());
    files
}

pub(crate) fn rule_of(name: &str) -> &str {
    name.split('-').next().unwrap()
}

fn check(bytes: &[u8], engine: Engine, threads: usize) -> Result<pomverify::Proved, Error> {
    let mut options = Options::default();
    (options.engine, options.threads) = (engine, threads);
    pomverify::verify_with(&Certificate::decode(bytes)?, &options, &())
}

#[test]
fn valid_files_prove_their_number_and_encode_as_they_were() {
    for (name, bytes) in folder("valid") {
        for (engine, threads) in [(Engine::Auto, 3), (Engine::Gmp, 1)] {
            let proved = check(&bytes, engine, threads).unwrap_or_else(|e| panic!("{name}: {e}"));
            assert_ne!(
                proved.n.is_probably_prime(25),
                rug::integer::IsPrime::No,
                "{name}"
            );
        }
        assert_eq!(
            Certificate::decode(&bytes).unwrap().encode().unwrap(),
            bytes,
            "{name}"
        );
    }
}

#[test]
fn invalid_files_break_the_rule_in_their_name() {
    for (name, bytes) in folder("invalid") {
        match check(&bytes, Engine::Auto, 2) {
            Err(Error::Invalid(invalid)) => assert_eq!(invalid.rule, rule_of(&name), "{name}"),
            other => panic!("{name}: {other:?}"),
        }
    }
}

#[test]
fn malformed_files_break_the_rule_in_their_name() {
    for (name, bytes) in folder("malformed") {
        let Err(Error::Malformed(error)) = check(&bytes, Engine::Auto, 1) else {
            panic!("{name} is not malformed");
        };
        assert_eq!(rule_broken(&error), rule_of(&name), "{name}: {error}");
    }
}

pub(crate) fn rule_broken(error: &Malformed) -> &'static str {
    match error {
        Malformed::Empty
        | Malformed::NotACertificate
        | Malformed::TextFile
        | Malformed::OtherFile { .. } => "E1",
        Malformed::Version(_) => "E2",
        Malformed::Truncated | Malformed::Trailing => "E3",
        Malformed::Encoding { .. } => "E4",
        Malformed::Digest => "E5",
        Malformed::Kind(_) => "E6",
        Malformed::Field { .. } => "E7",
        Malformed::Limit { .. } => "E8",
        Malformed::Formula(_) => "E9",
        _ => "no rule",
    }
}

#[test]
fn every_rule_of_the_encoding_the_claim_pomerance_hints_and_chains_has_a_fixture() {
    let files = [
        folder("invalid"),
        folder("malformed"),
        folder("hints/invalid"),
    ]
    .concat();
    let ours = |rule: &&str| rule.starts_with(['E', 'C', 'P', 'T', 'H', 'S']);
    // Rule C2 takes an argument, so the program's tests have it.
    let tested: BTreeSet<_> = files
        .iter()
        .map(|file| rule_of(&file.0))
        .chain(["C2"])
        .filter(ours)
        .collect();
    let spec = fs::read_to_string(repository("SPEC.md")).unwrap();
    let stated = spec
        .lines()
        .filter_map(|line| Some(line.strip_prefix("- **")?.split_once(".**")?.0));
    assert_eq!(
        stated
            .filter(|rule| rule.len() <= 3)
            .filter(ours)
            .collect::<BTreeSet<_>>(),
        tested
    );
}

#[test]
fn the_worked_examples_are_their_fixtures() {
    assert_eq!(listing_under("## Worked example"), fixture("valid/M7.cbor"));
    assert_eq!(
        listing_under("### A worked hint"),
        fixture("hints/valid/worked-example.hint")
    );
}

fn listing_under(heading: &str) -> Vec<u8> {
    let spec = fs::read_to_string(repository("SPEC.md")).unwrap();
    let listing = spec
        .split(heading)
        .nth(1)
        .unwrap()
        .split("```")
        .nth(1)
        .unwrap();
    let hex = listing
        .lines()
        .skip(1)
        .flat_map(|line| line.trim().split("  ").next().unwrap().split(' '));
    hex.map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect()
}

#[test]
fn any_flipped_bit_or_cut_is_malformed() {
    for name in ["M7", "two", "J1129", "M521-waypoints-notes"] {
        let bytes = fixture(&format!("valid/{name}.cbor"));
        for at in 0..bytes.len() {
            assert!(
                Certificate::decode(&bytes[..at]).is_err(),
                "{name} cut at {at}"
            );
            for bit in 0..8 {
                let mut flipped = bytes.clone();
                flipped[at] ^= 1 << bit;
                assert!(
                    Certificate::decode(&flipped).is_err(),
                    "{name} at {at}, bit {bit}"
                );
            }
        }
    }
}
