//! The part of the transform that goes across the lanes.
//!
//! A product has fewer than 2n digits, for n = 8·rows, so its residue modulo xⁿ − i shows them all.
//! Three levels split that into the residues modulo x^rows − e^(2πi·t/32), one in each lane, for the
//! t of [`ANGLES`]. Putting x = y·e^(2πi·t/4n) then turns each into a residue modulo y^rows − 1.

use std::array::from_fn;

use super::lanes::{Complex, LANES, Row, Vector};
use super::roots::Root;
use super::size::{GRAIN, Size};

/// The first level takes t = 1 to 1 and 17. The second adds 0 or 8, and the third 0 or 4.
const ANGLES: [usize; LANES] = [1, 17, 9, 25, 5, 21, 13, 29];

pub(super) struct Twist {
    /// The twiddles of the levels whose lanes are 1, 2 and 4 apart.
    levels: [Row; 3],
    /// The twist of row j·[`GRAIN`] + k is the product of `coarse[j]` and `fine[k]`.
    coarse: Vec<Row>,
    fine: Vec<Row>,
}

fn gather(lanes: [[f64; 2]; LANES]) -> Row {
    Row([0, 1].map(|part| lanes.map(|root| root[part].to_bits())))
}

impl Twist {
    /// `root` has the order 4n.
    pub(super) fn new(Size { rows, .. }: Size, root: &Root) -> Self {
        let level = |gap: usize| {
            let angle = |l: usize| ANGLES[l & !(2 * gap - 1)] * (l & gap);
            gather(from_fn(|l| root.power(rows * angle(l)).rounded()))
        };
        let table = |step: usize, count: usize| {
            let powers = ANGLES.map(|t| root.power(t * step).powers(count));
            (0..count)
                .map(|j| gather(from_fn(|l| powers[l][j])))
                .collect()
        };
        Self {
            levels: [1, 2, 4].map(level),
            coarse: table(GRAIN, rows / GRAIN),
            fine: table(1, GRAIN),
        }
    }

    /// Transforms the [`GRAIN`] rows of block j, or takes them back to 8 times what they were. One vector
    /// alone would keep the processor waiting, so each step takes four.
    #[inline(always)]
    pub(super) fn run<V: Vector<N>, const N: usize, const BACK: bool>(
        &self,
        j: usize,
        block: &mut [Row; GRAIN],
    ) {
        let parts = LANES / N;
        for (rows, fine) in block
            .chunks_exact_mut(4 / parts)
            .zip(self.fine.chunks_exact(4 / parts))
        {
            let mut x = [Complex::<V, N>::splat([0.0; 2]); 4];
            let mut twists = x;
            for i in 0..4 {
                let (row, part) = (i / parts, i % parts);
                x[i] = rows[row].get(part);
                twists[i] = self.coarse[j].get(part).mul::<false>(fine[row].get(part));
            }
            if BACK {
                for i in 0..4 {
                    x[i] = x[i].mul::<BACK>(twists[i]);
                }
            }
            x = self.level::<V, N, BACK>(x, if BACK { 1 } else { 4 });
            x = self.level::<V, N, BACK>(x, 2);
            x = self.level::<V, N, BACK>(x, if BACK { 4 } else { 1 });
            for i in 0..4 {
                let value = if BACK {
                    x[i]
                } else {
                    x[i].mul::<BACK>(twists[i])
                };
                rows[i / parts].set(i % parts, value);
            }
        }
    }

    /// Takes each two lanes a and b that are `gap` apart to a + w·b and a − w·b, or back.
    #[inline(always)]
    fn level<V: Vector<N>, const N: usize, const BACK: bool>(
        &self,
        mut x: [Complex<V, N>; 4],
        gap: usize,
    ) -> [Complex<V, N>; 4] {
        let (w, parts) = (&self.levels[gap.ilog2() as usize], LANES / N);
        // A vector of low lanes alone has w = 1.
        let is_twiddled = |i: usize| gap < N || i % 2 == 1;
        for (i, x) in x.iter_mut().enumerate() {
            if !BACK && is_twiddled(i) {
                *x = x.mul::<BACK>(w.get(i % parts));
            }
        }
        let before = x;
        for i in 0..4 {
            let partner = if gap < N {
                before[i].swap(gap)
            } else {
                before[i ^ 1]
            };
            let sign = |l: usize| {
                if (i * N + l) & gap == 0 {
                    1.0_f64
                } else {
                    -1.0
                }
            };
            x[i] = x[i].scale_add(V::new(from_fn(|l| sign(l).to_bits())), partner);
            if BACK && is_twiddled(i) {
                x[i] = x[i].mul::<BACK>(w.get(i % parts));
            }
        }
        x
    }
}
