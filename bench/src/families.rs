//! Numbers next to a power, against J of the same size, and a Kummer step against GMP.

use pomprove::unstable::bench::{J, Reg, Ring, kummer_step, ring_modulo};
use rug::Integer;

use crate::prover::{squarings, steps, threads};
use crate::timing::{gmp_products, race, residue, row, slice_length};

const ROUNDS: usize = 15;

/// h·bᵉ + c of about so many bits, and its name.
fn number(bits: u32, (h, b, c): (u32, u32, i32)) -> (Integer, String) {
    let e = (f64::from(bits) / f64::from(b).log2()) as u32 | 1;
    let name = format!("{h}·{b}^{e} {} 1", if c > 0 { '+' } else { '−' });
    let n = Integer::from(Integer::u_pow_u(b, e)) * h + c;
    (n, name.trim_start_matches("1·").into())
}

/// A ring with four registers of no pattern.
fn ring(n: &Integer) -> Box<dyn Ring> {
    let mut ring = ring_modulo(n, &threads(1));
    for (r, base) in [3, 7, 11, 13].into_iter().enumerate() {
        ring.set(Reg(r), &residue(n, base));
    }
    ring
}

/// The slower side stands second, so each ratio says how many times as long it takes as J.
pub(crate) fn run(bits: u32) {
    let (term, all) = (J.sequence.term(bits), f64::from(bits));
    for family in [
        (1, 2, -1),
        (3, 2, -1),
        (11, 2, 1),
        (1023, 2, -1),
        (4, 5, -1),
    ] {
        let (n, name) = number(bits, family);
        let (mut squared, mut doubled) = (ring(&n), ring(&n));
        doubled.set(Reg(2), &(n.clone() / 2 + 1));
        let (count, exponent) = (slice_length(&n, 1 << 27), n.clone() - 1);
        let [j_square, j_step, square, doubling] = race(
            ROUNDS,
            [
                &mut squarings(&term, &threads(1)),
                &mut steps(&term, &threads(1), 1),
                &mut || {
                    squared.power(Reg(0), 3, &exponent, 0..count);
                    count.into()
                },
                &mut || {
                    doubled.doublings(Reg(0), Reg(1), Reg(2), count / 2);
                    (count / 2).into()
                },
            ],
        );
        let of_j = |verb| format!("{verb} J({bits}) †");
        row(
            &of_j("Test"),
            j_square * all,
            &format!("Test {name} †"),
            square * all,
        );
        if let (_, 2, -1) = family {
            // The proof begins with the test.
            let proof = (square + doubling) * all;
            row(
                &of_j("Prove"),
                j_step * all,
                &format!("Prove {name} †"),
                proof,
            );
        }
    }
}

pub(crate) fn kummer(bits: u32) {
    let (n, name) = number(bits, (4, 5, -1));
    let (mut ring, forms, count) = (ring(&n), kummer_step(8), slice_length(&n, 1 << 24));
    let mut steps = || {
        ring.forms(&[0, 1, 2, 3].map(Reg), &forms, count);
        count.into()
    };
    let [step, product] = race(ROUNDS, [&mut steps, &mut gmp_products(&n, false)]);
    row(
        &format!("Kummer step mod {name}"),
        step,
        "30 GMP products",
        30.0 * product,
    );
}
