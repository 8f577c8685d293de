//! Berrizbeitia's criterion, the paper's Corollary 1: (x − 1)ⁿ = ζx − 1 in (Z/n)\[x\]/(x^d − α).

use pomcert_format::{Berrizbeitia, Proof};
use rug::Integer;

use super::admit;
use super::convolution::Convolver;
use crate::error::Failure;
use crate::math::modular::least_such_that;
use crate::methods::stage::repeat;
use crate::monitor::Monitor;

/// The largest d that a certificate may have.
const MAX_DEGREE: u32 = pomcert_format::limits::MAX_BERRIZBEITIA_DEGREE as u32;

/// Proves a probable prime by Berrizbeitia's criterion.
pub(crate) fn prove(n: &Integer, monitor: &mut dyn Monitor) -> Result<Proof, Failure> {
    admit(n)?;
    let (order, bits) = (n.clone() - 1u32, n.significant_bits());
    let usable = |&d: &u32| d >= bits * d.isqrt() && order.is_divisible_u(d);
    let d = (2..=MAX_DEGREE).find(usable).ok_or_else(|| {
        Failure::OutOfReach(format!(
            "Berrizbeitia's criterion needs a divisor of N-1 from about {} to {MAX_DEGREE}",
            bits * (bits - 1)
        ))
    })?;

    // α^((n − 1)/k), which is ζ^(d/k).
    let character = |alpha: &Integer, k: u32| {
        let power = alpha.clone().pow_mod(&(order.clone() / k), n);
        power.unwrap_or_default()
    };
    let is_prime_factor = |&k: &u32| d.is_multiple_of(k) && primal::is_prime(k.into());
    let primes: Vec<u32> = (2..=d).filter(is_prime_factor).collect();
    let alpha = least_such_that("root of unity of order d", |alpha| {
        let is_power = |&k: &u32| (character(alpha, k) - 1u32).gcd(n) != 1;
        alpha < n && !primes.iter().any(is_power)
    })?;
    if character(&alpha.into(), 1) != 1 {
        return Err(Failure::Suspect);
    }

    let ring = Convolver::new(n, d as usize, alpha);
    let linear = |slope: Integer| {
        let zeros = (2..d).map(|_| Integer::new());
        ring.reduce([(-1).into(), slope].into_iter().chain(zeros))
    };
    let stage = format!("powering modulo x^{d}-{alpha}");
    let power = repeat(monitor, &stage, bits - 1, linear(1.into()), |i, values| {
        let square = ring.square(values);
        if !n.get_bit(bits - 2 - i) {
            return Ok(square);
        }
        let mut times_x = square.clone();
        times_x.rotate_right(1);
        times_x[0] *= alpha;
        Ok(ring.reduce(times_x.into_iter().zip(square).map(|(x, y)| x - y)))
    })?;
    if power != linear(character(&alpha.into(), d)) {
        return Err(Failure::Suspect);
    }
    Ok(Proof::Berrizbeitia(Berrizbeitia {
        d: d.into(),
        alpha: u64::from(alpha).into(),
    }))
}
