//! A sequence Norm(1 + γwᵏ) and its terms.

use rug::Integer;

use super::{Element, Order};

/// The sequence Norm(1 + γwᵏ) with γ = a + bw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// The order that w generates.
    pub order: Order,
    /// The rational coordinate of γ.
    pub a: i64,
    /// The coefficient of w in γ.
    pub b: i64,
}

/// One term of a `Sequence`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    /// The sequence.
    pub sequence: Sequence,
    /// The index.
    pub k: u32,
    /// π = 1 + γwᵏ.
    pub pi: Element,
    /// N = Norm(π).
    pub n: Integer,
}

impl Sequence {
    /// Norm(1 + 2αᵏ), with α = (1 + √−7)/2.
    pub const J: Self = Self {
        order: Order::D7,
        a: 2,
        b: 0,
    };
    /// Norm(1 − 4αᵏ), with α = (1 + √−15)/2.
    pub const F: Self = Self {
        order: Order::D15,
        a: -4,
        b: 0,
    };

    /// Every γ of a given norm, from 4·Norm(a + bw) = (2a + b·trace)² − Db².
    pub(crate) fn all_of_norm(order: Order, norm: i64) -> impl Iterator<Item = Self> {
        let d = i64::from(order.discriminant());
        let sizes = 0..=(4 * norm / -d).isqrt();
        sizes.flat_map(|b| [b, -b]).flat_map(move |b| {
            let square = 4 * norm + d * b * b;
            let root = square.isqrt();
            let roots = [root, -root].into_iter().filter(move |t| t * t == square);
            roots.map(move |t| Self {
                order,
                a: (t - b * i64::from(order.trace)) / 2,
                b,
            })
        })
    }

    /// The multiplier γ.
    pub fn gamma(self) -> Element {
        Element::new(self.a, self.b)
    }

    /// Norm(γ).
    pub fn gamma_norm(self) -> Integer {
        self.order.norm_of(&self.gamma())
    }

    /// The odd part of Norm(γ), which kills the odd part of the curve.
    pub fn odd_cofactor(self) -> Integer {
        self.gamma_norm().remove_factor(&Integer::from(2)).0
    }

    /// The term with index k, modulo m ≥ 1, in time logarithmic in k.
    pub fn term_modulo(self, k: u32, m: u32) -> u32 {
        let reduce = |x: Element| Element::new(x.u.mod_u(m), x.v.mod_u(m));
        let mut pi = self
            .order
            .mul(&self.gamma(), &self.order.reduced_power_of_w(k, reduce));
        pi.u += 1;
        self.order.norm_of(&pi).mod_u(m)
    }

    /// The term with index k.
    pub fn term(self, k: u32) -> Term {
        let mut pi = self.order.mul(&self.gamma(), &self.order.power_of_w(k));
        pi.u += 1;
        let n = self.order.norm_of(&pi);
        Term {
            sequence: self,
            k,
            pi,
            n,
        }
    }
}

impl Term {
    /// The image −u/v of w under the isomorphism Z\[w\]/(π) → Z/N, where π = u + vw.
    ///
    /// `None` if v is not a unit modulo N. The two rings then differ, and N is not prime.
    pub fn image_of_w(&self) -> Option<Integer> {
        if self.n < 2 {
            return None;
        }
        let inverse = self.pi.v.clone().invert(&self.n).ok()?;
        Some((-inverse * &self.pi.u).modulo(&self.n))
    }
}
