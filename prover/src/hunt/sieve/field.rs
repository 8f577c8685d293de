//! Arithmetic modulo an odd prime p < 2⁶³, in Montgomery's form: x is held as x·2⁶⁴ mod p.

use std::hint::select_unpredictable;

/// The field of p elements. Every element is below p, so equal elements are equal words.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    p: u64,
    pub one: u64,
    /// 1/p modulo 2⁶⁴.
    inverse: u64,
    /// 2¹²⁸ mod p.
    shift: u64,
}

/// 1/n modulo 2⁶⁴ for odd n, by Newton's method from five correct bits.
fn word_inverse(n: u64) -> u64 {
    let refine = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)));
    (0..4).fold(n.wrapping_mul(3) ^ 2, refine)
}

fn high(x: u64, y: u64) -> u64 {
    (u128::from(x).wrapping_mul(y.into()) >> 64) as u64
}

impl Field {
    pub(crate) fn new(p: u64) -> Self {
        let one = p.wrapping_neg() % p;
        Self {
            p,
            one,
            inverse: word_inverse(p),
            shift: ((u128::from(one) << 64) % u128::from(p)) as u64,
        }
    }

    /// The element for any word.
    pub(crate) fn unsigned(self, x: u64) -> u64 {
        self.mul(x, self.shift)
    }

    pub(crate) fn signed(self, x: i64) -> u64 {
        let size = self.unsigned(x.unsigned_abs());
        if x < 0 { self.sub(0, size) } else { size }
    }

    #[inline(always)]
    pub(crate) fn sub(self, x: u64, y: u64) -> u64 {
        let (difference, borrow) = x.overflowing_sub(y);
        select_unpredictable(borrow, difference.wrapping_add(self.p), difference)
    }

    pub(crate) fn add(self, x: u64, y: u64) -> u64 {
        self.sub(x, self.p - y)
    }

    pub(crate) fn half(self, x: u64) -> u64 {
        (x + (x & 1) * self.p) / 2
    }

    #[inline(always)]
    pub(crate) fn mul(self, x: u64, y: u64) -> u64 {
        let product = u128::from(x).wrapping_mul(y.into());
        let quotient = (product as u64).wrapping_mul(self.inverse);
        self.sub((product >> 64) as u64, high(quotient, self.p))
    }

    /// The same power of several elements. A product takes some ten cycles but a new one can
    /// start every three, so up to four elements cost little more than one.
    #[inline(always)]
    pub(crate) fn powers<const N: usize>(self, x: [u64; N], exponent: u64) -> [u64; N] {
        let mul = |x: [u64; N], y: [u64; N]| std::array::from_fn(|i| self.mul(x[i], y[i]));
        let square = mul(x, x);
        let table = [[self.one; N], x, square, mul(square, x)];
        let digit = |place: u32| table[(exponent >> (2 * place) & 3) as usize];
        let top = (exponent | 1).ilog2() / 2;
        (0..top).rev().fold(digit(top), |power, place| {
            let square = mul(power, power);
            mul(mul(square, square), digit(place))
        })
    }

    /// factor·x^exponent, from the low bit up, so that the squarings never wait for the products.
    #[inline(always)]
    pub(crate) fn times_power(self, mut factor: u64, mut x: u64, mut exponent: u64) -> u64 {
        while exponent != 0 {
            factor = self.mul(factor, select_unpredictable(exponent & 1 == 1, x, self.one));
            x = self.mul(x, x);
            exponent >>= 1;
        }
        factor
    }

    /// A square root of x, by the method of Tonelli and Shanks. `None` if x has none.
    pub(crate) fn sqrt(self, x: u64) -> Option<u64> {
        let mut twos = (self.p - 1).trailing_zeros();
        let odd = self.p >> twos;
        let power = self.times_power(self.one, x, odd / 2);
        let mut root = self.mul(power, x);
        // root² = x·error, and the order of error divides that of unity, which is 2^twos.
        let mut error = self.mul(power, root);
        if x == 0 || error == self.one {
            return Some(root);
        }
        let mut unity = self.times_power(self.one, self.unsigned(self.non_square()?), odd);
        let square = |x: u64| self.mul(x, x);
        while error != self.one {
            let squares = std::iter::successors(Some(error), |&x| Some(square(x)));
            let order = squares.take(twos as usize).position(|x| x == self.one)? as u32;
            let step = (order + 1..twos).fold(unity, |x, _| square(x));
            (root, unity, twos) = (self.mul(root, step), square(step), order);
            error = self.mul(error, unity);
        }
        Some(root)
    }

    fn non_square(self) -> Option<u64> {
        if matches!(self.p % 8, 3 | 5) {
            return Some(2);
        }
        (3..self.p).step_by(2).find(|&z| jacobi(z, self.p) < 0)
    }
}

/// The Jacobi symbol (a/n), for odd n.
fn jacobi(mut a: u64, mut n: u64) -> i32 {
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}
