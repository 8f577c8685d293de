//! Inverses for cyclic convolution, by way of the norm over the Galois group (Z/d)×.

use rug::Integer;

use super::convolution::{Convolver, Vector};
use super::error::{RingError, ensure, reciprocal};

/// The inverse of f, checked. `singular` says what it means that there is none.
pub(crate) fn invert(
    cyclic: &Convolver,
    f: &[Integer],
    singular: &'static str,
) -> Result<Vector, RingError> {
    let d = cyclic.d;
    let one = cyclic.reduce((0..d).map(|k| (k == 0).into()));
    // Invariant: norm = f·cofactor, and Y ↦ Y^γ fixes it for each γ in the group.
    let (mut norm, mut cofactor) = (f.to_vec(), one.clone());
    let mut group = std::collections::BTreeSet::from([1]);
    for gamma in (2..d as u64).filter(|&gamma| gcd(gamma, d as u64) == 1) {
        let (mut power, mut count) = (gamma, 0);
        let subgroup = (!group.contains(&gamma)).then(|| group.clone());
        while let Some(subgroup) = subgroup.as_ref().filter(|old| !old.contains(&power)) {
            group.extend(subgroup.iter().map(|x| x * power % d as u64));
            (power, count) = (power * gamma % d as u64, count + 1);
        }
        if count > 0 {
            let others = cyclic.spectrum(&conjugates(cyclic, &norm, gamma, count));
            norm = cyclic.apply(&others, &norm);
            cofactor = cyclic.apply(&others, &cofactor);
        }
    }
    let inverse = cyclic.mul(&cofactor, &invert_symmetric(cyclic, &norm, singular)?);
    ensure(cyclic.mul(f, &inverse) == one, singular)?;
    Ok(inverse)
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The product of f(Y^(γ^i)) for i from 1 to `count`, by the bits of the count.
fn conjugates(cyclic: &Convolver, f: &[Integer], gamma: u64, count: u32) -> Vector {
    let d = cyclic.d as u64;
    let substitute = |g: &[Integer], power: u64| {
        let mut image = g.to_vec();
        for (k, x) in (0..).zip(g) {
            image[(k * power % d) as usize].clone_from(x);
        }
        image
    };
    let (mut product, mut power) = (substitute(f, gamma), gamma);
    for bit in (0..count.ilog2()).rev() {
        product = cyclic.mul(&product, &substitute(&product, power));
        power = power * power % d;
        if count >> bit & 1 == 1 {
            power = power * gamma % d;
            product = cyclic.mul(&product, &substitute(f, power));
        }
    }
    product
}

/// Inverts a vector whose entry k depends only on gcd(k, d). So does its Fourier transform, which
/// is a sum of Ramanujan's sums and needs no root of unity.
fn invert_symmetric(
    cyclic: &Convolver,
    f: &[Integer],
    singular: &'static str,
) -> Result<Vector, RingError> {
    let d = cyclic.d as u64;
    let divisors: Vec<u64> = (1..=d).filter(|t| d.is_multiple_of(*t)).collect();
    // Entry s of the transform, from the entries at the divisors.
    let transform = |entries: &[Integer], s: u64| -> Integer {
        let sums = ramanujan_sums(&divisors, s);
        let terms = entries.iter().zip(sums.into_iter().rev());
        terms.map(|(x, sum)| x.clone() * sum).sum()
    };
    let entries: Vec<_> = divisors
        .iter()
        .map(|t| f[(t % d) as usize].clone())
        .collect();
    let invert = |&s: &u64| reciprocal(transform(&entries, s) * d, &cyclic.n, singular);
    let inverses: Vec<_> = divisors.iter().map(invert).collect::<Result<_, _>>()?;
    let entries: Vec<_> = divisors.iter().map(|&t| transform(&inverses, t)).collect();
    let entry = |k| entries[divisors.partition_point(|&t| t < gcd(k, d))].clone();
    Ok(cyclic.reduce((0..d).map(entry)))
}

/// For each divisor q, the sum of ζˢ over the roots of unity ζ of order q. Over all orders that
/// divide q, those add up to q if q divides s, and otherwise to 0.
fn ramanujan_sums(divisors: &[u64], s: u64) -> Vec<i64> {
    let mut sums: Vec<i64> = Vec::new();
    for &q in divisors {
        let lower = divisors
            .iter()
            .zip(&sums)
            .filter(|(t, _)| q.is_multiple_of(**t));
        let all = if s.is_multiple_of(q) { q as i64 } else { 0 };
        sums.push(all - lower.map(|(_, sum)| sum).sum::<i64>());
    }
    sums
}
