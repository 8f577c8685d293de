//! A step from N − 1, after Pocklington, and Brillhart, Lehmer and Selfridge, or from N + 1, after Morrison.

use pomcert_format::{Element, Step};
use rug::Integer;
use rug::ops::Pow;

use super::order::{self, Group, Part};
use crate::error::Failure;
use crate::math::bytes::nat;
use crate::math::factors::cheap_primes;
use crate::math::smooth::{self, product};
use crate::monitor::Monitor;
use crate::ring::Ring;

/// An element's order may lack so many bits of the factored part, and still be enough.
const SLACK_BITS: u32 = 64;
/// How many elements are tried. Even where there is no slack, about one in ten serves.
const ELEMENTS: usize = 200;

/// A step for the ring's modulus, which is odd and above 2⁶⁴. `None` if too little factors.
/// At most one of its primes is above 2⁶⁴.
pub(super) fn step(
    ring: &mut dyn Ring,
    monitor: &mut dyn Monitor,
) -> Result<Option<Step>, Failure> {
    let n = &ring.modulus().clone();
    let bits = u64::from(n.significant_bits());
    // This takes less time than one power modulo n, and reaches the primes of any factorial or primorial.
    let bound = (bits * bits / 16).clamp(1 << 12, 1 << 24).max(bits);
    let primorial = Integer::from(Integer::primorial(bound as u32));
    for group in [Group::Minus, Group::Plus] {
        let (size, least) = match group {
            Group::Minus => (n.clone() - 1_u32, n.clone().root(3)),
            Group::Plus => (n.clone() + 1_u32, n.clone().sqrt() + 1_u32),
        };
        let parts = largest_parts(&size, &primorial, least.significant_bits() + SLACK_BITS);
        let factored = product(&parts.iter().map(Part::value).collect::<Vec<_>>());
        if factored <= least {
            continue;
        }
        let s = size / &factored;
        for start in elements(group, n).take(ELEMENTS) {
            let Some(o) = order::of(ring, monitor, group, start, &s, &parts)? else {
                continue;
            };
            if o <= least {
                continue;
            } else if group == Group::Minus {
                require_no_split(n, &o)?;
            }
            let lacking = factored / o;
            let pair = |Part { prime, exponent }: &Part| {
                let lost = lacking.clone().remove_factor(prime).1;
                (lost < *exponent).then(|| (nat(prime), u64::from(exponent - lost)))
            };
            let element = match group {
                Group::Minus => Element::Minus(nat(&start.into())),
                Group::Plus => Element::Plus(nat(&start.into())),
            };
            let order = parts.iter().filter_map(pair).collect();
            return Ok(Some(Step::new(element, nat(&s), order)));
        }
    }
    Ok(None)
}

/// Prime powers of `size` that come to about so many bits, or all that are found. Few primes and a
/// short order both make the check quicker.
fn largest_parts(size: &Integer, primorial: &Integer, bits: u32) -> Vec<Part> {
    let mut primes = cheap_primes(size, primorial);
    primes.sort();
    let small = primes.partition_point(|prime| prime.significant_bits() <= 64);
    primes.drain(small..(primes.len().max(small + 1) - 1));
    let part = |prime: Integer| {
        let exponent = size.clone().remove_factor(&prime).1;
        Part { prime, exponent }
    };
    let mut parts: Vec<_> = primes.into_iter().map(part).collect();
    // A prime that needs a step of its own comes last.
    parts.sort_by_cached_key(|part| (part.prime.significant_bits() > 64, -part.value()));
    let mut so_far = Integer::from(1);
    parts.retain_mut(|part| {
        let missing = bits.saturating_sub(so_far.significant_bits());
        // The length of a high power gives a lower bound on 64·log₂ of the prime.
        let length = u64::from(part.prime.clone().pow(64).significant_bits() - 1);
        part.exponent = part
            .exponent
            .min((64 * u64::from(missing)).div_ceil(length) as u32);
        so_far *= part.value();
        part.exponent > 0
    });
    parts
}

/// Small g or w that may have a large order.
fn elements(group: Group, n: &Integer) -> impl Iterator<Item = u32> {
    // A base that N − 1 is made from has a small order, as 3 has for 3^p + 3^((p+1)/2) + 1.
    let bases = smooth::primes().skip(1).filter(|&g| n.mod_u(g) > 1);
    // For a factorial or a primorial, the first w lies beyond its primes.
    let is_outside = |&w: &u32| Integer::from(u64::from(w).pow(2) - 4).jacobi(n) == -1;
    let traces = (3..n.significant_bits() + 10_000).filter(is_outside);
    match group {
        Group::Minus => Box::new(bases) as Box<dyn Iterator<Item = u32>>,
        Group::Plus => Box::new(traces),
    }
}

/// Every prime of n is 1 modulo o, and n < o³. So n is prime unless it is (c·o + 1)(d·o + 1), where
/// c + d and c·d are the digits of (n − 1)/o in base o.
fn require_no_split(n: &Integer, o: &Integer) -> Result<(), Failure> {
    let (product, sum) = ((n.clone() - 1_u32) / o).div_rem(o.clone());
    let discriminant = sum.clone().square() - product.clone() * 4_u32;
    if product > 0 && discriminant.is_perfect_square() {
        return Err(Failure::Factor(
            (sum + discriminant.sqrt()) / 2_u32 * o + 1_u32,
        ));
    }
    Ok(())
}
