//! Cornacchia's solution of 4n = t² + Δv², for a prime n.

use rug::{Assign, Integer};

use super::roots::square_root;
use crate::error::Failure;

/// The t ≥ 0, if there is one.
pub(crate) fn trace(delta: u32, n: &Integer) -> Result<Option<Integer>, Failure> {
    let root = square_root(&-Integer::from(delta), n)?;
    Ok(root.and_then(|root| solve(delta, root, n)).map(|[t, _]| t))
}

/// \[t, v\], if there is a solution, from a square root of −Δ in 0..n.
pub(crate) fn solve(delta: u32, root: Integer, n: &Integer) -> Option<[Integer; 2]> {
    let mut t = if root.mod_u(2) == delta % 2 {
        root
    } else {
        n - root
    };
    let (mut previous, four_n) = (n.clone() * 2u32, n.clone() * 4u32);
    let half = four_n.significant_bits() / 2;
    let mut spare = Integer::new();
    // Only near the end is it worth a square to see whether t is below 2√n.
    while t.significant_bits() > half + 1 || t.clone().square() > four_n {
        if previous.significant_bits() <= half + 66 || !leap(&mut previous, &mut t, &mut spare) {
            previous %= &t;
            std::mem::swap(&mut previous, &mut t);
        }
    }
    let (square, rest) = (four_n - &t * &t).div_rem(delta.into());
    (rest == 0 && square.is_perfect_square()).then(|| [t, square.sqrt()])
}

/// Lehmer's steps of Euclid's algorithm on a > b: all that their leading 62 bits decide, which takes
/// under 64 bits off a. Returns whether there was one.
fn leap(a: &mut Integer, b: &mut Integer, spare: &mut Integer) -> bool {
    let shift = a.significant_bits() - 62;
    let [mut x, mut y] = [&*a, &*b].map(|value| {
        spare.assign(value >> shift);
        spare.to_i64_wrapping()
    });
    let [mut p, mut q, mut r, mut s] = [1_i64, 0, 0, 1];
    while y + r > 0 && y + s > 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
        (x, y) = (y, x - quotient * y);
    }
    if q != 0 {
        spare.assign(&*a * p);
        *spare += &*b * q;
        *b *= s;
        *b += &*a * r;
        std::mem::swap(a, spare);
    }
    q != 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_that_a_prime_was_made_from_is_found() {
        for (delta, bits) in [(7, 3), (23, 40), (71, 70), (5460, 200), (1555, 600)] {
            let v = Integer::from(Integer::u_pow_u(3, bits * 5 / 8)) * 2_u32;
            let start = Integer::from(Integer::u_pow_u(5, bits * 3 / 7));
            let norm = |t: &Integer| (t.clone().square() + v.clone().square() * delta) / 4_u32;
            let is_prime = |n: Integer| n.is_probably_prime(25) != rug::integer::IsPrime::No;
            let traces = (0_u32..).map(|k| (start.clone() + k) * 2_u32);
            for t in traces.filter(|t| is_prime(norm(t))).take(5) {
                assert_eq!(trace(delta, &norm(&t)).unwrap(), Some(t));
            }
        }
    }
}
