//! The middle of the column pass: from transform values to digits, carries, and back.
//!
//! Weights and bases act on a digit's two coordinates as real 2×2 matrices, four vectors each.

use super::dft::{across_lanes, back_across_lanes};
use super::rows::{butterfly, load, store};
use super::vector::{Point, Vector, unroll};
use super::{Bases, Side, Tile, Watch};

#[derive(Clone, Copy)]
#[repr(C)]
struct Matrix<V>([V; 4]);

impl<V: Vector> Matrix<V> {
    #[inline(always)]
    fn apply(&self, x: Point<V>) -> Point<V> {
        let [a, b, c, d] = self.0;
        Point::new(a.mul_add(x.re, b * x.im), c.mul_add(x.re, d * x.im))
    }

    /// y + self·x, which is exact for integers while every product is below 2⁵².
    #[inline(always)]
    fn apply_add(&self, x: Point<V>, y: Point<V>) -> Point<V> {
        let [a, b, c, d] = self.0;
        Point::new(
            b.mul_add(x.im, a.mul_add(x.re, y.re)),
            d.mul_add(x.im, c.mul_add(x.re, y.im)),
        )
    }
}

#[repr(C)]
struct Base<V> {
    negative: Matrix<V>,
    inverse: Matrix<V>,
}

impl<V: Vector> Base<V> {
    /// The quotient and remainder, with the quotient's coordinates rounded to nearest.
    #[inline(always)]
    fn divide<const REAL: bool>(&self, z: Point<V>) -> (Point<V>, Point<V>) {
        if REAL {
            // The matrices are diagonal.
            let ([a, .., b], [c, .., d]) = (self.inverse.0, self.negative.0);
            let q = Point::new(a * z.re, b * z.im).round();
            return (q, Point::new(c.mul_add(q.re, z.re), d.mul_add(q.im, z.im)));
        }
        let quotient = self.inverse.apply(z).round();
        (quotient, self.negative.apply_add(quotient, z))
    }

    /// Divides z·multiplier + carry. That may be too large to be exact, but z's halves are not.
    #[inline(always)]
    fn divide_multiple<const REAL: bool>(
        &self,
        z: Point<V>,
        multiplier: V,
        carry: Point<V>,
    ) -> (Point<V>, Point<V>) {
        let (high, low) = self.divide::<REAL>(z);
        let (overflow, digit) = self.divide::<REAL>(low.scale_add(multiplier, carry));
        (high.scale_add(multiplier, overflow), digit)
    }
}

/// The twiddles of the first stage, times the factor of one column.
///
/// # Safety
/// The side must have a factor for this column.
#[inline(always)]
unsafe fn twiddles<V: Vector>(side: &Side, column: usize) -> [Point<V>; 4] {
    let mut w = [unsafe { *side.factors.cast::<Point<V>>().add(column) }; 4];
    unroll!(i < 3, {
        w[i + 1] = w[0] * unsafe { *side.twiddles.cast::<Point<V>>().add(i) };
    });
    w
}

/// Loads four points `step` apart. For real digits, each coordinate goes through a real matrix on the way,
/// which is their transform across lanes.
///
/// # Safety
/// The points must be readable, and if `REAL` the side must have a mixer for each lane.
#[inline(always)]
unsafe fn load_mixed<V: Vector, const REAL: bool>(
    at: *const Point<V>,
    step: usize,
    side: &Side,
) -> [Point<V>; 4] {
    let mut y = unsafe { load::<V, 4>(at, step) };
    if !REAL {
        return y;
    }
    // Spreading a lane from memory is free, where from a register it takes a turn of the arithmetic.
    unroll!(lane < V::LANES, {
        let by = unsafe { *side.mixers.cast::<Point<V>>().add(lane) };
        unroll!(i < 4, {
            let at = at.wrapping_add(i.wrapping_mul(step)).cast::<f64>();
            let (re, im) = unsafe { (V::splat(*at.add(lane)), V::splat(*at.add(V::LANES + lane))) };
            y[i] = match lane {
                0 => Point::new(re * by.re, im * by.im),
                _ => Point::new(re.mul_add(by.re, y[i].re), im.mul_add(by.im, y[i].im)),
            };
        });
    });
    y
}

/// For a tile, with four rows in registers at a time:
///
/// - if `CLOSE`, ends the inverse transform, unweights, rounds, multiplies and carries;
/// - if `OPEN`, weights and begins the forward transform.
///
/// That is three loops. One would have a chain of operations so long that no two of its turns overlap.
///
/// # Safety
/// The caller must own the tile and, if `CLOSE`, a point of `carries` for each row.
/// The sides and the bases must start at the tile's first column.
#[inline(always)]
pub(crate) unsafe fn turn<V: Vector, const REAL: bool, const CLOSE: bool, const OPEN: bool>(
    tile: &Tile,
    sides: &[Side; 2],
    bases: &[Bases],
    carries: *mut f64,
    multiplier: f64,
) -> Watch {
    unsafe {
        if CLOSE {
            first_stage::<V, REAL, true>(tile, &sides[1]);
        }
        let watch = digits::<V, REAL, CLOSE, OPEN>(tile, sides, bases, carries, multiplier);
        if OPEN {
            first_stage::<V, REAL, false>(tile, &sides[0]);
        }
        watch
    }
}

