//! Convolution by van der Hoeven's truncated Fourier transform.
//!
//! A product with at most `count` coefficients is fixed by the first `count` values of a transform
//! whose length is the next power of two. Those values fill a few whole blocks, one for each bit of
//! `count`, which hang from a path of partly needed blocks.

use rug::Integer;

use super::butterfly::{WIDTH, join2, last_pass4, pass2, pass4, split2};
use super::field::{PRIMES, Vector, add, mul, reduce, sub, vector};

/// Every count is a multiple of this, the smallest whole block.
pub(super) const GRAIN: usize = 16;
/// Blocks up to this length are done level by level, in the first-level cache.
const LEAF: usize = 256;

/// What a block is to be multiplied by.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    Square,
    By(&'a [Vector]),
    /// The block's content is ignored, and the product is of these two transforms.
    Of(&'a [Vector], &'a [Vector]),
}

pub(super) struct Transform {
    /// The w of `butterfly`, and their inverses, all reduced.
    roots: Vec<Vector>,
    inverse_roots: Vec<Vector>,
    half: Vector,
}

/// f(p) modulo p, reduced, for each of the primes.
pub(super) fn constant(f: impl Fn(&Integer) -> Integer) -> Vector {
    vector(PRIMES.map(|p| {
        let value = f(&p.into()).modulo(&p.into()).to_f64();
        if value > (p / 2) as f64 {
            value - p as f64
        } else {
            value
        }
    }))
}

pub(super) fn power(base: Integer, exponent: Integer, p: &Integer) -> Integer {
    base.pow_mod(&exponent, p).expect("the base is a unit")
}

/// w[0] = 1, and w[2^i + j] = w[j]·ζ^sign for j < 2^i, where ζ has order 2^(i + 2).
#[target_feature(enable = "avx2,fma")]
fn roots(count: usize, sign: i32) -> Vec<Vector> {
    let mut w = Vec::with_capacity(count);
    w.push(vector([1.0; 4]));
    while w.len() < count {
        let known = w.len();
        let root = constant(|p| {
            let nonsquare = (2..).map(Integer::from).find(|g| g.jacobi(p) < 0);
            power(
                nonsquare.unwrap_or_default(),
                p.clone() / (4 * known) * sign,
                p,
            )
        });
        for j in 0..known.min(count - known) {
            w.extend(reduce(mul([w[j]], [root])));
        }
    }
    w
}

impl Transform {
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn new(count: usize) -> Self {
        Self {
            roots: roots(count / 2, 1),
            inverse_roots: roots(count / 2, -1),
            half: constant(|p| (p.clone() + 1) / 2),
        }
    }

    /// Splits block j along the path, down to the whole blocks of its first `count` values, and
    /// hands each of them to `whole`.
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn descend(
        &self,
        x: &mut [Vector],
        j: usize,
        count: usize,
        whole: &impl Fn(&mut [Vector], usize),
    ) {
        if count == x.len() {
            return whole(x, j);
        }
        let (w, half) = (self.roots[j], x.len() / 2);
        let (low, high) = x.split_at_mut(half);
        if count > half {
            pass2(low, high, |a, b| split2(a, b, w));
            whole(low, 2 * j);
            self.descend(high, 2 * j + 1, count - half, whole);
        } else {
            pass2(low, high, |a, b| (split2(a, b, w).0, b));
            self.descend(low, 2 * j, count, whole);
        }
    }

    /// Transforms the whole block j.
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn forward(&self, x: &mut [Vector], j: usize) {
        if is_leaf(x) {
            let mut blocks = 1;
            while x.len() / blocks > 4 {
                pass4::<false>(x, x.len() / blocks, j * blocks, &self.roots);
                blocks *= 4;
            }
            return last_pass4::<false>(x, j * blocks, &self.roots);
        }
        self.split(x, j);
        for (child, j) in children(x, j) {
            self.forward(child, j);
        }
    }

    /// Leaves len times the product in the whole block j. Going depth first, each part stays in
    /// the cache from its forward transform to its inverse.
    #[target_feature(enable = "avx2,fma")]
    fn convolve(&self, x: &mut [Vector], j: usize, task: Task) {
        let transformed = matches!(task, Task::Of(..));
        if is_leaf(x) {
            if !transformed {
                self.forward(x, j);
            }
            pointwise(x, j * x.len(), task);
            let mut blocks = x.len() / 4;
            last_pass4::<true>(x, j * blocks, &self.inverse_roots);
            while blocks > 1 {
                blocks /= 4;
                pass4::<true>(x, x.len() / blocks, j * blocks, &self.inverse_roots);
            }
            return;
        }
        if !transformed {
            self.split(x, j);
        }
        for (child, j) in children(x, j) {
            self.convolve(child, j, task);
        }
        self.join(x, j);
    }

