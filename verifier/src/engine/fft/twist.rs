//! The part of the transform that goes across the lanes.
//!
//! A product has fewer than 2n digits, for n = 8·rows, so its residue modulo xⁿ − i shows them all.
//! Three levels split that into the residues modulo x^rows − ζᵗ, one in each lane, for ζ = e^(2πi/32) and
//! the t of [`ANGLES`]. Putting x = y·e^(2πi·t/4n) then turns each into a residue modulo y^rows − 1.

use std::array::from_fn;

use super::held::Held;
use super::lanes::{Complex, LANES, Row, Vector};
use super::roots::Root;
use super::size::{GRAIN, Size};

/// The first level takes t = 1 to 1 and 5. The others are a plain transform of length 4, and add multiples of 8.
const ANGLES: [usize; LANES] = [1, 9, 5, 13, 17, 25, 21, 29];

pub(super) struct Twist {
    /// On the way in, the first level multiplies a lane's own digit and its partner's by these.
    inward: [Row; 2],
    /// On the way back, it has these factors before and after its sums.
    outward: [Row; 2],
    /// The twist of each row.
    twists: Vec<Row>,
}

fn gather(lanes: [[f64; 2]; LANES]) -> Row {
    Row([0, 1].map(|part| lanes.map(|root| root[part].to_bits())))
}

impl Twist {
    /// `root` has the order 4n.
    pub(super) fn new(Size { rows, .. }: Size, root: &Root) -> Self {
        let zeta = |k: usize| root.power(rows * k).rounded();
        let weights =
            |digit: fn(usize) -> usize| gather(from_fn(|l| zeta((1 + (l & 4)) * digit(l))));
        let powers = ANGLES.map(|t| root.power(t).powers(rows));
        let twist = |m: usize| gather(from_fn(|l| powers[l][m]));
        Self {
            inward: [weights(|l| l), weights(|l| l ^ 4)],
            outward: [weights(|l| l & 3), gather(from_fn(|l| zeta(l & 4)))],
            twists: (0..rows).map(twist).collect(),
        }
    }

    /// The first level, of a row of digits.
    #[inline(always)]
    pub(super) fn first<V: Vector<N>, const N: usize>(&self, digits: [V; 2], row: &mut Row) {
        let own = Held(digits.map(|digit| Complex(digit, digit)));
        let partners = own.shuffle(|c, l| [c, l ^ 4]);
        for part in 0..LANES / N {
            let (Complex(re, im), digit) = (self.inward[0].get::<V, N>(part), own.0[part].0);
            let rest = Complex(re.mul(digit), im.mul(digit));
            row.set(
                part,
                self.inward[1].get(part).scale_add(partners.0[part].0, rest),
            );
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
