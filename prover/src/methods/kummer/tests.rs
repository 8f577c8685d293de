//! The parts of the test against each other and the paper, and the test on numbers that the
//! screening would keep from it.

use rug::integer::IsPrime;

use super::*;
use crate::monitor::Silent;
use crate::ring::{ExactRing, RingOptions, ring_modulo};

fn value(m: u32, n: u32) -> Integer {
    Integer::from(Integer::u_pow_u(5, n)) * m * m * 4 - 1
}

fn run(m: u32, n: u32) -> Result<Proof, Failure> {
    prove(&mut ExactRing::new(&value(m, n)), &m.into(), n, &mut Silent)
}

fn multiple(n: &Integer, y: u32, factor: u64) -> Point {
    let jacobian = Jacobian::new(n, y * y + 1);
    let divisor = jacobian.multiply(&jacobian.point(-1, y), &factor.into(), &mut Silent);
    jacobian.project(&divisor.unwrap())
}

fn proportional(n: &Integer, p: &Point, q: &Point) -> bool {
    let minor = |i: usize, j: usize| p[i].clone() * &q[j] - &p[j] * &q[i];
    let is_point = |p: &Point| p.iter().any(|x| !x.is_divisible(n));
    is_point(p) && is_point(q) && (0..16).all(|i| minor(i / 4, i % 4).is_divisible(n))
}

#[test]
fn the_start_point_is_the_papers() {
    let n = (Integer::from(1) << 127) - 1;
    let printed = [2_624_400, -3_559_904, 1_744_784, 4_190_401].map(Integer::from);
    assert!(proportional(&n, &multiple(&n, 1, 4), &printed));
}

#[test]
fn two_steps_are_five_times_by_cantor() {
    // The small primes reach every special case of the group law.
    for p in [7_u64, 11, 13, 19, 23, 29, 1_000_003, (1 << 61) - 1] {
        let n = Integer::from(p);
        for y in (1..=ATTEMPTS)
            .filter(|y| u64::from(y * y + 1) % p != 0)
            .step_by(5)
        {
            let surface = Surface::new(&n, y * y + 1);
            for factor in 1..40 {
                let point = multiple(&n, y, factor);
                assert!(surface.contains(&point));
                let image = surface.step(&surface.step(&point));
                let expected = multiple(&n, y, 5 * factor);
                assert!(proportional(&n, &image, &expected), "{p} {y} {factor}");
            }
        }
    }
}

#[test]
fn unscreened_numbers_get_no_false_answer() {
    let (mut factors, mut refuted) = (0, 0);
    for (m, n) in (0..26).flat_map(|m| (0..16).map(move |n| (m, n))) {
        let value = value(m, n);
        let prime = value > 1 && value.is_probably_prime(30) != IsPrime::No;
        match run(m, n) {
            Ok(_) => assert!(prime, "{m} {n}"),
            Err(Failure::Factor(f)) => {
                assert!(f > 1 && f < value && value.is_divisible(&f), "{m} {n}");
                factors += 1;
            }
            Err(Failure::Refuted | Failure::Suspect) => {
                assert!(!prime, "{m} {n}");
                refuted += 1;
            }
            Err(Failure::OutOfReach(_)) => assert!(m == 0 || n % 2 == 0 || n < 7, "{m} {n}"),
            Err(Failure::Error(error)) => panic!("{error}"),
        }
    }
    assert!(factors > 0 && refuted > 0);
}

#[test]
fn what_is_out_of_reach_says_why() {
    let why = |outcome| match outcome {
        Err(Failure::OutOfReach(why)) => why,
        other => panic!("{other:?}"),
    };
    assert!(why(run(0, 3)).contains("positive m"));
    assert!(why(run(1, 0)).contains("odd n"));
    assert!(why(run(7, 3)).contains("too small"));
    assert!(
        why(prove(
            &mut ExactRing::new(&503.into()),
            &1.into(),
            3,
            &mut Silent
        ))
        .contains("is not")
    );
    assert!(
        why(prove(
            &mut ExactRing::new(&499.into()),
            &1.into(),
            u32::MAX,
            &mut Silent
        ))
        .contains("is not")
    );
}

#[test]
fn steps_on_the_fast_ring_are_those_on_gmp_for_every_curve() {
    for (m, n) in [(1, 2033), (11, 3001)] {
        let n = value(m, n);
        for y in [1, 2, 3, 7, ATTEMPTS] {
            let forms = step_forms(4 * (y * y + 1));
            let start = [3, 7, 11, 13].map(|base| Integer::from(Integer::u_pow_u(base, 9000)));
            let walk = |ring: &mut dyn Ring| {
                POINT.iter().zip(&start).for_each(|(&r, x)| ring.set(r, x));
                ring.forms(&POINT, &forms, 30);
                POINT.map(|r| ring.get(r))
            };
            let mut fast = ring_modulo(&n, &RingOptions::default());
            assert!(walk(&mut *fast) == walk(&mut ExactRing::new(&n)), "{m} {y}");
            assert!(y > 3 || fast.describe().contains("transform"), "{m} {y}");
        }
    }
}
