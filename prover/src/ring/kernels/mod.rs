//! The inner loops, written once over a vector type and compiled for each instruction set.
//!
//! Every routine works on raw pointers, because threads share a buffer by rows in one pass and by
//! columns in the next. Data and tables of points must be aligned to a vector.

#![allow(unsafe_code)]

// In these three, each `unsafe` block only follows pointers that its function's contract covers.
#[allow(clippy::undocumented_unsafe_blocks)]
mod carry;
#[allow(clippy::undocumented_unsafe_blocks)]
mod columns;
#[allow(clippy::undocumented_unsafe_blocks)]
mod rows;

mod dft;
#[cfg(target_arch = "x86_64")]
pub(super) mod ifma;
mod passes;
mod portable;
mod run;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use run::Transform;

use super::Kernel;
use super::form::Linear;
use super::program::{MOST_OPERANDS, Product};

/// A few adjacent columns of a buffer, measured in points.
#[derive(Clone, Copy)]
struct Tile {
    data: *mut f64,
    rows: usize,
    width: usize,
    stride: usize,
}

/// The tables on one side of the carries: forward or inverse.
struct Side {
    /// The three points of the first stage.
    twiddles: *const f64,
    /// A point for each column.
    factors: *const f64,
    /// A matrix for each row, in carry order.
    weights: *const f64,
    /// For real digits, a point for each lane.
    mixers: *const f64,
}

/// The bases of a column: one for all rows if `step` is 0, and one for each if it is 1.
#[derive(Clone, Copy)]
struct Bases {
    first: *const f64,
    step: usize,
}

/// The extremes met while rounding.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watch {
    /// The square of the largest distance to the lattice.
    pub error_squared: f64,
    /// The square of the largest value.
    pub size_squared: f64,
}

type Turn = unsafe fn(&Tile, &[Side; 2], &[Bases], *mut f64, f64) -> Watch;
type RowStage = unsafe fn(*mut f64, usize, usize, *const [f64; 2]);

type Sum = unsafe fn(*mut f64, &[[Linear; 2]], &[*mut f64], usize, usize);

struct Turns {
    open: Turn,
    /// Without and with opening again.
    close: [Turn; 2],
}

/// The loops for one instruction set. Pairs are indexed by `INVERSE`.
pub(crate) struct Routines {
    pub kernel: Kernel,
    pub lanes: usize,
    /// For the radices 2, 3, 4, 5, 7 and 8.
    row_stages: [[RowStage; 2]; 6],
    leaves: unsafe fn(Product, &[*mut f64; MOST_OPERANDS], usize, *const [f64; 2], usize),
    column_stage: [unsafe fn(&Tile, usize, *const f64); 2],
    sum: Sum,
    /// For complex digits, and for real ones.
    turns: [Turns; 2],
    carry: unsafe fn(&Tile, &Bases, *mut f64),
}

/// Without this, vectors are spilled to addresses that straddle cache lines.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct Line(#[allow(dead_code)] u8);
    std::hint::black_box(&mut Line(0));
}

/// Compiles generic loops for one vector type, each as a function of its own with the attribute.
macro_rules! compile {
    (#[$features:meta] $vector:ty; $(
        $module:ident::$name:ident<$($constant:ident: $kind:ty),*>($($argument:ident: $type:ty),*)
        $(-> $result:ty)?;
    )*) => {$(
        #[$features]
        unsafe fn $name<$(const $constant: $kind),*>($($argument: $type),*) $(-> $result)? {
            align_stack();
            // SAFETY: this function has the contract of the generic loop.
            unsafe { $module::$name::<$vector, $($constant),*>($($argument),*) }
        }
    )*};
}

macro_rules! routines {
    (#[$features:meta] $kernel:ident, $vector:ty) => {{
        compile! {
            #[$features] $vector;
            rows::row_stage<R: usize, INVERSE: bool>(
                data: *mut f64, span: usize, blocks: usize, table: *const [f64; 2]);
            rows::leaves<>(product: Product, operands: &[*mut f64; MOST_OPERANDS], blocks: usize,
                table: *const [f64; 2], ahead: usize);
            columns::column_stage<INVERSE: bool>(tile: &Tile, span: usize, table: *const f64);
            rows::sum<>(row: *mut f64, terms: &[[Linear; 2]], buffers: &[*mut f64], start: usize,
                points: usize);
            carry::turn<REAL: bool, CLOSE: bool, OPEN: bool>(tile: &Tile, sides: &[Side; 2],
                bases: &[Bases], carries: *mut f64, multiplier: f64) -> Watch;
            carry::carry<>(tile: &Tile, bases: &Bases, carries: *mut f64);
        }
        const fn radix<const R: usize>() -> [RowStage; 2] {
            [row_stage::<R, false>, row_stage::<R, true>]
        }
        const fn turns<const REAL: bool>() -> Turns {
            Turns {
                open: turn::<REAL, false, true>,
                close: [turn::<REAL, true, false>, turn::<REAL, true, true>],
            }
        }
        Routines {
            kernel: Kernel::$kernel,
            lanes: <$vector as vector::Vector>::LANES,
            row_stages: [
                radix::<2>(),
                radix::<3>(),
                radix::<4>(),
                radix::<5>(),
                radix::<7>(),
                radix::<8>(),
            ],
            leaves,
            column_stage: [column_stage::<false>, column_stage::<true>],
            sum,
            turns: [turns::<false>(), turns::<true>()],
            carry,
        }
    }};
}

#[cfg(target_arch = "x86_64")]
static AVX512: Routines = routines!(
    #[target_feature(enable = "avx512f")]
    Avx512,
    x86::Avx512
);
#[cfg(target_arch = "x86_64")]
static AVX2: Routines = routines!(
    #[target_feature(enable = "avx2,fma")]
    Avx2,
    x86::Avx2
);
static PORTABLE: Routines = routines!(
    #[inline(never)]
    Portable,
    portable::Array<2>
);

/// The eight-lane logic of AVX-512, for testing on any processor.
#[cfg(test)]
pub(crate) static EIGHT_LANES: Routines = routines!(
    #[inline(never)]
    Portable,
    portable::Array<8>
);

impl Routines {
    /// The loops of a kernel, if this processor can run them.
    pub(crate) fn of(kernel: Kernel) -> Option<&'static Self> {
        kernel.is_available().then_some(match kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => &AVX512,
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => &AVX2,
            _ => &PORTABLE,
        })
    }

    fn row_stage(&self, radix: usize) -> [RowStage; 2] {
        self.row_stages[if radix < 6 { radix - 2 } else { radix - 3 }]
    }
}
