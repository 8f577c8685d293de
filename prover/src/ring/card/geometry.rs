//! Transform lengths on a card, and how the kernels divide one among their work-items.

use std::fmt::Write;

use super::script::{CLOSES, OPENS, Pass};
use crate::ring::complex::Complex;
use crate::ring::modulus::{Convolution, Grid, LARGEST_ERROR, LARGEST_VALUE, Modulus, fits};

/// The points of a column. With a power of two for the rows, no length is over 1/5 above the one before.
const RUNS: [usize; 6] = [8, 9, 10, 12, 14, 15];
const COLUMN_BITS: std::ops::RangeInclusive<u32> = 4..=18;
/// The most points that a work-item transforms by itself.
const LARGEST_RADIX: usize = 16;
/// A carry must end within this many digits.
const LONGEST_HALO: usize = 8;
/// What the last round of carries adds to a digit should be this many bits smaller than its base.
const CARRY_MARGIN: f64 = 3.0;

/// The choices that affect only speed.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The points of a row in one work-item: 4, 8 or 16.
    pub points: usize,
    /// The work-items in a group of the column pass: a power of two from 32.
    pub tile: usize,
    /// The longest row that one work-group transforms: a power of two from 16 to `points`⁴.
    pub longest_row: usize,
    /// Batches under way at once. Each hides the tail of another's launch.
    pub lanes: usize,
    /// The points in a batch, for each compute unit. All lanes' should fit the second-level cache.
    pub points_per_unit: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            points: 16,
            tile: 128,
            longest_row: 4096,
            lanes: 2,
            points_per_unit: 6144,
        }
    }
}

impl Tuning {
    /// The same, within a device's limits on a work-group.
    pub(super) fn within(mut self, items: usize, local_bytes: usize) -> Self {
        let doubles = local_bytes / size_of::<f64>();
        while self.tile > 32 && (self.tile > items || 2 * LARGEST_RADIX * self.tile > doubles) {
            self.tile /= 2;
        }
        let is_too_long = |row: usize| {
            let team = row / self.points;
            team > items || row + team > doubles || row > self.points.pow(4)
        };
        while self.longest_row > 16 && is_too_long(self.longest_row) {
            self.longest_row /= 2;
        }
        self
    }
}

/// What the operations ask beyond a squaring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Need {
    /// By how many bits their products are larger than usual.
    pub headroom: f64,
    /// The largest multiplier for the carries.
    pub multiplier: u32,
}

impl Need {
    /// That of a Fermat test to base 3, and of curves.
    pub(crate) const USUAL: Self = Self {
        headroom: 0.0,
        multiplier: 3,
    };
}

/// All that the kernels are compiled for. Numbers of one geometry step together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Geometry {
    pub convolution: Convolution,
    /// The points of a column, each a complex digit or two real ones.
    pub runs: usize,
    pub columns: usize,
    /// The rounds of carries, and so the columns that a group repeats.
    pub halo: usize,
    /// The points that a work-group transforms. columns = length·fold^folds.
    pub length: usize,
    pub fold: usize,
    pub folds: u32,
    /// As in [`Tuning`].
    pub points: usize,
    pub tile: usize,
}

impl Geometry {
    /// The shortest of at least so many points that is precise enough.
    pub(crate) fn shortest(
        least: usize,
        modulus: &dyn Modulus,
        need: Need,
        tuning: &Tuning,
    ) -> Option<Self> {
        let sizes = COLUMN_BITS.flat_map(|bits| RUNS.map(|runs| (runs, 1 << bits)));
        let mut sizes = sizes.filter(|(runs, columns)| runs * columns >= least);
        sizes.find_map(|(runs, columns)| {
            let mut geometry = Self::new(modulus.convolution(), runs, columns, tuning);
            let grid = geometry.grid();
            let multiplier = f64::from(need.multiplier).min(modulus.largest_multiplier(grid));
            let bits = modulus.log_round_off(grid)? + need.headroom + multiplier.max(1.0).log2();
            let digits = (bits + CARRY_MARGIN) / modulus.log_base(grid);
            geometry.halo = (digits.ceil() as usize).max(3) - 1;
            let serves = fits(modulus, grid, need.headroom) && geometry.halo <= LONGEST_HALO;
            serves.then_some(geometry)
        })
    }

    pub(crate) fn new(
        convolution: Convolution,
        runs: usize,
        columns: usize,
        tuning: &Tuning,
    ) -> Self {
        let excess = columns.ilog2().saturating_sub(tuning.longest_row.ilog2());
        let folds = excess.div_ceil(LARGEST_RADIX.ilog2());
        let fold: usize = 1 << excess.div_ceil(folds.max(1));
        let length = columns / fold.pow(folds);
        Self {
            convolution,
            runs,
            columns,
            halo: 2,
            length,
            fold,
            folds,
            points: tuning.points.min(1 << (length.ilog2() / 2)),
            tile: tuning.tile.min(2 * columns),
        }
    }

