//! The OpenCL kernels against GMP. Each geometry is compiled, which takes seconds, so there are few.

use super::real::{FAMILIES, neighbour};
use super::*;
use crate::ring::card::{Geometry, Need, Remote};

fn card(tuning: Tuning) -> &'static Card {
    Box::leak(Box::new(Card::first(tuning)))
}

/// A pair on the shortest geometry of at least so many points.
fn on_card(card: &'static Card, modulus: impl Modulus + 'static, least: usize) -> (Geometry, Pair) {
    let geometry = card.geometry(least, &modulus, Need::USUAL).unwrap();
    let means = Means {
        modulus: Arc::new(modulus),
        routines: Some(all_routines()[0]),
        threads: 1,
        need: Need::USUAL,
    };
    (
        geometry,
        Pair::at(means, Place::Card(card, geometry, false)),
    )
}

#[track_caller]
fn assert_stayed((geometry, mut pair): (Geometry, Pair)) {
    assert_eq!(pair.fast.notices(), [""; 0], "{geometry:?}");
    assert_eq!(pair.fast.kernel(), "opencl");
}

/// The grid of a transform of `runs` points by `columns`.
fn grid(convolution: Convolution, runs: usize, columns: usize) -> Grid {
    Geometry::new(convolution, runs, columns, &Tuning::default()).grid()
}

/// Holds the largest term of a length against GMP, in every operation.
fn check_complex(card: &'static Card, sequence: Sequence, runs: usize, columns: usize) -> Geometry {
    let quotient = largest_in(sequence, grid(Convolution::Complex, runs, columns));
    let small = w_squared(&quotient);
    let (geometry, mut pair) = on_card(card, quotient, runs * columns);
    assert_eq!((geometry.runs, geometry.columns), (runs, columns));
    pair.check_every_operation(&small);
    assert_stayed((geometry, pair));
    geometry
}

fn check_real(card: &'static Card, family: (u32, u32, i32), runs: usize, columns: usize) {
    let modulus = real::largest_in(family, |it| grid(it, runs, columns)).unwrap();
    let (geometry, mut pair) = on_card(card, modulus, runs * columns);
    pair.check_every_operation(&(-2).into());
    assert_stayed((geometry, pair));
}

#[test]
fn every_operation_agrees_in_every_order() {
    let card = card(Tuning::default());
    for sequence in SEQUENCES {
        check_complex(card, sequence, 8, 16);
    }
}

#[test]
fn every_operation_agrees_in_every_family() {
    let card = card(Tuning::default());
    for family in FAMILIES {
        check_real(card, family, 9, 16);
    }
}

#[test]
fn a_row_of_several_stages_and_tiles_agrees() {
    assert_eq!(check_complex(card(Tuning::default()), J, 10, 512).folds, 0);
}

#[test]
fn a_row_that_is_folded_agrees() {
    let tuning = Tuning {
        longest_row: 16,
        ..Tuning::default()
    };
    assert_eq!(check_complex(card(tuning), F, 15, 512).folds, 2);
}

/// The runs and columns of each length whose columns are 2 to these powers, told as they come.
fn lengths(bits: std::ops::RangeInclusive<u32>) -> impl Iterator<Item = (usize, usize)> {
    let sizes = bits.flat_map(|bits| [8, 9, 10, 12, 14, 15].map(|runs| (runs, 1 << bits)));
    sizes.inspect(|(runs, columns)| eprintln!("{runs} x {columns}"))
}

#[test]
#[ignore = "compiles for most of an hour"]
fn each_length_holds_its_largest_numbers() {
    let card = card(Tuning::default());
    for (i, (runs, columns)) in lengths(4..=14).enumerate() {
        match i % 5 {
            0 | 2 => check_real(card, FAMILIES[i / 5 * 2 % 12 + i % 5 / 2], runs, columns),
            _ => drop(check_complex(card, SEQUENCES[i % 9], runs, columns)),
        }
    }
}

