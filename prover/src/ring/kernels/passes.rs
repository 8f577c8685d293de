//! The row pass and the column pass, as sequences of kernel loops.
//!
//! Every `unsafe fn` here asks that its pointers lead into aligned buffers of the transform's
//! shape, and that no other thread touch the rows or columns that it names. The tables have the
//! sizes that the loops ask for, since a `Layout` made them for the same shape.

use std::ops::Range;

use super::{Bases, Side, Tile, Transform, Turns, Watch};
use crate::ring::program::{MOST_OPERANDS, Product, Round};
use crate::ring::shape::{MOST_LANES, MOST_WIDTH};

const FORWARD: usize = 0;
const INVERSE: usize = 1;

/// The points that stay in the first-level cache beside their twiddles.
const CACHED_POINTS: usize = 256;

impl Transform {
    /// Transforms a row of the round's inputs, multiplies, and transforms the outputs back. Meanwhile it
    /// fetches the next row, if that `is_wanted` on this core.
    pub(super) unsafe fn row(
        &self,
        round: &Round,
        buffers: &[*mut f64],
        row: usize,
        is_wanted: bool,
    ) {
        let start = row * self.shape.stride() * self.shape.point();
        let operands = round.operands.map(|i| buffers[i].wrapping_add(start));
        if let Product::Sum(terms) = round.product {
            let points = start / self.shape.point();
            // SAFETY: the caller owns this row of every buffer.
            unsafe { (self.routines.sum)(operands[0], terms, buffers, points, self.shape.columns) };
        }
        let ahead = if is_wanted { self.stride } else { 0 };
        // SAFETY: a row is the one block of the first stage.
        unsafe { self.blocks(round, operands, 0, row..row + 1, ahead) }
    }

    /// Works through some blocks of a stage: depth first, until they fit the first-level cache.
    unsafe fn blocks(
        &self,
        round: &Round,
        operands: [*mut f64; MOST_OPERANDS],
        depth: usize,
        blocks: Range<usize>,
        ahead: usize,
    ) {
        let stage = &self.tables.row_stages[depth];
        let twiddles = stage.twiddles[blocks.start * (stage.radix - 1)..].as_ptr();
        let parts = blocks.start * stage.radix..blocks.end * stage.radix;
        let routines = self.routines.row_stage(stage.radix);
        // SAFETY: the operands point at these blocks, which their parts tile exactly.
        unsafe {
            if stage.span == 1 {
                return (self.routines.leaves)(
                    round.product,
                    &operands,
                    blocks.len(),
                    twiddles,
                    ahead,
                );
            }
            for &data in &operands[..round.inputs().len()] {
                routines[FORWARD](data, stage.span, blocks.len(), twiddles);
            }
            if parts.len() * stage.span * round.inputs().len() <= CACHED_POINTS {
                self.blocks(round, operands, depth + 1, parts, ahead);
            } else {
                for (i, part) in parts.enumerate() {
                    let offset = i * stage.span * self.shape.point();
                    let operands = operands.map(|data| data.wrapping_add(offset));
                    self.blocks(round, operands, depth + 1, part..part + 1, ahead);
                }
            }
            for &data in &operands[..round.outputs().len()] {
                routines[INVERSE](data, stage.span, blocks.len(), twiddles);
            }
        }
    }

    fn turns(&self) -> &Turns {
        &self.routines.turns[usize::from(self.tables.mixers.is_some())]
    }

    fn tile(&self, buffer: *mut f64, column: usize) -> Tile {
        Tile {
            data: buffer.wrapping_add(column * self.shape.point()),
            rows: self.shape.rows,
            width: self.shape.width,
            stride: self.stride,
        }
    }

    fn sides(&self, column: usize) -> [Side; 2] {
        let side = |side: usize| Side {
            twiddles: self.tables.column_stages[0].as_ptr(),
            factors: self.tables.column_factors[side][column * self.shape.point()..].as_ptr(),
            weights: self.tables.run_weights[side].as_ptr(),
            mixers: (self.tables.mixers.as_ref())
                .map_or(std::ptr::null(), |pair| pair[side].as_ptr()),
        };
        [side(FORWARD), side(INVERSE)]
    }

