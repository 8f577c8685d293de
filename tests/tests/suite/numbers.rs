//! A verdict is about the number that was meant, however it was typed or saved. Values are PARI/GP's.

use std::fs;

use pomcert_format::Certificate;
use pomcert_tests::{Sandbox, program, repository};
use pomprove::Number;

#[test]
fn a_file_gives_the_whole_of_its_number() {
    let dir = Sandbox::default();
    for (text, code, words) in [
        ("13#+1\n", 1, "13#+1 is composite: it has the factor 59"),
        ("6*11#-1 # a comment\n", 0, "wrote N13859.cbor"),
        ("(2^31+1)//3\n", 0, "wrote N715827883.cbor"),
        ("13 #+1\n", 2, "may be a comment or part of the number"),
        (
            "(2^31+1) // 3\n",
            2,
            "may be a comment or part of the number",
        ),
        (
            "1234567890123456789012345*2^200+1\n3*2^4-1\n",
            2,
            "line 2: this may be a second number",
        ),
    ] {
        dir.write("n.txt", text);
        dir.pomprove(&["prove", "@n.txt"]).exits(code).says(words);
    }
    dir.pomprove(&["prove", "13"]).exits(0);
    dir.write("n.txt", "13#+1\n");
    dir.pomverify(&["N13.cbor", "--expect", "@n.txt"])
        .exits(1)
        .says("not the expected number");
    dir.pomverify(&["N13.cbor", "--expect", "3!*2+1"]).exits(0);

    dir.pomprove(&["prove", "M127"]).exits(0);
    dir.write("n.txt", "17014118346046923173168730371588\n4105727\n");
    let unclear = "line 2: this may be a second number";
    dir.pomverify(&["M127.cbor", "--expect", "@n.txt"])
        .exits(2)
        .says(unclear);
    dir.write("n.txt", "(17014118346046923173168730371588\n4105727)\n");
    dir.pomverify(&["M127.cbor", "--expect", "@n.txt"]).exits(0);
}

#[test]
fn numbers_of_one_width_are_never_joined() {
    let dir = Sandbox::default();
    let list = |end| [3, 37, 5].map(|k| format!("1{k:039}{end}\n")).concat();
    dir.write("list", list(""));
    for command in ["test", "prove"] {
        let run = dir.pomprove(&[command, "@list"]).exits(2);
        assert_eq!(run.says("end each number with a semicolon").stdout, "");
    }
    dir.write("list", list(";"));
    let lines = (dir.pomprove(&["test", "@list", "--json"]).exits(1)).json_lines();
    let verdicts: Vec<_> = lines.iter().map(|line| &line["verdict"]).collect();
    assert_eq!(verdicts, ["probable-prime", "probable-prime", "composite"]);
}

#[test]
fn test_takes_a_list_and_prove_does_not() {
    let dir = Sandbox::default();
    dir.write(
        "list",
        "M127\n\n# factorial\n27!+1\nPhi(3,10)\n1234567890123456789012345*2^200+1\n3*2^4-1\n",
    );
    let lines = dir
        .pomprove(&["test", "@list", "--json"])
        .exits(1)
        .json_lines();
    let names: Vec<_> = lines
        .iter()
        .map(|line| line["number"].as_str().unwrap())
        .collect();
    assert_eq!(
        names,
        [
            "2^127-1",
            "27!+1",
            "Phi(3,10)",
            "1234567890123456789012345*2^200+1",
            "3*2^4-1"
        ]
    );
    let composite: Vec<_> = lines
        .iter()
        .map(|line| line["verdict"] == "composite")
        .collect();
    assert_eq!(composite, [false, false, true, false, false]);
    dir.pomprove(&["prove", "@list"])
        .exits(2)
        .says("line 4: a second number");
    dir.write("list", "M127\n3.2^827-1\n");
    let run = dir
        .pomprove(&["test", "@list"])
        .exits(2)
        .says("list: line 2:");
    assert_eq!(run.stdout, "");
}

#[test]
fn the_typed_formula_is_stored_or_else_that_of_the_family() {
    for (text, formula) in [
        ("(2^491+1)^2-2", Some("(2^491+1)^2-2")),
        ("9*2^1305+1", Some("9*2^1305+1")),
        ("cm(-8,3,0,1305)", Some("9*2^1305+1")),
        ("kummer(1,2033)", Some("4*5^2033-1")),
        ("kummer(3,7)", Some("36*5^7-1")),
        ("M127", Some("2^127-1")),
        ("1e100+267", Some("10^100+267")),
        ("2^997+2^499+1", Some("2^997+2^499+1")),
        ("9*2^8200-2^4101+1", Some("9*2^8200-2^4101+1")),
        ("R1031", Some("R(1031)")),
        ("U(431)", Some("U(1,-1,431)")),
        ("116! + 1", Some("116!+1")),
        ("518!2+1", Some("518!2+1")),
        ("379#+1", Some("379#+1")),
        ("(2^347+1)//3", Some("(2^347+1)/3")),
        ("524087", Some("2^(17+2)+2*V(1,2,17)+1")),
        ("0x7f", Some("2^7-1")),
        ("1009", None),
        (&format!("1009{}", "+0".repeat(2047)), None),
    ] {
        assert_eq!(text.parse::<Number>().unwrap().formula(), formula, "{text}");
    }
    let dir = Sandbox::default();
    let long = pomverify::evaluate("(2^491+1)^2-2").unwrap().to_string();
    let line = dir
        .pomprove(&["prove", &long, "-o", "long"])
        .exits(0)
        .stdout;
    assert_eq!(line.matches("296 digits").count(), 1, "{line}");
}

