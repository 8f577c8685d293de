//! The row pass and the column pass, as sequences of kernel loops.
//!
//! Every `unsafe fn` here asks that its pointers lead into aligned buffers of the transform's
//! shape, and that no other thread touch the rows or columns that it names. The tables have the
//! sizes that the loops ask for, since `Tables::new` made them for the same shape.

use std::ops::Range;

use super::{Tile, Transform, Watch};
use crate::ring::program::{MOST_OPERANDS, Round};

const FORWARD: usize = 0;
const INVERSE: usize = 1;

/// The points that stay in the first-level cache beside their twiddles.
const CACHED_POINTS: usize = 256;

impl Transform {
    /// Transforms a row of the round's inputs, multiplies, and transforms the outputs back.
    pub(super) unsafe fn row(&self, round: &Round, buffers: &[*mut f64], row: usize) {
        let start = row * self.shape.stride() * self.shape.point();
        let operands = round.operands.map(|i| buffers[i].wrapping_add(start));
        // SAFETY: a row is the one block of the first stage.
        unsafe { self.blocks(round, operands, 0, row..row + 1) }
    }

    /// Works through some blocks of a stage: depth first, until they fit the first-level cache.
    unsafe fn blocks(
        &self,
        round: &Round,
        operands: [*mut f64; MOST_OPERANDS],
        depth: usize,
        blocks: Range<usize>,
    ) {
        let stage = &self.tables.row_stages[depth];
        let twiddles = stage.twiddles[blocks.start * (stage.radix - 1)..].as_ptr();
        let parts = blocks.start * stage.radix..blocks.end * stage.radix;
        let routines = self.routines.row_stage(stage.radix);
        // SAFETY: the operands point at these blocks, which their parts tile exactly.
        unsafe {
            if stage.span == 1 {
                return (self.routines.leaves)(round.product, &operands, blocks.len(), twiddles);
            }
            for &data in &operands[..round.inputs().len()] {
                routines[FORWARD](data, stage.span, blocks.len(), twiddles);
            }
            if parts.len() * stage.span * round.inputs().len() <= CACHED_POINTS {
                self.blocks(round, operands, depth + 1, parts);
            } else {
                for (i, part) in parts.enumerate() {
                    let offset = i * stage.span * self.shape.point();
                    let operands = operands.map(|data| data.wrapping_add(offset));
                    self.blocks(round, operands, depth + 1, part..part + 1);
                }
            }
            for &data in &operands[..round.outputs().len()] {
                routines[INVERSE](data, stage.span, blocks.len(), twiddles);
            }
        }
    }

    fn tile(&self, buffer: *mut f64, column: usize) -> Tile {
        Tile {
            data: buffer.wrapping_add(column * self.shape.point()),
            rows: self.shape.rows,
            width: self.shape.width,
            stride: self.stride,
        }
    }

    /// Weights the digits of the tile that starts at `column`, and transforms its columns.
    pub(super) unsafe fn open(&self, buffer: *mut f64, column: usize) {
        let (tile, tables) = (self.tile(buffer, column), &self.tables);
        let factors = tables.column_factors[FORWARD][column * self.shape.point()..].as_ptr();
        // SAFETY: the caller owns the tile.
        unsafe {
            (self.routines.weigh)(&tile, tables.run_weights[FORWARD].as_ptr());
            let first = tables.column_stages[0].as_ptr();
            self.routines.first_column_stage[FORWARD](&tile, first, factors);
            for (depth, table) in tables.column_stages.iter().enumerate().skip(1) {
                let span = tile.rows >> (2 * depth + 2);
                self.routines.column_stage[FORWARD](&tile, span, table.as_ptr());
            }
        }
    }

    /// The inverse of [`Self::open`], which leaves whole but uncarried digits.
    pub(super) unsafe fn close(&self, buffer: *mut f64, column: usize) -> Watch {
        let (tile, tables) = (self.tile(buffer, column), &self.tables);
        let factors = tables.column_factors[INVERSE][column * self.shape.point()..].as_ptr();
        // SAFETY: the caller owns the tile.
        unsafe {
            for (depth, table) in tables.column_stages.iter().enumerate().skip(1).rev() {
                let span = tile.rows >> (2 * depth + 2);
                self.routines.column_stage[INVERSE](&tile, span, table.as_ptr());
            }
            let first = tables.column_stages[0].as_ptr();
            self.routines.first_column_stage[INVERSE](&tile, first, factors);
            (self.routines.round)(&tile, tables.run_weights[INVERSE].as_ptr())
        }
    }

    /// Multiplies some columns of digits and passes `carries`, a point for each row, through them.
    pub(super) unsafe fn carry(
        &self,
        buffer: *mut f64,
        columns: Range<usize>,
        carries: *mut f64,
        multiplier: u32,
    ) {
        for column in columns {
            let (routine, bases) = match self.tables.base_of_column.get(column) {
                Some(&base) => (
                    self.routines.carry[0],
                    &self.tables.bases[usize::from(base)],
                ),
                None => (self.routines.carry[1], &self.tables.last_bases),
            };
            let tile = self.tile(buffer, column);
            // SAFETY: the caller owns the column and the carries.
            unsafe { routine(&tile, bases.as_ptr(), carries, multiplier.into()) };
        }
    }

    /// Adds the carries that left the column before into four columns, which absorb them.
    pub(super) unsafe fn absorb(&self, buffer: *mut f64, column: usize, carries: &mut [f64]) {
        let (lanes, point) = (self.shape.lanes, self.shape.point());
        if column == 0 {
            // Each run carries into the next, and the last into the first, because g·wᵉ = 1.
            carries.rotate_right(point);
            carries[..lanes].rotate_right(1);
            carries[lanes..point].rotate_right(1);
        }
        // SAFETY: the caller owns the columns, and `carries` has a point for each row.
        unsafe {
            self.carry(buffer, column..column + 3, carries.as_mut_ptr(), 1);
            for (row, carry) in carries.chunks(point).enumerate() {
                let digit = buffer.add((row * self.stride + column + 3) * point);
                for (i, value) in carry.iter().enumerate() {
                    *digit.add(i) += value;
                }
            }
        }
    }
}
