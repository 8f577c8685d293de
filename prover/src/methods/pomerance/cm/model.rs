//! For each order, a Montgomery curve with that ring of endomorphisms, reduced modulo N.

use rug::Integer;

use super::roots;
use crate::error::Failure;
use crate::math::modular::divide;
use crate::math::quadratic::{Order, Term};
use crate::methods::pomerance::{Curve, Walker};

/// A curve with complex multiplication by Z\[w\], on which (0, 0) is killed by w.
pub(crate) struct Model<'a> {
    /// The curve.
    pub curve: Curve<'a>,
    /// The image of w modulo N.
    pub w: Integer,
    /// The denominators c of the 2-isogenies that make up w. Each is x ↦ (x − 1)²/(cx) if 2
    /// splits, and x ↦ (x² + Ax + 1)/(cx) if it ramifies.
    pub factors: Vec<Integer>,
    /// The point of order 2 that w̄ kills.
    pub dual_kernel: Integer,
}

impl<'a> Model<'a> {
    /// The model for a term. `root_of_five` saves D = −15 an exponentiation or two.
    pub(super) fn new(
        walker: &mut Walker,
        term: &'a Term,
        w: Integer,
        root_of_five: Option<Integer>,
    ) -> Result<Self, Failure> {
        let n = &term.n;
        let w_squared = w.clone().square().modulo(n);
        // √D, where D is odd.
        let s = w.clone() * 2u32 - 1u32;
        let (a, factors, dual_kernel) = match term.sequence.order {
            Order::D7 => {
                let a = divide(-15 - s * 3u32, 8, n)?;
                let dual_kernel = divide(-2 - a.clone(), &w_squared, n)?;
                (a, vec![w_squared], dual_kernel)
            }
            Order::D15 => {
                let s5 = match root_of_five {
                    Some(root) => root,
                    None => roots::square_root(walker, 5)?,
                };
                let s3 = divide(&s, &s5, n)?;
                // The conjugate curve, halfway through w, has the opposite signs of √5 and √−3.
                let (even, odd) = (s.clone() * 7u32 + 15u32, s5.clone() * 21u32 + &s3 * 17u32);
                let a = divide(even.clone() - &odd, 16, n)?;
                let conjugate = divide(even + odd, 16, n)?;
                let (even, odd) = (-9 - s, s5 * 5u32 + s3);
                let c0 = divide(Integer::from(&even + &odd), 4, n)?;
                let c1 = divide(even - odd, 4, n)?;
                let dual_kernel = divide(-2 - conjugate, &c1, n)?;
                (a, vec![c0, c1], dual_kernel)
            }
            Order::D8 => {
                // A = 2√2 = 2√−2/√−1.
                let a = divide(w.clone() * 2u32, roots::root_of_minus_one(walker)?, n)?;
                (a, vec![w_squared], Integer::ZERO)
            }
            Order::D4 => (Integer::ZERO, vec![w_squared], Integer::ZERO),
            other => {
                let d = other.discriminant();
                return Err(Failure::OutOfReach(format!(
                    "no curve is known for D = {d}"
                )));
            }
        };
        Ok(Self {
            curve: Curve { n, a },
            w,
            factors,
            dual_kernel,
        })
    }
}
