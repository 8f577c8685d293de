//! The part of the transform that goes across the lanes.
//!
//! Products are taken modulo xⁿ − ω, for n = 8·rows and ω = e^(2πi/d), with d = 4 or 6. Three levels split
//! that into the residues modulo x^rows − ζᵗ, one in each lane, for ζ⁸ = ω and t = 1 + d·s, with the s of
//! [`STEPS`]. Putting x = y·e^(2πi·t/dn) then turns each into a residue modulo y^rows − 1.

use std::array::from_fn;

use super::held::Held;
use super::lanes::{Complex, LANES, Row, Vector};
use super::roots::Root;
use super::size::{GRAIN, Size};

/// The first level takes s = 0 to 0 and 1. The others are a plain transform of length 4, and add even numbers.
const STEPS: [usize; LANES] = [0, 2, 1, 3, 4, 6, 5, 7];

pub(super) struct Twist {
    /// On the way in, the first level multiplies a lane's own digit and its partner's by these, in each half.
    inward: [[Row; 2]; 2],
    /// On the way back, it has these factors before and after its sums.
    outward: [Row; 2],
    /// The twist of each row.
    twists: Vec<Row>,
}

fn gather(lanes: [[f64; 2]; LANES]) -> Row {
    Row([0, 1].map(|part| lanes.map(|root| root[part].to_bits())))
}

impl Twist {
    /// `root` has the order d·n. Products come back times ω to the power `turns`.
    pub(super) fn new(Size { rows, .. }: Size, root: &Root, d: usize, turns: usize) -> Self {
        let zeta = |k: usize| root.power(rows * k).rounded();
        let weights = |flip: usize, omegas: usize, mask: usize| {
            gather(from_fn(|l| {
                zeta((1 + d * (l / 4)) * ((l ^ flip) & mask) + LANES * omegas)
            }))
        };
        let powers = STEPS.map(|s| root.power(1 + d * s).powers(rows));
        let twist = |m: usize| gather(from_fn(|l| powers[l][m]));
        Self {
            inward: [0, 1].map(|half| [0, 4].map(|flip| weights(flip, half, 7))),
            outward: [weights(0, d - turns, 3), gather(from_fn(|l| zeta(l & 4)))],
            twists: (0..rows).map(twist).collect(),
        }
    }

    /// The first level, of rows that hold the digits of a number's low half and then, if it has two, of its high one.
    #[inline(always)]
    pub(super) fn first<V: Vector<N>, const N: usize, const HALVES: usize>(
        &self,
        block: &mut [Row; GRAIN],
    ) {
        for row in block {
            let own = Held::<V, N>::load(row);
            let digits = [own.0, own.shuffle(|c, l| [c, l ^ 4]).0];
            for part in 0..LANES / N {
                let mut sum = Complex::splat([0.0; 2]);
                for (half, roots) in self.inward[..HALVES].iter().enumerate() {
                    for (root, digits) in roots.iter().zip(&digits) {
                        let Complex(low, high) = digits[part];
                        sum = root.get(part).scale_add([low, high][half], sum);
                    }
                }
                row.set(part, sum);
            }
        }
    }

    /// The other levels and the twist of the rows of block j. In one loop with the first level, the chain of
    /// steps would keep the processor waiting.
    #[inline(always)]
    pub(super) fn rest<V: Vector<N>, const N: usize>(&self, j: usize, block: &mut [Row; GRAIN]) {
        for (row, twist) in block.iter_mut().zip(&self.twists.as_chunks::<GRAIN>().0[j]) {
            let x = Held::<V, N>::load(row).exchange(2).level();
            let x = x.exchange(1).quarter_turn::<false>().level();
            x.times::<false>(twist, 0).store(row);
        }
    }

    /// Takes the rows of block j back through the twist and all three levels, to 8 times what they were.
    #[inline(always)]
    pub(super) fn back<V: Vector<N>, const N: usize>(&self, j: usize, block: &mut [Row; GRAIN]) {
        for (row, twist) in block.iter_mut().zip(&self.twists.as_chunks::<GRAIN>().0[j]) {
            let x = Held::<V, N>::load(row).times::<true>(twist, 0);
            let x = x.level().quarter_turn::<true>().exchange(1);
            x.level().exchange(2).store(row);
        }
        for row in block {
            let x = Held::<V, N>::load(row).times::<true>(&self.outward[0], 0);
            // The low lanes have the factor 1.
            x.level().times::<true>(&self.outward[1], 4).store(row);
        }
    }
}
