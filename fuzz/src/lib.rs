//! What must hold for any input at all. Each target panics if it does not.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::LazyLock;

use pomcert_format::formula::{self, Expr, Operation};
use pomcert_format::text::{Triples, read_entries};
use pomcert_format::{Certificate, Hint};
use pomprove::unstable::fuzz::{Candidates, Series, read_factors};
use pomprove::unstable::fuzz::{Imported, J, import, to_json, to_pari, to_primo};
use pomverify::{Monitor, Options, verify_quick, verify_with};
use rug::Integer;
use rug::integer::IsPrime;
use sha2::{Digest, Sha256};

/// A function of arbitrary bytes.
pub type Target = fn(&[u8]);

/// Every target, by name.
pub const TARGETS: [(&str, Target); 6] = [
    ("certificate", certificate),
    ("hint", hint),
    ("number", number),
    ("text", text),
    ("hunt", hunt),
    ("foreign", foreign),
];

/// The bytes before a certificate's body, and those of the digest after it.
const HEAD: usize = 13;
const DIGEST: usize = 32;

/// Cuts long checks short.
struct Impatient;

impl Monitor for Impatient {
    fn step(&self, _: u64, done: u64, _: &dyn Fn() -> Vec<Integer>) -> ControlFlow<()> {
        if done < 200 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}

/// A file with its digest put right, without which no mutation would get far.
fn resealed(data: &[u8]) -> Vec<u8> {
    let mut bytes = data.to_vec();
    if let Some(body) = data
        .len()
        .checked_sub(DIGEST + 2)
        .and_then(|end| data.get(HEAD..end))
    {
        bytes[data.len() - DIGEST..].copy_from_slice(&Sha256::digest(body));
    }
    bytes
}

/// A file has one encoding, survives JSON, and proves only a prime.
fn certificate(data: &[u8]) {
    let bytes = resealed(data);
    let Ok(certificate) = Certificate::decode(&bytes) else {
        return;
    };
    assert_eq!(certificate.encode().ok(), Some(bytes));
    let json = to_json(&certificate).expect("every kind has a JSON form");
    assert!(matches!(import(json.as_bytes()), Ok(Imported::Certificate(c)) if *c == certificate));

    survives_export(&certificate);

    let cheap = |text: &String| formula::parse(text).is_ok_and(|tree| is_cheap(&tree));
    if certificate.proof.kind() != "periods"
        && certificate.formula.as_ref().is_none_or(cheap)
        && let Ok(proved) = verify_with(&certificate, &Options::default(), &Impatient)
    {
        assert_ne!(proved.n.is_probably_prime(30), IsPrime::No);
    }
}

/// What is exported of a valid chain is valid when it comes back, and about the same number.
fn survives_export(certificate: &Certificate) {
    let verdict =
        |certificate: &Certificate| verify_with(certificate, &Options::default(), &Impatient);
    for text in [to_primo(certificate), to_pari(certificate)]
        .into_iter()
        .flatten()
    {
        if let Ok(proved) = verdict(certificate) {
            let Ok(Imported::Chains(chains)) = import(text.as_bytes()) else {
                panic!("cannot read back {text}");
            };
            let again = verdict(&chains[0].certificate);
            assert!(again == Ok(proved) || again == Err(pomverify::Error::Stopped));
        }
    }
}

/// Whatever another tool's file is converted to can be stored, and proves only a prime.
fn foreign(data: &[u8]) {
    if let Ok(Imported::Chains(chains)) = import(data) {
        for converted in chains {
            certificate(&converted.certificate.encode().expect("well formed"));
        }
    }
}

/// Certificates of two primes and of some composites, for which the seeds are hints.
static HINTED: LazyLock<Vec<Certificate>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/hints");
    let read = |name| fs::read(folder.join(format!("{name}.cbor"))).expect("a fixture");
    let names = [
        "valid/worked-example",
        "valid/M521-waypoints-notes",
        "invalid/H3b-forged-q-off-the-curve",
        "invalid/H4a-forged-q-ends-early",
        "invalid/H5-forged-collapse",
    ];
    names
        .map(|name| Certificate::decode(&read(name)).expect("well formed"))
        .into()
});

/// A hint has one encoding, and the only one that passes is the honest one of a prime.
fn hint(data: &[u8]) {
    let bytes = resealed(data);
    let Ok(hint) = Hint::decode(&bytes) else {
        return;
    };
    assert_eq!(hint.encode().ok(), Some(bytes));
    for certificate in HINTED.iter() {
        let Ok(proved) = verify_quick(certificate, &hint, &Options::default(), &()) else {
            continue;
        };
        assert_ne!(proved.n.is_probably_prime(30), IsPrime::No);
        let honest = pomprove::hint(certificate, Some(hint.m.len() as u32), &Default::default());
        assert_eq!(honest.ok().as_ref(), Some(&hint));
    }
}

