//! The genus-2 and elliptic AKS proofs, against the products that they would cost on plain GMP.

use std::hint::black_box;

use pomcert_format::{Certificate, Proof};
use pomprove::{Method, Number, Options, Verdict};
use rug::Integer;

use crate::timing::{gmp_products, race, row, timed};

/// Prints a row for the proof and one for the check of each number.
pub(crate) fn run() {
    kummer(2033);
    for number in ["2^128-159", "2^256-189"] {
        periods(number);
    }
}

/// The certificate, and the seconds taken to make it and to check it.
fn prove_and_verify(number: &Number, method: Method) -> (Certificate, f64, f64) {
    let mut options = Options::default();
    options.method = method;
    let (proving, verdict) = timed(|| pomprove::prove(number, &options));
    let Ok(Verdict::Prime(certificate)) = verdict else {
        panic!("{number} was not proved: {verdict:?}");
    };
    let (checking, checked) = timed(|| pomverify::verify(&certificate));
    checked.expect("a valid certificate");
    (*certificate, proving, checking)
}

fn kummer(n: u32) {
    let number: Number = format!("kummer(1,{n})").parse().expect("a number");
    let (certificate, proving, checking) = prove_and_verify(&number, Method::Kummer);
    let Proof::Kummer(proof) = certificate.proof else {
        panic!("{number} got another kind of proof");
    };
    let [product] = race(5, [&mut gmp_products(number.value(), false)]);
    let (against, step) = ("30 × `mpz_mul` + `mpz_mod` a step †", 30.0 * product);
    row(
        &format!("Prove {number}"),
        proving,
        against,
        step * f64::from(2 * n),
    );
    row(
        &format!("Verify {number}"),
        checking,
        against,
        step * proof.r as f64,
    );
}

fn periods(text: &str) {
    let number: Number = text.parse().expect("a number");
    let (certificate, proving, checking) = prove_and_verify(&number, Method::Periods);
    let Proof::Periods(proof) = certificate.proof else {
        panic!("{text} got another kind of proof");
    };
    // A convolution by Kronecker's substitution is a product of two numbers of this size.
    let n = number.value();
    let bits = proof.d as u32 * (n.clone().square() * proof.d).significant_bits();
    let [x, y] = [3, 5].map(|base| Integer::from(Integer::u_pow_u(base, bits)).keep_bits(bits));
    let mut convolution = || {
        black_box(Integer::from(&x * &y));
        1.0
    };
    let [product] = race(9, [&mut convolution]);
    let floor = product * f64::from(2 * (n.significant_bits() - 1));
    let against = "2 × `mpz_mul` a square, and nothing else †";
    row(&format!("Prove {text} by periods"), proving, against, floor);
    row(
        &format!("Verify {text} by periods"),
        checking,
        against,
        floor,
    );
}
