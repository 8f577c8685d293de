//! F(k) = Norm(1 − 4αᵏ), α = (1 + √−15)/2.
//!
//! Abatzoglou, Silverberg, Sutherland and Wong, "A framework for deterministic primality proving
//! using elliptic curves with complex multiplication", Theorem 6.1.

use rug::Integer;

use super::{Model, Shortcuts};
use crate::math::quadratic::{Order, Term};
use crate::methods::pomerance::Point;

pub(crate) const SHORTCUTS: Shortcuts = Shortcuts {
    root_of_five,
    start_point,
};

/// The paper's set S, modulo 240.
const S: [u32; 21] = [
    9, 19, 39, 45, 59, 63, 67, 85, 105, 123, 129, 133, 159, 169, 173, 181, 183, 221, 223, 225, 229,
];

/// The root of 5 that the theorem needs: the image of √5 modulo the prime 1 + 2βᵏ, where β² = α.
/// With the other root, the paper's point fails for some primes.
fn root_of_five(term: &Term, alpha: &Integer) -> Option<Integer> {
    // With t = α^((k−1)/2): β = −1/(2t), and 4αt² = 1, so √5 = β + 2/β = −2t(α + 2).
    let t = Order::D15.power_of_w(term.k / 2);
    let root = (t.v * alpha + t.u) * (alpha.clone() + 2u32) * -2i32;
    (term.k % 2 == 1).then(|| root.modulo(&term.n))
}

/// The paper's point has x = 0 in short Weierstrass form, which is −A/3 in Montgomery form.
fn start_point(k: u32, model: &Model) -> Option<Point> {
    S.contains(&(k % 240))
        .then(|| Point::new(&model.curve.a, -3))
}
