//! The parts against the definitions and PARI/GP, and the provers on numbers that the screening
//! would keep from them.

use rug::integer::IsPrime;

use super::construct::construct;
use super::convolution::{Convolver, Vector};
use super::criterion::criterion;
use super::elliptic::frobenius_shift;
use super::*;
use crate::math::class_polynomial::{class_polynomial, is_fundamental};
use crate::monitor::Silent;

fn scattered(ring: &Convolver, seed: u32) -> Vector {
    let power = |k: usize| Integer::from(seed).pow_mod(&(999 + k * k).into(), &ring.n);
    ring.reduce((0..ring.d).map(|k| power(k).unwrap() + k))
}

fn schoolbook(ring: &Convolver, wrap: u32, f: &[Integer], g: &[Integer]) -> Vector {
    let d = ring.d;
    let term =
        |k: usize, i: usize| f[i].clone() * &g[(k + d - i) % d] * if i > k { wrap } else { 1 };
    ring.reduce((0..d).map(|k| (0..d).map(|i| term(k, i)).sum()))
}

#[test]
fn products_equal_the_schoolbooks() {
    for bits in (2..70).chain([127, 128, 129, 512, 1000]) {
        let n = (Integer::from(1) << bits) - 1;
        for (d, wrap) in [(1, 1), (2, 1999), (3, 1), (16, 2), (17, 1), (63, 1)] {
            let ring = Convolver::new(&n, d, wrap);
            let largest = ring.reduce(vec![Integer::from(-1); d]);
            let zero = vec![Integer::new(); d];
            for f in [&largest, &zero, &scattered(&ring, 5)] {
                let g = scattered(&ring, 7);
                assert_eq!(
                    ring.mul(f, &g),
                    schoolbook(&ring, wrap, f, &g),
                    "{bits} {d}"
                );
                assert_eq!(ring.square(f), schoolbook(&ring, wrap, f, f), "{bits} {d}");
            }
        }
    }
}

#[test]
fn the_longest_transform_is_exact() {
    let (n, d) = (Integer::from(1_000_003), convolution::MAX_DEGREE);
    let ring = Convolver::new(&n, d, 2);
    // Coefficient k of (Σ Yⁱ)² has k + 1 terms that do not wrap.
    let expected = ring.reduce((0..d).map(|k| (k + 1 + 2 * (d - 1 - k)).into()));
    assert!(ring.square(&vec![n - 1; d]) == expected);
}

#[test]
fn units_are_inverted_whatever_the_factors_of_d_and_n() {
    let n = Integer::from(1_000_000_007_u64 * 998_244_353);
    for d in (3..130).step_by(2).chain([225, 243, 315]) {
        let ring = Convolver::new(&n, d, 1);
        let f = scattered(&ring, 5);
        let product = schoolbook(&ring, 1, &f, &inverse::invert(&ring, &f, "").unwrap());
        assert!(product[0] == 1 && product[1..].iter().all(|c| *c == 0));
        let zero_divisor = ring.reduce((0..d).map(|k| [998_244_352, 1, 0][k.min(2)].into()));
        let refused = inverse::invert(&ring, &ring.mul(&f, &zero_divisor), "");
        assert_eq!(refused, Err(RingError::Factor(998_244_353.into())));
    }
}

#[test]
fn class_polynomials_equal_paris() {
    let printed = [
        -7_898_242_515_936_467_904_000_000_i128,
        -39_660_183_801_072_000,
        1,
    ];
    assert_eq!(class_polynomial(148).unwrap(), printed);
    // Δ, the class number, and polclass(−Δ) at 3 modulo 2⁶¹ − 1.
    for (delta, degree, value) in [
        (7, 1, 3378_u64),
        (8, 1, 2305843009213685954),
        (15, 2, 2305843009092979660),
        (420, 8, 1544393617098458573),
        (3139, 10, 1105725449480289280),
        (5460, 16, 1414217329368086188),
        (9239, 139, 2107223058486110258),
        (29399, 243, 1942880144999929699),
    ] {
        let polynomial = class_polynomial(delta).unwrap();
        let at_three = polynomial
            .iter()
            .rfold(Integer::new(), |sum, c| sum * 3 + c);
        assert_eq!(polynomial.len(), degree + 1, "{delta}");
        assert_eq!(
            at_three.modulo(&((1_u64 << 61) - 1).into()),
            value,
            "{delta}"
        );
    }
    assert_eq!(
        (1..=10_000).filter(|&delta| is_fundamental(delta)).count(),
        3043
    );
}