    /// `ascend` for block 0, where w = 1 and the coefficients from `count` on are zero.
    ///
    /// So r = l for those, and a = 2l is left unreduced: the results are within 2.8.
    #[target_feature(enable = "avx2,fma")]
    pub(super) fn finish(&self, x: &mut [Vector], count: usize, task: Task) {
        let (low, high) = x.split_at_mut(x.len() / 2);
        let rest = count - low.len();
        self.convolve(low, 0, task);
        pass2(&mut low[rest..], &mut high[rest..], |l, _| (add(l, l), l));
        self.ascend(high, 1, rest, task);
        pass2(&mut low[..rest], high, |l, r| (add(l, r), sub(l, r)));
    }

    /// Leaves len times the first `count` coefficients of the product in block j, given its whole
    /// blocks as `descend` left them, and after them len times the other coefficients.
    ///
    /// For coefficients a and b half a block apart, the children have l = (a + w·b)/2 and
    /// r = (a − w·b)/2, so any two of the four give the rest. All stay within 1.4.
    #[target_feature(enable = "avx2,fma")]
    fn ascend(&self, x: &mut [Vector], j: usize, count: usize, task: Task) {
        if count == x.len() {
            return self.convolve(x, j, task);
        }
        let (w, half) = ([self.roots[j]; WIDTH], x.len() / 2);
        let (low, high) = x.split_at_mut(half);
        if count > half {
            let (rest, inverse) = (count - half, self.inverse_roots[j]);
            self.convolve(low, 2 * j, task);
            pass2(&mut low[rest..], &mut high[rest..], |l, b| {
                let r = reduce(sub(l, mul(b, w)));
                (reduce(add(l, r)), r)
            });
            self.ascend(high, 2 * j + 1, rest, task);
            pass2(&mut low[..rest], high, |l, r| join2(l, r, inverse));
        } else {
            pass2(&mut low[count..], &mut high[count..], |a, b| {
                (mul(add(a, mul(b, w)), [self.half; WIDTH]), b)
            });
            self.ascend(low, 2 * j, count, task);
            pass2(&mut low[..count], high, |l, b| {
                (reduce(sub(add(l, l), mul(b, w))), b)
            });
        }
    }

    #[target_feature(enable = "avx2,fma")]
    fn split(&self, x: &mut [Vector], j: usize) {
        if radix(x) == 4 {
            return pass4::<false>(x, x.len(), j, &self.roots);
        }
        let (w, (low, high)) = (self.roots[j], x.split_at_mut(x.len() / 2));
        pass2(low, high, |a, b| split2(a, b, w));
    }

    #[target_feature(enable = "avx2,fma")]
    fn join(&self, x: &mut [Vector], j: usize) {
        if radix(x) == 4 {
            return pass4::<true>(x, x.len(), j, &self.inverse_roots);
        }
        let (w, (low, high)) = (self.inverse_roots[j], x.split_at_mut(x.len() / 2));
        pass2(low, high, |a, b| join2(a, b, w));
    }
}

/// Factors within 1.9 give a product within 1/2 + 3.61/8.
#[target_feature(enable = "avx2,fma")]
fn pointwise(x: &mut [Vector], start: usize, task: Task) {
    let x = x.as_chunks_mut::<4>().0.iter_mut();
    match task {
        Task::Square => x.for_each(|x| *x = mul(*x, *x)),
        Task::By(b) => {
            for (x, b) in x.zip(b[start..].as_chunks().0) {
                *x = mul(*x, *b);
            }
        }
        Task::Of(a, b) => {
            for ((x, a), b) in x
                .zip(a[start..].as_chunks().0)
                .zip(b[start..].as_chunks().0)
            {
                *x = mul(*a, *b);
            }
        }
    }
}

fn is_leaf(x: &[Vector]) -> bool {
    x.len() <= LEAF && x.len().ilog2().is_multiple_of(2)
}

/// One level of radix 2, where needed, brings the length to a power of four.
fn radix(x: &[Vector]) -> usize {
    let odd = x.len().ilog2() % 2 == 1;
    if odd && x.len() <= 2 * LEAF { 2 } else { 4 }
}

fn children(x: &mut [Vector], j: usize) -> impl Iterator<Item = (&mut [Vector], usize)> {
    let radix = radix(x);
    x.chunks_exact_mut(x.len() / radix).zip(radix * j..)
}
