//! The prover against GMP.

use pomcert_format::Certificate;
use pomprove::unstable::bench::{Family, J, Reg, RingOptions, Term, baseline_double, ring_for};
use pomprove::{Options, Verdict};

use crate::threads::Times;
use crate::timing::{gmp_products, race, residue, row, slice_length, timed};

/// The options of a ring with the best kernel.
pub(crate) fn threads(threads: usize) -> RingOptions {
    RingOptions {
        threads,
        ..RingOptions::default()
    }
}

/// A slice of modular squarings on the prover's ring.
pub(crate) fn squarings(term: &Term, options: &RingOptions) -> impl FnMut() -> f64 + use<> {
    let mut ring = ring_for(term, options);
    ring.set(Reg(0), &residue(&term.n, 3));
    let count = slice_length(&term.n, 1 << 28);
    move || {
        ring.square(Reg(0), count);
        count.into()
    }
}

/// A slice of the steps of a proof of J(k), in as many calls as `batches`.
pub(crate) fn steps(
    term: &Term,
    options: &RingOptions,
    batches: u32,
) -> impl FnMut() -> f64 + use<> {
    let mut ring = ring_for(term, options);
    ring.set(Reg(0), &residue(&term.n, 3));
    ring.set(Reg(1), &residue(&term.n, 5));
    ring.set(Reg(2), &term.image_of_w().expect("v is a unit").square());
    let count = slice_length(&term.n, 1 << 28);
    move || {
        (0..batches).for_each(|_| ring.isogenies(Reg(0), Reg(1), &[Reg(2)], count));
        (batches * count).into()
    }
}

/// Parses and proves a prime.
pub(crate) fn prove(name: &str, threads: usize) -> Certificate {
    let mut options = Options::default();
    options.threads = threads;
    match pomprove::prove(&name.parse().expect("a number"), &options) {
        Ok(Verdict::Prime(certificate)) => *certificate,
        other => panic!("{name} is prime, yet: {other:?}"),
    }
}

/// One squaring, and a slice of a proof, on one thread.
pub(crate) fn slices(k: u32) {
    let term = J.sequence.term(k);
    let [gmp_square, gmp_product, square, step] = race(
        15,
        [
            &mut gmp_products(&term.n, true),
            &mut gmp_products(&term.n, false),
            &mut squarings(&term, &threads(1)),
            &mut steps(&term, &threads(1), 1),
        ],
    );
    let all = f64::from(k);
    row(
        &format!("Square mod J({k})"),
        square,
        "GMP square",
        gmp_square,
    );
    row(
        &format!("Prove J({k}) †"),
        step * all,
        "6k GMP products †",
        6.0 * all * gmp_product,
    );
}

/// Two threads against one. The slices are long, as an idle core takes a while to come up to speed.
pub(crate) fn two_threads(k: u32) {
    let term = J.sequence.term(k);
    let slice = |count| steps(&term, &threads(count), 10);
    let whole = |slice: &mut dyn FnMut() -> f64| race(1, [slice])[0] * f64::from(k);
    let mut slices = [1, 2].map(slice);
    let times = Times::measure(
        15,
        |count| whole(&mut slices[count - 1]),
        || whole(&mut slice(1)),
    );
    times.print(&format!("Prove J({k})"), " †");
}

/// A whole proof on one thread, between two slices of each baseline.
pub(crate) fn whole(family: Family, k: u32) {
    let (name, n) = (family.term_name(k), family.sequence.term(k).n);
    let c = residue(&n, 7);
    let baselines = || {
        let mut doublings = || {
            let start = (residue(&n, 3), residue(&n, 5));
            let count = slice_length(&n, 1 << 25);
            std::hint::black_box((0..count).fold(start, |p, _| baseline_double(p, &c, &n)));
            f64::from(count)
        };
        race(
            5,
            [
                &mut gmp_products(&n, false),
                &mut gmp_products(&n, true),
                &mut doublings,
            ],
        )
    };
    let before = baselines();
    let (seconds, _) = timed(|| prove(&name, 1));
    let after = baselines();
    let [product, square, doubling] = [0, 1, 2].map(|i| before[i].min(after[i]));

    let bits = f64::from(n.significant_bits());
    let what = format!("Prove {name}");
    row(
        &what,
        seconds,
        "6 GMP products a bit †",
        6.0 * bits * product,
    );
    if family.sequence == J.sequence {
        // Its step 2 is k squarings, and its step 7 is k + 1 doublings.
        row(
            &what,
            seconds,
            "Algorithm 5.1 on GMP †",
            f64::from(k) * (square + doubling),
        );
    }
}
