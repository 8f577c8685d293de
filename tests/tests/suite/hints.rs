//! `pomprove hint`, and `--hint` for `prove` and `search`.

use std::fs;

use pomcert_format::{Certificate, Hint, Proof};
use pomcert_tests::{Sandbox, decide_and_cross_check, fixture, program};
use pomprove::Options;

/// A directory with the catalog's certificate of this name.
fn with(name: &str) -> Sandbox {
    let dir = Sandbox::default();
    dir.write(name, fixture(&format!("catalog/{name}")));
    dir
}

/// The fixtures' points are from PARI/GP.
#[test]
fn hints_are_those_of_pari_on_every_kernel() {
    let dir = Sandbox::default();
    for (name, depth) in [
        ("worked-example", "1"),
        ("J1129-depth-4", "4"),
        ("J1129-waypoints", "2"),
        ("M521-waypoints-notes", "1"),
        ("J7729", "2"),
        ("F3585", "3"),
    ] {
        let certificate = fixture(&format!("hints/valid/{name}.cbor"));
        dir.write("c.cbor", &certificate);
        for flags in [&[][..], &["--kernel", "portable"]] {
            dir.pomprove(&[&["hint", "c.cbor", "--depth", depth], flags].concat())
                .exits(0)
                .says("wrote c.hint");
            assert_eq!(
                dir.read("c.hint"),
                fixture(&format!("hints/valid/{name}.hint")),
                "{name}"
            );
            assert_eq!(dir.files(), ["c.cbor", "c.hint"]);
            fs::remove_file(dir.path("c.hint")).unwrap();
        }
        assert_eq!(dir.read("c.cbor"), certificate);
    }
}

#[test]
fn every_family_gets_a_hint_that_the_verifier_takes() {
    for text in [
        "J(2259)",
        "F(2655)",
        "2^2203-1",
        "3*2^827-1",
        "cm(-8,3,0,2297)",
        "cm(-4,-1,0,1367)",
    ] {
        let certificate = decide_and_cross_check(text, &Options::default()).expect(text);
        for depth in 1..=3 {
            let hint = pomprove::hint(&certificate, Some(depth), &Options::default()).unwrap();
            assert!(
                pomverify::verify_quick(&certificate, &hint, &Default::default(), &()).is_ok(),
                "{text}"
            );
        }
    }
}

#[test]
fn an_imported_triple_gets_the_same_hint() {
    let dir = with("J7729.cbor");
    dir.pomprove(&["export", "J7729.cbor", "--format", "triple", "-o", "t"])
        .exits(0);
    dir.pomprove(&["import", "t", "-o", "imported"]).exits(0);
    let result = dir
        .pomprove(&["hint", "imported", "--json"])
        .exits(0)
        .json();
    assert_eq!(
        (&result["hint"], &result["depth"]),
        (&"imported.hint".into(), &2.into())
    );
    assert_eq!(dir.read("imported.hint"), fixture("hints/valid/J7729.hint"));
    dir.pomverify(&["imported", "--quick"])
        .exits(0)
        .says("quick check");
}

