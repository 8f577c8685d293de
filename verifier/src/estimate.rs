//! How long a check would take. Nothing here bears on a verdict.

use std::time::{Duration, Instant};

use pomcert_format::limits::MAX_BITS;
use pomcert_format::{Certificate, Proof};

use crate::engine::{Arithmetic, Modular};
use crate::{Engine, integer};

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
