//! Exact arithmetic in an imaginary quadratic order Z[w].

use rug::Integer;

/// The ring Z\[w\] with w² = trace·w − norm, where w has a positive imaginary part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    /// w + w̄.
    pub trace: i32,
    /// w·w̄, a power of two.
    pub norm: i32,
}

/// The element u + vw of an [`Order`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Element {
    /// The rational coordinate.
    pub u: Integer,
    /// The coefficient of w.
    pub v: Integer,
}

impl Element {
    /// The element u + vw.
    pub fn new(u: impl Into<Integer>, v: impl Into<Integer>) -> Self {
        Self {
            u: u.into(),
            v: v.into(),
        }
    }
}

impl Order {
    /// w = 1 + i.
    pub const D4: Self = Self { trace: 2, norm: 2 };
    /// w = (1 + √−7)/2.
    pub const D7: Self = Self { trace: 1, norm: 2 };
    /// w = √−2.
    pub const D8: Self = Self { trace: 0, norm: 2 };
    /// w = (1 + √−15)/2.
    pub const D15: Self = Self { trace: 1, norm: 4 };

    /// Every order that has a test.
    pub const ALL: [Self; 4] = [Self::D4, Self::D7, Self::D8, Self::D15];

    /// Whether 2 is the product of two distinct primes.
    pub fn splits_two(self) -> bool {
        self.trace % 2 == 1
    }

    /// The discriminant D.
    pub fn discriminant(self) -> i32 {
        self.trace * self.trace - 4 * self.norm
    }

    /// The product xy.
    pub fn mul(self, x: &Element, y: &Element) -> Element {
        let uu = Integer::from(&x.u * &y.u);
        let vv = Integer::from(&x.v * &y.v);
        let cross = Integer::from(&x.u + &x.v) * Integer::from(&y.u + &y.v) - &uu - &vv;
        Element {
            u: uu - &vv * self.norm,
            v: cross + &vv * self.trace,
        }
    }

    /// The complex conjugate of x.
    pub fn conjugate(self, x: &Element) -> Element {
        Element::new(x.u.clone() + &x.v * self.trace, -x.v.clone())
    }

    /// The norm x·x̄.
    pub fn norm_of(self, x: &Element) -> Integer {
        self.mul(x, &self.conjugate(x)).u
    }

    /// x/w = x·w̄/Norm(w), if that is integral.
    pub(crate) fn divide_by_w(self, x: &Element) -> Option<Element> {
        let y = self.mul(x, &self.conjugate(&Element::new(0, 1)));
        let norm = self.norm.unsigned_abs();
        (y.u.is_divisible_u(norm) && y.v.is_divisible_u(norm))
            .then(|| Element::new(y.u / norm, y.v / norm))
    }

    /// The power wᵏ.
    pub fn power_of_w(self, k: u32) -> Element {
        self.reduced_power_of_w(k, |x| x)
    }

    /// The power wᵏ, with `reduce` applied after each squaring.
    pub fn reduced_power_of_w(self, k: u32, reduce: impl Fn(Element) -> Element) -> Element {
        let w = Element::new(0, 1);
        let mut power = Element::new(1, 0);
        for bit in (0..u32::BITS - k.leading_zeros()).rev() {
            power = reduce(self.mul(&power, &power));
            if k >> bit & 1 == 1 {
                power = self.mul(&power, &w);
            }
        }
        power
    }
}
