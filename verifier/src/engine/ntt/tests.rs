use rug::Integer;

use super::*;
use crate::engine::tests::{Seeded, ones};

/// Every kind of product on operands of exactly these lengths, against GMP.
fn agrees(a_bits: u32, b_bits: u32, random: &mut Seeded) {
    let Some(plan) = Plan::new(a_bits, b_bits) else {
        return assert!(!is_x86_feature_detected!("avx2") || !is_x86_feature_detected!("fma"));
    };
    for (a, b) in [
        (ones(a_bits), ones(b_bits)),
        (random.bits(a_bits), random.bits(b_bits)),
    ] {
        let (product, y) = (Integer::from(&a * &b), plan.transform(&b));
        assert!(plan.mul_by(&a, &y) == product, "{a_bits} by {b_bits} bits");
        assert!(
            plan.mul(&plan.transform(&a), &y) == product,
            "{a_bits} by {b_bits} bits"
        );
        assert!(plan.square(&b) == b.square(), "{b_bits} bits");
    }
}

#[test]
fn every_length_agrees_with_gmp_when_full() {
    let mut random = Seeded(1);
    let mut count = 2 * GRAIN;
    while count <= 1 << 15 {
        let bits = (count * COEFFICIENT_BITS) as u32;
        agrees(bits / 2, bits / 2, &mut random);
        agrees(bits - 3 * 88, 3 * 88, &mut random);
        count += GRAIN.max((count + 1).next_power_of_two() / 32);
    }
}

#[test]
fn operands_may_end_anywhere_in_a_group() {
    let mut random = Seeded(2);
    for bits in 1..1500 {
        agrees(bits + 700, bits, &mut random);
    }
}

#[test]
fn the_largest_coefficients_are_exact_and_longer_products_are_refused() {
    let bits = (MAX_TERMS * COEFFICIENT_BITS) as u32;
    assert!(u64::from(bits) > pomcert_format::limits::MAX_BITS);
    assert!(Plan::new(bits + 1, bits).is_none());
    if let Some(plan) = Plan::new(bits, bits) {
        // (2^k − 1)² = (2^k − 2)·2^k + 1
        assert!(plan.square(&ones(bits)) == ((ones(bits) - 1) << bits) + 1);
    }
}

#[test]
#[ignore = "takes minutes"]
fn every_longer_length_agrees_with_gmp_when_full() {
    let mut count = 1 << 15;
    while count <= 2 * MAX_TERMS {
        let bits = (count / 2 * COEFFICIENT_BITS) as u32;
        agrees(bits, bits, &mut Seeded(3));
        count += (count + 1).next_power_of_two() / 32;
    }
}

#[test]
fn the_primes_are_as_the_bounds_assume() {
    for p in field::PRIMES {
        assert_ne!(
            Integer::from(p).is_probably_prime(30),
            rug::integer::IsPrime::No
        );
        assert!(p < 1 << 49 && p > (1 << 49) - (1 << 34));
        assert_eq!(p % (2 * MAX_TERMS as u64).next_power_of_two(), 1);
    }
}

#[test]
fn the_guard_repairs_a_product_from_a_damaged_transform() {
    use crate::engine::{Arithmetic, Engine, Modular};
    let mut random = Seeded(4);
    for n in [
        random.bits(40_000) | 1,
        ((Integer::from(3) << 40_000) - random.bits(20_000)) | 1,
    ] {
        let (a, b) = (random.bits(39_999), random.bits(39_999));
        for damage in [1.0, 0.5, 1e300, f64::NAN] {
            let ring = Modular::new(&n, Engine::Auto, 1);
            let mut x = ring.prepare(&a);
            let Some(spectrum) = &mut x.factor.spectrum else {
                return assert!(Plan::new(1, 1).is_none());
            };
            let mut lanes = *field::lanes(&spectrum.values[77]);
            lanes[2] += damage;
            spectrum.values[77] = vector(lanes);
            for _ in 0..crate::engine::modular::FORGIVEN {
                assert!(ring.mul_by(&b, &x) == Ok(Integer::from(&a * &b) % &n));
            }
            assert!(matches!(ring.mul_by(&b, &x), Err(crate::Error::Fault(_))));
        }
    }
}
