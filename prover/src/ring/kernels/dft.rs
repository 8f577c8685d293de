//! Small discrete Fourier transforms in registers: y_q = Σ x_p·e(±pq/R), with e(t) = exp(2πit).
//!
//! The forward transform has the plus sign, and the inverse is not divided by R.

use std::f64::consts::FRAC_1_SQRT_2;

use super::vector::{Point, Vector, unroll};

/// The transform of R points in each lane, for R = 2, 3, 4, 5, 7 or 8.
#[inline(always)]
pub(crate) fn dft<V: Vector, const R: usize, const INVERSE: bool>(
    x: [Point<V>; R],
) -> [Point<V>; R] {
    let mut y = x;
    match R {
        2 => (y[0], y[1]) = (x[0] + x[1], x[0] - x[1]),
        4 => [y[0], y[1], y[2], y[3]] = four::<V, INVERSE>([x[0], x[1], x[2], x[3]]),
        8 => eight::<V, INVERSE>(&x, &mut y),
        _ => odd::<V, R, INVERSE>(&x, &mut y),
    }
    y
}

#[inline(always)]
fn four<V: Vector, const INVERSE: bool>([a, b, c, d]: [Point<V>; 4]) -> [Point<V>; 4] {
    let (even, odd) = (a + c, b + d);
    let (y1, y3) = (a - c).plus_minus_i::<INVERSE>(b - d);
    [even + odd, y1, even - odd, y3]
}

#[inline(always)]
fn eight<V: Vector, const INVERSE: bool>(x: &[Point<V>], y: &mut [Point<V>]) {
    let even = four::<V, INVERSE>([x[0], x[2], x[4], x[6]]);
    let odd = four::<V, INVERSE>([x[1], x[3], x[5], x[7]]);
    (y[0], y[4]) = (even[0] + odd[0], even[0] - odd[0]);
    (y[2], y[6]) = even[2].plus_minus_i::<INVERSE>(odd[2]);
    // e(1/8) = (1 + i)/√2 and e(3/8) = −(1 − i)/√2.
    let (plus, minus) = (V::splat(FRAC_1_SQRT_2), V::splat(-FRAC_1_SQRT_2));
    let first = odd[1].plus_minus_i::<INVERSE>(odd[1]).0;
    let third = odd[3].plus_minus_i::<INVERSE>(odd[3]).1;
    (y[1], y[5]) = (
        first.scale_add(plus, even[1]),
        first.scale_add(minus, even[1]),
    );
    (y[3], y[7]) = (
        third.scale_add(minus, even[3]),
        third.scale_add(plus, even[3]),
    );
}

/// The cosine and sine of 2π·p/radix, for a radix of 3, 5 or 7 that does not divide p.
#[inline(always)]
const fn root(radix: usize, p: usize) -> (f64, f64) {
    let p = p % radix;
    let mirrored = 2 * p > radix;
    let (cos, sin) = match (radix, if mirrored { radix - p } else { p }) {
        (3, _) => (-0.5, 0.866_025_403_784_438_6),
        (5, 1) => (0.309_016_994_374_947_45, 0.951_056_516_295_153_5),
        (5, _) => (-0.809_016_994_374_947_5, 0.587_785_252_292_473_1),
        (_, 1) => (0.623_489_801_858_733_5, 0.781_831_482_468_029_8),
        (_, 2) => (-0.222_520_933_956_314_4, 0.974_927_912_181_823_6),
        _ => (-0.900_968_867_902_419_1, 0.433_883_739_117_558_1),
    };
    (cos, if mirrored { -sin } else { sin })
}

/// Pairs x_p with x_(R−p): their sum meets only cosines, and their difference only sines.
#[inline(always)]
fn odd<V: Vector, const R: usize, const INVERSE: bool>(x: &[Point<V>], y: &mut [Point<V>]) {
    let (mut sums, mut differences) = ([x[0]; R], [x[0]; R]);
    unroll!(p < R / 2, {
        sums[p] = x[p + 1] + x[R - 1 - p];
        differences[p] = x[p + 1] - x[R - 1 - p];
        y[0] = y[0] + sums[p];
    });
    unroll!(q < R / 2, {
        let mut cosines = x[0];
        let mut sines = differences[0].scale(V::splat(root(R, q + 1).1));
        unroll!(p < R / 2, {
            let (cos, sin) = root(R, (p + 1) * (q + 1));
            cosines = sums[p].scale_add(V::splat(cos), cosines);
            if p > 0 {
                sines = differences[p].scale_add(V::splat(sin), sines);
            }
        });
        (y[q + 1], y[R - 1 - q]) = cosines.plus_minus_i::<INVERSE>(sines);
    });
}

/// The transform across the lanes of each point, which leaves them in bit-reversed order.
#[inline(always)]
pub(crate) fn across_lanes<V: Vector>(mut x: [Point<V>; 4]) -> [Point<V>; 4] {
    if V::LANES == 8 {
        x = lane_pairs::<V, 4>(x);
        unroll!(i < 4, { x[i] = x[i] * eighth_roots() });
    }
    if V::LANES >= 4 {
        x = lane_pairs::<V, 2>(x);
        unroll!(i < 4, {
            let Point { re, im } = x[i];
            x[i] = Point::new(re.blend_fourth(V::splat(-0.0) - im), im.blend_fourth(re));
        });
    }
    lane_pairs::<V, 1>(x)
}

/// The inverse of [`across_lanes`].
#[inline(always)]
pub(crate) fn back_across_lanes<V: Vector>(mut x: [Point<V>; 4]) -> [Point<V>; 4] {
    x = lane_pairs::<V, 1>(x);
    if V::LANES >= 4 {
        unroll!(i < 4, {
            let Point { re, im } = x[i];
            x[i] = Point::new(re.blend_fourth(im), im.blend_fourth(V::splat(-0.0) - re));
        });
        x = lane_pairs::<V, 2>(x);
    }
    if V::LANES == 8 {
        unroll!(i < 4, { x[i] = x[i].twiddle::<true>(eighth_roots()) });
        x = lane_pairs::<V, 4>(x);
    }
    x
}

/// (a, b) ← (a + b, a − b) for the lanes that are D apart.
#[inline(always)]
fn lane_pairs<V: Vector, const D: usize>(mut x: [Point<V>; 4]) -> [Point<V>; 4] {
    let mut signs = [1.0; 8];
    unroll!(lane < 8, {
        if lane & D != 0 {
            signs[lane] = -1.0;
        }
    });
    unroll!(i < 4, {
        let partner = Point::new(x[i].re.exchange::<D>(), x[i].im.exchange::<D>());
        x[i] = x[i].scale_add(V::from_lanes(signs), partner);
    });
    x
}

#[inline(always)]
fn eighth_roots<V: Vector>() -> Point<V> {
    let h = FRAC_1_SQRT_2;
    Point::new(
        V::from_lanes([1.0, 1.0, 1.0, 1.0, 1.0, h, 0.0, -h]),
        V::from_lanes([0.0, 0.0, 0.0, 0.0, 0.0, h, 1.0, h]),
    )
}
