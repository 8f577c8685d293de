//! The paper's section 3.4: a curve with complex multiplication whose order has a divisor d that
//! is just large enough, and the three points.
//!
//! Let n be prime, let d be prime to n − 1 and to order/d, and let A have order d. Then the dual
//! isogeny kills no rational point, and A generates the cokernel of the isogeny. So the periods are
//! a basis, and the n-th power shifts them by a unit modulo d: the long power cannot fail.

use std::collections::BTreeSet;

use rug::Integer;

use super::Parameters;
use super::criterion::{MAX_DEGREE, criterion};
use super::curve::{Curve, Point};
use crate::error::Failure;
use crate::math::class_polynomial::{class_polynomial, is_fundamental};
use crate::math::cornacchia::trace;
use crate::math::modular::{divide, least_such_that};
use crate::math::roots::{polynomial_root, square_root};

/// The search ends at this discriminant. Most end below a thirtieth of it.
const MAX_DELTA: u32 = 1 << 18;
/// How many orders are taken as far as a curve. The first fails only if n is tiny or composite.
const CURVES: u32 = 8;
/// How many x-coordinates are tried for a point. About one in five serves, at worst.
const ABSCISSAS: u32 = 400;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Plan {
    d: u32,
    delta: u32,
    order: Integer,
}

/// Parameters for a proof of n, on a short Weierstrass curve.
pub(crate) fn construct(n: &Integer) -> Result<Parameters, Failure> {
    let suffices = |d: &u32| criterion(n, *d).is_some();
    let odd = (3..=MAX_DEGREE).step_by(2);
    let least = odd.clone().find(suffices).unwrap_or(MAX_DEGREE);
    let hasse = (n.clone() * 4u32).sqrt() + n + 1u32;
    if hasse < 2 * least {
        return Err(Failure::OutOfReach(format!(
            "it is too small for elliptic periods, which need a curve with {} points or more",
            2 * least
        )));
    }
    let degrees: Vec<u32> = odd
        .take_while(|&d| d <= 3 * least)
        .filter(suffices)
        .collect();

    let last = (n.clone() * 4u32).min(MAX_DELTA.into()).to_u32_wrapping();
    let (mut plans, mut curves) = (BTreeSet::new(), 0);
    for delta in 7..=last {
        if is_fundamental(delta) {
            plans.extend(plans_for(n, delta, &degrees)?);
        }
        // A smaller d shortens the proof in proportion, and is worth only so long a search.
        let good_enough = |plan: &Plan| plan.d <= least + delta / 5 || delta == last;
        while curves < CURVES && plans.first().is_some_and(good_enough) {
            if let Some(plan) = plans.pop_first()
                && let Some(parameters) = realise(n, &plan)?
            {
                return Ok(parameters);
            }
            curves += 1;
        }
        if curves == CURVES {
            return Err(Failure::Suspect);
        }
    }
    Err(Failure::OutOfReach(if last < MAX_DELTA {
        "it is too small for elliptic periods: no curve modulo it has a suitable order".into()
    } else {
        format!("no discriminant down to -{MAX_DELTA} gives a curve for elliptic periods")
    }))
}

/// The least usable degree for each of the two orders that a discriminant may give.
fn plans_for(n: &Integer, delta: u32, degrees: &[u32]) -> Result<Vec<Plan>, Failure> {
    let middle = n.clone() + 1u32;
    let plan = |order: Integer| {
        let usable = |&&d: &&u32| {
            order.is_divisible_u(d)
                && order > d
                && (order.clone() / d * (n.clone() - 1u32)).gcd_u(d) == 1
                // Then the wrong twist has no point of order d.
                && !middle.is_divisible_u(d)
        };
        let d = *degrees.iter().find(usable)?;
        Some(Plan { d, delta, order })
    };
    let orders = trace(delta, n)?.map(|t| [middle.clone() - &t, t + &middle]);
    Ok(orders.into_iter().flatten().filter_map(plan).collect())
}

fn realise(n: &Integer, plan: &Plan) -> Result<Option<Parameters>, Failure> {
    let polynomial = class_polynomial(plan.delta).ok_or(Failure::Suspect)?;
    let j = polynomial_root(polynomial, n)?;
    let complement = (1728u32 - j.clone()).modulo(n);
    if j == 0 || complement == 0 {
        return Ok(None);
    }
    let k = divide(j, complement, n)?;
    let non_residue = least_such_that("quadratic non-residue", |z| z.jacobi(n) == -1)?;
    for twist in [1, u64::from(non_residue)] {
        let (a4, a6) = (3 * twist.pow(2), 2 * twist.pow(3));
        let curve = Curve::new(n, k.clone() * a4, k.clone() * a6)?;
        let Some(t) = point_of_order_d(&curve, plan)? else {
            continue;
        };
        let d = plan.d as usize;
        let a = point_of_order_d(&curve.quotient(&curve.kernel(&t, d)?)?, plan)?;
        let m = search(&curve, |m| Ok(curve.multiply(&m, &d.into())?.map(|_| m)))?;
        return Ok(a.zip(m).map(|(a, m)| Parameters {
            n: n.clone(),
            coefficients: [0.into(), 0.into(), 0.into(), curve.a4, curve.a6],
            d,
            t,
            a,
            m,
        }));
    }
    Ok(None)
}

/// `None` if the curve does not have the planned order.
fn point_of_order_d(curve: &Curve, Plan { d, order, .. }: &Plan) -> Result<Option<Point>, Failure> {
    let cofactor = order.clone() / d;
    // The inner `None` ends the search at once, on the evidence of one point.
    let found = search(curve, |point| {
        let Some(t) = curve.multiply(&point, &cofactor)? else {
            return Ok(None);
        };
        if curve.multiply(&t, &(*d).into())?.is_some() {
            return Ok(Some(None));
        }
        for divisor in (1..*d).filter(|&k| d.is_multiple_of(k)) {
            if curve.multiply(&t, &divisor.into())?.is_none() {
                return Ok(None);
            }
        }
        Ok(Some(Some(t)))
    });
    found.map(Option::flatten)
}

/// The first result that a point with a small x gives.
fn search<T>(
    curve: &Curve,
    mut test: impl FnMut(Point) -> Result<Option<T>, Failure>,
) -> Result<Option<T>, Failure> {
    for x in (0..ABSCISSAS)
        .map(Integer::from)
        .take_while(|x| x < curve.n)
    {
        if let Some(y) = square_root(&curve.cubic(&x), curve.n)?
            && let Some(result) = test([x, y])?
        {
            return Ok(Some(result));
        }
    }
    Ok(None)
}