#[test]
fn the_least_degrees_are_the_corollaries() {
    for (bits, least) in [
        (10, 381),
        (32, 2001),
        (128, 2555),
        (256, 10317),
        (512, 41467),
    ] {
        let n = Integer::from(1) << (bits - 1_u32);
        let found = (3..).step_by(2).find(|&d| criterion(&n, d).is_some());
        assert_eq!(found, Some(least));
    }
    let n = Integer::from(u128::MAX);
    assert_eq!([2599, 2601].map(|d| criterion(&n, d)), [Some(3), None]);
}

fn shift(n: u64, d: usize, [a4, a6, xt, yt, xa, ya, xm, ym]: [u64; 8]) -> Option<usize> {
    let ring = PeriodRing::new(&Parameters {
        n: n.into(),
        coefficients: [0, 0, 0, a4, a6].map(Into::into),
        d,
        t: [xt.into(), yt.into()],
        a: [xa.into(), ya.into()],
        m: [xm.into(), ym.into()],
    });
    frobenius_shift(&ring.unwrap(), d >= 2001, &mut Silent).unwrap()
}

#[test]
#[rustfmt::skip]
fn shifts_equal_paris() {
    assert_eq!(shift(1009, 479, [385, 371, 212, 580, 299, 897, 642, 49]), Some(91));
    let data = [
        1793656556, 2627426801, 1922204287, 388023752, 3694655264, 1973142827, 0, 565158999,
    ];
    assert_eq!(shift(4294967291, 2047, data), Some(1165));
    let data = [
        16574960004740216155, 9802117290513920502, 14637129570472747776, 14000316188805293321,
        13927103951578598808, 14877686078604950165, 1, 1781571804592629406,
    ];
    assert_eq!(shift(18446744073709551557, 2039, data), Some(473));
    let carmichael = |xa, ya| shift(6383115818776972369, 2001, [
        6264035303057168173, 2550029654478821435, 5372976018126181885, 521590355342260397,
        xa, ya, 2699516654469659851, 3715365485637315313,
    ]);
    assert_eq!(carmichael(5607050913707522209, 2567203131755603410), Some(0));
    assert_eq!(carmichael(5482917992190314985, 2178112205228512305), None);
}

/// Builds the parameters for `count` primes of a size, and returns the largest d over the least.
fn worst_excess(bits: u32, count: u32) -> f64 {
    let top = Integer::from(1) << (bits - 1);
    let least = (3..).step_by(2).find(|&d| criterion(&top, d).is_some());
    let excess = |seed: u32| {
        let low = Integer::from(3).pow_mod(&(top.clone() / 7 + 1000 * seed), &top);
        let n = (low.unwrap() + &top).next_prime();
        let parameters = construct(&n).unwrap_or_else(|failure| panic!("{n}: {failure:?}"));
        assert!(criterion(&n, parameters.d as u32).is_some());
        parameters.d as f64 / f64::from(least.unwrap())
    };
    (0..count).map(excess).fold(0.0, f64::max)
}

#[test]
fn curves_are_found_up_to_the_limit() {
    for (bits, count) in [(33, 10), (100, 5), (MAX_BITS, 1)] {
        assert!(worst_excess(bits, count) < 1.6);
    }
}

#[test]
#[ignore = "takes minutes"]
fn curves_are_found_for_many_primes() {
    for bits in [24, 33, 64, 128, 256, 384, MAX_BITS] {
        let excess = worst_excess(bits, 36);
        println!("{bits} bits: d is at most {excess:.3} times the least");
        assert!(excess < 2.0);
    }
}

#[test]
fn unscreened_numbers_get_no_false_answer() {
    // Carmichael numbers, a product of twins, powers and an even number, all of large factors.
    let composites: [u128; 6] = [
        6_383_115_818_776_972_369,
        1171 * 2341 * 3511,
        1_000_037 * 1_000_039,
        1093 * 1093,
        3511 * 3511 * 3511,
        1 << 100,
    ];
    for n in (-2..60)
        .map(Integer::from)
        .chain(composites.map(Integer::from))
    {
        let prime = n > 1 && n.is_probably_prime(30) != IsPrime::No;
        for method in [prove, prove_berrizbeitia] {
            match method(&n, &mut Silent) {
                Ok(_) => assert!(prime, "{n}"),
                Err(Failure::Factor(f)) => assert!(f > 1 && f < n && n.is_divisible(&f), "{n}"),
                Err(Failure::OutOfReach(_)) => {}
                Err(other) => assert!(!prime, "{n}: {other:?}"),
            }
        }
    }
}
