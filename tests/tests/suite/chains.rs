//! Other tools' certificates, in and out. PARI/GP made those that go in, and judges those that come out.

use std::fs;

use pomcert_format::Certificate;
use pomcert_tests::{Run, Sandbox, fixture_text, program, repository};
use pomprove::unstable::exchange::{self, Imported};

/// The prime of the Primo files and of `pari-ecpp.gp`.
const N: &str = "2779511000286296068324069852162949715411257917";

fn sample(name: &str) -> String {
    fixture_text(&format!("foreign/{name}"))
}

fn import(dir: &Sandbox, text: impl AsRef<[u8]>) -> Run {
    let _ = fs::remove_file(dir.path("c.cbor"));
    dir.write("in", text);
    dir.pomprove(&["import", "in", "-o", "c.cbor"])
}

/// The bytes of the certificate, once it has been verified for n.
#[track_caller]
fn proves(dir: &Sandbox, text: impl AsRef<[u8]>, n: &str) -> Vec<u8> {
    import(dir, text).exits(0);
    dir.pomverify(&["c.cbor", "--expect", n])
        .exits(0)
        .says("chain");
    dir.read("c.cbor")
}

fn export(dir: &Sandbox, format: &str) -> Run {
    dir.pomprove(&["export", "c.cbor", "--format", format])
}

fn gp(dir: &Sandbox, script: &str) -> String {
    dir.write("script.gp", format!("{script}\nquit\n"));
    dir.run("gp", &["-q", "-f", "-s", "100M", "script.gp"])
        .exits(0)
        .stdout
        .trim()
        .into()
}

fn pari_accepts(dir: &Sandbox) {
    let vector = export(dir, "pari").exits(0).stdout;
    assert_eq!(
        gp(dir, &format!("print(primecertisvalid({}))", vector.trim())),
        "1"
    );
}

#[test]
fn each_type_of_step_of_each_format_is_converted() {
    let dir = Sandbox::default();
    let bytes = proves(&dir, sample("primo3.out"), N);
    assert_eq!(proves(&dir, sample("primo4.out"), N), bytes);
    for format in ["primo", "json"] {
        assert_eq!(proves(&dir, export(&dir, format).exits(0).stdout, N), bytes);
    }
    proves(&dir, sample("pari-ecpp.gp"), N);
    proves(&dir, sample("pari-n-minus-1.gp"), "86290804047171254751767");
    let mpu = sample("mpu.txt");
    proves(
        &dir,
        &mpu,
        mpu.lines()
            .find_map(|line| line.strip_prefix("N "))
            .unwrap(),
    );
    proves(
        &dir,
        "[MPU - Primality Certificate]\nBase 16\nProof for:\nN 3f1\nType Small\nN 3F1\n",
        "1009",
    );
}

#[test]
fn fresh_certificates_of_pari_go_in_and_pari_accepts_what_comes_out() {
    let dir = Sandbox::default();
    for (n, flag) in [
        ("2^61", 0),
        ("2^64", 0),
        ("10^40", 0),
        ("10^120", 0),
        ("10^25", 1),
        ("10^45", 1),
    ] {
        let script = format!(
            "setrand(getwalltime()); n = nextprime({n} + random(10^9)); print(n); print(primecert(n, {flag}))"
        );
        let printed = gp(&dir, &script);
        let (n, vector) = printed.split_once('\n').unwrap();
        let bytes = proves(&dir, format!("{vector}\n"), n);
        pari_accepts(&dir);
        if flag == 0 {
            assert_eq!(
                proves(&dir, export(&dir, "primo").exits(0).stdout, n),
                bytes,
                "{vector}"
            );
            proves(
                &dir,
                gp(&dir, &format!("print(primecertexport({vector}, 1))")) + "\n",
                n,
            );
            pari_accepts(&dir);
            let for_people = gp(&dir, &format!("print(primecertexport({vector}))"));
            assert_eq!(proves(&dir, for_people, n), bytes);
        }
    }
}