#[test]
fn what_cannot_have_a_hint_is_told_why_and_leaves_no_file() {
    let dir = Sandbox::default();
    let mut false_point = Certificate::decode(&fixture("catalog/J7729.cbor")).unwrap();
    let mut late = false_point.clone();
    if let (Proof::Pomerance(proof), Proof::Pomerance(late)) =
        (&mut false_point.proof, &mut late.proof)
    {
        proof.x = 5.into();
        late.r += 1000;
    }
    let forged = |name| fixture(&format!("hints/invalid/{name}.cbor"));
    for (bytes, depth, cause) in [
        (fixture("valid/J1129.cbor"), None, "too small to gain"),
        (fixture("valid/M7.cbor"), Some("1"), "too small to gain"),
        (fixture("valid/kummer1_9.cbor"), None, "of the kind kummer"),
        (fixture("valid/J1129.cbor"), Some("0"), "from 1 to 4, not 0"),
        (
            fixture("valid/J1129.cbor"),
            Some("4000000000"),
            "from 1 to 4, not 4000000000",
        ),
        (fixture("hints/valid/J7729.hint"), None, "this is a hint"),
        (
            false_point.encode().unwrap(),
            None,
            "does not have order 2^r",
        ),
        (late.encode().unwrap(), None, "does not have order 2^r"),
        (forged("P2a-forged-small-r"), Some("1"), "r is too small"),
        (
            forged("H4a-forged-q-ends-early"),
            Some("2"),
            "n is composite",
        ),
    ] {
        dir.write("c.cbor", bytes);
        let flags = depth.map_or(vec![], |depth| vec!["--depth", depth]);
        dir.pomprove(&[&["hint", "c.cbor"], &flags[..]].concat())
            .exits(2)
            .says(cause);
        assert_eq!(dir.files(), ["c.cbor"]);
    }
}

#[test]
fn a_file_that_is_there_is_kept_if_it_is_the_hint_and_is_never_replaced() {
    let dir = with("J7729.cbor");
    let good = fixture("hints/valid/J7729.hint");
    dir.write("J7729.hint", &good);
    dir.pomprove(&["hint", "J7729.cbor"])
        .exits(0)
        .says("kept J7729.hint");
    dir.pomprove(&["hint", "J7729.cbor", "--depth", "3"])
        .exits(2)
        .says("already exists");
    dir.pomprove(&["hint", "J7729.cbor", "-o", "J7729.cbor"])
        .exits(2)
        .says("already exists");
    let mut wrong = Hint::decode(&good).unwrap();
    wrong.m.reverse();
    for bytes in [
        wrong.encode().unwrap(),
        fixture("hints/valid/F3585.hint"),
        b"mine".to_vec(),
    ] {
        dir.write("J7729.hint", &bytes);
        dir.pomprove(&["hint", "J7729.cbor"])
            .exits(2)
            .says("already exists");
        assert_eq!(dir.read("J7729.hint"), bytes);
    }
}

#[test]
fn prove_does_both_and_keeps_the_bytes_of_the_certificate() {
    let dir = Sandbox::default();
    let result = dir
        .pomprove(&["prove", "J(7729)", "--hint", "--json"])
        .exits(0)
        .json();
    assert_eq!(
        (&result["verdict"], &result["hint"]),
        (&"prime".into(), &"J7729.hint".into())
    );
    assert_eq!(dir.read("J7729.cbor"), fixture("catalog/J7729.cbor"));
    assert_eq!(dir.read("J7729.hint"), fixture("hints/valid/J7729.hint"));
    dir.pomprove(&["prove", "J(7729)", "--hint"])
        .exits(0)
        .says("is prime")
        .says("kept J7729.hint");
    dir.pomprove(&["prove", "J(1129)", "--hint"])
        .exits(0)
        .says("too small to gain");
    dir.pomprove(&["prove", "J(7731)", "--hint"]).exits(1);
    assert_eq!(dir.files(), ["J1129.cbor", "J7729.cbor", "J7729.hint"]);
}

#[test]
fn a_stop_during_the_hint_loses_neither_it_nor_the_proof() {
    let args = [
        "prove",
        "J(27140)",
        "--hint",
        "--checkpoint-interval",
        "0",
        "--threads",
        "1",
    ];
    let mut hints = Vec::new();
    for (signal, code) in [("TERM", Some(143)), ("KILL", None)] {
        let dir = Sandbox::default();
        assert_eq!(
            dir.interrupt(&args, "J27140.hint.checkpoint.prev", signal)
                .code,
            code
        );
        let resumed = dir.pomprove(&args).exits(0);
        resumed
            .says("resuming from J27140.cbor.checkpoint")
            .says("resuming from J27140.hint.checkpoint");
        dir.pomverify(&["J27140.cbor", "--quick", "--threads", "2"])
            .exits(0)
            .says("quick check");
        hints.push(dir.read("J27140.hint"));
    }
    assert_eq!(hints[0], hints[1]);
}

