//! The middle of the column pass: from transform values to digits, carries, and back.
//!
//! Weights and bases act on a digit's two coordinates as real 2×2 matrices, four vectors each.

use super::dft::{across_lanes, back_across_lanes};
use super::vector::{Point, Vector};
use super::{Tile, Watch};

#[derive(Clone, Copy)]
#[repr(C)]
struct Matrix<V>([V; 4]);

impl<V: Vector> Matrix<V> {
    #[inline(always)]
    fn apply(self, x: Point<V>) -> Point<V> {
        let [a, b, c, d] = self.0;
        Point::new(a.mul_add(x.re, b * x.im), c.mul_add(x.re, d * x.im))
    }

    /// y − self·x, which is exact for integers while every product is below 2⁵².
    #[inline(always)]
    fn subtract_from(self, y: Point<V>, x: Point<V>) -> Point<V> {
        let [a, b, c, d] = self.0;
        Point::new(
            b.neg_mul_add(x.im, a.neg_mul_add(x.re, y.re)),
            d.neg_mul_add(x.im, c.neg_mul_add(x.re, y.im)),
        )
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Base<V> {
    times: Matrix<V>,
    over: Matrix<V>,
}

impl<V: Vector> Base<V> {
    /// The quotient and remainder, with the quotient's coordinates rounded to nearest.
    #[inline(always)]
    fn divide(self, z: Point<V>) -> (Point<V>, Point<V>) {
        let quotient = self.over.apply(z).round();
        (quotient, self.times.subtract_from(z, quotient))
    }
}

/// Ends the inverse transform, removes the row weights and rounds to the lattice.
///
/// # Safety
/// The caller must own the tile, and `weights` must hold a matrix for each row.
#[inline(always)]
pub unsafe fn round<V: Vector>(tile: &Tile, weights: *const f64) -> Watch {
    let Tile {
        data,
        rows,
        width,
        stride,
    } = *tile;
    let (mut error, mut size) = (V::splat(0.0), V::splat(0.0));
    let mut row = data.cast::<Point<V>>();
    for r in 0..rows {
        unsafe {
            let weight = *weights.cast::<Matrix<V>>().add(r);
            for column in 0..width {
                let at = row.add(column);
                let z = weight.apply(back_across_lanes(*at));
                let nearest = z.round();
                error = error.max((z - nearest).norm());
                size = size.max(z.norm());
                *at = nearest;
            }
        }
        row = row.wrapping_add(stride);
    }
    Watch {
        error_squared: error.largest(),
        size_squared: size.largest(),
    }
}

/// Applies the row weights to digits and begins the forward transform.
///
/// # Safety
/// As for [`round`].
#[inline(always)]
pub unsafe fn weigh<V: Vector>(tile: &Tile, weights: *const f64) {
    let Tile {
        data,
        rows,
        width,
        stride,
    } = *tile;
    let mut row = data.cast::<Point<V>>();
    for r in 0..rows {
        unsafe {
            let weight = *weights.cast::<Matrix<V>>().add(r);
            for column in 0..width {
                let at = row.add(column);
                V::prefetch(at.wrapping_add(width));
                *at = across_lanes(weight.apply(*at));
            }
        }
        row = row.wrapping_add(stride);
    }
}

/// Multiplies the tile's first column by `multiplier`, and passes each row's carry through it.
///
/// # Safety
/// The caller must own the tile and a point of `carries` for each row. `bases` must hold one base,
/// or one for each row if `PER_ROW`.
#[inline(always)]
pub unsafe fn carry<V: Vector, const PER_ROW: bool>(
    tile: &Tile,
    bases: *const f64,
    carries: *mut f64,
    multiplier: f64,
) {
    let Tile {
        data, rows, stride, ..
    } = *tile;
    let (bases, carries) = (bases.cast::<Base<V>>(), carries.cast::<Point<V>>());
    let mut at = data.cast::<Point<V>>();
    unsafe {
        let common = *bases;
        for r in 0..rows {
            let base = if PER_ROW { *bases.add(r) } else { common };
            let carry = carries.add(r);
            if multiplier == 1.0 {
                (*carry, *at) = base.divide(*at + *carry);
            } else {
                // The digit may be too large to multiply exactly, but its two halves are not.
                let multiplier = V::splat(multiplier);
                let (high, low) = base.divide(*at);
                let (overflow, digit) = base.divide(low.scale_add(multiplier, *carry));
                (*carry, *at) = (high.scale_add(multiplier, overflow), digit);
            }
            at = at.wrapping_add(stride);
        }
    }
}
