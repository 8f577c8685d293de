use std::sync::Arc;
use std::sync::Barrier;
use std::sync::atomic::Ordering::Relaxed;

use rug::Integer;
use rug::integer::Order;

use super::fft::Plan;
use super::guard::{FORGIVEN, Guard};
use super::helper::PAIR_BITS;
use super::montgomery::MONTGOMERY_BITS;
use super::multiplier::{Multiplier, TRANSFORM_BITS};
use super::reduction::{BARRETT_BITS, C_BITS, FOLD_BITS, Reduction, T_EXCESS};
use super::*;
use crate::pomerance::{double, doubling_constant};

const ENGINES: [Engine; 2] = [Engine::Auto, Engine::Gmp];

/// Repeatable numbers, from the high halves of a linear congruential sequence.
pub(super) struct Seeded(pub u64);

impl Seeded {
    /// A number of exactly this length.
    pub(super) fn bits(&mut self, bits: u32) -> Integer {
        let mut next = || {
            self.0 = self
                .0
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            (self.0 >> 32) as u32
        };
        let words: Vec<_> = (0..bits.div_ceil(32)).map(|_| next()).collect();
        Integer::from_digits(&words, Order::Lsf).keep_bits(bits) | Integer::from(1) << (bits - 1)
    }
}

pub(super) fn ones(bits: u32) -> Integer {
    (Integer::from(1) << bits) - 1
}

fn agrees(n: &Integer, random: &mut Seeded) {
    let bits = n.significant_bits();
    let operands = [
        0.into(),
        1.into(),
        n.clone() - 1,
        ones(bits - 1),
        random.bits(bits / 2),
        random.bits(bits) % n,
    ];
    operands_agree(n, &operands);
}

fn faults(guard: Option<&Guard>) -> u32 {
    guard.map_or(0, |guard| guard.faults.load(Relaxed))
}

/// Every product of two of them, in every way, against GMP.
pub(super) fn operands_agree(n: &Integer, operands: &[Integer]) {
    let bits = n.significant_bits();
    for engine in ENGINES {
        let (ring, reduction) = (Modular::new(n, engine, 1), Reduction::new(n, engine));
        products_agree(&ring, operands);
        assert_eq!(faults(ring.guard()), 0, "{bits} bits");
        // On its own too, since the guard would cover for it.
        for product in operands
            .iter()
            .flat_map(|a| operands.iter().map(move |b| Integer::from(a * b)))
        {
            assert!(
                reduction.divide(product.clone(), n) == product.div_rem(n.clone()),
                "{bits} bits"
            );
        }
        if let Some(ring) = Montgomery::new(n, engine, 1) {
            products_agree(&ring, operands);
            assert_eq!(faults(Some(ring.guard())), 0, "{bits} bits");
        }
    }
}

/// A product by a constant is the true one, and every other is off by one and the same unit.
fn products_agree(ring: &impl Arithmetic, operands: &[Integer]) {
    let (n, bits) = (ring.modulus(), ring.modulus().significant_bits());
    let scale = ring.square(Integer::ONE).unwrap();
    assert_eq!(scale.clone().gcd(n), 1);
    for (i, a) in operands.iter().enumerate() {
        let (x, constant) = (ring.prepare(a), ring.constant(a));
        assert!(
            ring.square(a) == Ok(a.clone().square() * &scale % n),
            "{bits} bits"
        );
        for b in &operands[i..] {
            let (product, y) = (Integer::from(a * b) % n, ring.prepare(b));
            let scaled = Ok(product.clone() * &scale % n);
            assert!(
                ring.mul(&x, &y) == scaled && ring.mul(&y, &x) == scaled,
                "{bits} bits"
            );
            assert!(
                ring.mul_by(a, &y) == scaled && ring.mul_by(b, &x) == scaled,
                "{bits} bits"
            );
            assert!(ring.mul(&constant, &y) == Ok(product), "{bits} bits");
        }
    }
}

fn folds(n: &Integer) -> bool {
    matches!(Reduction::new(n, Engine::Gmp), Reduction::Fold(_))
}

#[test]
fn any_modulus_agrees_with_gmp_around_each_threshold() {
    let mut random = Seeded(5);
    for bits in [
        3,
        64,
        FOLD_BITS,
        TRANSFORM_BITS,
        BARRETT_BITS,
        44 * 1024,
        132_271,
    ] {
        for bits in bits - 1..=bits + 1 {
            agrees(&(random.bits(bits) | 1), &mut random);
            agrees(&ones(bits), &mut random);
        }
    }
}

#[test]
fn the_fold_is_found_and_right_up_to_the_edges_of_its_shape() {
    let mut random = Seeded(6);
    for b in [FOLD_BITS + 1, 2 * TRANSFORM_BITS + 63, 22_400] {
        for c in [1.into(), 3.into(), ones(64), ones(C_BITS)] {
            let head = c << b;
            let longest = (head.significant_bits() - 1) / 2 + T_EXCESS;
            for t in [
                1.into(),
                random.bits(b / 5) | 1,
                random.bits(b / 2) | 1,
                ones(longest),
            ] {
                for n in [head.clone() + &t, head.clone() - &t] {
                    assert!(folds(&n));
                    agrees(&n, &mut random);
                }
            }
        }
    }
}

