//! Multiples of a point on y² = x³ + ax + b modulo m, in Jacobian coordinates with no special cases.
//!
//! Each Z is a multiple of every denominator so far. So a Z that has an inverse shows that the result is
//! right modulo every prime factor of m.

use rug::ops::SubFrom;
use rug::{Assign, Integer};

use crate::error::Failure;
use crate::math::modular::divide;

/// (x, y), reduced.
pub(super) type Affine = [Integer; 2];

/// (X/Z², Y/Z³), with T = aZ⁴. Z lies between −m and m, and the others not far outside.
struct Jacobian<'a> {
    m: &'a Integer,
    x: Integer,
    y: Integer,
    z: Integer,
    t: Integer,
    spare: [Integer; 4],
}

impl<'a> Jacobian<'a> {
    fn new(m: &'a Integer, a: &Integer, point: &Affine) -> Self {
        let [x, y] = point.clone();
        let (z, t, spare) = (1.into(), a.clone(), Default::default());
        Self {
            m,
            x,
            y,
            z,
            t,
            spare,
        }
    }

    /// Most of the time goes here, so it allocates nothing.
    fn double(&mut self) {
        let Self { x, y, z, t, .. } = self;
        let (m, [yy, s, slope, wide]) = (self.m, &mut self.spare);
        let mut product = |into: &mut Integer, u: Option<&Integer>, v: &Integer, factor: u32| {
            wide.assign(u.unwrap_or(into) * v);
            *wide *= factor;
            into.assign(&*wide % m);
        };
        product(z, None, y, 2);
        product(yy, Some(y), y, 1);
        product(s, Some(x), yy, 4);
        product(y, Some(yy), yy, 8);
        product(slope, Some(x), x, 3);
        *slope += &*t;
        product(t, None, y, 2);
        product(x, Some(slope), slope, 1);
        *x -= &*s * 2;
        *s -= &*x;
        product(s, None, slope, 1);
        y.sub_from(&*s);
    }

    fn add(&mut self, [x, y]: &Affine) {
        let m = self.m;
        let mul = |u: &Integer, v: &Integer| Integer::from(u * v) % m;
        let zz = mul(&self.z, &self.z);
        let (run, rise) = (mul(x, &zz) - &self.x, mul(y, &mul(&zz, &self.z)) - &self.y);
        let square = mul(&run, &run);
        let (cube, v) = (mul(&square, &run), mul(&self.x, &square));
        self.x = (Integer::from(rise.square_ref()) - &cube - &v * 2) % m;
        self.y = (rise * (v - &self.x) - &self.y * &cube) % m;
        self.z = mul(&self.z, &run);
        self.t = mul(&self.t, &mul(&square, &square));
    }

    /// `None` if a special case arose modulo all of m.
    fn affine(self) -> Result<Option<Affine>, Failure> {
        if self.z.is_zero() {
            return Ok(None);
        }
        let inverse = divide(1, self.z, self.m)?;
        let square = inverse.clone().square() % self.m;
        let y = (self.y * inverse % self.m * &square).modulo(self.m);
        Ok(Some([(self.x * square).modulo(self.m), y]))
    }
}

/// k·P for k ≥ 1, by sliding windows. `None` if it is the identity, or P has a small order.
pub(super) fn multiple(
    m: &Integer,
    a: &Integer,
    point: Affine,
    k: &Integer,
) -> Result<Option<Affine>, Failure> {
    let mut left = k.significant_bits();
    let width = (left.ilog2().saturating_sub(4)).clamp(1, 7);
    let mut odd = vec![point];
    if width > 1 {
        let mut twice = Jacobian::new(m, a, &odd[0]);
        twice.double();
        let Some(twice) = twice.affine()? else {
            return Ok(None);
        };
        for i in 1..1 << (width - 1) {
            let mut next = Jacobian::new(m, a, &odd[i - 1]);
            next.add(&twice);
            match next.affine()? {
                Some(next) => odd.push(next),
                None => return Ok(None),
            }
        }
    }
    let mut sum: Option<Jacobian> = None;
    while left > 0 {
        // A window is one 0, or else bits that start and end with a 1.
        let low = match k.get_bit(left - 1) {
            true => k.find_one(left.saturating_sub(width)).unwrap_or(0),
            false => left - 1,
        };
        let digit = (low..left).rfold(0, |digit, i| 2 * digit + usize::from(k.get_bit(i)));
        match &mut sum {
            None => sum = Some(Jacobian::new(m, a, &odd[digit / 2])),
            Some(sum) => {
                (low..left).for_each(|_| sum.double());
                if digit > 0 {
                    sum.add(&odd[digit / 2]);
                }
            }
        }
        left = low;
    }
    sum.map_or(Ok(None), Jacobian::affine)
}
