//! The tables for complex digits.

use super::Quotient;
use super::digits::Places;
use crate::math::quadratic::Element;
use crate::ring::complex::Complex;
use crate::ring::shape::{Buffer, Shape};
use crate::ring::tables::{Lanes, Tables, by_lanes};

pub(super) fn tables(quotient: &Quotient, places: &Places, shape: Shape) -> Tables {
    // The transform across lanes leaves its frequencies with their bits reversed.
    let frequency = |lane: usize| lane.reverse_bits() >> (usize::BITS - shape.lanes.ilog2());
    let lanes = Lanes {
        angles: (0..shape.lanes).map(frequency).collect(),
        turn: shape.lanes,
    };
    let lane_before = |i: usize| i - i % shape.lanes + (i + shape.lanes - 1) % shape.lanes;
    let weights = Weights { quotient, shape };
    let (column_stages, row_stages) = lanes.twiddles(shape);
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
    Tables {
        column_stages,
        row_stages,
        run_weights: weights.of_runs(),
        column_factors: lanes.column_factors(shape, |c| weights.share(c, shape.digits())),
        bases: [base(least), base(least + 1)],
        base_of_column: (0..shape.columns - 1)
            .map(|c| (gap(c) - least) as u8)
            .collect(),
        last_bases: by_lanes(shape, shape.rows, last_base),
        carried_from: (0..shape.point()).map(lane_before).collect(),
        mixers: None,
    }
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
