//! The tables for real digits.
//!
//! With S segments of M digits, x^(SM) − sign splits into the S factors x^M − ζ with ζ^S = sign. They come
//! in conjugate pairs, and a lane holds one of each pair.

use super::digits::Places;
use crate::ring::complex::Complex;
use crate::ring::tables::{Lanes, Tables, by_lanes};

pub(super) fn tables(places: &Places) -> Tables {
    let (shape, segments) = (places.shape, places.segments);
    let (modulus, runs) = (&places.modulus, segments * shape.rows);
    let (h, b) = (f64::from(modulus.h), f64::from(modulus.b));
    let (sign, g) = (f64::from(modulus.sign), modulus.spread(shape).1);
    let lanes = Lanes {
        angles: (0..shape.lanes)
            .map(|lane| 2 * lane + usize::from(sign < 0.0))
            .collect(),
        turn: 2 * segments,
    };
    // The runs of a row's lane, in its two coordinates. One slot may be empty.
    let runs_of = |place: usize, lane: usize| {
        [lane, shape.lanes + lane].map(|slot| {
            let segment = (0..segments).find(|&segment| places.slot(segment) == slot)?;
            Some(segment * shape.rows + shape.carried_row(place))
        })
    };

    // The weight of digit j is κ times its place value over (g·b^f)^(j/n).
    let share = |index: usize, of: usize| {
        let product = places.f * index as u64;
        let excess = (product.next_multiple_of(of as u64) - product) as f64 / of as f64;
        b.powf(excess) * g.powf(-(index as f64) / of as f64)
    };
    let weights =
        |place, lane| runs_of(place, lane).map(|run| run.map(|run| h * b * share(run, runs)));
    // Segments s and −s meet the same cosines and opposite sines, so they go by their sum and difference.
    let forward = |place, lane| match weights(place, lane).map(|weight| weight.unwrap_or(0.0)) {
        [p, q] if lane == 0 => [p, 0.0, 0.0, q],
        [p, q] => [p, sign * q, p, -sign * q],
    };
    let reciprocal = |weight: Option<f64>| weight.map_or(0.0, |w| 1.0 / (w * places.length as f64));
    let inverse = |place, lane| match weights(place, lane).map(reciprocal) {
        [p, q] if lane == 0 => [p, 0.0, 0.0, q],
        [p, q] => [p, p, sign * q, -sign * q],
    };

    let mixer = |s: usize, lane: usize| {
        let root = |s: usize| Complex::root(s * lanes.angles[lane], lanes.turn);
        let is_middle = s == 0 && sign < 0.0;
        [root(s).re, root(if is_middle { shape.lanes } else { s }).im]
    };
    // A lane stands for its conjugate too, unless it is its own.
    let unmixer = |lane: usize, s: usize| {
        mixer(s, lane).map(|x| if lanes.angles[lane] == 0 { x } else { 2.0 * x })
    };

    let matrices = |[p, q]: [f64; 2]| [-p, 0.0, 0.0, -q, 1.0 / p, 0.0, 0.0, 1.0 / q];
    let power = |exponent: u64| (0..exponent).fold(1.0, |power, _| power * b);
    let least = u64::from(modulus.least_exponent(shape));
    let gap = |j: usize| places.exponent(j + 1) - places.exponent(j);
    let last_base = |run: Option<usize>| match run {
        None => 1.0,
        Some(run) if run + 1 < runs => power(gap((run + 1) * shape.columns - 1)),
        Some(_) => sign * h * power(modulus.e - places.exponent(places.length - 1)),
    };
    let mut carried_from: Vec<_> = (0..shape.point()).collect();
    for segment in 0..segments {
        carried_from[places.slot((segment + 1) % segments)] = places.slot(segment);
    }

    let (column_stages, row_stages) = lanes.twiddles(shape);
    Tables {
        column_stages,
        row_stages,
        run_weights: [
            by_lanes(shape, shape.rows, forward),
            by_lanes(shape, shape.rows, inverse),
        ],
        column_factors: lanes.column_factors(shape, |c| Complex::new(share(c, places.length), 0.0)),
        mixers: Some([
            by_lanes(shape, shape.lanes, mixer),
            by_lanes(shape, shape.lanes, unmixer),
        ]),
        bases: [least, least + 1]
            .map(|exponent| by_lanes(shape, 1, |_, _| matrices([power(exponent); 2]))),
        base_of_column: (0..shape.columns - 1)
            .map(|c| (gap(c) - least) as u8)
            .collect(),
        last_bases: by_lanes(shape, shape.rows, |place, lane| {
            matrices(runs_of(place, lane).map(last_base))
        }),
        carried_from,
    }
}
