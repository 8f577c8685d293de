//! A test of each kernel against GMP, before its first use in a process.

use std::sync::{Arc, OnceLock};

use rug::Integer;

use super::cm::Quotient;
use super::fast::FastRing;
use super::kernels::Routines;
use super::modulus::Modulus;
use super::real::Neighbour;
use super::shape::Shape;
use super::{ExactRing, Kernel, Reg, Ring};
use crate::math::quadratic::{Order, Sequence};

/// The loops of the first kernel from `wanted` down that this processor runs correctly.
pub(crate) fn checked_routines(wanted: Kernel) -> Option<&'static Routines> {
    static PASSED: [OnceLock<bool>; Kernel::ALL.len()] = [const { OnceLock::new() }; _];
    let kernels = Kernel::ALL.into_iter().zip(&PASSED);
    kernels
        .skip_while(|&(kernel, _)| kernel != wanted)
        .find_map(|(kernel, passed)| {
            Routines::of(kernel)
                .filter(|routines| *passed.get_or_init(|| agrees_with_gmp(routines)))
        })
}

/// Runs every vector operation. The code above them is the same for all kernels.
pub(crate) fn agrees_with_gmp(routines: &'static Routines) -> bool {
    let shape = Shape::all(routines.lanes)[0];
    let (order, k) = (Order::D7, 32 * shape.digits() as u32 + 3);
    let term = Sequence { order, a: 2, b: 0 }.term(k);
    let agrees = |modulus: Arc<dyn Modulus>| {
        let compute = |ring: &mut dyn Ring| {
            ring.set(Reg(0), &Integer::u_pow_u(3, k).into());
            ring.power(Reg(0), 3, &Integer::from(5), 0..3);
            (ring.get(Reg(0)), ring.describe())
        };
        let expected = compute(&mut ExactRing::new(modulus.n())).0;
        let mut fast = FastRing::new(modulus, routines, shape, 1);
        (expected, fast.describe()) == compute(&mut fast)
    };
    let real = Neighbour::new(&((Integer::from(3) << (k / 4 * 3)) - 1));
    Quotient::new(&term).is_some_and(|modulus| agrees(Arc::new(modulus)))
        && real.is_some_and(|modulus| agrees(Arc::new(modulus)))
}
