//! Twiddles, weights and bases, laid out as the kernels read them.

use super::complex::Complex;
use super::digits::Places;
use super::quotient::Quotient;
use super::shape::{Buffer, Shape};
use crate::math::quadratic::Element;

/// One stage along the rows.
pub(crate) struct RowStage {
    pub radix: usize,
    /// The points in each of the `radix` parts of a block.
    pub span: usize,
    /// `radix` − 1 twiddles for each block of each row.
    pub twiddles: Vec<[f64; 2]>,
}

/// All that is fixed for one modulus and length. Pairs are for the forward and inverse transforms.
pub(crate) struct Tables {
    /// For each stage down the columns, 3 points for each block.
    pub column_stages: Vec<Buffer>,
    pub row_stages: Vec<RowStage>,
    /// A matrix for each row, in carry order: the part of the weight that depends on the run.
    pub run_weights: [Buffer; 2],
    /// A point for each column: the rest of the weight, and a twist that makes the lanes alike.
    pub column_factors: [Buffer; 2],
    /// The smaller and the larger base, each as two matrices.
    pub bases: [Buffer; 2],
    /// Which of them each column but the last has.
    pub base_of_column: Vec<u8>,
    /// The last column's base, for each row in carry order.
    pub last_bases: Buffer,
}

impl Tables {
    pub(crate) fn new(quotient: &Quotient, places: &Places, shape: Shape) -> Self {
        let weights = Weights { quotient, shape };
        let (column_stages, row_stages) = twiddles(shape);
        let least = quotient.e / shape.digits() as u64;
        let gap = |j: usize| places.exponent(j + 1) - places.exponent(j);
        let power = |exponent: u64| quotient.order.power_of_w(exponent as u32);
        let base = |exponent: u64| {
            let matrices = base_matrices(quotient, &power(exponent));
            by_lanes(shape, 1, |_, _| matrices)
        };
        let last_base = |place: usize, lane: usize| {
            let run = lane * shape.rows + shape.carried_row(place);
            let base = power(gap((run + 1) * shape.columns - 1));
            if run + 1 < shape.runs() {
                base_matrices(quotient, &base)
            } else {
                base_matrices(quotient, &quotient.order.mul(&base, &quotient.g))
            }
        };
        Self {
            column_stages,
            row_stages,
            run_weights: weights.of_runs(),
            column_factors: weights.of_columns(),
            bases: [base(least), base(least + 1)],
            base_of_column: (0..shape.columns - 1)
                .map(|c| (gap(c) - least) as u8)
                .collect(),
            last_bases: by_lanes(shape, shape.rows, last_base),
        }
    }
}

/// `count` entries of N vectors each, from the N values of each entry and lane.
fn by_lanes<const N: usize>(
    shape: Shape,
    count: usize,
    values: impl Fn(usize, usize) -> [f64; N],
) -> Buffer {
    let mut table = Buffer::zeros(count * N * shape.lanes);
    for (index, entry) in table.chunks_mut(N * shape.lanes).enumerate() {
        for lane in 0..shape.lanes {
            for (i, value) in values(index, lane).into_iter().enumerate() {
                entry[i * shape.lanes + lane] = value;
            }
        }
    }
    table
}

/// The frequency that the transform across lanes leaves in a lane.
fn frequency(shape: Shape, lane: usize) -> usize {
    lane.reverse_bits() >> (usize::BITS - shape.lanes.ilog2())
}

/// A block of m digits is named by the least a for which exp(2πi·a/n) is a root of its modulus.
/// Its part q is then named a + q·n/m, and its twiddles are the powers of exp(2πi·a·span/n).
fn twiddles(shape: Shape) -> (Vec<Buffer>, Vec<RowStage>) {
    let n = shape.digits();
    let split = |names: &[usize], radix: usize| -> Vec<usize> {
        let step = names.len() * shape.lanes;
        let children = names.iter().map(|a| (0..radix).map(move |q| a + q * step));
        children.flatten().collect()
    };
    let (mut names, mut span) = (vec![0], n / shape.lanes);
    let (mut column_stages, mut row_stages) = (Vec::new(), Vec::new());
    while names.len() < shape.rows {
        span /= 4;
        column_stages.push(by_lanes(shape, 3 * names.len(), |i, lane| {
            let name = names[i / 3] + frequency(shape, lane);
            Complex::root(name * span * (i % 3 + 1), n).parts()
        }));
        names = split(&names, 4);
    }
    for radix in shape.row_radices() {
        span /= radix;
        let powers = |a: usize| (1..radix).map(move |p| Complex::root(a * span * p, n).parts());
        let twiddles = names.iter().copied().flat_map(powers).collect();
        row_stages.push(RowStage {
            radix,
            span,
            twiddles,
        });
        names = split(&names, radix);
    }
    (column_stages, row_stages)
}

/// The weight of digit j is κ times its place value over (g·wᵉ)^(j/n).
struct Weights<'a> {
    quotient: &'a Quotient,
    shape: Shape,
}

impl Weights<'_> {
    /// w^(⌈et⌉ − et)/gᵗ for t = index/of, with the fraction taken from an integer remainder.
    fn share(&self, index: usize, of: usize) -> Complex {
        let quotient = self.quotient;
        let product = quotient.e * index as u64;
        let excess = (product.next_multiple_of(of as u64) - product) as f64 / of as f64;
        let t = index as f64 / of as f64;
        quotient.w().power(excess) * quotient.embed(&quotient.g).power(-t)
    }

    fn of_runs(&self) -> [Buffer; 2] {
        let Self { quotient, shape } = *self;
        let kappa = quotient.embed(&quotient.order.mul(&quotient.g, &Element::new(0, 1)));
        let theta = quotient.theta();
        let matrix = |place: usize, lane: usize| {
            let weight =
                kappa * self.share(lane * shape.rows + shape.carried_row(place), shape.runs());
            let second = weight * theta;
            [weight.re, second.re, weight.im, second.im]
        };
        let n = shape.digits() as f64;
        [
            by_lanes(shape, shape.rows, matrix),
            by_lanes(shape, shape.rows, |place, lane| {
                invert(matrix(place, lane), n)
            }),
        ]
    }

    fn of_columns(&self) -> [Buffer; 2] {
        let (shape, n) = (self.shape, self.shape.digits());
        let weights: Vec<_> = (0..shape.columns).map(|c| self.share(c, n)).collect();
        let factor =
            |c: usize, lane: usize| weights[c] * Complex::root(c * frequency(shape, lane), n);
        [
            by_lanes(shape, shape.columns, |c, lane| factor(c, lane).parts()),
            by_lanes(shape, shape.columns, |c, lane| {
                factor(c, lane).reflect().parts()
            }),
        ]
    }
}

/// The inverse of a matrix times `scale`.
fn invert([a, b, c, d]: [f64; 4], scale: f64) -> [f64; 4] {
    let determinant = a.mul_add(d, -b * c) * scale;
    [d, -b, -c, a].map(|entry| entry / determinant)
}

/// The exact matrix of multiplication by −`base` in the basis (1, θ), then that of 1/`base`.
fn base_matrices(quotient: &Quotient, base: &Element) -> [f64; 8] {
    let shift = quotient.shift();
    let coordinates = |x: &Element| (x.u.to_f64() + x.v.to_f64() * f64::from(shift), x.v.to_f64());
    let (a, c) = coordinates(base);
    let (b, d) = coordinates(&quotient.order.mul(base, &Element::new(-shift, 1)));
    let [p, q, r, s] = invert([a, b, c, d], 1.0);
    [-a, -b, -c, -d, p, q, r, s]
}
