//! The price of the Gerbicz–Li check: one whole window of a Fermat test, with its check, against
//! bare powering. The two take turns, so that both meet the same noise.

use pomprove::Error;
use pomprove::unstable::bench::{
    J, Monitor, Reg, Ring, State, WINDOW_STEPS, fermat_test, ring_for,
};
use rug::Integer;

use crate::prover::threads;
use crate::timing::{residue, row, timed};

/// Bare steps in a turn: enough that the cost of a call vanishes.
const TURN: u32 = 4000;

struct Bare {
    ring: Box<dyn Ring>,
    steps: u32,
    seconds: f64,
}

impl Monitor for Bare {
    fn begin(&mut self, _: &str, _: u64) -> Option<State> {
        None
    }

    fn advance(&mut self, done: u64, _: &dyn Fn() -> Vec<Integer>) -> Result<(), Error> {
        if done >= u64::from(self.steps + TURN) {
            // The same bits as the test, from the top down: a set bit costs a little more.
            let exponent = self.ring.modulus().clone() - 1u32;
            let top = exponent.significant_bits() - self.steps;
            let bits = top - TURN..top;
            self.seconds += timed(|| self.ring.power(Reg(0), 3, &exponent, bits)).0;
            self.steps += TURN;
        }
        if done < u64::from(WINDOW_STEPS) {
            Ok(())
        } else {
            Err(Error::Interrupted)
        }
    }

    fn finish(&mut self, _: &[Integer]) {}

    fn note(&mut self, message: &str) {
        eprintln!("{message}");
    }
}

/// Measures at the first k from `least` that has a fast ring.
pub(crate) fn run(least: u32) {
    let mut terms = (least..).map(|k| J.sequence.term(k));
    let term = terms
        .find(|term| term.image_of_w().is_some())
        .expect("a term");
    let [mut checked, mut ring] = [0; 2].map(|_| ring_for(&term, &threads(1)));
    ring.set(Reg(0), &residue(&term.n, 3));
    let mut bare = Bare {
        ring,
        steps: 0,
        seconds: 0.0,
    };
    let (both, _) = timed(|| fermat_test(checked.as_mut(), &mut bare));
    let all = f64::from(term.k);
    let with_check = (both - bare.seconds) / f64::from(WINDOW_STEPS) * all;
    let without = bare.seconds / f64::from(bare.steps) * all;
    row(
        &format!("Fermat test of J({}), unchecked †", term.k),
        without,
        "Checked †",
        with_check,
    );
}
