//! The Kummer surface of y² = x⁵ + h, with k = 4h, and multiplication by √5 on it.

use rug::Integer;

use crate::Error;
use crate::engine::Arithmetic;

/// (a : b : c : d). The identity is (0 : 0 : 0 : 1).
pub(super) type Point = [Integer; 4];

/// (b² − 4ac)d² − (ka³ + 2bc²)d + c⁴ + kab(ac − b²), which vanishes on the surface.
pub(super) fn quartic(k: &Integer, [a, b, c, d]: &Point) -> Integer {
    let (bb, cc, ac) = (b.clone().square(), c.clone().square(), a.clone() * c);
    let quadratic = bb.clone() - ac.clone() * 4;
    let linear = a.clone().square() * a * k + cc.clone() * b * 2;
    (quadratic * d - linear) * d + cc.square() + (ac - bb) * a * b * k
}

/// The four quintics, in 30 products. The names are those of `SPEC.md`.
#[rustfmt::skip]
pub(super) fn times_root_five(ring: &impl Arithmetic, k: &Integer, v: &Point) -> Result<Point, Error> {
    let n = ring.modulus();
    // A linear combination, and a multiple of k, cost no product: honest proofs have a small h.
    let sum = |terms: &[(i32, &Integer)]| {
        terms.iter().fold(Integer::new(), |sum, &(c, x)| sum + x * c).modulo(n)
    };
    let by_k = |x: Integer| (x * k).modulo(n);
    let of = |terms: &[(i32, &Integer)]| ring.prepare(&sum(terms));
    let mul = |x: &_, y: &_| ring.mul(x, y);

    let [a, b, c, d] = &v.each_ref().map(|x| ring.prepare(x));
    let (p, q) = (&by_k(mul(a, a)?), &by_k(mul(a, b)?));
    let (bb, cc, dd) = (&mul(b, b)?, &mul(c, c)?, &mul(d, d)?);
    let (ac, bd, cd) = (&mul(a, c)?, &mul(b, d)?, &mul(c, d)?);
    let e = &of(&[(1, &mul(a, d)?), (1, &mul(b, c)?)]);
    let g = sum(&[(1, bb), (-2, ac)]);
    let (p_plus_cd, q_minus_dd) = (&of(&[(1, p), (1, cd)]), &of(&[(1, q), (-1, dd)]));

    let t1 = &by_k(mul(a, p_plus_cd)?);
    let t2 = &by_k(mul(b, &ring.prepare(&g))?);
    let t3 = &by_k(mul(b, e)?);
    let t4 = &by_k(mul(c, &ring.prepare(ac))?);
    let t5 = &by_k(mul(c, e)?);
    let t6 = &mul(d, &ring.prepare(p))?;
    let t7 = &mul(d, &ring.prepare(cd))?;
    let t8 = &mul(d, q_minus_dd)?;

    Ok([
        sum(&[
            (5, &mul(&ring.prepare(bb), &ring.prepare(t1))?),
            (5, &mul(e, &of(&[(1, t3), (-3, t4), (-1, t8)]))?),
            (5, &mul(&of(&[(1, bd), (2, cc)]), &of(&[(2, t6), (1, t7)]))?),
        ]),
        sum(&[
            (5, &mul(&ring.prepare(cc), &of(&[(1, t3), (3, t4), (-18, t8)]))?),
            (5, &mul(&ring.prepare(bd), &of(&[(2, t3), (8, t4), (1, t8)]))?),
            (-5, &mul(&of(&[(1, p), (4, cd)]), &of(&[(1, t2), (4, t7)]))?),
        ]),
        sum(&[
            (5, &mul(p_plus_cd, &of(&[(1, t4), (-3, t3), (5, t8)]))?),
            (-5, &mul(&of(&[(1, q), (-2, dd)]), &of(&[(1, t2), (2, t6), (3, t7)]))?),
        ]),
        sum(&[
            (1, &mul(&of(&[(1, p), (-1, cd)]), &of(&[(1, t1), (-1, t5)]))?),
            (1, &mul(&ring.prepare(dd), &of(&[(3, t3), (-32, t4), (-1, t8)]))?),
            (1, &mul(q_minus_dd, &of(&[(7, t3), (-1, t4)]))?),
            (1, &mul(&ring.prepare(&by_k(g)), &of(&[(1, t2), (-2, t6), (1, t7)]))?),
        ]),
    ])
}