/// Whether every index is a short literal over a base with no index, which keeps a run fast.
fn is_cheap(tree: &Expr) -> bool {
    let flat = |part: &Expr| !part.to_string().contains(['^', 'U', 'V']);
    let short = |index: &Expr| flat(index) && index.to_string().len() <= 4;
    match tree {
        Expr::Literal { .. } => true,
        Expr::Sum(terms) => terms.iter().all(|term| is_cheap(&term.1)),
        Expr::Product(factors) => factors.iter().all(is_cheap),
        Expr::Power(base, exponent) => flat(base) && short(exponent),
        Expr::U(args) | Expr::V(args) => flat(&args[0]) && flat(&args[1]) && short(&args[2]),
    }
}

/// Computes what is cheap, and refuses the rest.
fn modest(operation: Operation) -> Option<String> {
    let text = match operation {
        Operation::Quotient(a, b) if is_cheap(a) && is_cheap(b) => format!("({a})/({b})"),
        Operation::Factorial(n @ ..2000) => format!("{n}!"),
        Operation::Primorial(n @ ..2000) => format!("{n}#"),
        _ => return None,
    };
    Some(pomverify::evaluate(&text).ok()?.to_string_radix(16))
}

/// The two programs give a spelling the same value, and the prover's formula has that value too.
fn number(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    if let Ok(tree) = formula::parse(&text) {
        assert_eq!(formula::parse(&tree.to_string()), Ok(tree));
    }
    let cheap = match formula::parse_spelling(&text, modest).map(|spelling| spelling.number) {
        Err(_) => return,
        Ok(formula::Number::Expr(tree)) => is_cheap(&tree),
        Ok(formula::Number::J(k) | formula::Number::F(k)) => k < 2000,
        Ok(formula::Number::Cm { k, .. } | formula::Number::Kummer { n: k, .. }) => k < 2000,
    };
    if !cheap {
        return;
    }
    match (text.parse::<pomprove::Number>(), pomverify::evaluate(&text)) {
        (Ok(number), value) => {
            assert_eq!(value.as_ref(), Ok(number.value()));
            if let Some(formula) = number.formula() {
                assert_eq!(pomverify::evaluate(formula), value);
            }
        }
        (Err(_), value) => assert!(value.map_or(true, |value| value < 2)),
    }
}

/// The text readers end, and what they return has the promised shape.
fn text(data: &[u8]) {
    for entry in read_entries(data).unwrap_or_default() {
        number(entry.text.as_bytes());
    }
    for (count, triple) in Triples::new(data).enumerate() {
        assert!(count <= data.len());
        let digits = triple.iter().flat_map(|triple| &triple.digits);
        digits.for_each(|digits| assert!(digits.parse::<Integer>().is_ok_and(|x| x >= 0)));
    }
    if let Ok(Imported::Certificate(certificate)) = import(data)
        && let Ok(bytes) = certificate.encode()
    {
        assert_eq!(Certificate::decode(&bytes).ok(), Some(*certificate));
    }
}

/// Candidates come back unchanged from the file that we write for them, and factors divide.
fn hunt(data: &[u8]) {
    let series = Series::Cm(J.sequence);
    let file = tempfile::NamedTempFile::new().expect("a scratch file");
    let write = |bytes: &[u8]| fs::write(file.path(), bytes).expect("room on disk");
    write(data);
    for (k, factor) in read_factors(file.path(), series).unwrap_or_default() {
        assert!(k > 10_000 || J.sequence.term(k).n.is_divisible(&factor));
    }
    if let Ok(candidates) = Candidates::read(file.path(), series)
        && candidates.indices.len() < 1000
    {
        write(candidates.to_abc(series).as_bytes());
        let again = Candidates::read(file.path(), series).expect("our own file");
        assert_eq!(again.indices, candidates.indices);
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    /// Inputs that once failed join the seeds, and so stay tested.
    #[test]
    fn every_seed_passes_every_target() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        for folder in [
            "seeds/number",
            "seeds/text",
            "seeds/hunt",
            "../fixtures/foreign",
            "../fixtures/hints/valid",
            "../fixtures/hints/invalid",
            "../fixtures/hints/malformed",
            "../fixtures/invalid",
            "../fixtures/malformed",
        ] {
            let files: Vec<_> = fs::read_dir(root.join(folder)).unwrap().collect();
            assert!(!files.is_empty());
            for file in files {
                let data = fs::read(file.unwrap().path()).unwrap();
                super::TARGETS.iter().for_each(|(_, target)| target(&data));
            }
        }
    }
}
