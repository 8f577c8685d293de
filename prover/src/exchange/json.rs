//! Certificates as JSON, without loss. The keys are the certificate's, with big integers as
//! decimal strings. A Pomerance proof also spells out `b` and `y`, for By² = x³ + ax² + x.

use std::collections::BTreeMap;
use std::io::Read;

use pomcert_format::{Berrizbeitia, Certificate, Kummer, Nat, Periods, Pomerance, Proof, formula};
use rug::Integer;
use serde_json::{Map, Value, json};

use super::{decimal, integer, json_text, nat};
use crate::Error;

const FORMAT: &str = "pomcert";
const VERSION: u64 = 1;

/// The twist B = x³ + ax² + x on which the point has y = 1.
fn twist(n: &Nat, proof: &Pomerance) -> Integer {
    let [n, a, x] = [n, &proof.a, &proof.x].map(integer);
    let b = ((a + &x) * &x + 1u32) * x;
    if n == 0 { b } else { b % n }
}

/// The JSON text, in printable ASCII.
pub fn write(certificate: &Certificate) -> Result<String, Error> {
    let one = |nat: &Nat| Value::from(integer(nat).to_string());
    let many = |nats: &[Nat]| Value::from_iter(nats.iter().map(one));
    let kind = certificate.proof.kind();
    let mut fields = vec![
        ("format", json!(FORMAT)),
        ("version", json!(VERSION)),
        ("kind", json!(kind)),
    ];
    fields.extend(
        certificate
            .formula
            .iter()
            .map(|text| ("formula", json!(text))),
    );
    fields.push(("n", one(&certificate.n)));
    match &certificate.proof {
        Proof::Pomerance(p) => {
            let b = twist(&certificate.n, p).to_string();
            fields.extend([("a", one(&p.a)), ("b", json!(b)), ("x", one(&p.x))]);
            fields.extend([("y", json!("1")), ("r", json!(p.r))]);
            if !p.waypoints.is_empty() {
                fields.push(("waypoints", many(&p.waypoints)));
            }
        }
        Proof::Kummer(p) => {
            fields.extend([
                ("s", one(&p.s)),
                ("h", one(&p.h)),
                ("v", many(&p.v)),
                ("r", json!(p.r)),
            ]);
        }
        Proof::Periods(p) => {
            fields.extend([("criterion", json!(p.criterion)), ("d", json!(p.d))]);
            fields.extend([("a4", one(&p.a4)), ("a6", one(&p.a6))]);
            fields.extend([("t", many(&p.t)), ("a", many(&p.a)), ("m", many(&p.m))]);
        }
        Proof::Berrizbeitia(p) => fields.extend([("d", json!(p.d)), ("alpha", one(&p.alpha))]),
        Proof::Trivial => {}
        _ => return Err(Error::Input(format!("the kind {kind} has no JSON form"))),
    }
    if !certificate.notes.is_empty() {
        fields.push(("notes", json!(certificate.notes)));
    }
    Ok(ascii(&format!("{:#}\n", Value::from_iter(fields))))
}

/// Escapes what a terminal might obey or a transfer might change. It occurs only inside strings.
fn ascii(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x7f) => text.push(byte.into()),
            _ => text += &format!("\\u{unit:04x}"),
        }
    }
    text
}

/// The fields not yet taken, and the lines they stand on.
struct Fields {
    values: Map<String, Value>,
    lines: BTreeMap<(usize, String), u64>,
}

