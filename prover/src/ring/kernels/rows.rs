//! The loops of the row pass, on consecutive points, with the same twiddles in every lane.
//!
//! A block of R·s points is a polynomial modulo x^(Rs) − wᴿ. A stage of radix R splits it into its
//! R residues modulo xˢ − w·e(q/R), and reads the twiddles w, w², …, w^(R−1) from a table.

use super::dft::dft;
use super::vector::{Point, Vector, unroll};
use crate::ring::form::Linear;
use crate::ring::program::{MOST_OPERANDS, Product};

/// # Safety
/// `table` must hold R − 1 complex numbers.
#[inline(always)]
unsafe fn twiddles<V: Vector, const R: usize>(table: *const [f64; 2]) -> [Point<V>; R] {
    let mut w = [Point::splat([1.0, 0.0]); R];
    unroll!(i < R - 1, {
        w[i + 1] = Point::splat(unsafe { *table.add(i) });
    });
    w
}

/// # Safety
/// The R points at this stride must be readable.
#[inline(always)]
pub(crate) unsafe fn load<V: Vector, const R: usize>(
    at: *const Point<V>,
    stride: usize,
) -> [Point<V>; R] {
    let mut x = [unsafe { *at }; R];
    unroll!(i < R, {
        x[i] = unsafe { *at.add(i.wrapping_mul(stride)) };
    });
    x
}

/// # Safety
/// The R points at this stride must be writable.
#[inline(always)]
pub(crate) unsafe fn store<V: Vector, const R: usize>(
    at: *mut Point<V>,
    stride: usize,
    x: [Point<V>; R],
) {
    unroll!(i < R, {
        unsafe { *at.add(i.wrapping_mul(stride)) = x[i] };
    });
    V::end_iteration();
}

/// One butterfly. It takes `w[0]` to be 1.
#[inline(always)]
pub(crate) fn butterfly<V: Vector, const R: usize, const INVERSE: bool>(
    mut x: [Point<V>; R],
    w: &[Point<V>; R],
) -> [Point<V>; R] {
    if INVERSE {
        x = dft::<V, R, true>(x);
    }
    unroll!(i < R - 1, {
        x[i + 1] = x[i + 1].twiddle::<INVERSE>(w[i + 1]);
    });
    if INVERSE { x } else { dft::<V, R, false>(x) }
}

/// One stage on consecutive blocks of R·`span` points.
///
/// # Safety
/// The caller must own the blocks, and `table` must hold R − 1 twiddles for each.
#[inline(always)]
pub(crate) unsafe fn row_stage<V: Vector, const R: usize, const INVERSE: bool>(
    data: *mut f64,
    span: usize,
    blocks: usize,
    mut table: *const [f64; 2],
) {
    let mut block = data.cast::<Point<V>>();
    for _ in 0..blocks {
        unsafe {
            let w = twiddles::<V, R>(table);
            for i in 0..span {
                let at = block.add(i);
                store(at, span, butterfly::<V, R, INVERSE>(load(at, span), &w));
            }
            block = block.add(R * span);
            table = table.add(R - 1);
        }
    }
}

/// The last forward stage, the pointwise product and the first inverse stage, on blocks of 4 points.
/// It prefetches the points that lie `ahead`.
///
/// # Safety
/// The caller must own the blocks of each operand of `product`, and `table` must hold 3 twiddles
/// for each block.
#[inline(always)]
pub(crate) unsafe fn leaves<V: Vector>(
    product: Product,
    operands: &[*mut f64; MOST_OPERANDS],
    blocks: usize,
    table: *const [f64; 2],
    ahead: usize,
) {
    let [a, b, c, d, e] = operands.map(|p| p.cast::<Point<V>>());
    // Runs the body on each point i, with the spectra of the active operands in the named variables.
    macro_rules! each_point {
        ($i:ident, $($x:ident in $operand:ident),+ => $body:block) => {
            for block in 0..blocks {
                let first = block.wrapping_mul(4);
                let w = twiddles::<V, 4>(table.add(block.wrapping_mul(3)));
                $(let mut $x = butterfly::<V, 4, false>(load($operand.add(first), 1), &w);)+
                unroll!(q < 4, {
                    let $i = first | q;
                    $(V::prefetch($operand.wrapping_add($i).wrapping_add(ahead));)+
                    $(let $x = &mut $x[q];)+
                    $body
                });
                $(store($operand.add(first), 1, butterfly::<V, 4, true>($x, &w));)+
            }
        };
    }
    unsafe {
        match product {
            Product::Spectrum => row_stage::<V, 4, false>(a.cast(), 1, blocks, table),
            Product::Sum(_) => row_stage::<V, 4, true>(a.cast(), 1, blocks, table),
            Product::Square => each_point!(i, x in a => { *x = x.square() }),
            Product::Times => each_point!(i, x in a => { *x = *x * *b.add(i) }),
            Product::Isogeny(factor) => {
                let factor = Point::splat(factor);
                each_point!(i, x in a, z in b => {
                    (*x, *z) = ((*x - *z).square(), *x * *z * factor);
                });
            }
            Product::DoublingSquares => each_point!(i, x in a, z in b => {
                (*x, *z) = ((*x + *z).square(), (*x - *z).square());
            }),
            Product::DoublingCross => each_point!(i, x in a, z in b => {
                let cross = *x - *z;
                (*c.add(i), *d.add(i)) = (cross, *z);
                (*x, *z) = (*x * *z, cross * *e.add(i));
            }),
            Product::DoublingClose => each_point!(i, z in a => {
                *z = *b.add(i) * (*z + *c.add(i));
            }),
            Product::DoublingPlain => each_point!(i, x in a, z in b => {
                (*x, *z) = ((*x + *x) * *z, x.square() - z.square());
            }),
            Product::HalfDoubling(scale) => {
                let (scale, zero) = (Point::splat([scale, 0.0]), Point::splat([0.0; 2]));
                each_point!(i, s in a, r in b, t in c, z in d => {
                    let (w, twice) = (*r - *s, *s + *s);
                    (*r, *t) = (twice * (*s - *t), twice * (zero - *t));
                    (*s, *z) = (w.square(), w * *z * scale);
                });
            }
        }
    }
}

/// Writes the sum of the terms to a row of so many points, which in the buffers begins at `start`.
///
/// # Safety
/// The caller must own that row of every buffer, and `points` must be a multiple of 4.
#[inline(always)]
pub(crate) unsafe fn sum<V: Vector>(
    row: *mut f64,
    terms: &[[Linear; 2]],
    buffers: &[*mut f64],
    start: usize,
    points: usize,
) {
    let zeros = [Point::<V>::splat([0.0; 2]); 4];
    for at in (0..points).step_by(4) {
        let mut total = zeros;
        for term in terms {
            let mut factors = [zeros; 2];
            unroll!(side < 2, {
                for &(coefficient, buffer) in &term[side] {
                    let first = buffers[buffer].cast::<Point<V>>().wrapping_add(start + at);
                    let (x, c) = (
                        unsafe { load::<V, 4>(first, 1) },
                        V::splat(coefficient.into()),
                    );
                    unroll!(i < 4, {
                        factors[side][i] = x[i].scale_add(c, factors[side][i])
                    });
                    V::end_iteration();
                }
            });
            unroll!(i < 4, {
                total[i] = total[i] + factors[0][i] * factors[1][i]
            });
        }
        unsafe { store(row.cast::<Point<V>>().add(at), 1, total) };
    }
}
