//! Runs a program on a team of threads. This is the safe face of the kernels.
//!
//! Each member owns some rows during a row pass and some columns during a column pass, and a
//! barrier separates any two passes. So no two threads ever touch one point at the same time.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::{Routines, Watch};
use crate::ring::program::{MOST_ACTIVE, Program, Round};
use crate::ring::shape::{Buffer, Shape};
use crate::ring::tables::Tables;
use crate::ring::team::{self, Member};

/// A wrong digit passes only if its error is above 1 − 0.4, while no other lies between.
const LARGEST_ERROR: f64 = 0.4;
/// Much above this, a double has too few fractional bits to show its round-off.
const LARGEST_VALUE: f64 = (3u64 << 48) as f64;

impl Watch {
    /// Whether the rounded digits can be trusted.
    pub(crate) fn is_safe(self) -> bool {
        self.error_squared <= LARGEST_ERROR.powi(2) && self.size_squared <= LARGEST_VALUE.powi(2)
    }

    fn include(&mut self, other: Self) {
        self.error_squared = self.error_squared.max(other.error_squared);
        self.size_squared = self.size_squared.max(other.size_squared);
    }
}

/// The weighted transform of one length for one modulus.
pub(crate) struct Transform {
    pub(super) routines: &'static Routines,
    pub(super) shape: Shape,
    pub(super) stride: usize,
    pub(super) tables: Tables,
}

/// What the members of a team share.
struct Job<'a> {
    transform: &'a Transform,
    buffers: Vec<*mut f64>,
    state: usize,
    /// For each member, the carries out of its last column, for each output.
    carries: Vec<[Mutex<Buffer>; MOST_ACTIVE]>,
    failed: AtomicBool,
}

// SAFETY: the members use the pointers as the module's comment describes.
unsafe impl Sync for Job<'_> {}

impl Transform {
    pub(crate) fn new(routines: &'static Routines, tables: Tables, shape: Shape) -> Self {
        assert_eq!(shape.lanes, routines.lanes);
        Self {
            routines,
            shape,
            stride: shape.stride(),
            tables,
        }
    }

    /// The most threads that can share the work.
    pub(crate) fn most_threads(&self) -> usize {
        self.shape.rows.min(self.shape.columns / self.shape.width)
    }

    /// Runs some steps on the first `state` buffers. It stops early, leaving rubbish, if the result is not [`Watch::is_safe`].
    pub(crate) fn run(
        &self,
        program: &Program,
        steps: Range<u32>,
        buffers: &mut [Buffer],
        state: usize,
        threads: usize,
    ) -> Watch {
        assert!(buffers.iter().all(|b| b.len() == self.shape.doubles()));
        let threads = threads.clamp(1, self.most_threads());
        let carries = |_| Mutex::new(self.no_carries());
        let job = Job {
            transform: self,
            state,
            buffers: buffers.iter_mut().map(|b| b.as_mut_ptr()).collect(),
            carries: (0..threads).map(|_| std::array::from_fn(carries)).collect(),
            failed: AtomicBool::new(false),
        };
        let mut watch = Watch::default();
        for seen in team::run(threads, |member| job.work(member, program, steps.clone())) {
            watch.include(seen);
        }
        watch
    }

    /// Brings digits back to their usual size, after a sum.
    pub(crate) fn normalise(&self, digits: &mut Buffer) {
        assert_eq!(digits.len(), self.shape.doubles());
        let (digits, mut carries) = (digits.as_mut_ptr(), self.no_carries());
        // SAFETY: both buffers are borrowed whole, and have the right sizes.
        unsafe {
            self.carry(digits, 0..self.shape.columns, &mut carries);
            self.absorb(digits, 0, &mut carries);
        }
    }

    fn no_carries(&self) -> Buffer {
        Buffer::zeros(self.shape.rows * self.shape.point())
    }
}

impl Job<'_> {
    fn work(&self, member: &Member, program: &Program, steps: Range<u32>) -> Watch {
        let (transform, mut watch) = (self.transform, Watch::default());
        let Shape {
            rows,
            columns,
            width,
            ..
        } = transform.shape;
        let (rows, tiles) = (member.share(rows), member.share(columns / width));
        if steps.is_empty() {
            return watch;
        }
        for input in 0..self.state {
            for tile in tiles.clone() {
                // SAFETY: this member owns the tile until the next barrier.
                unsafe { transform.open(self.buffers[input], tile * width) };
            }
        }
        for step in steps.clone() {
            let rounds = program.rounds(step);
            for (i, round) in rounds.iter().enumerate() {
                member.wait();
                for row in rows.clone() {
                    // SAFETY: this member owns the row until the next barrier.
                    unsafe { transform.row(round, &self.buffers, row) };
                }
                member.wait();
                let reopen = |buffer: usize| {
                    step + 1 < steps.end
                        || rounds[i + 1..].iter().any(|r| r.inputs().contains(&buffer))
                };
                if !self.columns(member, round, &tiles, reopen, &mut watch) {
                    return watch;
                }
            }
        }
        watch
    }

    /// The column pass, with the next forward transform of the outputs that are to `reopen`.
    /// All members return the same answer: whether the round is safe.
    fn columns(
        &self,
        member: &Member,
        round: &Round,
        tiles: &Range<usize>,
        reopen: impl Fn(usize) -> bool,
        watch: &mut Watch,
    ) -> bool {
        let (transform, width) = (self.transform, self.transform.shape.width);
        let carries = |member: usize, i: usize| {
            self.carries[member][i]
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        for (i, &output) in round.outputs().iter().enumerate() {
            let (buffer, reopen) = (self.buffers[output], reopen(output));
            let mut carries = carries(member.index, i);
            carries.fill(0.0);
            for tile in tiles.clone() {
                // The first tile stays as digits until the carries into it are known.
                let (column, reopen) = (tile * width, reopen && tile != tiles.start);
                // SAFETY: this member owns the tile until the next row pass.
                watch.include(unsafe {
                    transform.close(buffer, column, &mut carries, round.multiplier, reopen)
                });
            }
            // A maximum can lose a NaN, but a chain of carries keeps it to the end.
            if !carries
                .iter()
                .fold(true, |all, carry| all & carry.is_finite())
            {
                watch.size_squared = f64::INFINITY;
            }
        }
        if !watch.is_safe() {
            self.failed.store(true, Relaxed);
        }
        member.wait();
        for (i, &output) in round.outputs().iter().enumerate() {
            let (buffer, column) = (self.buffers[output], tiles.start * width);
            // SAFETY: this member still owns its first tile.
            unsafe {
                transform.absorb(buffer, column, &mut carries(member.previous(), i));
                if reopen(output) {
                    transform.open(buffer, column);
                }
            }
        }
        !self.failed.load(Relaxed)
    }
}