#[test]
fn a_format_that_cannot_hold_a_proof_says_why() {
    let dir = Sandbox::default();
    import(&dir, sample("primo4.out")).exits(0);
    export(&dir, "pari")
        .exits(2)
        .says("step 3 differs from PARI's");
    export(&dir, "triple").exits(2).says("only Pomerance");
    import(&dir, sample("mpu.txt")).exits(0);
    export(&dir, "primo")
        .exits(2)
        .says("step 1 has no prime above the square root");
    import(&dir, "100000000000000000039,1,1,17179869184\n").exits(0);
    export(&dir, "primo")
        .exits(2)
        .says("step 1 has no point of prime order");
    import(&dir, "11,4,8").exits(0);
    export(&dir, "primo").exits(2).says("of kind pomerance");
}

#[test]
fn several_proofs_go_into_a_directory_or_nowhere() {
    let (dir, text) = (Sandbox::default(), sample("sutherland.csv"));
    dir.write("in", format!("{text}7,1,1,12,5\n"));
    dir.pomprove(&["import", "in", "-o", "d"])
        .exits(2)
        .says("line 4: ");
    dir.write("in", text.replace(',', " "));
    dir.pomprove(&["import", "in", "-o", "-"])
        .exits(2)
        .says("holds 3 proofs");
    assert_eq!(dir.files(), ["in"]);
    for _again in 0..2 {
        assert_eq!(
            dir.pomprove(&["import", "in", "-o", "d", "--json"])
                .exits(0)
                .json_lines()
                .len(),
            3
        );
    }
    dir.pomverify(&["d"]).exits(0).says("3 in all: 3 prime");
}

#[test]
fn pomverify_names_the_format_and_its_line_checks_the_file() {
    let dir = Sandbox::default();
    let programs = [program("pomprove"), program("pomverify")];
    for (file, name) in [
        ("primo3.out", "Primo"),
        ("mpu.txt", "Math::"),
        ("pari-ecpp.gp", "PARI"),
        ("sutherland.csv", "Sutherland"),
    ] {
        dir.write("my proof", sample(file));
        let run = dir
            .pomverify(&["my proof", "--json"])
            .exits(2)
            .says(name)
            .json();
        let line = run["reason"]
            .as_str()
            .unwrap()
            .split("with: ")
            .nth(1)
            .unwrap();
        let script = format!(
            "PATH='{}':$PATH; {line}",
            programs[0].parent().unwrap().display()
        );
        dir.run("sh", &["-c", &script]).exits(0).says(": prime: ");
    }
}

#[test]
fn files_as_people_save_them_give_the_same_bytes() {
    let dir = Sandbox::default();
    for name in [
        "primo3.out",
        "primo4.out",
        "mpu.txt",
        "pari-ecpp.gp",
        "pari-n-minus-1.gp",
        "pari-export0.txt",
        "flint-native.txt",
    ] {
        let text = sample(name);
        import(&dir, &text).exits(0);
        let clean = dir.read("c.cbor");
        let utf16 = format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let mut forms = vec![
            utf16,
            format!("\u{feff}{}", text.replace('\n', " \r\n")).into_bytes(),
            text.replace(' ', "\u{a0}").into(),
        ];
        if name.ends_with(".gp") {
            let rows: Vec<_> = text.trim().as_bytes().chunks(37).collect();
            forms.extend([rows.join(&b'\n'), rows.join(&b"\\\n"[..])]);
            forms.push(format!("\\\\ a proof\n%1 = {};\n", text.trim()).into());
        } else if !name.starts_with("pari") && !name.starts_with("flint") {
            let (before, after) = text.split_once("Made").unwrap();
            forms.push([before.as_bytes(), b"Cr\xe9\xe9", after.as_bytes()].concat());
            forms.push(
                format!(
                    "Here it is:\n\n{}",
                    text.replace("=$", "=0x").to_lowercase()
                )
                .into(),
            );
        }
        for form in forms {
            import(&dir, form).exits(0);
            assert_eq!(dir.read("c.cbor"), clean, "{name}");
        }
    }
}

