//! The transform stages of the column pass: radix 4, with different twiddles in each lane.

use super::Tile;
use super::rows::{butterfly, load, store};
use super::vector::{Point, Vector};

/// A stage below the first, on blocks of 4·`span` rows.
///
/// # Safety
/// The caller must own the tile, and `table` must hold 3 points for each block.
#[inline(always)]
pub(crate) unsafe fn column_stage<V: Vector, const INVERSE: bool>(
    tile: &Tile,
    span: usize,
    table: *const f64,
) {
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
