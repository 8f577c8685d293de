//! The fast ring against GMP.

mod card;
mod pair;
mod real;

use std::f64::consts::TAU;

use rug::Integer;

use super::choice::KernelError;
use super::engine::{Engine, Tentative};
use super::fast::Place;
use super::kernels::{EIGHT_LANES, Routines};
use super::machine::{Fault, Machine};
use super::modulus::{Convolution, Grid, fits};
use super::processor::Processor;
use super::shape::{MOST_DIGITS, Shape};
use super::*;
use crate::math::quadratic::{Order, Sequence};
use pair::Pair;

const X: Reg = Reg(0);
const Z: Reg = Reg(1);
const C: Reg = Reg(2);
const SMALL: Reg = Reg(3);
const UNWRITTEN: Reg = Reg(9);

const fn cm(order: Order, a: i64, b: i64) -> Sequence {
    Sequence { order, a, b }
}

const J: Sequence = cm(Order::D7, 2, 0);
const F: Sequence = cm(Order::D15, -4, 0);
const SEQUENCES: [Sequence; 9] = [
    J,
    F,
    cm(Order::D4, -1, 0),
    cm(Order::D8, 3, 0),
    cm(Order::D7, 6, 0),
    cm(Order::D15, 2, 0),
    cm(Order::D4, 3, -2),
    cm(Order::D8, 0, -4),
    cm(Order::D7, -301, 55),
];

fn all_routines() -> Vec<&'static Routines> {
    let native = Kernel::available().into_iter().filter_map(Routines::of);
    native.chain([&EIGHT_LANES]).collect()
}

/// The last term up to k whose ring is Z/N.
fn quotient_near(sequence: Sequence, k: u32) -> Quotient {
    (1..=k)
        .rev()
        .find_map(|k| Quotient::new(&sequence.term(k)))
        .unwrap()
}

fn w_squared(quotient: &Quotient) -> Integer {
    quotient.image_of_w.clone().square()
}

/// The ring of the last term that fits a grid.
fn largest_in(sequence: Sequence, grid: Grid) -> Quotient {
    let mut models = (100..).filter_map(|k| Some((k, Quotient::new(&sequence.term(k))?)));
    let (k, mut model) = models.next().unwrap();
    let factors_of_w = model.e as u32 - k;
    let most = 48 * grid.digits() as u32 / sequence.order.norm.ilog2();
    let e = (1..most).rev().find(|&e| {
        model.e = e.into();
        fits(&model, grid, 0.0)
    });
    quotient_near(sequence, e.unwrap() - factors_of_w)
}

#[test]
fn every_operation_agrees_in_every_order_on_every_kernel() {
    for routines in all_routines() {
        for (sequence, k) in SEQUENCES.into_iter().zip((4001..).step_by(611)) {
            let quotient = quotient_near(sequence, k);
            let mut pair = Pair::shortest(&quotient, routines);
            pair.check_every_operation(&w_squared(&quotient));
            assert!(
                !pair.stepped_up(),
                "{sequence:?} {}",
                pair.first_description
            );
        }
    }
}

fn edge_values(n: &Integer) -> [Integer; 7] {
    let (n, beyond) = (n.clone(), n.clone() * n + 2);
    [
        0.into(),
        1.into(),
        (-1).into(),
        n.clone() / -2,
        n.clone() / 3,
        n,
        beyond,
    ]
}

#[test]
fn edge_values_and_empty_calls() {
    let quotient = quotient_near(J, 3001);
    let mut pair = Pair::shortest(&quotient, all_routines()[0]);
    let n = &quotient.n;
    for value in edge_values(n) {
        pair.check(|ring| ring.set(X, &value));
        pair.check(|ring| ring.power(X, 3, &Integer::from(6), 0..3));
    }
    pair.check(|ring| ring.square(X, 0));
    pair.check(|ring| ring.isogenies(X, Z, &[], 5));
    pair.check(|ring| ring.doublings(X, Z, C, 0));
    pair.check(|ring| ring.add(X, UNWRITTEN));
    pair.check(|ring| ring.isogenies(X, Z, &[UNWRITTEN], 2));
    pair.check(|ring| ring.power(X, 0, &Integer::from(1), 0..2));
    pair.check(|ring| ring.copy(X, UNWRITTEN));
    assert!(!pair.stepped_up());
}

