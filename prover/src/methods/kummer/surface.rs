//! Multiplication by √5 on the Kummer surface of y² = x⁵ + h, with no division.
//!
//! Residues are signed and only loosely reduced, and a sum of products is reduced once. A step
//! takes 30 products and 21 of Barrett's reductions.

use rug::Integer;

/// (a : b : c : d). The identity is (0 : 0 : 0 : 1).
pub(crate) type Point = [Integer; 4];

/// How far above N² a value to be reduced may be. A step's largest is under 2¹²·k·N².
const HEADROOM_BITS: u32 = 64;

pub(crate) struct Surface<'a> {
    n: &'a Integer,
    /// 4h.
    k: u32,
    /// The bit length L of N.
    bits: u32,
    /// ⌊2^(2L + headroom) / N⌋.
    reciprocal: Integer,
}

/// The sum of small multiples of some integers.
macro_rules! linear {
    ($($factor:literal * $x:ident),+) => {{
        let mut sum = Integer::new();
        $(sum += &$x * $factor;)+
        sum
    }};
}

impl<'a> Surface<'a> {
    pub(crate) fn new(n: &'a Integer, h: u32) -> Self {
        let bits = n.significant_bits();
        Self {
            n,
            k: 4 * h,
            bits,
            reciprocal: (Integer::from(1) << (2 * bits + HEADROOM_BITS)) / n,
        }
    }

    /// A value congruent to x and below 3N in size: each of three floors costs the quotient less
    /// than 1.
    fn reduce(&self, x: Integer) -> Integer {
        debug_assert!(x.significant_bits() <= 2 * self.bits + HEADROOM_BITS);
        let top = Integer::from(&x >> (self.bits - 1));
        let quotient = (top * &self.reciprocal) >> (self.bits + HEADROOM_BITS + 1);
        x - quotient * self.n
    }

    /// √5 times a point of the surface.
    pub(crate) fn step(&self, [a, b, c, d]: &Point) -> Point {
        let plain = |x: &Integer, y: &Integer| self.reduce(Integer::from(x * y));
        let with_k = |x: &Integer, y: &Integer| self.reduce(Integer::from(x * y) * self.k);

        let (p, q) = (with_k(a, a), with_k(a, b));
        let (bb, cc, dd) = (plain(b, b), plain(c, c), plain(d, d));
        let (ac, bd, cd) = (plain(a, c), plain(b, d), plain(c, d));
        let e = self.reduce(Integer::from(a * d) + b * c);
        let g = linear!(1 * bb, -2 * ac);
        let (i, j) = (linear!(1 * p, 1 * cd), linear!(1 * q, -1 * dd));

        let (t1, t2, t3) = (with_k(a, &i), with_k(b, &g), with_k(b, &e));
        let (t4, t5) = (with_k(c, &ac), with_k(c, &e));
        let (t6, t7, t8) = (plain(d, &p), plain(d, &cd), plain(d, &j));

        let f0 = Integer::from(&bb * &t1)
            + e * linear!(1 * t3, -3 * t4, -1 * t8)
            + linear!(1 * bd, 2 * cc) * linear!(2 * t6, 1 * t7);
        let f1 = cc * linear!(1 * t3, 3 * t4, -18 * t8) + bd * linear!(2 * t3, 8 * t4, 1 * t8)
            - linear!(1 * p, 4 * cd) * linear!(1 * t2, 4 * t7);
        let f2 = i * linear!(1 * t4, -3 * t3, 5 * t8)
            - linear!(1 * q, -2 * dd) * linear!(1 * t2, 2 * t6, 3 * t7);
        let f3 = (p - cd) * (t1 - t5)
            + dd * linear!(3 * t3, -32 * t4, -1 * t8)
            + j * linear!(7 * t3, -1 * t4)
            + g * self.k * linear!(1 * t2, -2 * t6, 1 * t7);
        [f0 * 5, f1 * 5, f2 * 5, f3].map(|f| self.reduce(f))
    }

    /// Whether the point satisfies the surface's quartic equation.
    pub(crate) fn contains(&self, [a, b, c, d]: &Point) -> bool {
        let k = i64::from(self.k);
        let terms = [
            (1, [b, b, d, d]),
            (-4, [a, c, d, d]),
            (-k, [a, a, a, d]),
            (-2, [b, c, c, d]),
            (1, [c, c, c, c]),
            (k, [a, a, b, c]),
            (-k, [a, b, b, b]),
        ];
        let value = |(factor, xs): (i64, [&Integer; 4])| {
            xs.into_iter().product::<Integer>() * Integer::from(factor)
        };
        let sum: Integer = terms.into_iter().map(value).sum();
        sum.is_divisible(self.n)
    }

    /// gcd(a, b, c, N): the part of N modulo which the point is the identity.
    pub(crate) fn vanishing(&self, point: &Point) -> Integer {
        point[..3].iter().fold(self.n.clone(), |gcd, x| gcd.gcd(x))
    }
}