#[test]
fn a_damaged_file_gets_its_line_and_cause_and_leaves_nothing() {
    let dir = Sandbox::default();
    let (three, four, mpu) = (
        sample("primo3.out"),
        sample("primo4.out"),
        sample("mpu.txt"),
    );
    let (pari, one_shot) = (sample("pari-ecpp.gp"), sample("sutherland.csv"));
    let before = |text: &str, mark: &str| text.split(mark).next().unwrap().to_string();
    let rows: Vec<_> = pari.trim()[2..pari.trim().len() - 3]
        .split("]], [")
        .collect();
    let pick = |places: &[usize]| {
        format!(
            "[[{}]]]",
            places
                .iter()
                .map(|&i| rows[i])
                .collect::<Vec<_>>()
                .join("]], [")
        )
    };
    let cycle = "[MPU - Primality Certificate]\nProof for:\nN 1009\nType ECPP3\nN 1009\nS 1\nR 1009\nA 1\nB 1\nT 1\n";
    for (text, cause) in [
        (
            before(&four, "[4]"),
            "TestCount is 4, but there are 3 steps",
        ),
        (
            before(&four, "[4]").replace("Count=4", "Count=3"),
            "line 24: no step proves",
        ),
        (
            before(&three, "[5]").replace("Count=5", "Count=4"),
            "no step has Type=0",
        ),
        (
            before(&four, "Q="),
            "line 28: step [4]: it has none of W, B and Q",
        ),
        (
            four.replace("[3]", "[2]"),
            "line 24: expected step [3], found [2]",
        ),
        (
            four.replace("B=$2", "B=$2\nb=$3"),
            "line 27: the key \"B\" is repeated",
        ),
        (
            four.replace("B=$2", "B=$2\nT=1"),
            "the key \"T\" does not belong",
        ),
        (
            four.replace("S=$12E80A4", "S=0"),
            "step [3]: N - 1 and S must be positive",
        ),
        (
            four.replace("S=$12E80A4", "S=$12E80A6"),
            "step [3]: S does not divide N - 1",
        ),
        (
            four.replace("Format=4", "Format=2"),
            "only Primo's formats 3 and 4",
        ),
        (
            four.replace("B=$2", "B=2+1"),
            "line 26: expected a number in base 10, found '+'",
        ),
        (
            three.replacen("R$=", "R$=1", 1),
            "step [1]: no curve has that many points",
        ),
        (before(&mpu, "Type ECPP\n"), "line 8: no step proves"),
        (before(&mpu, "----"), "lacks its line of dashes"),
        (
            mpu.replace("Type Small\nN ", "Type Small\nN 10"),
            "no prime below 2^64",
        ),
        (
            mpu.replace("\nY ", "\nY 1"),
            "the point is not on the curve",
        ),
        (sample("mpu-cut.txt"), "line 4: no block is about 19"),
        (sample("mpu-cut.txt") + "\n", "line 4: no block is about 19"),
        (mpu.replace("Version 1.0", "Base 63"), "from 2 to 62"),
        (
            sample("flint-native.txt").replace("1 steps", "2 steps"),
            "says that it has 2 steps, but has 1",
        ),
        (
            sample("pari-export0.txt").replace("t = 1", "t = 2"),
            "line 1: the step's numbers disagree",
        ),
        (
            sample("pari-export0.txt").replace("E = [0, 1]", "E = [0, 2]"),
            "not on the curve",
        ),
        (format!("{pari}/* and"), "line 2: this comment has no end"),
        (
            format!("{pari}1009\n1013\n"),
            "line 2: expected another vector",
        ),
        (
            sample("pari-export2-magma.txt"),
            "it is a Magma certificate, which cannot",
        ),
        (sample("primo-input.in"), "it is an input file for Primo"),
        (
            "Require Import PocklingtonRefl.\nLemma p: prime 1009.\n".into(),
            "Coqprime",
        ),
        (
            "[PRIMO - Primality Certificate]\nVersion=1.2.2\n[Input]\n".into(),
            "Primo 1",
        ),
        ("ABC 3*2^$a-1\n103 1\n".into(), "its format is unknown"),
        ("1000:M:1:2:258\n3 103\n".into(), "its format is unknown"),
        ("3*2^827-1 is prime!\n".into(), "its format is unknown"),
        ("3fa2c1  primo.out\n".into(), "its format is unknown"),
        (format!("{N}\n"), "its format is unknown"),
        (format!("{mpu}{four}"), "line 70: expected a block"),
        (format!("{one_shot}{mpu}"), "line 1: a file of Sutherland's"),
        (
            format!("{four}[Signature]\n{pari}"),
            "line 32: a PARI/GP certificate starts here",
        ),
        (one_shot.replacen(',', ",,", 1), "line 1: a cell is empty"),
        ("\"\",\"\",\"\",\"\"".into(), "format is unknown"),
        ("1009,0,0,503,0,0,7".into(), "below the square root"),
        (
            "[1009, [2, 3, 3]]".into(),
            "3 is no prime of N - 1, or is repeated",
        ),
        (cycle.into(), "line 4: the steps go in a cycle"),
        (pick(&[0]), "the certificate is partial"),
        (
            pick(&[0, 0, 1]),
            "step 2: its N is not the q of the step before",
        ),
        (
            pick(&[1, 0]),
            "step 2: its N is not the q of the step before",
        ),
        (pari[..pari.len() - 9].into(), "is it cut short?"),
        (
            format!("{};system(\"touch run\")", pari.trim()),
            "found 's'",
        ),
        (format!("[7, {}", "[".repeat(100_000)), "nested too deep"),
        (
            "[1729, [2, 3]]".into(),
            "no witness was found for the prime 3",
        ),
        (
            before(&one_shot, ",182519"),
            "the listed primes are not those of o",
        ),
        (
            "1022117,1,1,2042,2042".into(),
            "the listed primes are not those of o",
        ),
    ] {
        import(&dir, &text).exits(2).says(cause);
        assert_eq!(dir.files(), ["in"]);
    }
}

