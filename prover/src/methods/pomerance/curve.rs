//! Montgomery curves By² = x³ + Ax² + x modulo N, by x-coordinates alone.

use rug::Integer;

use crate::error::Failure;
use crate::math::modular::{divide, least_such_that};

/// The x-coordinate X/Z of a point. The identity has Z = 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    /// The numerator.
    pub x: Integer,
    /// The denominator.
    pub z: Integer,
}

impl Point {
    /// The point (x : z).
    pub fn new(x: impl Into<Integer>, z: impl Into<Integer>) -> Self {
        Self {
            x: x.into(),
            z: z.into(),
        }
    }
}

/// A curve together with its quadratic twist.
#[derive(Clone, Debug)]
pub struct Curve<'a> {
    /// The modulus N.
    pub n: &'a Integer,
    /// The coefficient A, in 0..N.
    pub a: Integer,
}

impl Curve<'_> {
    /// The constant (A + 2)/4 of the doubling formula.
    pub fn doubling_constant(&self) -> Result<Integer, Failure> {
        divide(self.a.clone() + 2, 4, self.n)
    }

    /// X/Z.
    pub fn affine(&self, point: &Point) -> Result<Integer, Failure> {
        divide(&point.x, &point.z, self.n)
    }

    /// x² + Ax + 1.
    pub fn quadratic(&self, x: &Integer) -> Integer {
        ((self.a.clone() + x) * x + 1u32).modulo(self.n)
    }

    /// The least x on the same twist as x = 1 that lies outside the image of the 2-isogeny whose
    /// dual kills the point with x = `dual_kernel`.
    ///
    /// That twist has B = A + 2, and by 2-descent the image is where B(x − e) is a square.
    pub fn point_outside_image(&self, dual_kernel: &Integer) -> Result<Point, Failure> {
        let twist = Integer::from(&self.a + 2).jacobi(self.n);
        let x = least_such_that("start point", |x| {
            Integer::from(x - dual_kernel).jacobi(self.n) == -twist
                && (self.quadratic(x) * x).jacobi(self.n) == twist
        })?;
        Ok(Point::new(x, 1))
    }
}
