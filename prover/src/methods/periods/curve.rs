//! The group law of y² = x³ + a4·x + a6 modulo n, in affine coordinates.

use rug::Integer;

use super::error::{RingError, ensure, reciprocal};

/// (x, y), reduced. Where the identity can occur, it is `None`.
pub(crate) type Point = [Integer; 2];

pub(crate) struct Curve<'a> {
    pub n: &'a Integer,
    pub a4: Integer,
    pub a6: Integer,
}

/// Points, each with the slope of the line through it and T.
pub(crate) type Chords = Vec<(Point, Integer)>;

const BAD_ORDER: &str = "T does not have order d";

impl<'a> Curve<'a> {
    pub(crate) fn new(n: &'a Integer, a4: Integer, a6: Integer) -> Result<Self, RingError> {
        let (a4, a6) = (a4.modulo(n), a6.modulo(n));
        let discriminant = a4.clone().square() * &a4 * 4u32 + a6.clone().square() * 27u32;
        reciprocal(discriminant, n, "the curve is singular")?;
        Ok(Self { n, a4, a6 })
    }

    fn reduce(&self, x: Integer) -> Integer {
        x.modulo_ref(self.n).into()
    }

    /// x³ + a4·x + a6.
    pub(crate) fn cubic(&self, x: &Integer) -> Integer {
        self.reduce((x.clone().square() + &self.a4) * x + &self.a6)
    }

    pub(crate) fn contains(&self, [x, y]: &Point) -> bool {
        self.cubic(x) == self.reduce(y.clone().square())
    }

    /// p + q, and the slope of their line. `vertical` says what it means that there is none.
    fn join(
        &self,
        p: &Point,
        q: &Point,
        vertical: &'static str,
    ) -> Result<(Point, Integer), RingError> {
        let (rise, run) = if p == q {
            (p[0].clone().square() * 3u32 + &self.a4, p[1].clone() * 2u32)
        } else {
            (q[1].clone() - &p[1], q[0].clone() - &p[0])
        };
        let slope = self.reduce(rise * reciprocal(run, self.n, vertical)?);
        let x = self.reduce(slope.clone().square() - &p[0] - &q[0]);
        let y = self.reduce((p[0].clone() - &x) * &slope - &p[1]);
        Ok(([x, y], slope))
    }

    fn are_opposite(&self, p: &Point, q: &Point) -> bool {
        p[0] == q[0] && (p[1].clone() + &q[1]).is_divisible(self.n)
    }

    fn add(&self, p: Option<&Point>, q: Option<&Point>) -> Result<Option<Point>, RingError> {
        Ok(match (p, q) {
            (Some(p), Some(q)) if self.are_opposite(p, q) => None,
            (Some(p), Some(q)) => Some(self.join(p, q, "n is composite")?.0),
            _ => p.or(q).cloned(),
        })
    }

    pub(crate) fn multiply(&self, p: &Point, factor: &Integer) -> Result<Option<Point>, RingError> {
        let mut sum = None;
        for bit in (0..factor.significant_bits()).rev() {
            sum = self.add(sum.as_ref(), sum.as_ref())?;
            if factor.get_bit(bit) {
                sum = self.add(sum.as_ref(), Some(p))?;
            }
        }
        Ok(sum)
    }

    /// `count` points from `start` on, in steps of T, and the point after them.
    fn walk(
        &self,
        start: &Point,
        t: &Point,
        count: usize,
        vertical: &'static str,
    ) -> Result<(Chords, Point), RingError> {
        let (mut chords, mut point) = (Vec::with_capacity(count + 1), start.clone());
        for _ in 0..count {
            let (next, slope) = self.join(&point, t, vertical)?;
            chords.push((std::mem::replace(&mut point, next), slope));
        }
        Ok((chords, point))
    }

    /// T, 2T, …, (d − 1)T, if T has order d modulo every factor of n. The last slope is a filler.
    pub(crate) fn kernel(&self, t: &Point, d: usize) -> Result<Chords, RingError> {
        ensure(self.contains(t), "T is not on the curve")?;
        let (mut chords, last) = self.walk(t, t, d - 2, BAD_ORDER)?;
        ensure(self.are_opposite(&last, t), BAD_ORDER)?;
        chords.push((last, Integer::new()));
        Ok(chords)
    }

    /// M, M + T, …, M + (d − 1)T, if M is no multiple of T modulo any factor of n.
    pub(crate) fn coset(&self, m: &Point, t: &Point, d: usize) -> Result<Chords, RingError> {
        ensure(self.contains(m), "M is not on the curve")?;
        // A walk among the multiples of T meets −T.
        Ok(self.walk(m, t, d, "M is a multiple of T")?.0)
    }

    /// Vélu's quotient by a kernel, from the sums of the powers of its x-coordinates.
    pub(crate) fn quotient(&self, kernel: &Chords) -> Result<Self, RingError> {
        let mut sums = [const { Integer::new() }; 4];
        for ([x, _], _) in kernel {
            let mut power = Integer::from(1);
            for sum in &mut sums {
                *sum += &power;
                power *= x;
            }
        }
        let [s0, s1, s2, s3] = sums;
        let v = s2 * 3u32 + &self.a4 * &s0;
        let w = s3 * 5u32 + s1 * &self.a4 * 3u32 + s0 * &self.a6 * 2u32;
        Self::new(self.n, &self.a4 - v * 5u32, &self.a6 - w * 7u32)
    }
}
