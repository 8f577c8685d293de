use super::*;
use crate::engine::tests::{Seeded, ones};

type Plain = [u64; 4];

/// The kernels of this processor, the code that any other gets, and the logic of eight lanes.
fn all_kernels() -> Vec<Kernel> {
    kernels()
        .into_iter()
        .chain([work::<Plain, 4> as Kernel, work::<[u64; 8], 8>])
        .collect()
}

/// A number that fills the size, with these two digits in turn.
fn pattern(size: Size, [even, odd]: [u64; 2]) -> Integer {
    let (room, pair) = (size.room() as u32, 2 * size.bits as u32);
    (ones(room) / ones(pair) * (odd << size.bits | even)).keep_bits(room - 1)
}

/// Every kind of product against GMP: on random digits, on all ones, and on the largest digits of one
/// sign and of both.
fn agrees(size: Size, kernel: Kernel) {
    let (plan, mut random) = (Plan::with(size, kernel), Seeded(1));
    let (bits, half) = (size.room() as u32 - 1, 1 << (size.bits - 1));
    assert!(plan.fits(bits) && !plan.fits(bits + 1));
    for (a, b) in [
        (random.bits(bits), random.bits(bits)),
        (ones(bits), ones(bits)),
        (pattern(size, [half - 1; 2]), pattern(size, [half; 2])),
        (ones(bits / 3), pattern(size, [half, half - 1])),
    ] {
        let (product, y) = (Integer::from(&a * &b), plan.transform(&b));
        assert!(plan.mul_by(&a, &y) == product, "{size:?}");
        assert!(plan.mul(&plan.transform(&a), &y) == product, "{size:?}");
        assert!(plan.square(&b) == b.square(), "{size:?}");
    }
}

#[test]
fn every_size_agrees_with_gmp_when_full() {
    for (kernel, longest) in all_kernels()
        .into_iter()
        .zip([1 << 14, 1 << 11, 1 << 9, 1 << 9])
    {
        let sizes = Size::all().take_while(|size| size.rows <= longest);
        sizes.for_each(|size| agrees(size, kernel));
    }
}

#[test]
#[ignore = "takes minutes"]
fn every_longer_size_agrees_with_gmp_when_full() {
    let sizes = Size::all().skip_while(|size| size.rows <= 1 << 14);
    sizes.for_each(|size| agrees(size, all_kernels()[0]));
}

#[test]
fn operands_may_end_anywhere() {
    let size = Size::all().nth(1).unwrap();
    let (plan, mut random) = (Plan::with(size, all_kernels()[0]), Seeded(2));
    for bits in 1..size.room() as u32 {
        let (a, b) = (random.bits(bits), random.bits(bits / 2 + 1));
        assert!(plan.mul_by(&a, &plan.transform(&b)) == a * b, "{bits}");
    }
    assert_eq!(plan.square(&Integer::ZERO), 0);
}

#[test]
fn the_longest_number_has_a_size_and_far_longer_ones_have_none() {
    let most = Size::all().map(Size::room).max().unwrap();
    assert!(most as u64 > pomcert_format::limits::MAX_BITS);
    assert!(Plan::new(most as u32).is_none());
}

/// The transform in place of the digits' rounding, so that the error shows.
#[test]
fn the_worst_digits_stay_within_the_bound() {
    for size in Size::all().take_while(|size| size.rows <= 1 << 9) {
        let Tables { twist, stages, .. } = &*Plan::with(size, work::<Plain, 4>).0;
        let (digit, n) = (((1 << (size.bits - 1)) - 1) as f64, LANES * size.rows);
        let mut x = vec![Row::default(); size.rows];
        for (j, block) in x.as_chunks_mut().0.iter_mut().enumerate() {
            for row in &mut *block {
                twist.first([Plain::double(digit); 2], row);
            }
            twist.rest::<Plain, 4>(j, block);
        }
        for start in (0..size.rows).step_by(stages.leaf) {
            stages.forward::<Plain, 4>(&mut x, start);
            stages.middle::<Plain, 4>(Task::Square(&Integer::ZERO), &mut x, start);
            stages.back::<Plain, 4>(&mut x, start + stages.leaf);
        }
        for (j, block) in x.as_chunks_mut().0.iter_mut().enumerate() {
            twist.back::<Plain, 4>(j, block);
        }
        let error = |j: usize| {
            let value = f64::from_bits(x[j % size.rows].0[0][j / size.rows]);
            (value / n as f64 - (j + 1) as f64 * digit * digit).abs()
        };
        let worst = (0..n).map(error).fold(0.0, f64::max);
        assert!(
            worst <= size.error() && worst > size.error() / 500.0,
            "{size:?}"
        );
    }
}

/// The values are PARI/GP's, at 77 digits.
#[test]
fn roots_are_rounded_correctly() {
    for (n, k, expected) in [
        (512, 1, [0.9999247018391445, 0.012271538285719925]),
        (1_536, 1_001, [-0.5791477896150348, -0.8152225694765936]),
        (327_680, 77_777, [0.07935749931630613, 0.9968462204885278]),
        (29_360_128, 1, [0.9999999999999771, 2.1400401616708002e-07]),
        (
            29_360_128,
            20_000_003,
            [-0.4189675968585605, -0.9080011854521792],
        ),
    ] {
        assert_eq!(Root::new(n).power(k).rounded(), expected, "{k}/{n}");
    }
    let (root, k) = (Root::new(7 << 22), 100_000);
    assert_eq!(root.powers(k + 1)[k], root.power(k).rounded());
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
        for damage in [1e3, 1e9, 1e300, f64::NAN] {
            let ring = Modular::new(&n, Engine::Auto, 1);
            let mut x = ring.prepare(&a);
            let Some(spectrum) = &mut x.factor.spectrum else {
                return assert!(kernels().is_empty());
            };
            let word = &mut spectrum.values[77].0[0][2];
            *word = (f64::from_bits(*word) + damage).to_bits();
            for _ in 0..crate::engine::modular::FORGIVEN {
                assert!(ring.mul_by(&b, &x) == Ok(Integer::from(&a * &b) % &n));
            }
            assert!(matches!(ring.mul_by(&b, &x), Err(crate::Error::Fault(_))));
        }
    }
}
