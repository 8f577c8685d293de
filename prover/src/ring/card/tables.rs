//! Twiddles, weights, bases and digits, laid out as the kernels read them.

use super::geometry::Geometry;
use crate::ring::complex::{Complex, divider, invert, with_images};
use crate::ring::modulus::{Convolution, Layout};

/// The doubles at the start of a modulus's tables for the kernels' alarm, which has a cache line to itself.
const ALARM: usize = 16;

/// The roots that all numbers of a geometry share: for the rows, the columns, and the folds.
pub(super) fn roots(geometry: Geometry) -> Vec<f64> {
    let (length, columns) = (geometry.length, geometry.columns);
    let mut roots = vec![Complex::new(0.0, 0.0); length];
    // Twiddle i of `dft_even`, for z = exp(2πi·t/(span·radix)), is at span·(i + 1) + t.
    let twiddles = [(2, 0), (4, 0), (8, 0), (8, 2)];
    let twiddles = [twiddles, [0, 2, 1, 3].map(|sixteenths| (16, sixteenths))].concat();
    let mut span = geometry.points;
    while span < length {
        let radix = geometry.points.min(length / span);
        for (i, &(level, sixteenths)) in twiddles[..radix / 2].iter().enumerate() {
            for t in 0..span {
                let angle = 16 / level * t + sixteenths * span;
                roots[span * (i + 1) + t] = Complex::root(angle, 16 * span);
            }
        }
        span *= radix;
    }
    let order = match geometry.convolution {
        Convolution::Cyclic => 2 * geometry.size(),
        Convolution::Complex | Convolution::Negacyclic => geometry.size(),
    };
    for row in 1..=geometry.twisted_rows() {
        roots.extend((0..columns).map(|c| Complex::root(row * c, order)));
    }
    if geometry.folds > 0 {
        roots.extend((0..columns).map(|c| Complex::root(c, columns)));
    }
    roots.into_iter().flat_map(Complex::parts).collect()
}

/// The two runs of real digits that share a point.
fn runs_of(geometry: Geometry, point: usize) -> [usize; 2] {
    match geometry.convolution {
        Convolution::Cyclic => [2 * point, 2 * point + 1],
        Convolution::Complex | Convolution::Negacyclic => [point, point + geometry.runs],
    }
}

/// The `Tables` of `columns.cl`.
pub(super) fn of_modulus(layout: &dyn Layout, geometry: Geometry) -> Vec<f64> {
    let (runs, columns, size) = (0..geometry.runs, 0..geometry.columns, geometry.size());
    let is_complex = geometry.convolution == Convolution::Complex;
    // x²ⁿ + 1 has the factor xⁿ − i, which the turn of digit j by j/n of a right angle makes cyclic.
    let turn = |j: usize| match geometry.convolution {
        Convolution::Negacyclic => Complex::root(j, 4 * size),
        Convolution::Complex | Convolution::Cyclic => Complex::new(1.0, 0.0),
    };
    let weight = |point: usize| {
        if is_complex {
            return with_images(layout.run_weight(point));
        }
        let [p, q] = runs_of(geometry, point).map(|run| layout.run_weight(run)[0].re);
        let images = [Complex::new(p, 0.0), Complex::new(0.0, q)];
        with_images(images.map(|image| image * turn(point * geometry.columns)))
    };
    // The signs undo the conjugation that the row pass leaves.
    let unweight = |point: usize| {
        let [a, b, c, d] = invert(weight(point), 1.0);
        [a, -b, c, -d]
    };
    let last_base = |point: usize| {
        if is_complex {
            return layout.last_base(point);
        }
        let [p, q] = runs_of(geometry, point).map(|run| layout.last_base(run)[0]);
        [p, 0.0, 0.0, q]
    };
    let factors: Vec<_> = columns.map(|c| layout.column_weight(c) * turn(c)).collect();

    let mut tables = vec![0.0; ALARM];
    tables.extend(runs.clone().flat_map(weight));
    tables.extend(runs.clone().flat_map(unweight));
    let bases = layout.usual_bases().into_iter().chain(runs.map(last_base));
    tables.extend(bases.flat_map(divider));
    tables.extend(factors.iter().flat_map(|factor| factor.parts()));
    for (c, factor) in factors.iter().enumerate() {
        let base = (c + 1 < geometry.columns).then(|| layout.base_of_column(c));
        let scale = 1.0 / (size as f64 * factor.norm());
        tables.extend([scale, base.unwrap_or(0).into()]);
    }
    tables
}

/// Where each coordinate of each digit lies in a buffer, lowest first.
pub(super) fn positions(geometry: Geometry) -> impl Iterator<Item = usize> {
    (0..geometry.grid().runs).flat_map(move |run| {
        let (point, coordinate, step) = match geometry.convolution {
            Convolution::Complex => (run, 0, 1),
            Convolution::Cyclic => (run / 2, run % 2, 2),
            Convolution::Negacyclic => (run % geometry.runs, run / geometry.runs, 2),
        };
        let start = 2 * point * geometry.stride();
        (start + coordinate..start + 2 * geometry.columns).step_by(step)
    })
}