    fn bases(&self, column: usize) -> Bases {
        let (table, step) = match self.tables.base_of_column.get(column) {
            Some(&base) => (&self.tables.bases[usize::from(base)], 0),
            None => (&self.tables.last_bases, 1),
        };
        Bases {
            first: table.as_ptr(),
            step,
        }
    }

    /// The stages down the columns but the first, in one direction.
    unsafe fn lower_stages(&self, tile: &Tile, direction: usize) {
        let stages = &self.tables.column_stages;
        for i in 1..stages.len() {
            let depth = if direction == FORWARD {
                i
            } else {
                stages.len() - i
            };
            let (span, table) = (tile.rows >> (2 * depth + 2), stages[depth].as_ptr());
            // SAFETY: the caller owns the tile.
            unsafe { self.routines.column_stage[direction](tile, span, table) };
        }
    }

    /// Weights the digits of the tile that starts at `column`, and transforms its columns.
    pub(super) unsafe fn open(&self, buffer: *mut f64, column: usize) {
        let (tile, bases) = (self.tile(buffer, column), [self.bases(column); MOST_WIDTH]);
        // SAFETY: the caller owns the tile, and opening reads neither bases nor carries.
        unsafe {
            (self.turns().open)(
                &tile,
                &self.sides(column),
                &bases[..tile.width],
                std::ptr::null_mut(),
                1.0,
            );
            self.lower_stages(&tile, FORWARD);
        }
    }

    /// Undoes [`Self::open`], multiplies the digits and carries, and perhaps opens them again.
    pub(super) unsafe fn close(
        &self,
        buffer: *mut f64,
        column: usize,
        carries: &mut [f64],
        multiplier: u32,
        reopen: bool,
    ) -> Watch {
        let (tile, sides) = (self.tile(buffer, column), self.sides(column));
        let bases: [_; MOST_WIDTH] = std::array::from_fn(|i| self.bases(column + i));
        let (close, carries) = (
            self.turns().close[usize::from(reopen)],
            carries.as_mut_ptr(),
        );
        // SAFETY: the caller owns the tile, and `carries` has a point for each row.
        unsafe {
            self.lower_stages(&tile, INVERSE);
            let watch = close(
                &tile,
                &sides,
                &bases[..tile.width],
                carries,
                multiplier.into(),
            );
            if reopen {
                self.lower_stages(&tile, FORWARD);
            }
            watch
        }
    }

    /// Passes `carries`, a point for each row in carry order, through some columns of digits.
    pub(super) unsafe fn carry(
        &self,
        buffer: *mut f64,
        columns: Range<usize>,
        carries: &mut [f64],
    ) {
        for column in columns {
            let (tile, bases) = (self.tile(buffer, column), self.bases(column));
            // SAFETY: the caller owns the column.
            unsafe { (self.routines.carry)(&tile, &bases, carries.as_mut_ptr()) };
        }
    }

    /// Adds the carries that left the column before into four columns, which absorb them.
    pub(super) unsafe fn absorb(&self, buffer: *mut f64, column: usize, carries: &mut [f64]) {
        let point = self.shape.point();
        if column == 0 {
            // Each run carries into the next, and the last into the first, because g·wᵉ = 1.
            // In carry order, the next is a group on, or else a quarter on, or else a lane on.
            carries.rotate_right(4 * point);
            carries[..4 * point].rotate_right(point);
            let mut last = [0.0; 2 * MOST_LANES];
            last[..point].copy_from_slice(&carries[..point]);
            for (carry, &from) in carries.iter_mut().zip(&self.tables.carried_from) {
                *carry = last[from];
            }
        }
        // SAFETY: the caller owns the columns, and `carries` has a point for each row.
        unsafe {
            self.carry(buffer, column..column + 3, carries);
            for (place, carry) in carries.chunks(point).enumerate() {
                let row = self.shape.carried_row(place);
                let digit = buffer.add((row * self.stride + column + 3) * point);
                for (i, value) in carry.iter().enumerate() {
                    *digit.add(i) += value;
                }
            }
        }
    }
}