#[test]
#[ignore = "takes minutes, and gigabytes"]
fn the_longest_lengths_pass_their_own_check() {
    let card = card(Tuning::default());
    for (i, (runs, columns)) in lengths(15..=18).enumerate() {
        let (least, grid) = (runs * columns, |it| grid(it, runs, columns));
        let opened = match i % 5 {
            0 | 2 => on_card(
                card,
                real::largest_in(FAMILIES[i % 3], grid).unwrap(),
                least,
            ),
            _ => on_card(card, largest_in(J, grid(Convolution::Complex)), least),
        };
        assert_eq!(opened.0.size(), least);
        assert_stayed(opened);
    }
}

/// The simulator is slow, and reports what it finds on standard error.
#[test]
#[ignore = "scripts/test-kernels runs it on Oclgrind"]
fn simulated_kernels_agree() {
    let usual = card(Tuning::default());
    // Which tasks share a launch is the same at every length.
    check_complex(usual, J, 8, 16);
    let folding = card(Tuning {
        longest_row: 16,
        tile: 32,
        ..Tuning::default()
    });
    // To open a length is to run each of its kernels against GMP.
    assert_stayed(on_card(usual, quotient_near(J, 150_001), 8 * 512));
    assert_stayed(on_card(folding, quotient_near(F, 12_001), 10 * 64));
    for family in &FAMILIES[..3] {
        assert_stayed(on_card(folding, neighbour(*family, 16_003), 9 * 64));
    }
}

#[test]
fn edge_values_come_back() {
    let card = card(Tuning::default());
    let complex = on_card(card, quotient_near(J, 5001), 0);
    for (geometry, mut pair) in [complex, on_card(card, neighbour(FAMILIES[0], 5003), 144)] {
        for value in edge_values(&pair.fast.modulus().clone()) {
            pair.check(|ring| ring.set(X, &value));
            pair.check(|ring| ring.power(X, 3, &Integer::from(6), 0..3));
        }
        pair.check(|ring| ring.add(X, UNWRITTEN));
        assert_stayed((geometry, pair));
    }
}

#[test]
fn a_round_off_or_a_value_that_hides_one_raises_the_alarm() {
    let card = card(Tuning::default());
    for digit in [1.0, 0.5, f64::NAN, f64::INFINITY, 1e200, 1e60] {
        let (geometry, mut pair) = on_card(card, quotient_near(J, 5001), 0);
        let outcome = multiply_with_digit(pair.engine_of::<Remote>(), geometry.size(), digit);
        let expected = (digit != 1.0).then_some(Fault::Imprecise);
        assert_eq!(outcome.err(), expected, "{digit}");
    }
}

#[test]
fn more_registers_than_the_card_has_room_for_move_to_the_processor() {
    let (_, mut pair) = on_card(card(Tuning::default()), quotient_near(J, 5001), 0);
    let registers = (4..2000).map(Reg);
    for r in registers.clone() {
        pair.both(|ring| ring.copy(r, X));
        pair.both(|ring| ring.add(X, Z));
    }
    pair.check(|ring| registers.clone().for_each(|r| ring.add(Z, r)));
    assert!(pair.fast.notices()[0].contains("is out of memory"));
}

#[test]
fn a_card_is_chosen_only_where_it_beats_the_cores() {
    let device = |k, cores, is_batch| {
        let options = RingOptions {
            cards: Some(Fleet::of(vec![Card::first(Tuning::default())], Some(cores))),
            is_batch,
            ..RingOptions::default()
        };
        let k = (k..).find(|&k| J.term(k).image_of_w().is_some()).unwrap();
        let ring = ring_for(&J.term(k), &options);
        (
            ring.describe().contains(" on "),
            options.cards.unwrap().company() > 0,
        )
    };
    // Any card beats no cores, and none beats a billion.
    assert_eq!(device(200_000, 0, true), (true, true));
    assert_eq!(device(200_000, 1 << 30, true), (false, false));
    assert_eq!(device(200_000, 0, false), (false, false));
    assert_eq!(device(5000, 0, true), (false, false));
}
