//! Reads Andrew Sutherland's one-shot and short proofs, one to a line.

use pomcert_format::Step;
use pomcert_format::text::{Foreign, Line};
use rug::Integer;

use super::links::{Converted, Links};
use super::{Parsed, at_line, signed, steps};
use crate::math::bytes::nat;

/// The formats leave the primes up to the square of the bit length to trial division.
const MAX_BITS: u32 = 4096;

pub(super) fn read(lines: impl Iterator<Item = Parsed<Line>>) -> Parsed<Vec<Converted>> {
    let mut proofs = Vec::new();
    for line in lines {
        let line = line?;
        if Foreign::Sutherland.is_header(line.content()) {
            continue;
        }
        let numbers = row(line.content()).map_err(at_line(line.number))?;
        if let Some(p) = numbers.first() {
            let links = levels(&numbers, line.number).map_err(|cause| match is_grouped(&numbers) {
                true => format!("{cause}; if the numbers have thousands separators, remove them"),
                false => cause,
            });
            let links = links.map_err(at_line(line.number))?;
            links.require_whole((!line.ended).then_some(line.number))?;
            proofs.push(links.finish(p, line.number)?);
        }
    }
    Ok(proofs)
}

/// Numbers parted by commas, semicolons or spaces. A spreadsheet may add quotes, and empty cells at the end.
fn row(text: &str) -> Parsed<Vec<Integer>> {
    let mut numbers = Vec::new();
    let text = text.trim_end_matches([',', ';', '"', ' ']);
    for cell in text.split([',', ';']).filter(|_| !text.is_empty()) {
        let cell = cell.trim().trim_matches('"');
        if cell.trim().is_empty() {
            return Err("a cell is empty".into());
        }
        for field in cell.split_whitespace() {
            numbers.push(signed(field.trim_matches('"'), 10)?);
        }
    }
    Ok(numbers)
}

/// Whether a row may be a few long numbers, which their separators have cut into many short ones.
fn is_grouped(numbers: &[Integer]) -> bool {
    numbers.len() >= 8 && numbers.iter().all(|number| *number < 1000)
}

/// `p,A,x,o`, and then either the large primes of o, or `A,x,o` for each further level.
fn levels(numbers: &[Integer], line: u64) -> Parsed<Links> {
    let (mut p, mut rest) = (numbers[0].clone(), &numbers[1..]);
    let bits = p.significant_bits();
    if numbers
        .iter()
        .any(|number| number.significant_bits() > MAX_BITS)
    {
        return Err(format!("over the limit of {MAX_BITS} bits for this format"));
    }
    let mut links = Links::default();
    loop {
        let Some(([a, x, o], after)) = rest.split_first_chunk() else {
            return Err(
                "expected p,A,x,o, and then the large primes of o, or A,x,o for each further level"
                    .into(),
            );
        };
        steps::require_subject(&p)?;
        if *o < 2 || [a, x].iter().any(|&value| *value < 0 || *value >= p) {
            return Err("A and x must be below their prime, and o at least 2".into());
        }
        let (mut order, rough) = smooth_part(o, bits * bits);
        let is_first = rest.len() + 1 == numbers.len();
        let one_shot =
            is_first && !after.is_empty() && after.iter().all(|q| *q > 1 && o.is_divisible(q));
        if one_shot {
            order.extend(listed_part(rough.clone(), after)?);
        } else if rough > 1 {
            order.push((rough.clone(), 1));
        }
        let order = order
            .iter()
            .map(|(q, exponent)| (nat(q), *exponent))
            .collect();
        links.add(
            line,
            &p,
            Step::new(steps::point(&p, weierstrass(a, x)), 1.into(), order),
        )?;
        if one_shot || after.is_empty() {
            return Ok(links);
        } else if rough == 1 || rough.clone().square() > p {
            return Err(
                "more numbers follow an o that has no large prime below the square root of its p"
                    .into(),
            );
        }
        (p, rest) = (rough, after);
    }
}

/// The prime powers of o up to a bound, and what is left.
fn smooth_part(o: &Integer, bound: u32) -> (Vec<(Integer, u64)>, Integer) {
    let (mut order, mut rest) = (Vec::new(), o.clone());
    for d in [2].into_iter().chain((3..=bound).step_by(2)) {
        if rest == 1 {
            break;
        } else if rest.is_divisible_u(d) {
            order.push((d.into(), rest.remove_factor_mut(&d.into()).into()));
        }
    }
    (order, rest)
}

/// The powers of the listed primes, which must make up just what trial division left.
fn listed_part(mut rough: Integer, primes: &[Integer]) -> Parsed<Vec<(Integer, u64)>> {
    let powers: Vec<(_, u64)> = primes
        .iter()
        .map(|q| (q.clone(), rough.remove_factor_mut(q).into()))
        .collect();
    match rough == 1 && powers.iter().all(|&(_, exponent)| exponent > 0) {
        true => Ok(powers),
        false => Err(
            "the listed primes are not those of o that are above the square of the bit length"
                .into(),
        ),
    }
}

/// X = 9x + 3A takes x³ + Ax² + x to a multiple of X³ + aX + b.
fn weierstrass(a: &Integer, x: &Integer) -> [Integer; 3] {
    let square = a.clone().square();
    [
        81 - square.clone() * 27,
        (square * 54 - 243) * a,
        x.clone() * 9 + a * Integer::from(3),
    ]
}
