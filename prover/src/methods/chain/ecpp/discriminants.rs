//! The discriminants to try, the most promising first.
//!
//! Each is a product of a few small prime discriminants, so that a few square roots serve them all.
//! That is Shallit's idea.

use std::array::from_fn;

use super::cost::Costs;
use crate::math::class_polynomial::class_numbers;
use crate::math::smooth;

const GREATEST_DELTA: u64 = 1 << 24;
/// The least product of eight prime discriminants is beyond that.
const MOST_FACTORS: usize = 7;
const _: () = assert!(3 * 4 * 5 * 7 * 11 * 13 * 17 * 19 > GREATEST_DELTA);

pub(super) struct Discriminant {
    /// It is −delta.
    pub delta: u32,
    factors: ([u16; MOST_FACTORS], u8),
    /// How many orders it gives on average, for an n of which each factor is a residue.
    pub orders: f64,
    /// The cost of its curve.
    pub cost: f64,
}

impl Discriminant {
    /// The places of its factors in [`Table::primes`].
    pub(super) fn factors(&self) -> impl Iterator<Item = usize> {
        let (places, count) = self.factors;
        places.into_iter().take(count.into()).map(usize::from)
    }
}

pub(super) struct Table {
    /// The prime discriminants −3, −4, 5, −7, 8, −8, −11, 13 and so on.
    pub primes: Vec<i32>,
    pub entries: Vec<Discriminant>,
}

impl Table {
    /// The size of the table for numbers of so many bits. Sizes go up by halves of an octave.
    pub(super) fn size(bits: u32) -> u32 {
        let octave = bits.max(192).next_power_of_two();
        if bits <= octave / 4 * 3 {
            octave / 4 * 3
        } else {
            octave
        }
    }

    pub(super) fn new(size: u32) -> Self {
        let costs = Costs::new(size);
        let bound = (u64::from(size).pow(2) / 10).min(GREATEST_DELTA) as u32;
        let odd = smooth::primes().skip(1).map(|p| p as i32);
        let signed = odd
            .take_while(|&p| p <= size as i32 / 2)
            .map(|p| p * (2 - p % 4));
        let mut primes: Vec<_> = signed.chain([-4, 8, -8]).collect();
        primes.sort_by_key(|p| p.abs());

        let numbers = class_numbers(bound);
        let (tests, cornacchia) = (costs.tests(), costs.cornacchia());
        // A dearer curve than this is worse than going back a step.
        let dearest = 150.0 + 4.0 * tests;
        let share = 0.4 / f64::from(bound).sqrt();
        let mut ranked = Vec::new();
        each_product(&primes, bound, 1, &mut Vec::new(), &mut |delta, factors| {
            let h = u32::from(numbers[delta as usize]);
            let units = match delta {
                3 => 6.0,
                4 => 4.0,
                _ => 2.0,
            };
            // Of the classes, only those of the principal genus are left to chance.
            let orders = units / f64::from(h >> (factors.len() - 1));
            let cost = costs.curve(delta, h);
            // The square root of a greater prime is shared by fewer discriminants.
            let greatest = primes[usize::from(factors[factors.len() - 1])].abs();
            let for_each_order = share * f64::from(greatest) + cornacchia / orders + cost / tests;
            if cost <= dearest {
                let places = from_fn(|i| factors.get(i).copied().unwrap_or(0));
                let factors = (places, factors.len() as u8);
                ranked.push((
                    for_each_order,
                    Discriminant {
                        delta,
                        factors,
                        orders,
                        cost,
                    },
                ));
            }
        });
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.delta.cmp(&b.1.delta)));
        let entries = ranked.into_iter().map(|(_, entry)| entry).collect();
        Self { primes, entries }
    }
}

/// Visits each negative product within the bound that extends `product` by later primes, of which
/// only one may be even.
fn each_product(
    primes: &[i32],
    bound: u32,
    product: i64,
    factors: &mut Vec<u16>,
    visit: &mut impl FnMut(u32, &[u16]),
) {
    let first = factors.last().map_or(0, |&last| usize::from(last) + 1);
    for (place, &prime) in primes.iter().enumerate().skip(first) {
        let next = product * i64::from(prime);
        if next.abs() > i64::from(bound) {
            break;
        } else if product % 2 != 0 || prime % 2 != 0 {
            factors.push(place as u16);
            if next < 0 {
                visit(-next as u32, factors);
            }
            each_product(primes, bound, next, factors, visit);
            factors.pop();
        }
    }
}