#[test]
fn just_outside_its_shape_there_is_no_fold() {
    let mut random = Seeded(7);
    let head = Integer::from(1) << 20_000;
    for n in [
        (ones(C_BITS + 1) << 20_000) + 1,
        head + ones(10_001 + T_EXCESS),
    ] {
        assert!(!folds(&n));
        agrees(&n, &mut random);
    }
}

#[test]
fn montgomery_is_right_where_n_fills_its_room_and_is_refused_where_r_is_no_unit() {
    let mut random = Seeded(12);
    for bits in [MONTGOMERY_BITS, 20_000] {
        let Some((b, _)) = Plan::wrapping(bits) else {
            return assert!(Plan::new(bits).is_none());
        };
        let room = 2 * (b.significant_bits() - 1);
        // Quotients often reach n here, and always if the product is a multiple of n.
        let (p, q) = (
            ones(room / 2) - random.bits(room / 2 - 9),
            ones(room / 2 - 1),
        );
        let (p, q) = (p | 1, q - (random.bits(room / 2 - 9) << 1));
        let n = Integer::from(&p * &q);
        assert!(n.significant_bits() == room - 1 && Montgomery::new(&n, Engine::Auto, 1).is_some());
        operands_agree(
            &n,
            &[p, q, n.clone() - 1, n.clone() - random.bits(room - 5)],
        );
    }
    // The first length has B = x⁵ for x = 2^512, so x² − x + 1 divides B² − B + 1.
    let (n, factor) = (random.bits(MONTGOMERY_BITS) | 1, (ones(512) << 512) + 1);
    assert!(Montgomery::new(&n, Engine::Auto, 1).is_some());
    assert!(Montgomery::new(&(n * factor), Engine::Auto, 1).is_none());
}

#[test]
fn the_gmp_engine_has_no_transform() {
    assert!(Multiplier::new(Engine::Gmp, 1 << 20, 1 << 20).is_gmp());
    let n = Seeded(8).bits(1 << 17) | 1;
    assert!(matches!(
        Reduction::new(&n, Engine::Gmp),
        Reduction::Division
    ));
    assert!(Montgomery::new(&n, Engine::Gmp, 1).is_none());
}

#[test]
fn wrong_products_are_redone_until_there_are_too_many() {
    let (n, a) = (ones(20_000), Seeded(9).bits(19_999));
    let square = a.clone().square();
    for engine in ENGINES {
        for error in [
            1.into(),
            Integer::from(-1) << 39_000,
            ones(64),
            ones(90_000),
        ] {
            let ring = Modular::new(&n, engine, 1);
            let residues = [ring.residue(&a); 2];
            let spoiled = || ring.reduce(square.clone() + &error, [&a, &a], residues);
            for _ in 0..FORGIVEN {
                assert!(spoiled() == Ok(square.clone() % &n));
            }
            assert!(matches!(spoiled(), Err(Error::Fault(_))));
        }
    }
}

#[test]
fn an_operand_that_changed_in_memory_is_a_fault() {
    let ring = Modular::new(&ones(5_000), Engine::Gmp, 1);
    let mut a = ring.prepare(&Seeded(10).bits(4_999));
    a.factor.value.toggle_bit(1234);
    assert!(matches!(ring.mul(&a, &a), Err(Error::Fault(_))));
}

#[test]
fn two_threads_run_at_once_and_keep_results_in_order() {
    let ring = Modular::new(&ones(PAIR_BITS), Engine::Auto, 2);
    let barrier = Arc::new(Barrier::new(2));
    let meet = move |value: i32| {
        barrier.wait();
        Integer::from(value)
    };
    let there = meet.clone();
    let squares = ring.pair(
        move |ring| ring.square(&there(3)),
        |ring| ring.square(&meet(4)),
    );
    assert_eq!(squares, Ok([9.into(), 16.into()]));
    for i in 0..1000 {
        let pair = ring.pair(move |_| Ok(i.into()), |_| Ok((-i).into()));
        assert_eq!(pair, Ok([i.into(), (-i).into()]));
    }
    let fault = ring.pair(|_| Err(Error::Fault("f".into())), |_| Ok(1.into()));
    assert_eq!(fault, Err(Error::Fault("f".into())));
}

#[test]
fn doublings_on_two_threads_agree_with_the_formula_in_gmp() {
    let mut random = Seeded(12);
    let n = random.bits(3 * PAIR_BITS) | 1;
    let Some(ring) = Montgomery::new(&n, Engine::Auto, 2) else {
        return assert!(Plan::wrapping(PAIR_BITS).is_none());
    };
    let [a, x] = [(); 2].map(|()| random.bits(3 * PAIR_BITS - 1));
    let c = doubling_constant(&ring, &a);
    let mut point = [x, 1.into()];
    for _ in 0..200 {
        let [xx, xz, zz] = [(0, 0), (0, 1), (1, 1)].map(|(i, j)| point[i].clone() * &point[j] % &n);
        let x = Integer::from(&xx - &zz).square();
        let z = (xx + &a * &xz + zz) * xz * 4_u32;
        point = double(&ring, &c, &point).unwrap();
        assert!(point[1] != 0 && (x * &point[1] - z * &point[0]).is_divisible(&n));
    }
    assert_eq!(faults(Some(ring.guard())), 0);
}