#[test]
fn the_composite_that_pari_has_accepted_is_refused() {
    let dir = Sandbox::default();
    import(&dir, "[[5053,-74,8,4107,[965,1506]]]").exits(0);
    dir.pomverify(&["c.cbor"]).exits(1).says("rule S4b: step 1");
}

/// The proofs of a text by the library, unless it refuses the text. A triple is taken as it stands.
fn converted(text: &str) -> Option<Vec<Certificate>> {
    match exchange::import(text.as_bytes()).ok()? {
        Imported::Chains(chains) => Some(chains.into_iter().map(|c| c.certificate).collect()),
        Imported::Certificate(certificate) => Some(vec![*certificate]),
        Imported::Triples(_) => {
            let dir = Sandbox::default();
            let is_taken = import(&dir, text).code == Some(0);
            is_taken.then(|| vec![Certificate::decode(&dir.read("c.cbor")).unwrap()])
        }
        Imported::Other(_) => None,
    }
}

/// No reader can tell that a file once went on after a whole proof.
#[test]
fn every_prefix_of_a_file_is_refused_or_holds_its_first_proofs_whole() {
    let dir = Sandbox::default();
    import(&dir, sample("primo4.out")).exits(0);
    let mut texts = vec![
        export(&dir, "json").exits(0).stdout,
        "2305843009213693951,0,4\n".into(),
        "p = 1009\n".into(),
        "[PRIMO - Primality Certificate]\nFormat=4\nTestCount=0\n[Candidate]\nN=0x3F1\n".into(),
        "[MPU - Primality Certificate]\nProof for:\nN 2339\nType Small\nN 2339\n".into(),
    ];
    let files = fs::read_dir(repository().join("fixtures/foreign")).unwrap();
    let files = files.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap());
    texts.extend(files.filter(|text| converted(text).is_some()));
    assert_eq!(texts.len(), 17);
    for text in texts {
        let whole = converted(&text).unwrap();
        assert!(whole.iter().all(|proof| pomverify::verify(proof).is_ok()));
        for prefix in (0..text.len()).map(|end| &text[..end]) {
            for (proof, same) in converted(prefix).unwrap_or_default().iter().zip(&whole) {
                // A row of Sutherland's may go on below 2^64, where a chain needs no step.
                let is_whole =
                    proof == same || (prefix.contains(',') && pomverify::verify(proof).is_ok());
                assert!(is_whole && proof.n == same.n, "{prefix:?}");
            }
        }
    }
}

