//! From an order to its curve and point, which are checked as a verifier will check them.

use rug::Integer;

use super::point::multiple;
use super::search::Order;
use crate::error::Failure;
use crate::math::class_polynomial::j_invariant;
use crate::math::modular::{divide, least_such_that, require_unit};
use crate::math::roots::SquareRoots;

/// On the right curve, a point fails only if s kills it, which one in q does.
const ABSCISSAS: u32 = 300;

/// The \[a, b, x\] of a step that shows m to be prime if q is.
pub(super) fn build(m: &Integer, order: &Order) -> Result<[Integer; 3], Failure> {
    // With its quadratic twist, which some other x picks, each stands for two curves.
    let curves: Vec<[Integer; 2]> = match order.delta {
        3 => {
            let third = m.clone() / 3_u32;
            let is_no_cube = |g: &Integer| g.clone().pow_mod(&third, m) != Ok(1.into());
            let g = least_such_that("cubic non-residue", is_no_cube)?;
            [1, g, g * g].map(|b| [0.into(), b.into()]).into()
        }
        4 => {
            let g = least_such_that("quadratic non-residue", |g| g.jacobi(m) == -1)?;
            [1, g].map(|a| [a.into(), 0.into()]).into()
        }
        delta => {
            let j = j_invariant(delta, &SquareRoots::new(m)?)?;
            let k = divide(j.clone(), 1728_u32 - j, m)?;
            vec![[k.clone() * 3_u32 % m, k * 2_u32 % m]]
        }
    };
    for [a, b] in curves {
        require_unit(
            &(a.clone().square() * &a * 4_u32 + b.clone().square() * 27_u32),
            m,
        )?;
        for twist in [1, -1] {
            if let Some(x) = abscissa(m, [&a, &b], twist, order)? {
                return Ok([a, b, x]);
            }
        }
    }
    Err(Failure::Suspect)
}

/// An x on this twist for which s·P has order q. `None` if the twist has another number of points.
fn abscissa(
    m: &Integer,
    [a, b]: [&Integer; 2],
    twist: i32,
    Order { s, q, .. }: &Order,
) -> Result<Option<Integer>, Failure> {
    for x in (0..ABSCISSAS).map(Integer::from) {
        let l = ((x.clone().square() + a) * &x + b) % m;
        if l.jacobi(m) != twist {
            continue;
        }
        let y = l.clone().square() % m;
        let a = y.clone() * a % m;
        let Some(point) = multiple(m, &a, [l * &x % m, y], s)? else {
            continue;
        };
        // That (q − 1)·Q is −Q shows that q·Q is the identity, with no special case on the way.
        if let Some([u, v]) = multiple(m, &a, point.clone(), &(q.clone() - 1))? {
            return Ok((u == point[0] && v + &point[1] == *m).then_some(x));
        }
    }
    Ok(None)
}
