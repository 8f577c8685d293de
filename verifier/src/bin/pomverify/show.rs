//! `--show`: what a certificate says, and what checking it would cost.

use std::path::Path;

use pomcert_format::{Certificate, Nat, Proof};
use pomverify::Engine;
use rug::Integer;
use rug::integer::Order;

use crate::progress::duration;
use crate::report::{Decimal, Report, Verdict};

pub fn show(path: &Path, certificate: &Certificate, sha256: &str, engine: Engine) -> Report {
    let Certificate {
        n, proof, formula, ..
    } = certificate;
    let mut report = Report::new(path, Verdict::Unchecked);
    report.text = "this is what the certificate claims; it has not been checked".into();
    string(&mut report, "kind", proof.kind());
    if let Some(formula) = formula {
        string(&mut report, "formula", formula);
    }
    label(&mut report, "n", "");
    report.number(&integer(n), None);
    fields(&mut report, proof);
    count(&mut report, "segments", proof.segments());
    string(&mut report, "sha256", sha256);
    string(&mut report, "cost", &cost(proof, n.bits()));
    if let Some(seconds) = pomverify::estimate(certificate, engine).map(|time| time.as_secs_f64()) {
        report.text += &format!("; about {} on one thread here", duration(seconds));
        report.raw("estimated_seconds", format!("{seconds:.3}"));
    }
    report.notes(certificate, "\n  notes      ");
    report
}

fn fields(report: &mut Report, proof: &Proof) {
    let one = std::slice::from_ref;
    let (nats, counts) = match proof {
        Proof::Pomerance(p) => (vec![("a", one(&p.a)), ("x", one(&p.x))], vec![("r", p.r)]),
        Proof::Kummer(p) => (
            vec![("s", one(&p.s)), ("h", one(&p.h)), ("v", &p.v)],
            vec![("r", p.r)],
        ),
        Proof::Periods(p) => (
            vec![
                ("a4", one(&p.a4)),
                ("a6", one(&p.a6)),
                ("t", &p.t),
                ("a", &p.a),
                ("m", &p.m),
            ],
            vec![("criterion", p.criterion), ("d", p.d)],
        ),
        Proof::Berrizbeitia(p) => (vec![("alpha", one(&p.alpha))], vec![("d", p.d)]),
        _ => return,
    };
    for (key, values) in nats {
        let shown: Vec<_> = values
            .iter()
            .map(|value| Decimal::of(&integer(value)).abridged())
            .collect();
        string(report, key, &shown.join(", "));
    }
    counts
        .into_iter()
        .for_each(|(key, value)| count(report, key, value));
}

fn cost(proof: &Proof, bits: u64) -> String {
    let power = |d| format!("about {bits} squarings in a ring of degree {d}");
    match proof {
        Proof::Pomerance(p) => format!("{} products modulo n", 5 * u128::from(p.r)),
        Proof::Kummer(p) => format!("{} evaluations of four quintic forms modulo n", p.r),
        Proof::Periods(p) => power(p.d),
        Proof::Berrizbeitia(p) => power(p.d),
        _ => "negligible".into(),
    }
}

fn label(report: &mut Report, key: &str, value: &str) {
    report.text += &format!("\n  {key:10} {value}");
}

fn string(report: &mut Report, key: &str, value: &str) {
    label(report, key, value);
    report.string(key, value);
}

fn count(report: &mut Report, key: &str, value: u64) {
    label(report, key, &value.to_string());
    report.raw(key, value);
}

fn integer(nat: &Nat) -> Integer {
    Integer::from_digits(nat.as_be_bytes(), Order::Msf)
}