#[test]
fn files_as_their_tools_write_them_are_read() {
    let dir = Sandbox::default();
    proves(&dir, sample("mpu-repeated-block.txt"), "4*(2^64+597)^2+1");
    import(&dir, sample("mpu-base62.txt")).exits(0);
    dir.pomverify(&["c.cbor"]).exits(0);
    let bytes = proves(&dir, sample("pari-block-comment.gp"), "10^30+57");
    let commented =
        sample("pari-block-comment.gp").replace(", 0,", ", /* a: #1\n [0, */ 0, \\\\ a note\n");
    for text in [
        sample("pari-export0.txt"),
        sample("flint-native.txt"),
        commented,
        format!(
            "# of certs/*.gp\n/* #1 */ {}",
            sample("pari-block-comment.gp")
        ),
    ] {
        assert_eq!(proves(&dir, text, "10^30+57"), bytes);
    }
    let mpu = sample("mpu.txt");
    let bytes = converted(&mpu).unwrap();
    assert_eq!(converted(&mpu.replace("----", "- the end")).unwrap(), bytes);
}

#[test]
fn a_file_may_hold_several_proofs_in_any_format() {
    let numbers = |text: &str| {
        converted(text)
            .unwrap()
            .iter()
            .map(|c| c.n.clone())
            .collect::<Vec<_>>()
    };
    let two = sample("mpu-two-proofs.txt");
    assert_eq!(numbers(&two).len(), 2);
    // Math::Prime::Util ends no proof with a line end.
    assert_eq!(
        numbers(&two.replace("\n[MPU", "[MPU").repeat(2)),
        [numbers(&two), numbers(&two)].concat()
    );
    for [first, second] in [
        ["mpu-base62.txt", "mpu.txt"],
        ["primo3.out", "primo4.out"],
        ["pari-ecpp.gp", "pari-block-comment.gp"],
        ["pari-n-minus-1.gp", "pari-ecpp.gp"],
        ["pari-export0.txt"; 2],
        ["flint-native.txt"; 2],
    ] {
        let [first, second] = [first, second].map(sample);
        let apart = [&first, &second]
            .map(|text| converted(text).unwrap())
            .concat();
        assert_eq!(converted(&(first + &second)).unwrap(), apart);
    }
}

#[test]
fn folders_and_several_files_are_imported_and_what_is_not_is_named() {
    let dir = Sandbox::default();
    fs::create_dir_all(dir.path("in/deeper")).unwrap();
    for name in [
        "primo3.out",
        "deeper/primo4.out",
        "mpu-two-proofs.txt",
        "primo-input.in",
    ] {
        dir.write(
            &format!("in/{name}"),
            sample(name.trim_start_matches("deeper/")),
        );
    }
    dir.write("in/README", "Proofs, by 2 tools.\n");
    dir.write("in/._primo3.out", [0, 5, 22, 7]);
    dir.write("triples", "p,A,x0\n11,4,8\n2305843009213693951,0,4\n");
    for _again in 0..2 {
        let run = dir.pomprove(&["import", "in", "triples", "-o", "in/out", "--json"]);
        let run = run
            .exits(0)
            .says("skipped in/README")
            .says("skipped in/._primo3.out");
        assert_eq!(run.says("skipped in/primo-input.in").json_lines().len(), 6);
    }
    dir.pomverify(&["in/out"])
        .exits(0)
        .says("6 in all: 6 prime");
    dir.pomprove(&["import", "in", "-o", "triples"])
        .exits(2)
        .says("must name a directory");
    dir.pomprove(&["import", "in/out", "-o", "none"])
        .exits(2)
        .says("no proof was found");

    dir.write("in/deeper/cut", sample("mpu-cut.txt"));
    dir.write("in/deeper/magma", sample("pari-export2-magma.txt"));
    let run = dir.pomprove(&["import", "in/deeper", "in/README", "-o", "some"]);
    run.exits(2)
        .says("in/deeper/cut: line 4")
        .says("Magma")
        .says("3 files could not");
    dir.pomverify(&["some", "--expect", N]).exits(0);
    assert_eq!(dir.files(), ["in", "some", "triples"]);
}

#[test]
fn the_lucas_parameter_of_a_primo_export_is_short() {
    let (dir, n) = (Sandbox::default(), "1260288306844404286987");
    dir.pomprove(&["prove", n, "--method", "chain", "-o", "c.cbor"])
        .exits(0);
    let text = export(&dir, "primo").exits(0).stdout;
    let q = text
        .lines()
        .find_map(|line| line.strip_prefix("Q=$"))
        .unwrap();
    assert!(i32::from_str_radix(q, 16).is_ok(), "{q}");
    proves(&dir, text, n);
}