#[test]
fn the_golden_files_resume_whole_or_damaged_or_apart() {
    let [state, points] = ["J7729.hint.checkpoint", "J7729.hint.checkpoint.points"];
    let golden = |name| fixture(&format!("prover-checkpoints/v1/{name}"));
    let mut flipped = golden(points);
    flipped[4000] ^= 1;
    // The walk has four points, and goes on from the last good one. With all four, the
    // first step is that after the saved one: the second of three midpoints.
    let whole = golden(points);
    for (bytes, first_step) in [
        (&whole[..], "finding the midpoints: going on at 66.7%"),
        (
            &whole[..whole.len() - 1],
            "doubling for the hint: going on at 100.0%",
        ),
        (&flipped, "doubling for the hint: going on at 50.0%"),
        (&whole[..5000], "doubling for the hint: going on at 50.0%"),
        (&[], "doubling for the hint: going on at 25.0%"),
    ] {
        let dir = with("J7729.cbor");
        dir.write(state, golden(state));
        dir.write(points, bytes);
        let run = dir
            .pomprove(&["hint", "J7729.cbor"])
            .exits(0)
            .says(first_step);
        assert!(!run.stderr.contains("failed"));
        assert_eq!(dir.read("J7729.hint"), fixture("hints/valid/J7729.hint"));
        assert_eq!(dir.files(), ["J7729.cbor", "J7729.hint"]);
    }
    let dir = with("J7729.cbor");
    dir.write(points, golden(points));
    dir.pomprove(&["hint", "J7729.cbor", "--depth", "3"])
        .exits(2)
        .says("another computation");
    assert_eq!(dir.read(points), golden(points));
}

#[test]
fn a_disk_too_small_for_the_points_still_gets_the_hint() {
    let dir = with("J7729.cbor");
    let script = format!(
        "ulimit -f 40; exec '{}' hint J7729.cbor --depth 5",
        program("pomprove").display()
    );
    dir.run("sh", &["-c", &script])
        .exits(0)
        .says("keeping the points in memory");
    dir.pomverify(&["J7729.cbor", "--quick"])
        .exits(0)
        .says("quick check");
}

#[test]
fn a_search_hints_its_new_primes_its_old_ones_and_those_whose_hint_is_damaged() {
    let dir = Sandbox::default();
    let search = |from, to, flags: &[&str]| {
        dir.pomprove(
            &[
                &["search", "J", "--from", from, "--to", to, "--dir", "."],
                flags,
            ]
            .concat(),
        )
        .exits(0)
    };
    search("7530", "7600", &[]);
    assert!(!dir.path("J7540.hint").exists());
    let lines = search("7530", "7730", &["--hint", "--json"]).json_lines();
    assert_eq!(
        lines
            .iter()
            .filter(|line| line["verdict"] == "hinted")
            .count(),
        2
    );
    assert_eq!(
        lines.last().unwrap()["hinted"],
        serde_json::json!([7540, 7729])
    );

    dir.write("J7729.hint", &dir.read("J7729.hint")[..999]);
    search("7530", "7730", &["--hint"])
        .says("making the hint of J(7729) again")
        .says("; 2 hints");
    assert_eq!(dir.read("J7729.hint"), fixture("hints/valid/J7729.hint"));
    search("17", "18", &["--hint"]).says("0 hints, as the other proofs are too small");
    // The damaged hint was set aside, and the verifier passes over nothing.
    dir.pomverify(&[".", "--quick"])
        .exits(2)
        .says("J7729.hint.kept-1: malformed");
    fs::remove_file(dir.path("J7729.hint.kept-1")).unwrap();
    let checked = dir.pomverify(&[".", "--quick"]).exits(0);
    assert_eq!(checked.stdout.matches("quick check").count(), 2);
}