/// Random digits must stay on the length. The worst digits may leave it, but must come out right.
fn check_length(sequence: Sequence, routines: &'static Routines, shape: Shape) {
    let grid = shape.grid(Convolution::Complex);
    let quotient = largest_in(sequence, grid);
    let mut pair = Pair::new(&quotient, routines, shape);
    pair.both(|ring| ring.copy(C, X));
    pair.check(|ring| ring.isogenies(X, Z, &[C], 3));
    assert!(!pair.stepped_up(), "{}", pair.first_description);

    let (w, g, theta) = (quotient.w(), quotient.embed(&quotient.g), quotient.theta());
    let (n, e) = (shape.digits() as f64, quotient.e as f64);
    let size = w.norm().powf(e / n / 2.0) / 2.0;
    // Digits whose weighted values all point one way make every sum as large as it can be.
    pair.set_digits(|j| {
        let t = j as f64 / n;
        let excess = grid.exponent(quotient.e, j) as f64 - e * t;
        let (sin, cos) = ((t * g.im.atan2(g.re) - excess * w.im.atan2(w.re)) % TAU).sin_cos();
        let v = size * sin / theta.im;
        [size * cos - v * theta.re, v]
    });
    pair.check(|ring| ring.square(X, 2));
}

fn check_lengths(digits: std::ops::RangeInclusive<usize>, routines: &'static Routines) {
    let shapes = Shape::all(routines.lanes).into_iter();
    for shape in shapes.filter(|shape| digits.contains(&shape.digits())) {
        check_length(J, routines, shape);
        eprintln!("{shape:?} holds");
    }
}

#[test]
fn each_short_length_holds_its_largest_term() {
    for routines in all_routines() {
        check_lengths(0..=2048, routines);
    }
    check_lengths(2049..=8192, all_routines()[0]);
}

#[test]
#[ignore = "takes most of an hour"]
fn each_long_length_holds_its_largest_term() {
    check_lengths(8193..=MOST_DIGITS, all_routines()[0]);
}

#[test]
fn other_sequences_hold_their_largest_terms() {
    let routines = all_routines()[0];
    for (sequence, shape) in SEQUENCES
        .into_iter()
        .zip(Shape::all(routines.lanes).into_iter().skip(5))
    {
        check_length(sequence, routines, shape);
        let mut pair = Pair::new(
            &largest_in(sequence, shape.grid(Convolution::Complex)),
            routines,
            shape,
        );
        pair.fast.copy(C, X);
        pair.fast.isogenies(X, Z, &[C], 1000);
        pair.fast.doublings(X, Z, C, 1000);
        pair.fast.copy(SMALL, X);
        pair.fast.half_doublings([X, Z, C, SMALL], 1000);
        assert!(!pair.stepped_up(), "{sequence:?}");
    }
}

#[test]
fn tall_shapes_agree() {
    for routines in all_routines() {
        let shape = Shape {
            lanes: routines.lanes,
            rows: 64,
            columns: 8,
            width: 4,
        };
        check_length(J, routines, shape);
    }
}

#[test]
fn a_length_that_is_too_short_steps_up_and_keeps_every_register() {
    for routines in all_routines() {
        let shape = Shape::all(routines.lanes)[5];
        // From plain round-off, through values that look whole, to overflow.
        for bits in [46, 50, 64, 80] {
            let quotient = quotient_near(J, bits * shape.digits() as u32);
            let mut pair = Pair::new(&quotient, routines, shape);
            pair.check(|ring| ring.power(X, 3, &Integer::from(0b1101), 0..4));
            assert!(pair.stepped_up(), "{bits} bits in a digit");
        }
    }
}

