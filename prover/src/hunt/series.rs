//! The sequences that can be hunted, and what a hunt must know of their terms.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use pomcert_format::{formula, limits};
use rug::Integer;

use crate::math::quadratic::Sequence;
use crate::number::family::{self, Family};
use crate::{Error, Number};

/// From this index on, every term exceeds 2⁶⁴.
const LEAST_LARGE_INDEX: u32 = 66;

/// A sequence of numbers with one index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Series {
    /// Norm(1 + γwᵏ).
    Cm(Sequence),
    /// 4m²5ᵏ − 1, for this m.
    Kummer(u64),
    /// h·2ᵏ − 1, for this h.
    Riesel(u64),
}

impl Series {
    /// Divisors are checked in machine words, and must be below this.
    pub const DIVISOR_LIMIT: u64 = 1 << 60;

    /// The term with index k.
    pub fn value(self, k: u32) -> Integer {
        match self {
            Self::Cm(sequence) => sequence.term(k).n,
            _ => Integer::from(Integer::u_pow_u(self.base(), k)) * self.coefficient() - 1u32,
        }
    }

    /// The term with index k, as the tests take it. It must be at least 2.
    pub fn number(self, k: u32) -> Result<Number, Error> {
        match self {
            Self::Cm(sequence) => Number::of_family(Family::of(sequence), k.into()),
            Self::Kummer(m) => Number::kummer(m, k.into()),
            Self::Riesel(_) => self.term_name(k).parse(),
        }
    }

    /// The name of a term: `J(1129)`, `kummer(3,7)` or `3*2^827-1`.
    pub fn term_name(self, k: u32) -> String {
        match self {
            Self::Cm(sequence) => Family::of(sequence).term_name(k),
            Self::Kummer(m) => format!("kummer({m},{k})"),
            Self::Riesel(_) => self.expression(&k.to_string()),
        }
    }

    /// The term with index `k`, a numeral or a variable, in the syntax of PFGW.
    pub fn expression(self, k: &str) -> String {
        match self {
            Self::Cm(sequence) => Family::of(sequence).formula(k).replace("V(", "lucasV("),
            Self::Riesel(1) => format!("2^{k}-1"),
            _ => format!("{}*{}^{k}-1", self.coefficient(), self.base()),
        }
    }

    /// The terms are near coefficient·baseᵏ.
    fn coefficient(self) -> Integer {
        match self {
            Self::Cm(sequence) => sequence.gamma_norm(),
            Self::Kummer(m) => Integer::from(m).square() * 4u32,
            Self::Riesel(h) => h.into(),
        }
    }

    fn base(self) -> u32 {
        match self {
            Self::Cm(sequence) => sequence.order.norm as u32,
            Self::Kummer(_) => 5,
            Self::Riesel(_) => 2,
        }
    }

    /// A function that gives the length of each term, to within a bit or two.
    pub fn bits(self) -> impl Fn(u32) -> f64 + Copy {
        let (step, start) = (
            f64::from(self.base()).log2(),
            self.coefficient().to_f64().log2(),
        );
        move |k| (start + step * f64::from(k)).max(1.0)
    }

    /// The range, if it is not empty and its terms are within the limit of a certificate.
    pub fn range(self, from: u32, to: u32) -> Result<RangeInclusive<u32>, Error> {
        if from > to {
            return Err(Error::Input(format!(
                "the range from {from} to {to} is empty"
            )));
        }
        if self.bits()(to) + 1.0 > limits::MAX_BITS as f64 {
            let (name, limit) = (self.term_name(to), limits::MAX_BITS);
            return Err(Error::Input(format!(
                "{name} is over the limit of {limit} bits"
            )));
        }
        Ok(from..=to)
    }

    /// Whether d > 0 divides the term. This shares no arithmetic with the sieve, which it
    /// checks.
    pub fn is_divisible(self, k: u32, d: u64) -> bool {
        let d = u128::from(d);
        let reduce = |x: i128| x.rem_euclid(d as i128) as u128;
        // The other terms are −(1 + γwᵏ) in the same ring, with a rational γ and w.
        let (trace, norm, w, gamma) = match self {
            Self::Cm(Sequence { order, a, b }) => {
                let gamma = (reduce(a.into()), reduce(b.into()));
                (order.trace as u128, order.norm as u128, (0, 1), gamma)
            }
            Self::Kummer(m) => (0, 0, (5, 0), (4 * (d - u128::from(m).pow(2) % d) % d, 0)),
            Self::Riesel(h) => (0, 0, (2, 0), (reduce(-i128::from(h)), 0)),
        };
        let mul = |(a, b): (u128, u128), (u, v): (u128, u128)| {
            let rational = a * u + norm * b * (d - v);
            (rational % d, (a * v + b * u + trace * b * v) % d)
        };
        let mut power = (1 % d, 0);
        for bit in (0..u32::BITS - k.leading_zeros()).rev() {
            power = mul(power, power);
            if k >> bit & 1 == 1 {
                power = mul(w, power);
            }
        }
        let (u, v) = mul(gamma, power);
        match self {
            Self::Cm(_) => ((u + 1) * (u + 1 + trace * v) + norm * v * v).is_multiple_of(d),
            _ => (u + 1).is_multiple_of(d),
        }
    }

