//! Two proofs after Agrawal, Kayal and Saxena: Couveignes, Ezome and Lercier's by elliptic periods,
//! and Berrizbeitia's. Each shows that the n-th power acts on an element of huge order as an
//! automorphism of its ring does.
//!
//! The rules and the arguments are in `SPEC.md`, under "Kind periods" and "Kind berrizbeitia".

mod berrizbeitia;
mod convolution;
mod curve;
mod elliptic;
mod inverse;
mod ring;

use rug::Integer;

use crate::Error;
use crate::context::{Context, State};
pub(crate) use berrizbeitia::{check as check_berrizbeitia, work as work_berrizbeitia};
pub(crate) use elliptic::{check, work};

/// d residues, indexed modulo d.
type Vector = Vec<Integer>;

impl State for Vector {
    fn pack(&self) -> Vec<Integer> {
        self.clone()
    }

    fn unpack(values: Vec<Integer>, n: &Integer) -> Option<Self> {
        values.iter().all(|c| *c >= 0 && c < n).then_some(values)
    }
}

/// bits(n)·⌊√d⌋, which exceeds the binary logarithm of n^⌊√d⌋.
fn bits_needed(n: &Integer, d: u64) -> u64 {
    u64::from(n.significant_bits()) * d.isqrt()
}

/// baseⁿ, from the top bit of n down.
fn nth_power(
    n: &Integer,
    base: &Vector,
    square: impl Fn(&Vector) -> Result<Vector, Error>,
    times_base: impl Fn(&Vector) -> Vector,
    context: &Context,
) -> Result<Vector, Error> {
    let steps = n.significant_bits() - 1;
    let fits = |v: &Vector| (v.len() == base.len()).then_some(()).ok_or(Error::BadState);
    context.monitor.plan(steps.into());
    let power = context.iterate_and_keep(0, steps.into(), base.clone(), |i, v| {
        fits(v)?;
        let v = square(v)?;
        let bit = n.get_bit(steps - 1 - i as u32);
        Ok(if bit { times_base(&v) } else { v })
    })?;
    fits(&power).map(|()| power)
}

#[cfg(test)]
mod tests;
