//! Which degrees d are large enough for a proof, and small enough for a certificate.

use rug::Integer;

/// The largest d that a certificate may have.
pub(crate) const MAX_DEGREE: u32 = pomcert_format::limits::MAX_PERIODS_DEGREE as u32;

/// The corollary under which degree d proves n, if any. Corollary 3 allows a d some 25 times
/// smaller, but none below 2001.
pub(crate) fn criterion(n: &Integer, d: u32) -> Option<u64> {
    let exponent = u64::from(n.significant_bits() * d.isqrt());
    match u64::from(d) {
        // 2.5065 is just under 1.73738/ln 2.
        d @ 2001.. => (d * 25_065 / 10_000 >= exponent).then_some(3),
        d => (d.saturating_sub(1) / 2 >= exponent).then_some(2),
    }
}
