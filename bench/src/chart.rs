//! The cost of one modular product against size, as data for `bench/cost.gnuplot`.

use std::fmt::Write;

use pomprove::unstable::bench::J;
use pomverify::Engine;

use crate::prover::{squarings, threads};
use crate::timing::{gmp_products, medians, race, slice_length};
use crate::verifier::{decoy, doubling};

const DATA: &str = "docs/cost.tsv";

/// Eight sizes to an octave, from 2¹³ to 2²² bits, so that any step in cost shows.
pub(crate) fn run() {
    let mut table = String::from("bits\tgmp_us\tverifier_us\tprover_us\n");
    for eighths in 13 * 8..=22 * 8 {
        let least = (f64::from(eighths) / 8.0).exp2() as u32;
        let mut terms = (least..).map(|k| J.sequence.term(k));
        let term = terms
            .find(|term| term.image_of_w().is_some())
            .expect("a term");
        let n = &term.n;
        let [gmp, prover] = race(
            3,
            [
                &mut gmp_products(n, false),
                &mut squarings(&term, &threads(1)),
            ],
        );
        let (decoy, count) = (decoy(n), slice_length(n, 1 << 24));
        let [verifier] = medians(3, || [doubling(&decoy, count, Engine::Auto, 1) / 5.0]);
        let [gmp, verifier, prover] = [gmp, verifier, prover].map(|seconds| seconds * 1e6);
        let _ = writeln!(
            table,
            "{}\t{gmp:.1}\t{verifier:.1}\t{prover:.2}",
            n.significant_bits()
        );
    }
    std::fs::write(DATA, table).expect("to run in the root of the repository");
}
