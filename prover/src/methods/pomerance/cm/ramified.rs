//! The test for orders in which 2 ramifies as w² times a unit: D = −4 and −8.
//!
//! If N is prime, the 2-part of the curve is Z\[w\]/(wᴸ): two cyclic groups of about 2^(L/2) points
//! each, which is too few for a Pomerance proof unless γ is a unit or nearly so. Each 2-isogeny
//! away from the maximal order doubles the one group and halves the other.

use rug::Integer;

use super::Model;
use crate::error::Failure;
use crate::math::hasse::least_exponent;
use crate::math::modular::divide;
use crate::math::quadratic::Term;
use crate::methods::pomerance::walker::exactly;
use crate::methods::pomerance::{Curve, Point, Step, Triple, Walker};

/// How far down the isogeny volcano a proof has to go.
pub(crate) struct Descent {
    /// The exponent L of w in γwᵏ.
    valuation: u32,
    /// The number of descending isogenies.
    depth: u32,
    /// The largest order of a point at that depth, as a power of 2.
    order_exponent: u32,
    /// The exponent of the proof.
    r: u32,
}

/// `None` if no isogenous curve has a point of an order large enough for a proof.
pub(crate) fn descent(term: &Term) -> Option<Descent> {
    let valuation = term.sequence.gamma_norm().find_one(0).unwrap_or(0) + term.k;
    let twos = |x: &Integer| x.find_one(0).unwrap_or(u32::MAX);
    let (in_u, in_v) = (twos(&(term.pi.u.clone() - 1)), twos(&term.pi.v));
    let r = least_exponent(&term.n);
    (0..=valuation / 2)
        // The smaller group has 2ˡ points, for the largest l with (π − 1)/2ˡ in Z + 2ᵈZ[w].
        .map(|depth| (depth, in_u.min(in_v.saturating_sub(depth))))
        // The choice of twist needs all of the 4-torsion to be rational.
        .take_while(|&(_, smaller)| smaller >= 2)
        .map(|(depth, smaller)| Descent {
            valuation,
            depth,
            order_exponent: valuation - smaller,
            r,
        })
        .find(|descent| descent.order_exponent >= r)
}

/// Proves a term prime, from a point that generates the 2-part as a Z\[w\]-module.
pub(crate) fn prove(
    walker: &mut Walker,
    term: &Term,
    descent: Descent,
    model: Model,
    generator: Point,
) -> Result<Triple, Failure> {
    let r = descent.r;
    let cofactor = term.sequence.odd_cofactor();
    let mut curve = model.curve;
    let mut point = walker.multiply(&curve, generator, &cofactor)?;

    if descent.depth > 0 {
        // A point whose annihilator is an even power of w spans a group that avoids the kernel
        // of w, so the isogenies that it defines all descend.
        if descent.valuation % 2 == 1 {
            let x = curve.affine(&point)?;
            point = Point::new(curve.quadratic(&x), x * &model.factors[0]);
        }
        let count = descent.valuation / 2 - descent.depth;
        walker.monitor.expect_after(r.into());
        let kernel =
            walker.advance("finding the isogeny", &curve, &Step::Doubling, point, count)?;
        curve = quotient(curve, kernel, descent.depth)?;
        let generator = curve.point_outside_image(&Integer::ZERO)?;
        point = walker.multiply(&curve, generator, &cofactor)?;
    }
    let point = exactly(&curve, &Step::Doubling, point, descent.order_exponent - r)?;
    walker.conclude(curve, &Step::Doubling, &point)
}

/// The quotient of a curve by a point of order 2^depth with no multiple equal to (0, 0).
///
/// The 2-isogeny with kernel (e, 0) is x ↦ x(ex − 1)/(x − e), onto A = 2 − 4e² (Renes, 2018).
/// Its dual has kernel (0, 0).
fn quotient(mut curve: Curve, mut kernel: Point, depth: u32) -> Result<Curve, Failure> {
    for left in (0..depth).rev() {
        let e = curve.affine(&exactly(&curve, &Step::Doubling, kernel.clone(), left)?)?;
        if curve.quadratic(&e) != 0 {
            return Err(Failure::Suspect);
        }
        if left > 0 {
            let x = curve.affine(&kernel)?;
            let image = divide((e.clone() * &x - 1) * &x, x.clone() - &e, curve.n)?;
            kernel = Point::new(image, 1);
        }
        curve.a = (2u32 - e.square() * 4u32).modulo(curve.n);
    }
    Ok(curve)
}