#[test]
fn a_certificate_with_another_true_formula_is_no_clash() {
    let dir = Sandbox::default();
    for (text, name) in [
        ("9*2^1305+1", "cm-8_3_0_1305.cbor"),
        ("kummer(1,9)", "kummer1_9.cbor"),
        ("kummer(3,7)", "kummer3_7.cbor"),
        ("(2^491+1)^2-2", "N296digits_045353e3998ec967.cbor"),
    ] {
        let old = fs::read(repository().join("fixtures/old-formulas").join(name)).unwrap();
        dir.write(name, &old);
        let command = ["prove", text, "-o", name, "--json"];
        let result = dir
            .pomprove(&command)
            .exits(0)
            .says("it stays as it is")
            .json();
        assert_eq!(
            (&result["certificate"], dir.read(name)),
            (&name.into(), old.clone())
        );
        assert_eq!(
            result["sha256"],
            dir.pomverify(&[name, "--json"]).exits(0).json()["sha256"]
        );
        let line = dir.pomprove(&command[..4]).exits(0).stdout;
        assert!(line.contains(&format!("kept {name}")), "{line}");

        let mut lying = Certificate::decode(&old).unwrap();
        lying.formula = Some("2^7-1".into());
        dir.write(name, lying.encode().unwrap());
        dir.pomprove(&command).exits(2).says("already exists");
    }
}

#[test]
fn a_long_number_is_named_by_its_formula_or_by_its_first_digits() {
    let dir = Sandbox::default();
    let digits = pomverify::evaluate("2^255-19").unwrap().to_string();
    for (text, name) in [
        ("2^255 - 19", "2^255-19.cbor"),
        ("73*72!+1", "73x72!+1.cbor"),
        ("(2^313+1)/3", "(2^313+1)div3.cbor"),
        (&digits, "N77digits_5789604461_bb1ec6c14b05.cbor"),
    ] {
        let result = dir.pomprove(&["prove", text, "--json"]).exits(0).json();
        assert_eq!(result["certificate"], name);
        let checked = dir.pomverify(&[name, "--expect", text]).exits(0);
        assert!(!checked.stderr.contains("named after"), "{checked:?}");
    }
}

/// Runs a shell script, in which `pomprove` and `pomverify` are ours.
fn shell(dir: &Sandbox, script: &str) -> pomcert_tests::Run {
    let folder = program("");
    dir.run(
        "sh",
        &[
            "-c",
            &format!("PATH='{}':$PATH; {script}", folder.display()),
        ],
    )
}

#[test]
fn a_dash_is_standard_output_in_every_command() {
    let dir = Sandbox::default();
    shell(
        &dir,
        "pomprove prove J7729 -o - | tee a | pomverify - --expect J7729",
    )
    .exits(0)
    .says("is prime");
    shell(&dir, "pomprove hint a -o - | pomverify a --hint -")
        .exits(0)
        .says("quick check");
    shell(
        &dir,
        "pomprove export a --format json -o - | pomprove import - -o - | cmp - a",
    )
    .exits(0);
    shell(
        &dir,
        "echo 11,4,8 | pomprove import - -o - --json | pomverify -",
    )
    .exits(0);
    let sieved = shell(&dir, "pomprove sieve J --from 1 --to 9 --bound 100 -o -").exits(0);
    assert_eq!(sieved.stdout.lines().skip(1).collect::<String>(), "1234579");
    shell(
        &dir,
        "pomprove sieve J --from 1 --to 9 --bound 9 -o b --factors -",
    )
    .exits(2);
    shell(&dir, "pomprove prove J7729 -o - --hint")
        .exits(2)
        .says("needs a file");
    assert_eq!(dir.files(), ["a"]);
}

#[test]
fn verify_points_to_the_verifier() {
    Sandbox::default()
        .pomprove(&["verify", "J17.cbor", "--quick"])
        .exits(2)
        .says("pomverify J17.cbor --quick");
}

#[cfg(target_os = "linux")]
#[test]
fn lack_of_memory_is_an_error_in_both_programs() {
    let dir = Sandbox::default();
    for (name, path) in [
        ("big.cbor", "costly/berrizbeitia-largest.cbor"),
        ("small.cbor", "valid/M7.cbor"),
    ] {
        dir.write(
            name,
            fs::read(repository().join("fixtures").join(path)).unwrap(),
        );
    }
    let limited = |script: &str| shell(&dir, &format!("ulimit -v 400000; {script}"));
    let shown = limited("pomverify big.cbor --show --json").exits(0).json();
    assert!(
        shown["estimated_bytes"].as_u64().unwrap() > 1_080_000_000
            && shown["estimated_seconds"].is_number()
    );
    let lines = limited("pomverify big.cbor small.cbor --json")
        .exits(2)
        .says("not enough memory")
        .json_lines();
    assert_eq!(
        [&lines[0]["verdict"], &lines[1]["verdict"]],
        ["error", "prime"]
    );
    for script in [
        "pomprove test '2^(2^26-1)-1'",
        "pomverify small.cbor --expect '3^(2^26)'",
    ] {
        let run = shell(&dir, &format!("ulimit -v 30000; {script}")).exits(2);
        assert!(run.stderr.contains("memory"), "{run:?}");
    }
}
