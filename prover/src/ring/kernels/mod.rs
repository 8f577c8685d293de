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
mod passes;
mod portable;
mod run;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use run::Transform;

use super::Kernel;
use super::program::{MOST_OPERANDS, Product};

/// A few adjacent columns of a buffer, measured in points.
#[derive(Clone, Copy)]
struct Tile {
    data: *mut f64,
    rows: usize,
    width: usize,
    stride: usize,
}

/// The extremes met while rounding.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watch {
    /// The square of the largest distance to the lattice.
    pub error_squared: f64,
    /// The square of the largest value.
    pub size_squared: f64,
}

type RowStage = unsafe fn(*mut f64, usize, usize, *const [f64; 2]);

/// The loops for one instruction set. Pairs are indexed by `INVERSE`, or `PER_ROW` for the carry.
pub struct Routines {
    pub kernel: Kernel,
    pub lanes: usize,
    /// For the radices 2, 3, 4, 5, 7 and 8.
    row_stages: [[RowStage; 2]; 6],
    leaves: unsafe fn(Product, &[*mut f64; MOST_OPERANDS], usize, *const [f64; 2]),
    column_stage: [unsafe fn(&Tile, usize, *const f64); 2],
    first_column_stage: [unsafe fn(&Tile, *const f64, *const f64); 2],
    round: unsafe fn(&Tile, *const f64) -> Watch,
    weigh: unsafe fn(&Tile, *const f64),
    carry: [unsafe fn(&Tile, *const f64, *mut f64, f64); 2],
}

/// Compiles a generic loop as a function of its own, under the given attribute.
macro_rules! compile {
    (#[$features:meta] $generic:expr, ($($name:ident: $type:ty),*) $(-> $result:ty)?) => {{
        #[$features]
        unsafe fn routine($($name: $type),*) $(-> $result)? {
            // SAFETY: the routine has the contract of the generic loop.
            unsafe { $generic($($name),*) }
        }
        routine
    }};
}

/// Compiles a loop for both values of its last parameter.
macro_rules! pair {
    (#[$features:meta] $module:ident::$generic:ident, [$($parameter:tt)*], $signature:tt) => {[
        compile!(#[$features] $module::$generic::<$($parameter)*, false>, $signature),
        compile!(#[$features] $module::$generic::<$($parameter)*, true>, $signature),
    ]};
}

macro_rules! routines {
    (#[$features:meta] $kernel:ident, $vector:ty) => {
        routines!(#[$features] $kernel, $vector, 2 3 4 5 7 8)
    };
    (#[$features:meta] $kernel:ident, $vector:ty, $($radix:literal)*) => {
        Routines {
            kernel: Kernel::$kernel,
            lanes: <$vector as vector::Vector>::LANES,
            row_stages: [$(pair!(#[$features] rows::stage, [$vector, $radix],
                (data: *mut f64, span: usize, blocks: usize, table: *const [f64; 2]))),*],
            leaves: compile!(#[$features] rows::leaves::<$vector>, (product: Product,
                operands: &[*mut f64; MOST_OPERANDS], blocks: usize, table: *const [f64; 2])),
            column_stage: pair!(#[$features] columns::stage, [$vector],
                (tile: &Tile, span: usize, table: *const f64)),
            first_column_stage: pair!(#[$features] columns::first_stage, [$vector],
                (tile: &Tile, table: *const f64, factors: *const f64)),
            round: compile!(#[$features] carry::round::<$vector>,
                (tile: &Tile, weights: *const f64) -> Watch),
            weigh: compile!(#[$features] carry::weigh::<$vector>,
                (tile: &Tile, weights: *const f64)),
            carry: pair!(#[$features] carry::carry, [$vector],
                (tile: &Tile, bases: *const f64, carries: *mut f64, multiplier: f64)),
        }
    };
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
pub static EIGHT_LANES: Routines = routines!(
    #[inline(never)]
    Portable,
    portable::Array<8>
);

impl Routines {
    /// The loops of a kernel, if this processor can run them.
    pub fn of(kernel: Kernel) -> Option<&'static Self> {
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