#[test]
fn a_cofactor_of_1_a_long_line_and_notes_are_taken() {
    let dir = Sandbox::default();
    let fixture = repository().join("fixtures/valid/chain-q-above-n.cbor");
    dir.pomprove(&[
        "annotate",
        fixture.to_str().unwrap(),
        "--note",
        "by=PARI",
        "-o",
        "c.cbor",
    ])
    .exits(0);
    dir.pomverify(&["c.cbor"]).exits(0).says("PARI");
    let script = "p = nextprime(2^40); until(ellcard(E) > p && isprime(ellcard(E)), E = ellinit([1, random(p)], p)); \
                  print([[p, ellap(E), 1, 1, lift(random(E))]])";
    proves(&dir, gp(&dir, script), "2^40+15");
    proves(
        &dir,
        sample("primo4.out").replace("N=$", &format!("N=${}", "0".repeat(100_000))),
        N,
    );
}

#[test]
fn steps_that_are_not_needed_are_counted_and_free_text_is_skipped() {
    let (dir, mpu) = (Sandbox::default(), sample("mpu.txt"));
    let smaller = mpu.replacen(mpu.lines().nth(5).unwrap(), &format!("N {N}"), 1);
    import(&dir, &smaller).exits(0).says("left out 5 steps");
    proves(&dir, smaller, N);
    let commented = sample("primo4.out").replace("[Comments]", "[Comments]\n[1]\n2016 12 16 19");
    proves(&dir, [b"Voil\xe0\n", commented.as_bytes()].concat(), N);
    for text in [
        "%1 = 1009\n",
        "p = 1009;",
        "1009 is prime.\nIndeed, ispseudoprime(1009) = 1 and 1009 < 2^64.\n",
    ] {
        proves(&dir, text, "1009");
    }
}

#[test]
fn a_witness_that_a_format_cannot_state_is_replaced() {
    let dir = Sandbox::default();
    let json = |script: &str| {
        let printed = gp(&dir, &format!("{script}; print(n, \" \", step)"));
        let (n, step) = printed.split_once(' ').unwrap();
        let text = format!(
            r#"{{"format": "pomcert", "version": 1, "kind": "chain", "n": "{n}", "steps": [{step}]}}"#
        );
        (text.replace('\'', "\""), n.to_string())
    };
    // The order has p once, where N − 1 has it twice. Then p − 1 = 2q.
    let (text, n) = json(
        "q = 2^63; until(isprime(2*q + 1), q = nextprime(q + 1)); p = 2*q + 1; n = 1; until(isprime(n), n += 2*p^2); \
         step = Str(\"{'group': 'minus', 'g': '\", lift(Mod(3, n)^p), \"', 's': '\", (n - 1)/p^2, \"', 'order': [['\", p, \"', 1]]}, \", \
         \"{'group': 'minus', 'g': '3', 's': '2', 'order': [['\", q, \"', 1]]}\")",
    );
    proves(&dir, text, &n);
    pari_accepts(&dir);

    let four = sample("primo4.out");
    let value = |key: &str| {
        rug::Integer::from_str_radix(four.rsplit(key).next().unwrap().lines().next().unwrap(), 16)
            .unwrap()
    };
    let (n, s) = ("778704992888069220229", value("S=$"));
    let q = (n.parse::<rug::Integer>().unwrap() + 1_u32) / s;
    let pairs = gp(
        &dir,
        &format!(
            "for(p = 3, 9, for(q = 2, 9, if(kronecker(q, {n}) + kronecker(p^2 - 4*q, {n}) == -2, print(p, \"\\nLQ \", q, \";\"))))"
        ),
    );
    assert!(pairs.split_terminator(';').count() >= 8);
    for pair in pairs.split_terminator(';') {
        proves(
            &dir,
            format!(
                "[MPU - Primality Certificate]\nProof for:\nN {n}\nType BLS15\nN {n}\nQ {q}\nLP {}",
                pair.trim()
            ),
            n,
        );
        proves(&dir, export(&dir, "primo").exits(0).stdout, n);
    }
}
