//! Algorithm 5.1 of the paper on J(k), as printed and on plain GMP: the oracle of the tests and
//! the baseline of the benchmarks. It shares nothing with the fast path but Table 1.

use rug::Integer;

use crate::family::{J, twist_and_point};

/// Whether J(k) is prime, for k ≥ 2.
pub fn algorithm_5_1(k: u32) -> bool {
    let n = J.sequence.term(k).n;
    let Some((a, x0)) = twist_and_point(k) else {
        return false;
    };
    let Ok(d) = Integer::from(7).pow_mod(&((n.clone() + 1u32) >> 2), &n) else {
        return false;
    };
    if !(d.clone().square() + 7u32).is_divisible(&n) {
        return false;
    }
    let over = |x: Integer, y: i32| Some((Integer::from(y).invert(&n).ok()? * x).modulo(&n));
    let (Some(r), Some(b), Some(c)) = (
        over((d.clone() - 7u32) * a, 2),
        over(d.clone() * 3u32 + 7u32, 56 * a),
        over(1u32 - d * 3u32, 32),
    ) else {
        return false;
    };
    let mut point = ((b * (x0 - r)).modulo(&n), Integer::from(1));
    for _ in 0..k {
        point = double(point, &c, &n);
    }
    point.1.clone().gcd(&n) == 1 && double(point, &c, &n).1 == 0
}

/// The paper's equation (5): two squarings and three products modulo n.
pub fn double((x, z): (Integer, Integer), c: &Integer, n: &Integer) -> (Integer, Integer) {
    let sum = Integer::from(&x + &z).square().modulo(n);
    let difference = (x - z).square().modulo(n);
    let cross = Integer::from(&sum - &difference);
    let factor = Integer::from(c * &cross).modulo(n) + &difference;
    ((sum * difference).modulo(n), (cross * factor).modulo(n))
}
