//! Directories, and the names of the files in them.

use std::fs;

use crate::{fixture, run};

#[cfg(unix)]
#[test]
fn linked_directories_are_checked_once_and_a_broken_link_is_a_fault() {
    let root = tempfile::tempdir().unwrap();
    let [archive, elsewhere] = ["archive", "elsewhere"].map(|name| root.path().join(name));
    for (folder, file) in [
        (&archive, "valid/M7.cbor"),
        (&elsewhere, "invalid/T1-four.cbor"),
    ] {
        fs::create_dir(folder).unwrap();
        fs::write(folder.join("x.cbor"), fixture(file)).unwrap();
    }
    std::os::unix::fs::symlink(&elsewhere, archive.join("linked")).unwrap();
    std::os::unix::fs::symlink(&archive, elsewhere.join("back")).unwrap();
    let result = run(&[archive.to_str().unwrap()]);
    result.expect(1, "2 in all: 1 prime, 1 invalid");
    result.expect(1, "being checked under another name");
    fs::remove_dir_all(&elsewhere).unwrap();
    run(&[archive.to_str().unwrap()]).expect(2, "linked: malformed: a broken link");
}

#[test]
fn a_name_that_is_of_another_number_gets_a_remark() {
    let dir = tempfile::tempdir().unwrap();
    for (name, named) in [
        ("J1111930", Some("J(1111930)")),
        ("J18-copy", Some("J(18)")),
        ("M19", Some("M(19)")),
        ("N524089", Some("524089")),
        (
            "F99999999999999999999999",
            Some("F(99999999999999999999999)"),
        ),
        ("riesel3_17", Some("3*2^17-1")),
        ("kummer1_9", Some("kummer(1,9)")),
        ("cm-7_-2_0_17", Some("cm(-7,-2,0,17)")),
        ("J17", None),
        ("j17_old", None),
        ("N524087", None),
        ("cm-7_2_0_17", None),
        ("N6digits_0123", None),
        ("P2a", None),
        ("record", None),
    ] {
        let path = dir.path().join(format!("{name}.cbor"));
        fs::write(&path, fixture("catalog/J17.cbor")).unwrap();
        let expected =
            named.map(|named| format!("the file is named after {named}, which is not this number"));
        for flags in [&[][..], &["--show"]] {
            let result = run(&[&[path.to_str().unwrap(), "--json"], flags].concat());
            assert_eq!(
                (result.code, result.json()[0]["remark"].as_str()),
                (0, expected.as_deref()),
                "{name}"
            );
        }
    }
    assert!(
        !run(&["catalog", "valid", "--show"])
            .out
            .contains("named after")
    );
}

#[test]
fn show_refuses_what_is_over_a_limit_and_costs_every_kind() {
    let shown = run(&["malformed", "--show", "--json"]).json();
    assert!(shown.iter().all(|line| line["verdict"] == "malformed"));
    for line in run(&["valid", "--show", "--json"]).json() {
        assert!(
            line["estimated_seconds"].is_number() && line["estimated_bytes"].is_number(),
            "{line}"
        );
    }
}
