//! The transform stages of the column pass: radix 4, with different twiddles in each lane.

use super::Tile;
use super::rows::{butterfly, load, store};
use super::vector::{Point, Vector, unroll};

/// A stage below the first, on blocks of 4·`span` rows.
///
/// # Safety
/// The caller must own the tile, and `table` must hold 3 points for each block.
#[inline(always)]
pub unsafe fn stage<V: Vector, const INVERSE: bool>(tile: &Tile, span: usize, table: *const f64) {
    let Tile {
        data,
        rows,
        width,
        stride,
    } = *tile;
    let (mut row, mut table) = (data.cast::<Point<V>>(), table.cast::<Point<V>>());
    let (step, mut done) = (span * stride, 0);
    while done < rows {
        unsafe {
            let w = [*table, *table, *table.add(1), *table.add(2)];
            for _ in 0..span {
                for column in 0..width {
                    let at = row.add(column);
                    store(at, step, butterfly::<V, 4, INVERSE>(load(at, step), &w));
                }
                row = row.wrapping_add(stride);
            }
            table = table.add(3);
        }
        row = row.wrapping_add(3 * step);
        done += 4 * span;
    }
}

/// The first stage, which also multiplies each column by its factor (conjugated in the inverse).
///
/// # Safety
/// The caller must own the tile, `table` must hold 3 points, and `factors` one for each column.
#[inline(always)]
pub unsafe fn first_stage<V: Vector, const INVERSE: bool>(
    tile: &Tile,
    table: *const f64,
    factors: *const f64,
) {
    let Tile {
        data,
        rows,
        width,
        stride,
    } = *tile;
    let (table, step) = (table.cast::<Point<V>>(), rows / 4 * stride);
    for column in 0..width {
        unsafe {
            let mut w = [*factors.cast::<Point<V>>().add(column); 4];
            unroll!(i < 3, {
                w[i + 1] = w[0] * *table.add(i);
            });
            let mut at = data.cast::<Point<V>>().add(column);
            for _ in 0..rows / 4 {
                let mut x = load(at, step);
                if !INVERSE {
                    x[0] = x[0] * w[0];
                }
                x = butterfly::<V, 4, INVERSE>(x, &w);
                if INVERSE {
                    x[0] = x[0].twiddle::<true>(w[0]);
                }
                store(at, step, x);
                at = at.wrapping_add(stride);
            }
        }
    }
}