#[test]
fn the_last_step_up_is_to_gmp() {
    let (quotient, routines) = (quotient_near(J, 3001), all_routines()[0]);
    let mut shapes = Shape::all(routines.lanes).into_iter();
    let longest = shapes
        .rfind(|&shape| fits(&quotient, shape.grid(Convolution::Complex), 0.0))
        .unwrap();
    let mut pair = Pair::new(&quotient, routines, longest);
    pair.set_digits(|j| [1e12 + j as f64, 3e11]);
    pair.check(|ring| ring.square(X, 3));
    assert_eq!(pair.fast.describe(), "GMP");
    assert!(!pair.fast.is_exact());
}

#[test]
fn the_ring_returns_to_its_first_length_after_patterned_digits() {
    let quotient = quotient_near(J, 3001);
    let mut pair = Pair::shortest(&quotient, all_routines()[0]);
    pair.set_digits(|j| [1e12 + j as f64, 3e11]);
    pair.check(|ring| ring.square(X, 5000));
    assert!(pair.stepped_up());
    pair.check(|ring| ring.mul(X, Z));
    assert!(!pair.stepped_up());
}

/// How a product ends whose first factor, of so many points, has this digit among ones.
fn multiply_with_digit<M: Machine + 'static>(
    engine: &mut Engine<M>,
    points: usize,
    digit: f64,
) -> Result<(), Fault> {
    let mut digits = vec![1.0; 2 * points];
    digits[77] = digit;
    let digits = engine.machine.load(&digits);
    engine.write(X, digits);
    engine.mul(X, Z);
    engine.settle()
}

#[test]
fn values_that_hide_their_round_off_are_refused() {
    let quotient = quotient_near(J, 5001);
    for routines in all_routines() {
        let mut pair = Pair::shortest(&quotient, routines);
        let engine = pair.engine();
        for poison in [f64::NAN, f64::INFINITY, 1e200, 1e30] {
            let outcome = multiply_with_digit(engine, engine.machine.shape.digits(), poison);
            assert_eq!(outcome, Err(Fault::Imprecise), "{poison}");
        }
    }
}

#[test]
fn any_team_gives_the_same_values() {
    let (quotient, routines) = (quotient_near(J, 60_001), all_routines()[0]);
    for threads in [2, 3, 100] {
        let mut pair = Pair::shortest(&quotient, routines);
        pair.engine().machine.pace = pace::Pace::fixed(threads);
        pair.check_every_operation(&w_squared(&quotient));
        assert!(!pair.stepped_up());
        pair.set_digits(|j| [if j == 5 { 1e12 } else { 1.0 }, 0.0]);
        pair.check(|ring| ring.square(X, 3));
        assert!(pair.stepped_up());
    }
}

#[test]
fn every_kernel_passes_its_own_check() {
    assert!(all_routines().into_iter().all(processor::passes));
}

#[test]
fn the_transform_serves_where_it_fits_and_gmp_elsewhere() {
    let describe = |sequence: Sequence, k, kernel| {
        let options = RingOptions {
            kernel,
            ..RingOptions::default()
        };
        ring_for(&sequence.term(k), &options).describe()
    };
    for kernel in Kernel::available() {
        assert!(describe(J, 7729, Some(kernel)).starts_with(&format!("{kernel} transform")));
        assert_eq!(kernel.to_string().parse(), Ok(kernel));
    }
    assert_eq!(
        "sse".parse::<Kernel>(),
        Err(KernelError::Unknown("sse".into()))
    );
    let no_isomorphism = (7000..)
        .find(|&k| J.term(k).image_of_w().is_none())
        .unwrap();
    assert_eq!(describe(J, no_isomorphism, None), "GMP");
    assert_eq!(describe(J, 101, None), "GMP");
    assert_eq!(
        describe(cm(Order::D7, i64::MIN, i64::MAX), 7729, None),
        "GMP"
    );
    assert_eq!(describe(cm(Order::D7, 0, 0), 7729, None), "GMP");
}