/// The first stage down the columns, with the transform across lanes. Real digits have that left to do
/// on the way back.
///
/// # Safety
/// As for [`turn`].
#[inline(always)]
unsafe fn first_stage<V: Vector, const REAL: bool, const INVERSE: bool>(tile: &Tile, side: &Side) {
    let (quarter, stride) = (tile.rows / 4, tile.stride);
    let (data, step) = (tile.data.cast::<Point<V>>(), quarter * stride);
    for column in 0..tile.width {
        unsafe {
            let (w, mut at) = (twiddles(side, column), data.add(column));
            for _ in 0..quarter {
                // Half of the next tile is fetched on the way in, and half on the way out.
                unroll!(i < 4, {
                    let next = at.wrapping_add(i * step + tile.width).cast::<V>();
                    V::prefetch(next.wrapping_add(usize::from(!INVERSE)));
                });
                let x = if INVERSE {
                    let mut x = butterfly::<V, 4, true>(load(at, step), &w);
                    x[0] = x[0].twiddle::<true>(w[0]);
                    if REAL { x } else { back_across_lanes(x) }
                } else {
                    let x = load_mixed::<V, REAL>(at, step, side);
                    let mut x = if REAL { x } else { across_lanes(x) };
                    x[0] = x[0] * w[0];
                    butterfly::<V, 4, false>(x, &w)
                };
                store(at, step, x);
                at = at.wrapping_add(stride);
            }
        }
    }
}

/// The middle loop of a turn, from weighted values to digits and back.
///
/// # Safety
/// As for [`turn`].
#[inline(always)]
unsafe fn digits<V: Vector, const REAL: bool, const CLOSE: bool, const OPEN: bool>(
    tile: &Tile,
    [forward, inverse]: &[Side; 2],
    bases: &[Bases],
    carries: *mut f64,
    multiplier: f64,
) -> Watch {
    let (quarter, stride) = (tile.rows / 4, tile.stride);
    let (data, step) = (tile.data.cast::<Point<V>>(), quarter * stride);
    let (mut error, mut size) = (V::splat(0.0), V::splat(0.0));
    for (column, bases) in bases.iter().enumerate() {
        unsafe {
            let mut at = data.add(column);
            for group in 0..quarter {
                let mut x = load::<V, 4>(at, step);
                if CLOSE {
                    x = load_mixed::<V, REAL>(at, step, inverse);
                    let weights = &*inverse.weights.cast::<[Matrix<V>; 4]>().add(group);
                    unroll!(i < 4, { x[i] = weights[i].apply(x[i]) });
                    unroll!(i < 4, {
                        let nearest = x[i].round();
                        error = error.max((x[i] - nearest).norm());
                        size = size.max(x[i].norm());
                        x[i] = nearest;
                    });
                    let carries = &mut *carries.cast::<[Point<V>; 4]>().add(group);
                    x = divide_four::<V, REAL>(x, bases, group, carries, multiplier);
                }
                if OPEN {
                    let weights = &*forward.weights.cast::<[Matrix<V>; 4]>().add(group);
                    unroll!(i < 4, { x[i] = weights[i].apply(x[i]) });
                }
                store(at, step, x);
                at = at.wrapping_add(stride);
            }
        }
    }
    Watch {
        error_squared: error.largest(),
        size_squared: size.largest(),
    }
}

/// Multiplies the digits of a group of four rows, and passes the carries through them.
///
/// # Safety
/// The bases must cover the group.
#[inline(always)]
unsafe fn divide_four<V: Vector, const REAL: bool>(
    mut x: [Point<V>; 4],
    bases: &Bases,
    group: usize,
    carries: &mut [Point<V>; 4],
    multiplier: f64,
) -> [Point<V>; 4] {
    let first = bases
        .first
        .cast::<Base<V>>()
        .wrapping_add(4 * group * bases.step);
    if multiplier == 1.0 {
        unroll!(i < 4, {
            let base = unsafe { &*first.add(i * bases.step) };
            (carries[i], x[i]) = base.divide::<REAL>(x[i] + carries[i]);
        });
    } else {
        unroll!(i < 4, {
            let base = unsafe { &*first.add(i * bases.step) };
            (carries[i], x[i]) =
                base.divide_multiple::<REAL>(x[i], V::splat(multiplier), carries[i]);
        });
    }
    x
}

/// Passes the carries through the digits in the tile's first column.
///
/// # Safety
/// The caller must own the column and a point of `carries` for each row.
#[inline(always)]
pub(crate) unsafe fn carry<V: Vector>(tile: &Tile, bases: &Bases, carries: *mut f64) {
    let (quarter, stride) = (tile.rows / 4, tile.stride);
    for group in 0..quarter {
        unsafe {
            let at = tile.data.cast::<Point<V>>().add(group * stride);
            let carries = &mut *carries.cast::<[Point<V>; 4]>().add(group);
            let x = divide_four::<V, false>(load(at, quarter * stride), bases, group, carries, 1.0);
            store(at, quarter * stride, x);
        }
    }
}
