//! The hand-written help, man page, completions and manual keep up with the parser.

use std::fs;

use crate::{repository, run};

#[test]
fn every_flag_is_in_every_manual() {
    let read = |path| fs::read_to_string(repository(path)).unwrap();
    let parser = read("verifier/src/bin/pomverify/args.rs");
    let flags: Vec<_> = parser
        .split("Long(\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect();
    assert!(flags.contains(&"expect"));
    for (name, text) in [
        ("--help", run(&["--help"]).out),
        ("man page", read("verifier/pomverify.1").replace("\\-", "-")),
        ("bash", read("verifier/completions/pomverify.bash")),
        ("zsh", read("verifier/completions/_pomverify")),
        (
            "fish",
            read("verifier/completions/pomverify.fish").replace("-l ", "--"),
        ),
        ("manual", read("docs/verifying.md")),
    ] {
        let words: Vec<_> = text
            .split(|c: char| !c.is_ascii_lowercase() && c != '-')
            .collect();
        for flag in &flags {
            assert!(
                words.contains(&&*format!("--{flag}")),
                "{name} lacks --{flag}"
            );
        }
    }
}
