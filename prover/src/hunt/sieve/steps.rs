//! Shanks's baby steps and giant steps, with a hash table that is hardly ever cleared.

use super::field::Field;

/// Independent chains of products, enough to keep the multiplier busy.
const LANES: usize = 4;
/// Few enough slots to stay in cache, and enough that a giant step seldom finds one taken.
const SLOTS: usize = 1 << 14;
const MOST_BABIES: usize = 1 << 11;

/// The baby steps of one search. Steps are numbered on from search to search, so a link to a
/// number below the search's first is a link to nothing.
pub(crate) struct Steps {
    /// The number of the last step whose value has these low bits.
    heads: [u16; SLOTS],
    /// For each step, the number of the one before it in its slot.
    links: [u16; MOST_BABIES],
    values: [u64; MOST_BABIES],
    next_number: usize,
}

/// x, x², x³ and x⁴.
#[inline(always)]
fn first_powers(field: Field, x: u64) -> [u64; LANES] {
    let square = field.mul(x, x);
    [x, square, field.mul(square, x), field.mul(square, square)]
}

impl Steps {
    pub(crate) fn new() -> Box<Self> {
        Box::new(Self {
            heads: [0; SLOTS],
            links: [0; MOST_BABIES],
            values: [0; MOST_BABIES],
            next_number: 1,
        })
    }

    /// Reports every x below `count` with c·gˣ = 1, once each and in no order. g is not zero.
    ///
    /// With m baby steps, x = mi − j for one j in 1..=m, and then c·(gᵐ)ⁱ = gʲ. The table keeps
    /// equal values, so a g of small order needs no care.
    #[inline(always)]
    pub(crate) fn solve(
        &mut self,
        field: Field,
        g: u64,
        c: u64,
        count: u32,
        mut report: impl FnMut(u32),
    ) {
        let babies = ((count as f32).sqrt() as usize + 1).next_multiple_of(LANES);
        let babies = babies.min(MOST_BABIES);
        let first = self.fill(field, g, babies);
        let strides = first_powers(field, self.values[babies - 1]);
        let mut giants = strides.map(|stride| field.mul(c, stride));
        let mut start = 0;
        while start < count as usize {
            for (lane, giant) in giants.iter_mut().enumerate() {
                let mut number = self.heads[*giant as usize % SLOTS];
                while number >= first {
                    let baby = usize::from(number - first);
                    let x = start + (lane + 1) * babies - (baby + 1);
                    if self.values[baby] == *giant && x < count as usize {
                        report(x as u32);
                    }
                    number = self.links[baby];
                }
                *giant = field.mul(*giant, strides[LANES - 1]);
            }
            start += LANES * babies;
        }
    }

    /// Stores g, g², … and returns the number of the first.
    #[inline(always)]
    fn fill(&mut self, field: Field, g: u64, babies: usize) -> u16 {
        if self.next_number + babies > usize::from(u16::MAX) {
            self.heads.fill(0);
            self.next_number = 1;
        }
        let first = self.next_number as u16;
        self.next_number += babies;
        let mut powers = first_powers(field, g);
        let (stride, mut number) = (powers[LANES - 1], first);
        let values = self.values[..babies].as_chunks_mut::<LANES>().0;
        for (values, links) in values.iter_mut().zip(self.links.as_chunks_mut::<LANES>().0) {
            for lane in 0..LANES {
                let head = &mut self.heads[powers[lane] as usize % SLOTS];
                (values[lane], links[lane]) = (powers[lane], std::mem::replace(head, number));
                powers[lane] = field.mul(powers[lane], stride);
                number = number.wrapping_add(1);
            }
        }
        first
    }
}
