//! The catalog: every entry matches its line of the index, and the small ones are verified.

use std::fs;
use std::path::PathBuf;

use pomcert_format::Certificate;
use pomcert_tests::{J_PRIMES, Sandbox, repository};

/// Larger entries take seconds to hours each.
const VERIFIED_BITS: u64 = 20_000;

/// The indices of Theorem 6.18 in the framework paper.
const F_PRIMES: [u32; 9] = [9, 123, 3585, 16253, 17145, 79023, 100619, 501823, 696123];

fn folder() -> PathBuf {
    repository().join("fixtures/catalog")
}

/// The columns of each line: file, formula, digits, first found by, SHA-256, verified.
fn index() -> Vec<[String; 6]> {
    let text = fs::read_to_string(folder().join("index.tsv")).unwrap();
    let columns = |line: &str| line.split('\t').map(String::from).collect::<Vec<_>>();
    text.lines()
        .skip(1)
        .map(|line| columns(line).try_into().unwrap())
        .collect()
}

#[test]
fn the_index_lists_exactly_the_certificates_and_they_stay_small() {
    let entries: Vec<_> = fs::read_dir(folder())
        .unwrap()
        .map(Result::unwrap)
        .collect();
    let bytes: u64 = entries
        .iter()
        .map(|entry| entry.metadata().unwrap().len())
        .sum();
    assert!(bytes < 15_000_000);

    let names = entries
        .iter()
        .map(|entry| entry.file_name().into_string().unwrap());
    let mut files: Vec<_> = names.filter(|name| name.ends_with(".cbor")).collect();
    let mut listed: Vec<_> = index().into_iter().map(|[file, ..]| file).collect();
    files.sort();
    listed.sort();
    assert_eq!(listed, files);
}

#[test]
fn the_authors_are_credited_with_exactly_the_primes_of_their_papers() {
    let table = J_PRIMES.iter().map(|k| format!("J{k}.cbor"));
    let theorem = F_PRIMES.iter().map(|k| format!("F{k}.cbor"));
    let credited: Vec<_> = index()
        .into_iter()
        .filter(|[_, _, _, finders, ..]| finders.contains("Sutherland"))
        .map(|[file, ..]| file)
        .collect();
    assert_eq!(credited, table.chain(theorem).collect::<Vec<_>>());
}

#[test]
fn each_entry_is_the_number_that_its_name_and_its_line_say() {
    let dir = Sandbox::default();
    let shown = dir
        .pomverify(&["--show", "--json", folder().to_str().unwrap()])
        .exits(0)
        .json_lines();
    for [file, formula, digits, _, sha256, _] in index() {
        let line = shown.iter().find(|line| {
            line["file"]
                .as_str()
                .unwrap()
                .ends_with(&format!("/{file}"))
        });
        let line = line.unwrap();
        assert_eq!(
            [&line["formula"], &line["sha256"]],
            [&formula, &sha256],
            "{file}"
        );
        assert_eq!(line["digits"].to_string(), digits, "{file}");

        let certificate = Certificate::decode(&fs::read(folder().join(&file)).unwrap()).unwrap();
        let n = rug::Integer::from_digits(certificate.n.as_be_bytes(), rug::integer::Order::Msf);
        let stem = file.trim_end_matches(".cbor");
        let name = match stem.strip_prefix("cm") {
            Some(arguments) => format!("cm({})", arguments.replace('_', ",")),
            None => stem.into(),
        };
        assert!(
            [name, formula]
                .iter()
                .all(|text| pomverify::evaluate(text).unwrap() == n),
            "{file}"
        );
        if certificate.n.bits() <= VERIFIED_BITS {
            assert!(pomverify::verify(&certificate).is_ok(), "{file}");
        }
    }
}
