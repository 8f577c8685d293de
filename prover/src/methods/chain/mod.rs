//! Proofs of the kind `chain`, for any prime: one step from N − 1 or N + 1 where enough of it factors,
//! and otherwise a descent by elliptic curves.

mod classical;
pub(crate) mod ecpp;
mod order;

use pomcert_format::{Chain, Proof, Step};
use rug::Integer;

use crate::error::Failure;
use crate::math::bytes::integer;
use crate::math::factors::is_probable_prime;
use crate::monitor::Monitor;
use crate::ring::{ExactRing, Ring};
use crate::verdict::rough_duration;

/// A descent that is expected to take longer than so many seconds says so at its start.
const WORTH_TELLING: f64 = 300.0;

/// Proves the ring's modulus, a probable prime. Every step has been checked.
pub(crate) fn prove(
    ring: &mut dyn Ring,
    threads: usize,
    monitor: &mut dyn Monitor,
) -> Result<Proof, Failure> {
    steps(ring, threads, monitor).map(|steps| Proof::Chain(Chain::new(steps)))
}

fn steps(
    ring: &mut dyn Ring,
    threads: usize,
    monitor: &mut dyn Monitor,
) -> Result<Vec<Step>, Failure> {
    let n = &ring.modulus().clone();
    if n.significant_bits() <= 64 {
        return is_probable_prime(n).then(Vec::new).ok_or(Failure::Suspect);
    }
    let Some(step) = classical::step(ring, monitor)? else {
        return descent(n, threads, monitor);
    };
    let large = step.order.iter().find(|(prime, _)| prime.bits() > 64);
    let rest =
        large.map(|(prime, _)| steps(&mut ExactRing::new(&integer(prime)), threads, monitor));
    // A factor of that prime would be none of n.
    let rest = rest.transpose().map_err(|failure| match failure {
        Failure::Factor(_) => Failure::Suspect,
        other => other,
    })?;
    Ok([step]
        .into_iter()
        .chain(rest.into_iter().flatten())
        .collect())
}

fn descent(n: &Integer, threads: usize, monitor: &mut dyn Monitor) -> Result<Vec<Step>, Failure> {
    let (bits, limit) = (n.significant_bits(), ecpp::MAX_BITS);
    let seconds = ecpp::seconds(bits);
    let time = format!("about {} on one core", rough_duration(seconds));
    if bits > limit {
        return Err(Failure::OutOfReach(format!(
            "too little of N-1 and N+1 factors, and it is over the limit of {limit} bits for elliptic curves, which would take {time}"
        )));
    } else if seconds > WORTH_TELLING {
        monitor.note(&format!("a proof by elliptic curves takes {time}"));
    }
    ecpp::prove(n, threads, monitor)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monitor::Silent;

    /// The tests that come before a proof are left out here, so only the proof itself can refuse these.
    #[test]
    fn no_pseudoprime_gets_a_chain() {
        let mut composites: Vec<Integer> = [
            // Strong pseudoprimes to the first 11, 12 and 13 primes (OEIS A014233).
            "3825123056546413051",
            "318665857834031151167461",
            "3317044064679887385961981",
        ]
        .map(|text| text.parse().unwrap())
        .into();
        // Chernick's Carmichael numbers. Where k is smooth, so is a third of N − 1.
        let plain = (1_u32..).map(|k| Integer::from(Integer::u_pow_u(10, 20)) + k);
        let smooth = (1_u32..).map(|k| Integer::from(k) << 60);
        for ks in [
            &mut plain.into_iter() as &mut dyn Iterator<Item = Integer>,
            &mut smooth.into_iter(),
        ] {
            let triples = ks.map(|k| [6, 12, 18].map(|c| k.clone() * c + 1_u32));
            let carmichael = triples.filter(|triple| triple.iter().all(is_probable_prime));
            composites.extend(
                carmichael
                    .take(4)
                    .map(|triple| triple.into_iter().product::<Integer>()),
            );
        }
        // Two primes that are both 1, or both −1, modulo a power of 2 that is near the square root.
        for sign in [1, -1] {
            let candidates = (1_u32..).map(|k| (Integer::from(k) << 100) + sign);
            let primes: Vec<Integer> = candidates.filter(is_probable_prime).take(4).collect();
            composites.extend(
                primes
                    .windows(2)
                    .map(|pair| pair.iter().product::<Integer>()),
            );
        }
        for n in composites {
            for result in [
                prove(&mut ExactRing::new(&n), 2, &mut Silent).map(drop),
                ecpp::prove(
                    &(n.clone()
                        * if n.significant_bits() > 64 {
                            1
                        } else {
                            1_000_003
                        }),
                    1,
                    &mut Silent,
                )
                .map(drop),
            ] {
                assert!(result.is_err(), "{n}");
            }
        }
    }
}
