//! Text above a proof, and files that only resemble one.

use std::fs;

use pomcert_tests::{Sandbox, fixture, fixture_text};

/// A folder `in` with this text as `in/text`, beside a proof that `import` reads, and a folder
/// `archive` with it beside a certificate.
fn folders(text: &str) -> Sandbox {
    let dir = Sandbox::default();
    for folder in ["in", "archive"] {
        fs::create_dir(dir.path(folder)).unwrap();
        dir.write(&format!("{folder}/text"), text);
    }
    dir.write("in/mpu", fixture("foreign/mpu.txt"));
    dir.write("archive/M7.cbor", fixture("valid/M7.cbor"));
    dir
}

#[test]
fn a_title_hides_no_proof_in_a_folder() {
    let mut proofs = Vec::from(
        [
            "foreign/sutherland.csv",
            "foreign/flint-native.txt",
            "foreign/pari-ecpp.gp",
            "foreign/pari-n-minus-1.gp",
            "foreign/pari-export0.txt",
            "foreign/pari-export2-magma.txt",
            "bad-files/export.json",
        ]
        .map(fixture_text),
    );
    proofs.push("2251799727348791,2203724144464311,723552360287451\n".into());
    proofs.push("2305843009213693951,0,4\n".into());
    let ten_lines = "A line.\n".repeat(10);
    for proof in proofs {
        for title in ["sep=,\n", "```\n", "Beweis für 2026\n\n", &ten_lines] {
            let dir = folders(&format!("{title}{proof}"));
            let cause = "line 1: this line is no part of the proof that starts on line";
            let start = title.lines().count() + 1;
            let cause = format!("text: {cause} {start};");
            let run = dir.pomprove(&["import", "in", "-o", "out"]);
            run.exits(2).says(&cause);
            let cause = cause.replace("text:", "text: malformed:");
            dir.pomverify(&["archive"]).exits(2).says(&cause);
        }
    }
}

#[test]
fn tables_logs_and_documents_are_no_proofs() {
    let example = "A line.\n".repeat(11) + &fixture_text("foreign/sutherland.csv");
    for text in [
        &example,
        "factor,k,n\n1099511627791,3,1111930\n",
        "start,tests,end,primes\n1767180001,5,1767180901,0\n",
        "Triples look like this:\n11,4,8\n",
        "Today's log\n1009 is prime.\n",
        "My primes\n2305843009213693951\n",
        "Settings\n{\"kind\": \"hunt\"}\n",
    ] {
        let dir = folders(text);
        let start: String = text.chars().take(5).collect();
        let why = format!("skipped in/text: its format is unknown: it starts with \"{start}");
        dir.pomprove(&["import", "in", "-o", "out"])
            .exits(0)
            .says(&why);
        dir.pomverify(&["archive"]).exits(0).says("not a proof");
    }
}

#[test]
fn a_row_that_names_the_columns_changes_nothing() {
    let (dir, table) = (Sandbox::default(), fixture_text("foreign/sutherland.csv"));
    let proof = table.lines().next().unwrap();
    let import = |text: String, output: &str| {
        dir.write("table", text);
        dir.pomprove(&["import", "table", "-o", output]).exits(0);
        dir.read(output)
    };
    let clean = import(format!("{proof}\n"), "clean.cbor");
    for (heading, output) in [("p,A,x,o", "a.cbor"), ("\"p\"; \"A\"; x0; o; q1", "b.cbor")] {
        assert_eq!(import(format!("{heading}\n{proof}\n"), output), clean);
        dir.pomverify(&["table"]).exits(2).says("Sutherland");
    }
}

#[test]
fn thousands_separators_are_named() {
    let dir = Sandbox::default();
    let row = "100 000 000 000 000 003;6 771 264 194 951 193;18 675 998 414 017 322;370 760 684\n";
    dir.write("table", row);
    dir.pomprove(&["import", "table", "-o", "c.cbor"])
        .exits(2)
        .says("thousands separators");
}
