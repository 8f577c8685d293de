//! The test for orders in which 2 splits as λ·λ̄, with λ dividing w: D = −7 and −15.
//!
//! If N is prime, one twist of the curve is the module Z\[w\]/(γwᵏ). Its λ-part is cyclic, and the
//! isogeny with kernel λ halves the order of a point there at half the cost of a doubling.

use super::Model;
use crate::error::Failure;
use crate::math::hasse::least_exponent;
use crate::math::quadratic::Term;
use crate::methods::pomerance::walker::exactly;
use crate::methods::pomerance::{Point, Step, Triple, Walker};

/// The exponents of λ and of λ̄ in γwᵏ.
fn valuations(term: &Term) -> (u32, u32) {
    let sequence = term.sequence;
    let total = sequence.gamma_norm().find_one(0).unwrap_or(0);
    let common = (sequence.a | sequence.b).trailing_zeros();
    let other = total - common;
    let in_power = term.k * sequence.order.norm.ilog2();
    // Past the common power of 2, γ is divisible by λ = (2, w) when its rational part is even.
    if (sequence.a >> common) % 2 == 0 {
        (other + in_power, common)
    } else {
        (common + in_power, other)
    }
}

/// How many halvings take a generator of the λ-part down to the order that a proof needs.
pub(crate) struct Plan {
    /// The exponent of λ̄, which only doublings clear.
    conjugate: u32,
    /// The halvings left after those.
    spare: u32,
    /// The exponent of the proof.
    r: u32,
}

/// `None` if no point has an order large enough for a proof.
pub(crate) fn plan(term: &Term) -> Option<Plan> {
    let (lambda, conjugate) = valuations(term);
    let r = least_exponent(&term.n);
    let spare = lambda.checked_sub(conjugate + r)?;
    Some(Plan {
        conjugate,
        spare,
        r,
    })
}

/// Proves a term prime, from a point that generates the λ-part.
pub(crate) fn prove(
    walker: &mut Walker,
    term: &Term,
    plan: Plan,
    model: Model,
    generator: Point,
) -> Result<Triple, Failure> {
    // Doublings clear the λ̄-part, and leave a whole number of cycles of isogenies to go.
    let extra = plan.spare % model.factors.len() as u32;
    let (doublings, steps) = (plan.conjugate + extra, plan.spare - extra);

    let curve = model.curve;
    let point = walker.multiply(&curve, generator, &term.sequence.odd_cofactor())?;
    let point = exactly(&curve, &Step::Doubling, point, doublings)?;
    let step = Step::Isogenies(model.factors);
    walker.monitor.expect_after(plan.r.into());
    let point = walker.advance("finding the point", &curve, &step, point, steps)?;
    walker.conclude(curve, &step, &point)
}
