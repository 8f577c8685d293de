//! The elliptic criterion: Corollaries 2 and 3 of the paper, with any shift that is prime to d.

use pomcert_format::{Periods, Proof};
use rug::Integer;

use super::construct::construct;
use super::criterion::criterion;
use super::inverse::gcd;
use super::{Element, Parameters, PeriodRing, admit};
use crate::error::Failure;
use crate::math::bytes::nat;
use crate::methods::stage::repeat;
use crate::monitor::Monitor;

const STAGE: &str = "powering in degree ";

/// Whether a stage of this name is part of a proof by periods.
pub(crate) fn is_own_stage(name: &str) -> bool {
    name.starts_with(STAGE)
}

/// Proves a probable prime by elliptic periods.
pub(crate) fn prove(n: &Integer, monitor: &mut dyn Monitor) -> Result<Proof, Failure> {
    admit(n)?;
    let parameters = construct(n)?;
    let criterion = criterion(n, parameters.d as u32).ok_or(Failure::Suspect)?;
    let ring = PeriodRing::new(&parameters)?;
    match frobenius_shift(&ring, criterion == 3, monitor)? {
        Some(m) if gcd(m as u64, parameters.d as u64) == 1 => Ok(proof(&parameters, criterion)),
        _ => Err(Failure::Suspect),
    }
}

/// The m with θ₀ⁿ = θₘ, if there is one; or, for the strong criterion, (θ₀ − η)ⁿ = θₘ − η.
pub(crate) fn frobenius_shift(
    ring: &PeriodRing,
    strong: bool,
    monitor: &mut dyn Monitor,
) -> Result<Option<usize>, Failure> {
    let (n, d) = (ring.modulus(), ring.degree());
    let eta = if strong { &ring.eta } else { &Integer::ZERO };
    let base = &ring.period(0) - &ring.constant(eta);
    let steps = n.significant_bits() - 1;
    let stage = format!("{STAGE}{d}");
    let power = repeat(monitor, &stage, steps, base.values.clone(), |i, values| {
        let mut power = Element::from_values(ring, values.to_vec()).square();
        if n.get_bit(steps - 1 - i) {
            power = power.times_first_period(&base);
        }
        Ok(power.values)
    })?;
    let is_shift = |m: &usize| (0..d).all(|k| power[(k + m) % d] == base.values[k]);
    Ok((0..d).find(is_shift))
}

/// For reduced parameters with a₁ = a₂ = a₃ = 0.
fn proof(parameters: &Parameters, criterion: u64) -> Proof {
    let [.., a4, a6] = parameters.coefficients.each_ref().map(nat);
    let point = |point: &[Integer; 2]| point.each_ref().map(nat);
    Proof::Periods(Periods {
        criterion,
        d: parameters.d as u64,
        a4,
        a6,
        t: point(&parameters.t),
        a: point(&parameters.a),
        m: point(&parameters.m),
    })
}
