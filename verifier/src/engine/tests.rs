use std::sync::Arc;
use std::sync::Barrier;

use rug::Integer;
use rug::integer::Order;

use super::modular::{FORGIVEN, PAIR_BITS};
use super::multiplier::{Multiplier, TRANSFORM_BITS};
use super::reduction::{BARRETT_BITS, C_BITS, FOLD_BITS, Reduction, T_EXCESS};
use super::*;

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
    for engine in ENGINES {
        let (ring, reduction) = (Modular::new(n, engine, 1), Reduction::new(n, engine));
        for (i, a) in operands.iter().enumerate() {
            let x = ring.prepare(a);
            assert!(ring.square(a) == Ok(a.clone().square() % n), "{bits} bits");
            for b in &operands[i..] {
                let product = Integer::from(a * b);
                let expected = product.clone().div_rem(n.clone());
                // On its own too, since the guard would cover for it.
                assert!(reduction.divide(product, n) == expected, "{bits} bits");
                assert!(
                    ring.mul(&x, &ring.prepare(b)).as_ref() == Ok(&expected.1),
                    "{bits} bits"
                );
                assert!(ring.mul_by(b, &x) == Ok(expected.1), "{bits} bits");
            }
        }
        assert_eq!(ring.faults(), 0, "{bits} bits");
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
fn the_gmp_engine_has_no_transform() {
    assert!(Multiplier::new(Engine::Gmp, 1 << 20, 1 << 20).is_gmp());
    let n = Seeded(8).bits(1 << 17) | 1;
    assert!(matches!(
        Reduction::new(&n, Engine::Gmp),
        Reduction::Division
    ));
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