/// What a field must be, and how to get it out of a value.
type Shape<T> = (&'static str, fn(Value) -> Option<T>);

fn to_nat(value: Value) -> Option<Nat> {
    decimal(value.as_str()?).map(|x| nat(&x))
}

fn to_nats(value: Value) -> Option<Vec<Nat>> {
    let Value::Array(items) = value else {
        return None;
    };
    items.into_iter().map(to_nat).collect()
}

const NAT: Shape<Nat> = ("a string of decimal digits", to_nat);
const NATS: Shape<Vec<Nat>> = ("an array of strings of decimal digits", to_nats);
const UINT: Shape<u64> = ("a whole number below 2^64", |value| value.as_u64());
const WORD: Shape<String> = ("a string", |value| {
    value.as_str().map(str::to_ascii_lowercase)
});
const NOTES: Shape<BTreeMap<String, String>> = ("an object of strings", |value| {
    serde_json::from_value(value).ok()
});
/// A formula that is already strict stays as it is; one that was retyped is made strict.
const FORMULA: Shape<String> = ("an expression within the limits", |value| {
    let text = value.as_str()?;
    match (formula::parse(text), formula::parse_number(text)) {
        (Ok(_), _) => Some(text.into()),
        (_, Ok(formula::Number::Expr(tree))) => Some(tree.to_string()),
        _ => None,
    }
});

fn point<const N: usize>() -> Shape<[Nat; N]> {
    (
        "an array with a decimal string for each coordinate",
        |value| to_nats(value)?.try_into().ok(),
    )
}

impl Fields {
    fn complain(&self, key: &str, cause: &str) -> String {
        match self.lines.get(&(1, key.into())) {
            Some(line) => format!("line {line}: {key:?} {cause}"),
            None => format!("{key:?} {cause}"),
        }
    }

    fn optional<T>(&mut self, key: &str, (shape, convert): Shape<T>) -> Result<Option<T>, String> {
        let value = self.values.remove(key).map(convert);
        value
            .map(|v| v.ok_or_else(|| self.complain(key, &format!("must be {shape}"))))
            .transpose()
    }

    fn take<T>(&mut self, key: &str, shape: Shape<T>) -> Result<T, String> {
        self.optional(key, shape)?
            .ok_or_else(|| self.complain(key, "is missing"))
    }

    fn pomerance(&mut self, n: &Nat) -> Result<Pomerance, String> {
        let proof = Pomerance {
            a: self.take("a", NAT)?,
            x: self.take("x", NAT)?,
            r: self.take("r", UINT)?,
            waypoints: self.optional("waypoints", NATS)?.unwrap_or_default(),
        };
        let y = self.optional("y", NAT)?.map_or(1.into(), |y| integer(&y));
        if let Some(b) = self.optional("b", NAT)?
            && !(integer(&b) * y.square()).is_congruent(&twist(n, &proof), &integer(n))
        {
            return Err(self.complain("b", "does not put the point (x, y) on the curve"));
        }
        Ok(proof)
    }

    fn proof(&mut self, n: &Nat) -> Result<Proof, String> {
        Ok(match self.take("kind", WORD)?.as_str() {
            "pomerance" => Proof::Pomerance(self.pomerance(n)?),
            "kummer" => Proof::Kummer(Kummer {
                s: self.take("s", NAT)?,
                h: self.take("h", NAT)?,
                v: self.take("v", point())?,
                r: self.take("r", UINT)?,
            }),
            "periods" => Proof::Periods(Periods {
                criterion: self.take("criterion", UINT)?,
                d: self.take("d", UINT)?,
                a4: self.take("a4", NAT)?,
                a6: self.take("a6", NAT)?,
                t: self.take("t", point())?,
                a: self.take("a", point())?,
                m: self.take("m", point())?,
            }),
            "berrizbeitia" => Proof::Berrizbeitia(Berrizbeitia {
                d: self.take("d", UINT)?,
                alpha: self.take("alpha", NAT)?,
            }),
            "trivial" => Proof::Trivial,
            _ => return Err(self.complain("kind", "names an unknown kind of proof")),
        })
    }
}

/// The certificate that a JSON text describes. The proof in it is not checked.
pub fn read(source: impl Read) -> Result<Certificate, String> {
    let cleaned = json_text::clean(source)?;
    let values =
        serde_json::from_str(&cleaned.text).map_err(|error| format!("bad JSON: {error}"))?;
    let mut fields = Fields {
        values,
        lines: cleaned.keys,
    };
    if fields.take("format", WORD)? != FORMAT {
        return Err(fields.complain("format", "must be \"pomcert\""));
    }
    if fields.take("version", UINT)? != VERSION {
        return Err(fields.complain("version", "is unknown: this program reads version 1"));
    }
    let n = fields.take("n", NAT)?;
    let proof = fields.proof(&n)?;
    let mut certificate = Certificate::new(n, proof);
    certificate.formula = fields.optional("formula", FORMULA)?;
    certificate.notes = fields.optional("notes", NOTES)?.unwrap_or_default();
    match fields.values.keys().next() {
        Some(key) => Err(fields.complain(key, "is an unknown key")),
        None => Ok(certificate),
    }
}
