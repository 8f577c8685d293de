//! Complex numbers in binary fixed point, for the values of modular functions.

use rug::Integer;

/// The real and imaginary parts, scaled by 2^precision.
pub(crate) type Complex = [Integer; 2];

/// Arithmetic with this many bits after the point.
#[derive(Clone, Copy)]
pub(crate) struct Fixed(pub u32);

impl Fixed {
    pub(crate) fn unit(self) -> Integer {
        Integer::from(1) << self.0
    }

    pub(crate) fn one(self) -> Complex {
        [self.unit(), Integer::new()]
    }

    /// The integer that a real number is very near to.
    pub(crate) fn round(self, real: Integer) -> Option<Integer> {
        let (nearest, error) = real.div_rem_round(self.unit());
        (error.significant_bits() + 32 < self.0).then_some(nearest)
    }

    pub(crate) fn mul(self, [a, b]: &Complex, [c, d]: &Complex) -> Complex {
        [Integer::from(a * c) - b * d, Integer::from(a * d) + b * c].map(|part| part >> self.0)
    }

    pub(crate) fn div(self, [a, b]: &Complex, [c, d]: &Complex) -> Complex {
        let norm = Integer::from(c * c) + d * d;
        [Integer::from(a * c) + b * d, Integer::from(b * c) - a * d]
            .map(|part| (part << self.0) / &norm)
    }

    pub(crate) fn cube(self, z: &Complex) -> Complex {
        self.mul(z, &self.mul(z, z))
    }

    /// z^(2^count).
    pub(crate) fn squared(self, z: Complex, count: u32) -> Complex {
        let square = |[a, b]: Complex, _| {
            let cross = Integer::from(&a * &b) >> (self.0 - 1);
            [(Integer::from(&a + &b) * (a - b)) >> self.0, cross]
        };
        (0..count).fold(z, square)
    }

    /// Machin's 16·arctan(1/5) − 4·arctan(1/239).
    pub(crate) fn pi(self) -> Integer {
        let arctan = |x: i32| {
            let (mut sum, mut power, mut k) = (Integer::new(), self.unit() / x, 1u32);
            while power != 0 {
                sum += power.clone() / k;
                (power, k) = (power / -(x * x), k + 2);
            }
            sum
        };
        arctan(5) * 16u32 - arctan(239) * 4u32
    }

    /// eᶻ, from the series at z/2^halvings, which must be below 1 in size. The relative error is
    /// that of the series times 2^halvings.
    pub(crate) fn exp(self, z: Complex, halvings: u32) -> Complex {
        let z = z.map(|part| part >> halvings);
        let (mut sum, mut term, mut k) = (self.one(), self.one(), 1u32);
        while !negligible(&term) {
            term = self.mul(&term, &z).map(|part| part / k);
            accumulate(&mut sum, 1, &term);
            k += 1;
        }
        self.squared(sum, halvings)
    }

    /// ∏(1 − qᵏ) for |q| < 1/2, by Euler's pentagonal numbers. Their gaps are 2k − 1 and k in turn.
    pub(crate) fn euler(self, q: &Complex) -> Complex {
        let (mut sum, mut term, mut sign) = (self.one(), self.one(), -1);
        let (ratios, mut gaps) = ([self.mul(q, q), q.clone()], [q.clone(), q.clone()]);
        while !negligible(&term) {
            for (gap, ratio) in gaps.iter_mut().zip(&ratios) {
                term = self.mul(&term, gap);
                accumulate(&mut sum, sign, &term);
                *gap = self.mul(gap, ratio);
            }
            sign = -sign;
        }
        sum
    }
}

/// Adds factor·term to the sum.
pub(crate) fn accumulate(sum: &mut Complex, factor: i32, term: &Complex) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += term * factor;
    }
}

fn negligible(z: &Complex) -> bool {
    z.iter().all(|part| part.significant_bits() <= 2)
}
