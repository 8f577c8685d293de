//! Algorithm 5.1 of the paper on J(k), as printed and on plain GMP. Its doubling is the baseline of
//! the benchmarks. It shares nothing with the fast path but Table 1.

use rug::Integer;

/// The paper's equation (5): two squarings and three products modulo n.
pub fn double((x, z): (Integer, Integer), c: &Integer, n: &Integer) -> (Integer, Integer) {
    let sum = Integer::from(&x + &z).square().modulo(n);
    let difference = (x - z).square().modulo(n);
    let cross = Integer::from(&sum - &difference);
    let factor = Integer::from(c * &cross).modulo(n) + &difference;
    ((sum * difference).modulo(n), (cross * factor).modulo(n))
}

#[cfg(test)]
mod tests {
    use super::super::published::j::twist_and_point;
    use super::*;
    use crate::math::quadratic::Sequence;

    /// Whether J(k) is prime, for k ≥ 2.
    fn is_prime(k: u32) -> bool {
        let n = Sequence::J.term(k).n;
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

    #[test]
    fn it_finds_table_4() {
        let found: Vec<u32> = (2..=1500).filter(|&k| is_prime(k)).collect();
        assert_eq!(
            found,
            [
                2, 3, 4, 5, 7, 9, 10, 17, 18, 28, 38, 49, 53, 60, 63, 65, 77, 84, 87, 100, 109,
                147, 170, 213, 235, 287, 319, 375, 467, 489, 494, 543, 643, 684, 725, 1129, 1428
            ]
        );
    }
}
