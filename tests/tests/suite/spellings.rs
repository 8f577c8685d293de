//! The tables of spellings and of stored formulas, in both programs and in PARI/GP. Values are PARI/GP's.

use pomcert_format::text::read_entry;
use pomcert_format::{Certificate, formula};
use pomcert_tests::{Sandbox, fixture};
use pomprove::Number;
use serde_json::Value;

fn table(name: &str, key: &str) -> Vec<Value> {
    let table: Value = serde_json::from_slice(&fixture(name)).unwrap();
    table[key].as_array().unwrap().clone()
}

fn string(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// What each program makes of a row: as the content of a file and, unless it is marked, as an argument.
fn readings(row: &Value) -> Vec<Result<String, String>> {
    let text = string(&row["text"]);
    let saved = read_entry(text.as_bytes()).map(|entry| entry.text);
    let typed = row["file"].is_null().then(|| Ok(text.to_owned()));
    let both = |text: Result<String, String>| {
        let proved = (text.clone()).and_then(|text| match text.parse::<Number>() {
            Ok(number) => Ok(number.value().to_string()),
            Err(error) => Err(error.to_string()),
        });
        let expected = text.and_then(|text| pomverify::evaluate(&text));
        [proved, expected.map(|value| value.to_string())]
    };
    let texts = typed.into_iter().chain([saved.map_err(|e| e.to_string())]);
    texts.flat_map(both).collect()
}

#[test]
fn every_spelling_has_its_value_in_both_programs() {
    for row in table("spellings.json", "accepted") {
        for reading in readings(&row) {
            assert_eq!(reading.as_deref(), Ok(string(&row["value"])), "{row}");
        }
    }
}

#[test]
fn what_is_inexact_oversized_or_ambiguous_is_refused_with_any_likely_spelling() {
    for row in table("spellings.json", "refused") {
        let (cause, guess) = (string(&row["cause"]), "did you mean");
        for reading in readings(&row) {
            let error = reading.expect_err(string(&row["text"]));
            assert!(error.contains(cause), "{row}: {error}");
            assert_eq!(error.contains(guess), cause.contains(guess), "{error}");
        }
    }
}

#[test]
fn the_stored_grammar_and_its_limits_are_exact() {
    for text in table("formulas.json", "refused") {
        assert!(formula::parse(string(&text)).is_err(), "{text}");
    }
    for pair in table("formulas.json", "limits") {
        let parses = [0, 1].map(|i| formula::parse(string(&pair[i])).is_ok());
        assert_eq!(parses, [true, false], "{pair}");
    }
}

/// Each formula of the table as a formula for 127, and whether it has a value.
fn formulas_of_127() -> Vec<(String, bool)> {
    let valued = table("formulas.json", "values").into_iter();
    let valued = valued.map(|row| {
        (
            format!("{}+127-({})", string(&row[0]), string(&row[1])),
            true,
        )
    });
    let others = table("formulas.json", "no_value").into_iter();
    let others = others.map(|text| (format!("127+0*({})", string(&text)), false));
    valued.chain(others).collect()
}

#[test]
fn a_stored_formula_has_its_value_or_breaks_c1_in_both_programs_and_in_gp() {
    let dir = Sandbox::default();
    let mut certificate = Certificate::decode(&fixture("valid/M7.cbor")).unwrap();
    for (text, has_value) in formulas_of_127() {
        let proved = text.parse::<Number>().ok();
        assert_eq!(
            proved.map(|n| *n.value() == 127),
            has_value.then_some(true),
            "{text}"
        );

        certificate.formula = Some(text.clone());
        dir.write("a.cbor", certificate.encode().unwrap());
        let script = dir.pomprove(&["export", "a.cbor", "--format", "gp", "-o", "-"]);
        dir.write("a.gp", script.exits(0).stdout);
        for run in [
            dir.pomverify(&["a.cbor"]),
            dir.run("gp", &["-q", "-f", "a.gp"]),
        ] {
            assert_eq!(run.code, Some(i32::from(!has_value)), "{text}: {run:?}");
            run.says(if has_value { "prime" } else { "C1" });
        }
    }
}