    /// Whether d shows the term to be composite.
    pub fn has_proper_factor(self, k: u32, d: u64) -> bool {
        d > 1 && self.is_divisible(k, d) && self.exceeds(k, d)
    }

    /// Whether the term is greater than d.
    pub fn exceeds(self, k: u32, d: u64) -> bool {
        k >= LEAST_LARGE_INDEX || self.value(k) > d
    }

    /// Whether an identity splits the term, so that it needs no test: it is a square, or a
    /// difference of like powers.
    pub fn splits(self, k: u32) -> bool {
        let identity = match self {
            Self::Kummer(_) => k.is_multiple_of(2),
            Self::Riesel(h) => root_of_riesel(h, k).is_some(),
            // γwᵏ is rational. That recurs only where w/w̄ is a root of unity, of order 2 or 4.
            Self::Cm(Sequence { order, a, b }) if !order.splits_two() => {
                let (trace, norm) = (i128::from(order.trace), i128::from(order.norm));
                let times_w = |(u, v): (i128, i128), _| (-norm * v, u + trace * v);
                (0..k % 4).fold((a.into(), b.into()), times_w).1 == 0
            }
            Self::Cm(sequence) => sequence == family::F.sequence && k.is_multiple_of(2),
        };
        identity && (k >= LEAST_LARGE_INDEX || self.half(k) > 1 && self.half(k) < self.value(k))
    }

    /// The proper factor that an identity gives, if the term [splits](Self::splits).
    pub fn algebraic_factor(self, k: u32) -> Option<Integer> {
        self.splits(k).then(|| self.half(k))
    }

    fn half(self, k: u32) -> Integer {
        match self {
            Self::Kummer(m) => Integer::from(Integer::u_pow_u(5, k / 2)) * m * 2u32 - 1u32,
            Self::Riesel(h) => {
                root_of_riesel(h, k).map_or_else(Integer::new, |(r, e)| (r << e) - 1u32)
            }
            Self::Cm(sequence) if !sequence.order.splits_two() => sequence.term(k).pi.u.abs(),
            Self::Cm(sequence) => Family::of(sequence).algebraic_factor(k).unwrap_or_default(),
        }
    }
}

/// r and e with h·2ᵏ a higher power of r·2ᵉ, if it is one. Then r·2ᵉ − 1 divides h·2ᵏ − 1.
fn root_of_riesel(h: u64, k: u32) -> Option<(Integer, u32)> {
    let (odd, e) = (h >> h.trailing_zeros(), k.checked_add(h.trailing_zeros())?);
    if odd == 1 {
        let least = (2..=e.isqrt()).find(|&d| e.is_multiple_of(d))?;
        return Some((1.into(), least));
    }
    let mut degrees = (2..=odd.ilog(3)).filter(|&d| e.is_multiple_of(d));
    degrees.find_map(|d| {
        let (root, rest) = Integer::from(odd).root_rem(Integer::new(), d);
        (rest == 0).then_some((root, e / d))
    })
}

/// The h of `h*2^k-1`, with any letter for the index, or of `riesel(h)`.
fn riesel_multiplier(text: &str) -> Option<u64> {
    let text = text
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase();
    let text = text
        .replace('\u{2212}', "-")
        .replace(['\u{b7}', '\u{d7}'], "*");
    let h = match text.strip_prefix("riesel") {
        Some(rest) => rest.trim().strip_prefix('(')?.strip_suffix(')')?,
        None => {
            let (head, tail) = text.split_once('^')?;
            let [b'a'..=b'z', b'-', b'1'] = tail.replace([' ', '$'], "").as_bytes() else {
                return None;
            };
            let (h, base) = head.split_once('*').unwrap_or(("1", head));
            (base.trim() == "2").then_some(h)?
        }
    };
    h.trim().parse().ok().filter(|&h| h > 0)
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Cm(sequence) => f.write_str(&Family::of(sequence).name()),
            Self::Kummer(m) => write!(f, "kummer({m})"),
            Self::Riesel(_) => f.write_str(&self.expression("k")),
        }
    }
}

impl FromStr for Series {
    type Err = Error;

    /// A family is spelled as its terms are, without the index.
    fn from_str(text: &str) -> Result<Self, Error> {
        if let Some(h) = riesel_multiplier(text) {
            return Ok(Self::Riesel(h));
        }
        let term = match text.trim().strip_suffix(')') {
            Some(open) => format!("{open},1)"),
            None => format!("{text}(1)"),
        };
        match formula::parse_number(&term) {
            Ok(formula::Number::J(1)) => Ok(Self::Cm(family::J.sequence)),
            Ok(formula::Number::F(1)) => Ok(Self::Cm(family::F.sequence)),
            Ok(formula::Number::Cm { d, a, b, k: 1 }) => {
                Ok(Self::Cm(Family::cm(d, a, b)?.sequence))
            }
            Ok(formula::Number::Kummer { m: m @ 1.., n: 1 }) => Ok(Self::Kummer(m)),
            _ => Err(Error::Input(
                "a family is J, F, cm(D,a,b), kummer(m), or h*2^k-1 as in 3*2^k-1, with m and h at least 1".into(),
            )),
        }
    }
}
