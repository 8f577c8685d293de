//! Norm(1 + 3√−2ᵏ), which is 9·2ᵏ + 1 for odd k and a square for even k.
//!
//! Abatzoglou, Silverberg, Sutherland and Wong, "A framework for deterministic primality proving
//! using elliptic curves with complex multiplication", Theorem 5.2.

use super::{Model, Shortcuts};
use crate::math::quadratic::{Order, Sequence};
use crate::methods::pomerance::Point;

pub(crate) const SEQUENCE: Sequence = Sequence {
    order: Order::D8,
    a: 3,
    b: 0,
};

pub(crate) const SHORTCUTS: Shortcuts = Shortcuts {
    start_point,
    ..Shortcuts::NONE
};

/// The paper's point has X = 125√−2 − 604 on Y² = X³ − 78030X − 7428456. The substitution
/// X = −153·√2·x − 204, where √2 = A/2, takes that curve to the Montgomery model.
fn start_point(k: u32, model: &Model) -> Option<Point> {
    let (x, z) = (
        800 - model.w.clone() * 250u32,
        model.curve.a.clone() * 153u32,
    );
    (k % 8 == 1).then(|| Point::new(x, z))
}