    /// The points of the transform.
    pub(crate) fn size(self) -> usize {
        self.runs * self.columns
    }

    pub(crate) fn grid(self) -> Grid {
        let digits_in_a_point = match self.convolution {
            Convolution::Complex => 1,
            Convolution::Cyclic | Convolution::Negacyclic => 2,
        };
        Grid {
            runs: digits_in_a_point * self.runs,
            columns: self.columns,
            points: self.size(),
        }
    }

    /// The largest multiplier that the rounds of carries can absorb.
    pub(super) fn largest_multiplier(self, modulus: &dyn Modulus) -> f64 {
        let grid = self.grid();
        let room = (self.halo + 1) as f64 * modulus.log_base(grid) - CARRY_MARGIN;
        let spare = modulus.log_round_off(grid).map_or(0.0, |bits| room - bits);
        spare.exp2().min(modulus.largest_multiplier(grid)).max(1.0)
    }

    /// The transform of real cyclic digits has two real rows, where the others have one complex one.
    pub(super) fn rows(self) -> usize {
        self.runs + usize::from(self.convolution == Convolution::Cyclic)
    }

    fn tiles(self) -> usize {
        self.columns.div_ceil(self.tile - self.halo)
    }

    /// The points from one row to the next: the columns, each tile's halo, and the rest of a cache line.
    pub(super) fn stride(self) -> usize {
        self.columns + (self.halo * (self.tiles() + 1)).next_multiple_of(8)
    }

    /// The doubles in a buffer.
    pub(super) fn block(self) -> usize {
        2 * self.rows() * self.stride()
    }

    /// The rows of twiddles for the column pass.
    pub(super) fn twisted_rows(self) -> usize {
        match self.convolution {
            Convolution::Cyclic => self.runs,
            Convolution::Complex | Convolution::Negacyclic => self.runs / 2,
        }
    }

    /// The work-items for one task of a pass, and those in a work-group.
    pub(super) fn items(self, pass: Pass) -> (usize, usize) {
        let (points, team) = (self.rows() * self.columns, self.length / self.points);
        match pass {
            Pass::Fold | Pass::Unfold => (points / self.fold, team),
            Pass::Forward | Pass::Square | Pass::Combine => (points / self.points, team),
            Pass::Columns => (self.tiles() * self.tile, self.tile),
        }
    }

    /// The argument `span` of each launch of a pass.
    pub(super) fn spans(self, pass: Pass) -> Vec<usize> {
        let rising = (0..self.folds).map(|level| self.length * self.fold.pow(level));
        match pass {
            Pass::Fold => rising.rev().collect(),
            Pass::Unfold => rising.collect(),
            _ => vec![0],
        }
    }

    /// The text of the kernels.
    pub(super) fn source(self) -> String {
        let is = |convolution| usize::from(self.convolution == convolution);
        let mut source = String::new();
        for (name, value) in [
            ("COMPLEX", is(Convolution::Complex)),
            ("CYCLIC", is(Convolution::Cyclic)),
            ("RUNS", self.runs),
            ("ROWS", self.rows()),
            ("COLUMNS", self.columns),
            ("STRIDE", self.stride()),
            ("LENGTH", self.length),
            ("POINTS", self.points),
            ("FOLD", self.fold),
            ("HALO", self.halo),
            ("TILE", self.tile),
            ("OWNED", self.tile - self.halo),
            ("TILES", self.tiles()),
            ("COLUMN_ROOTS", self.length),
            (
                "FOLD_ROOTS",
                self.length + self.twisted_rows() * self.columns,
            ),
            ("CLOSES", CLOSES as usize),
            ("OPENS", OPENS as usize),
        ] {
            let _ = writeln!(source, "#define {name} {value}");
        }
        let _ = writeln!(source, "#define LARGEST_ERROR {LARGEST_ERROR:e}");
        let _ = writeln!(source, "#define LARGEST_VALUE {LARGEST_VALUE:e}");
        source += "#define RUN_ROOT_PARTS";
        for part in (0..2 * self.runs).flat_map(|i| Complex::root(i, 2 * self.runs).parts()) {
            let _ = write!(source, " {part:e},");
        }
        let kernels = [
            include_str!("dft.cl"),
            include_str!("rows.cl"),
            include_str!("columns.cl"),
        ];
        source + "\n" + &kernels.concat()
    }
}
