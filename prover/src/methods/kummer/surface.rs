//! Multiplication by √5 on the Kummer surface of y² = x⁵ + h, with no division.

use rug::Integer;

use crate::ring::{ExactRing, Form, Reg, Ring};

/// (a : b : c : d). The identity is (0 : 0 : 0 : 1).
pub(crate) type Point = [Integer; 4];

/// Where a ring holds the point.
pub(crate) const POINT: [Reg; 4] = [Reg(0), Reg(1), Reg(2), Reg(3)];

pub(crate) struct Surface<'a> {
    n: &'a Integer,
    /// 4h.
    k: u32,
    pub forms: Vec<Form>,
}

/// One step, for k = 4h: 30 products in 21 sums.
pub fn step_forms(k: u32) -> Vec<Form> {
    let [
        a,
        b,
        c,
        d,
        p,
        q,
        bb,
        cc,
        dd,
        ac,
        bd,
        cd,
        e,
        t1,
        t2,
        t3,
        t4,
        t5,
        t6,
        t7,
        t8,
    ] = std::array::from_fn(|i| i);
    macro_rules! forms {
        ($($target:ident = $multiplier:expr,
            $($(+)? ($($u:literal * $x:ident),+) * ($($v:literal * $y:ident),+) $(times $scale:ident)?)+;
        )*) => {
            vec![$(Form {
                target: $target,
                multiplier: $multiplier,
                terms: vec![$({
                    let scale = 1 $(* $scale as i32)?;
                    [vec![$((std::ops::Mul::mul($u, scale), $x)),+], vec![$(($v, $y)),+]]
                }),+],
            }),*]
        };
    }
    forms! {
        p = k, (1*a) * (1*a);
        q = k, (1*a) * (1*b);
        bb = 1, (1*b) * (1*b);
        cc = 1, (1*c) * (1*c);
        dd = 1, (1*d) * (1*d);
        ac = 1, (1*a) * (1*c);
        bd = 1, (1*b) * (1*d);
        cd = 1, (1*c) * (1*d);
        e = 1, (1*a) * (1*d) + (1*b) * (1*c);

        t1 = k, (1*a) * (1*p, 1*cd);
        t2 = k, (1*b) * (1*bb, -2*ac);
        t3 = k, (1*b) * (1*e);
        t4 = k, (1*c) * (1*ac);
        t5 = k, (1*c) * (1*e);
        t6 = 1, (1*d) * (1*p);
        t7 = 1, (1*d) * (1*cd);
        t8 = 1, (1*d) * (1*q, -1*dd);

        a = 5, (1*bb) * (1*t1)
            + (1*e) * (1*t3, -3*t4, -1*t8)
            + (1*bd, 2*cc) * (2*t6, 1*t7);
        b = 5, (1*cc) * (1*t3, 3*t4, -18*t8)
            + (1*bd) * (2*t3, 8*t4, 1*t8)
            + (-1*p, -4*cd) * (1*t2, 4*t7);
        c = 5, (1*p, 1*cd) * (1*t4, -3*t3, 5*t8)
            + (2*dd, -1*q) * (1*t2, 2*t6, 3*t7);
        d = 1, (1*p, -1*cd) * (1*t1, -1*t5)
            + (1*dd) * (3*t3, -32*t4, -1*t8)
            + (1*q, -1*dd) * (7*t3, -1*t4)
            + (1*bb, -2*ac) * (1*t2, -2*t6, 1*t7) times k;
    }
}

impl<'a> Surface<'a> {
    pub(crate) fn new(n: &'a Integer, h: u32) -> Self {
        let (k, forms) = (4 * h, step_forms(4 * h));
        Self { n, k, forms }
    }

    /// √5 times a point of the surface, on GMP.
    pub(crate) fn step(&self, point: &Point) -> Point {
        let mut ring = ExactRing::new(self.n);
        POINT.iter().zip(point).for_each(|(&r, x)| ring.set(r, x));
        ring.forms(&POINT, &self.forms, 1);
        POINT.map(|r| ring.get(r))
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
