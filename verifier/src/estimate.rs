//! What a check would cost. Nothing here bears on a verdict.

use std::time::{Duration, Instant};

use pomcert_format::limits::{MAX_BITS, MAX_DEPTH};
use pomcert_format::{Certificate, Hint, Proof};

use crate::engine::{Arithmetic, Modular};
use crate::quick::{self, LAMBDA};
use crate::{Engine, Error, integer, pomerance_proof};

/// About what the two inversions of a round and their formulas cost, in products.
const DIVISIONS: u64 = 350;

/// The time to check a Pomerance proof on one thread, scaled up from a few products modulo its n.
///
/// There is none for other kinds, nor where n or r plainly breaks the rules.
pub fn estimate(certificate: &Certificate, engine: Engine) -> Option<Duration> {
    let Proof::Pomerance(proof) = &certificate.proof else {
        return None;
    };
    let (n, bits) = (integer(&certificate.n), certificate.n.bits());
    if n.is_even() || n < 5 || bits > MAX_BITS || proof.r > bits + 1 {
        return None;
    }
    let ring = Modular::new(&n, engine, 1);
    let mut value = n.clone() / 7 * 5;
    let (start, mut products) = (Instant::now(), 0_u32);
    while products == 0 || (products < 1000 && start.elapsed() < Duration::from_millis(50)) {
        value = ring.square(&value).ok()?;
        products += 1;
    }
    Some(
        start
            .elapsed()
            .mul_f64(5.0 * proof.r as f64 / f64::from(products)),
    )
}

/// About how many products modulo n the quick check takes, where the full one takes 5r.
///
/// # Errors
/// If the hint is not for this certificate, by rule H1 or H2.
pub fn quick_products(certificate: &Certificate, hint: &Hint) -> Result<u64, Error> {
    let proof = pomerance_proof(certificate)?;
    quick::header(&certificate.n, proof, hint)?;
    products(proof.r, hint.m.len() as u64)
}

/// The least that [`quick_products`] is for any hint, if this proof can have one.
pub fn least_quick_products(certificate: &Certificate) -> Option<u64> {
    let r = pomerance_proof(certificate).ok()?.r;
    (1..=MAX_DEPTH).flat_map(|d| products(r, d)).min()
}

fn products(r: u64, depth: u64) -> Result<u64, Error> {
    let steps = quick::Lengths::new(r, depth, LAMBDA)?.steps;
    Ok(steps.saturating_mul(5).saturating_add(DIVISIONS * depth))
}
